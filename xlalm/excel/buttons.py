"""What the ribbon's buttons call, through xlwings' RunPython."""

import xlwings as xw

from xlalm import pipeline
from xlalm.excel.live_book import read_live
from xlalm.excel.live_results import write_results


def run(study: str | None = None) -> None:
    """Run the calling workbook's studies, or one of them, and write the results in place."""
    book = xw.Book.caller()
    results = pipeline.run(read_live(book), pipeline.Request([study] if study else []))
    with book.app.properties(screen_updating=False, calculation="manual", display_alerts=False):
        layouts = results.output_sheets(results.book)
        write_results(book, layouts, [result.name for result in results.studies])
