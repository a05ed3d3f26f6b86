"""What differs on a Mac, through xlwings' own Mac code."""

import pytest

from tests.support.appscript_stub import Error, mac_book
from xlalm.excel import live_book
from xlalm.excel.live_cells import read_cells

ROWS = [["id", "pay", ""], ["a", Error("#N/A"), 1.5], [Error("#VALEUR!"), "", Error("#SPILL!")]]
READ = [["id", "pay", None], ["a", "#N/A", 1.5], ["#VALEUR!", None, "#SPILL!"]]


@pytest.mark.parametrize("most_texts", [3, 6, 1000])
def test_sheet_is_read_with_its_errors(monkeypatch, most_texts):
    monkeypatch.setattr(live_book, "_MOST_TEXTS", most_texts)
    (sheet,) = live_book.read_live(mac_book(ROWS)).sheets
    assert sheet.grid.rows == READ


@pytest.mark.parametrize(("height", "width"), [(1, 1), (1, 2), (2, 1), (2, 2)])
def test_range_of_any_shape_is_read(height, width):
    found = read_cells(mac_book(ROWS).sheets[0], 1, height, width, 1)
    assert found == [row[1 : 1 + width] for row in READ[1 : 1 + height]]
