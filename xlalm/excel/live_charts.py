"""Keep the charts of the open workbook in step with the results.

Excel stretches a chart's ranges itself. What is left is to draw those that are missing or have
another number of series, to delete those that are gone, and to set the axes' bounds.
"""

from typing import Any

from xlalm.excel.chart_drawing import Box, ComCharts, PortableCharts
from xlalm.excel.live_book import is_windows
from xlalm.excel.live_results import LiveChart, Written
from xlalm.sheets.blocks import ROW_PIXELS
from xlalm.text import Language, Text, same

_POINTS_PER_PIXEL = 0.75


def update_charts(book: Any, written: Written, language: Language) -> list[Text]:
    """Give the charts that could not be updated; no failure here spoils the run."""
    drawer = (ComCharts if is_windows(book) else PortableCharts)(book, written.origins, language)
    stale = []
    for live in written.charts:
        try:
            _update(drawer, live)
        except Exception:
            stale.append(same(f"{live.sheet.name} · ") + live.drawing.chart.title)
    try:
        for sheet in book.sheets if written.obsolete else ():
            for chart in [chart for chart in sheet.charts if chart.name in written.obsolete]:
                chart.delete()
    except Exception:
        stale += map(same, written.obsolete)
    return stale


def _update(drawer: ComCharts | PortableCharts, live: LiveChart) -> None:
    drawing = live.drawing
    old = next((chart for chart in live.sheet.charts if chart.name == drawing.data), None)
    if old and not live.reshaped and len(old.series) == len(drawing.chart.series):
        drawer.refresh(old, drawing.chart)
        return
    if old:
        box = Box(old.left, old.top, old.width, old.height)
    else:
        pixels = (drawing.left + 2, drawing.width, drawing.chart.rows * ROW_PIXELS - 4)
        left, width, height = (_POINTS_PER_PIXEL * length for length in pixels)
        box = Box(left, live.sheet.range((live.top + 2, 1)).top, width, height)
    new = live.sheet.charts.add(*box, style=None)
    try:
        drawer.draw(new, live)
    except Exception:
        new.delete()
        raise
    if old:
        old.delete()
    drawer.rename(new, drawing.data)
