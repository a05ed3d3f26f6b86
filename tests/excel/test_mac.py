"""What differs on a Mac, through xlwings' own Mac code."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import xlwings

from tests.support.appscript_stub import Error, mac_book
from xlalm import InputError
from xlalm.excel import live_book
from xlalm.excel.caller import button
from xlalm.excel.live_cells import read_cells

ROWS = [["id", "pay", ""], ["a", Error("#N/A"), 1.5], [Error("#VALEUR!"), "", Error("#SPILL!")]]
READ = [["id", "pay", None], ["a", "#N/A", 1.5], ["#VALEUR!", None, "#SPILL!"]]
LONG_PRESS = """
import xlwings
from tests.support.appscript_stub import mac_book
from xlalm.excel.caller import button
xlwings.Book.caller = lambda: mac_book([[""]])
button(lambda caller: print("working", flush=True) or input())()
"""


@pytest.mark.parametrize("most_texts", [3, 6, 1000])
def test_sheet_is_read_with_its_errors(monkeypatch, most_texts):
    monkeypatch.setattr(live_book, "_MOST_TEXTS", most_texts)
    (sheet,) = live_book.read_live(mac_book(ROWS)).sheets
    assert sheet.grid.rows == READ


@pytest.mark.parametrize(("height", "width"), [(1, 1), (1, 2), (2, 1), (2, 2)])
def test_range_of_any_shape_is_read(height, width):
    found = read_cells(mac_book(ROWS).sheets[0], 1, height, width, 1)
    assert found == [row[1 : 1 + width] for row in READ[1 : 1 + height]]


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX lock")
def test_second_press_waits_its_turn_and_a_crash_frees_it(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(xlwings.Book, "caller", lambda: mac_book([[""]]))
    runs = []
    press = button(runs.append)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": Path(__file__).parents[2]}
    with subprocess.Popen([sys.executable, "-c", LONG_PRESS], **pipes) as first:
        assert first.stdout.readline() == b"working\n"
        with pytest.raises(InputError, match="still working"):
            press()
        first.kill()
    press()
    press()
    assert len(runs) == 2
