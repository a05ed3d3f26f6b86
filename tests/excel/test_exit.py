"""When Python ends, xlwings must not be left to kill the user's other Excel windows."""

import subprocess
import sys
from pathlib import Path

import pytest

AS_ON_WINDOWS = """
import atexit
from tests.support.pywin32_stub import windows_engine
engine = windows_engine()
engine.Apps.cleanup = lambda: print("killed")
atexit.register(engine.cleanup)
"""


@pytest.mark.parametrize(
    ("code", "output"),
    [
        ("import xlwings", "killed"),
        ("import xlalm.excel.buttons", ""),
        ("import xlalm.excel.server", ""),
        ("import xlalm.excel.udfs", ""),
        ("from xlalm.excel import addin; addin.xlwings_file('__init__.py')", ""),
    ],
    ids=["xlwings alone", "button", "server", "stock add-in", "install"],
)
def test_no_excel_is_killed(code, output):
    command = [sys.executable, "-c", AS_ON_WINDOWS + code]
    root = Path(__file__).parents[2]
    done = subprocess.run(command, cwd=root, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == output
