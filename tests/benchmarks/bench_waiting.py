"""What a user waits for, each in a new interpreter."""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.timing import ratio, seconds

FIRST_CALL = "from xlalm.functions import alm_annuity; alm_annuity(65, 'M', 2026, 0.04)"


def cold(*arguments):
    command = [sys.executable, *map(str, arguments)]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True))


def measures():
    floor = cold("-c", "import numpy, pandas, scipy.stats")
    over = "over starting Python with numpy, pandas and scipy"
    yield ratio(f"A first ALM_ANNUITY call, {over}", cold("-c", FIRST_CALL), floor)
    with tempfile.TemporaryDirectory() as folder:
        demo = cold("-m", "xlalm", "demo", folder)
        yield ratio(f"A cold `xlalm demo`, its workbook written, {over}", demo, floor)
        check = cold("-m", "xlalm", "check", next(Path(folder).glob("*.xlsx")))
        yield ratio(f"A cold `xlalm check` of that workbook, {over}", check, floor)
