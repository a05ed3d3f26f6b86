"""What the add-in asks of Excel's charts. The model has none, so the calls are recorded."""

from dataclasses import replace
from types import SimpleNamespace
from unittest import mock

import pytest
import xlwings
from xlwings import main

from tests.support.appscript_stub import mac_book
from tests.support.excel import Excel
from xlalm import pipeline
from xlalm.excel import buttons, live_charts
from xlalm.excel.live_book import read_live
from xlalm.excel.live_results import write_results

FAN = "xlalm.funding_policy.charts.outlook_funded_ratio"


class Chart:
    def __init__(self, sheet, name="", series=0, box=(1, 2, 3, 4)):
        self.sheet, self.name, self.api = sheet, name, (self, mock.MagicMock())
        self.left, self.top, self.width, self.height = box
        self.ShapeRange, self.series = self, [mock.MagicMock() for _ in range(series)]
        self.axes = {1: mock.MagicMock(), 2: mock.MagicMock()}
        self.api[1].Axes = self.axes.get
        self.api[1].SeriesCollection().Count = 0
        self.api[1].SeriesCollection().NewSeries = self._new_series
        self.legend = mock.create_autospec(main.ChartLegend, spec_set=True)
        self.category_axis, self.value_axis = (
            mock.create_autospec(main.ChartAxis, spec_set=True) for _ in range(2)
        )

    Name = property(None, lambda self, name: setattr(self, "name", name))

    def _new_series(self):
        self.series.append(mock.MagicMock())
        return self.series[-1]

    def set_source_data(self, source, plot_by):
        self.source = source.api.address.split(",")
        self.series = [
            mock.create_autospec(main.ChartSeries, instance=True, spec_set=True, api=mock.Mock())
            for _ in self.source
        ]

    def delete(self):
        self.sheet.remove(self)


class Charts(list):
    def add(self, *box, style):
        self.append(Chart(self, box=box))
        return self[-1]


@pytest.fixture(scope="module")
def run(template_file):
    excel = Excel(template_file("funding-policy", scenarios=200))
    results = pipeline.run(read_live(excel.book))
    return excel, write_results(excel.book, results.output_sheets(results.book), ["funding-policy"])


@pytest.fixture
def charts(run, monkeypatch):
    """Every chart of the template, by sheet."""
    sheets = {sheet.name: Charts() for sheet in run[0].book.sheets}
    for live in run[1].charts:
        held = sheets[live.sheet.name]
        held.append(Chart(held, live.drawing.data, len(live.drawing.chart.series)))
    monkeypatch.setattr(xlwings.Sheet, "charts", property(lambda sheet: sheets[sheet.name]))
    # Nor does the model measure wrapped rows.
    monkeypatch.setattr(xlwings.Range, "top", property(lambda cell: 15.0 * (cell.row - 1)))
    return sheets


def update(run, **changes):
    return live_charts.update_charts(run[0].book, replace(run[1], **changes), "en")


def fan_of(run):
    return next(live for live in run[1].charts if live.drawing.data == FAN)


def named(charts, name=FAN):
    (chart,) = (chart for sheet in charts.values() for chart in sheet if chart.name == name)
    return chart


def test_unchanged_chart_is_kept_and_given_its_bounds(run, charts):
    live, before = fan_of(run), named(charts)
    bounded = replace(
        live.drawing.chart, y_axis=replace(live.drawing.chart.y_axis, low=0.5, high=2)
    )
    assert update(run, charts=[replace(live, drawing=replace(live.drawing, chart=bounded))]) == []
    assert named(charts) is before
    assert (before.axes[2].MinimumScale, before.axes[2].MaximumScale) == (0.5, 2.0)


def test_missing_charts_are_drawn_from_their_cells(run, charts):
    for sheet in charts.values():
        sheet.clear()
    assert update(run) == []
    for live in run[1].charts:
        assert len(named(charts, live.drawing.data).series) == len(live.drawing.chart.series)
    median, data = named(charts).series[4], run[0].block(FAN)
    assert (median.Values.GetAddress(), median.XValues.GetAddress()) == (
        data[3:, 5].address,
        data[3:, 0].address,
    )
    assert median.Name == f"='Chart data'!{data[2, 5].address}"
    assert named(charts).series[0].Format.Fill.Visible is False


def test_chart_with_another_number_of_series_is_redrawn_where_the_user_put_it(run, charts):
    old = named(charts)
    old.series.pop()
    assert update(run) == []
    assert named(charts) is not old
    assert (named(charts).left, named(charts).height) == (1, 4)


def test_obsolete_chart_goes_and_the_users_own_stays(run, charts):
    charts["Outlook"].append(Chart(charts["Outlook"], "Mine"))
    assert update(run, charts=[], obsolete=[FAN]) == []
    assert FAN not in {chart.name for chart in charts["Outlook"]}
    assert named(charts, "Mine")


def test_failed_drawing_keeps_the_old_chart_and_names_it(run, charts, monkeypatch):
    before, live = list(charts["Outlook"]), replace(fan_of(run), reshaped=True)
    monkeypatch.setattr(Chart, "_new_series", lambda _: 1 / 0)
    assert [words.en for words in update(run, charts=[live])] == [
        f"Outlook · {live.drawing.chart.title.en}"
    ]
    assert charts["Outlook"] == before


def test_mac_draws_every_series_through_members_that_xlwings_has(run, charts):
    book = mac_book([[""]])
    book.app.api.union = lambda range1, range2: SimpleNamespace(
        address=f"{range1.address},{range2.address}"
    )
    for sheet in charts.values():
        sheet.clear()
    assert live_charts.update_charts(book, run[1], "en") == []
    data = run[0].block(FAN)
    assert named(charts).source == [data[2:, n].address for n in range(1, len(data.columns))]
    assert named(charts).title == fan_of(run).drawing.chart.title.en


def test_run_succeeds_in_an_excel_with_no_charts_and_says_so(template_file):
    excel = Excel(template_file("funding-policy", scenarios=200))
    excel.setting("horizon").value = 4
    assert "Outlook · " in buttons.run()
    assert len(excel.block(FAN).rows) == 3 + 5
