"""The Self-test: what no test without Excel can check, run in the user's own."""

import math
import platform
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from xlalm import pipeline, publishing
from xlalm.excel.caller import Caller
from xlalm.excel.examples import FIRST_COLUMN, Example, examples
from xlalm.excel.live_book import is_windows, open_beside, read_live, read_values, result_areas
from xlalm.excel.live_cells import add_sheet, cells_range, write_cells
from xlalm.excel.running import run_in_place
from xlalm.sheets import blocks as styles
from xlalm.sheets.blocks import Block, LinkedFormula, SheetLayout
from xlalm.templates import find_template
from xlalm.text import Text, join, same
from xlalm.version import VERSION

_TITLE = Text("Self-test", "Autotest")
_TEMPLATE, _SETTINGS = "funding-policy", {"scenarios": 200, "horizon": 10}
_LONGER = 15
_PASS, _FAIL = Text("Pass", "Réussi"), Text("FAIL", "ÉCHEC")


class _MismatchError(Exception):
    """Excel holds something other than what Python computed."""


def self_test(caller: Caller) -> Text:
    """Leave a scratch workbook open, with the outcome of each test on its first sheet."""
    caller.status(_TITLE)
    cells = find_template(_TEMPLATE).book(caller.language)
    # Excel keeps the file open after Python has ended; two open files may not share a name.
    folder = Path(tempfile.mkdtemp(prefix="xlalm-test-"))
    path = folder / f"{folder.name}.xlsx"
    publishing.save_results(pipeline.run(cells, pipeline.Request(settings=_SETTINGS)), path)
    scratch = Caller(open_beside(caller.book, path), caller.language)
    run = _Run(scratch)
    outcomes = {
        Text("A run over more years", "Un calcul sur plus d'années"): _tried(run.figures),
        Text("A chart follows the results", "Un graphique suit les résultats"): _tried(
            run.stretched
        ),
        Text("A deleted chart is drawn again", "Un graphique supprimé est retracé"): _tried(
            run.drawn
        ),
    }
    if is_windows(scratch.book):
        sheet = scratch.book.sheets.add("ALM", after=scratch.book.sheets[-1])
        for example in examples():
            outcomes[same(example.function.name)] = _tried(_function, sheet, example)
        outcomes[same("ALM_WHY")] = _tried(_error_and_reason, sheet)
    failed = [name for name, fault in outcomes.items() if fault]
    verdict = Text("All {count} tests pass.", "Les {count} tests sont réussis.")
    if failed:
        verdict = Text(
            "Failed: {failed}. The sheet Self-test has the details to report.",
            "Échecs : {failed}. La feuille Autotest donne les détails à signaler.",
        )
    verdict = verdict.format(count=len(outcomes), failed=join(failed))
    if not is_windows(scratch.book):
        verdict += Text(
            " Cell functions need Excel for Windows, and were not tested.",
            " Les fonctions de cellule exigent Excel pour Windows et n'ont pas été testées.",
        )
    _report(scratch, verdict, outcomes)
    return verdict


def _tried(test: Callable[..., None], *arguments: object) -> str:
    """What went wrong, or nothing."""
    try:
        test(*arguments)
    except Exception as error:
        return f"{type(error).__name__}: {error}"[:500]
    return ""


def _compare(what: str, found: Sequence[Any], expected: Sequence[Any]) -> None:
    for shown, wanted in zip(found, expected, strict=True):
        if isinstance(wanted, LinkedFormula):
            wanted = wanted.value
        if isinstance(wanted, list | tuple):
            _compare(what, shown[: len(wanted)], wanted)
        elif isinstance(wanted, float) and isinstance(shown, float):
            if not math.isclose(shown, wanted, rel_tol=1e-9, abs_tol=1e-9):
                raise _MismatchError(f"{what}: {shown!r} ≠ {wanted!r}")
        elif (shown or None) != (wanted or None) or (wanted == 0 and shown is None):
            raise _MismatchError(f"{what}: {shown!r} ≠ {wanted!r}")


class _Run:
    def __init__(self, scratch: Caller) -> None:
        self.scratch, self.book = scratch, scratch.book
        self.layouts: list[SheetLayout] = []

    def figures(self) -> None:
        place = next(e.place for e in read_live(self.book).entries if e.name == "horizon")
        self.book.sheets[place.source].range(place.address).value = _LONGER
        self._run()
        request = pipeline.Request(settings=_SETTINGS | {"horizon": _LONGER})
        expected = pipeline.run(find_template(_TEMPLATE).book(self.scratch.language), request)
        self.layouts = expected.output_sheets(expected.book)
        areas = result_areas(self.book)
        for layout in (layout for layout in self.layouts if layout.role != "record"):
            for block in (block for block in layout.blocks if block.header_rows):
                area = areas[block.name]
                cells = cells_range(self.book.sheets[area.sheet], area.top, area.height, area.width)
                _compare(block.name, read_values(cells), block.rows)

    def stretched(self) -> None:
        """The chart by year must reach the last row of its data."""
        chart, name = self._chart()
        first = chart.series[0].api
        formula = first.Formula if is_windows(self.book) else first.formula.get()
        if f"${result_areas(self.book)[name].end}," not in formula.replace(";", ","):
            raise _MismatchError(formula)

    def drawn(self) -> None:
        chart, _ = self._chart()
        count = len(chart.series)
        chart.delete()
        self._run()
        _compare("series", [len(self._chart()[0].series)], [count])
        self.stretched()

    def _run(self) -> None:
        results = pipeline.run(read_live(self.book), runner=self.scratch.runner())
        run_in_place(self.scratch, results)

    def _chart(self) -> tuple[Any, str]:
        name, sheet = next(
            (drawing.data, layout.name)
            for layout in self.layouts
            for block in layout.blocks
            for drawing in block.drawings
            if len(drawing.chart.x) == _LONGER + 1
        )
        return self.book.sheets[sheet].charts[name], name


def _function(sheet: Any, example: Example) -> None:
    for top, cells in example.arguments.values():
        write_cells(sheet, top, [[None] * FIRST_COLUMN + row for row in cells])
    area = cells_range(
        sheet, example.row, len(example.result), len(example.result[0]), FIRST_COLUMN
    )
    # An array formula works in an Excel that cannot spill, too.
    area.formula_array = example.formula
    sheet.book.app.calculate()
    _compare(example.formula, read_values(area), example.result)


def _error_and_reason(sheet: Any) -> None:
    sheet.range("A1").formula = "=ALM_PV(100,1,4)"
    sheet.range("A2").formula = "=ALM_WHY(A1)"
    sheet.book.app.calculate()
    (error,), (reason,) = read_values(sheet.range("A1:A2"))
    if error != "#VALUE!" or not str(reason).startswith("interest"):
        raise _MismatchError(f"{error!r}, {reason!r}")


def _report(scratch: Caller, verdict: Text, outcomes: dict[Text, str]) -> None:
    book, language = scratch.book, scratch.language
    versions = (
        f"xlalm {VERSION} · Excel {book.app.version} · Python {platform.python_version()} · "
        f"{platform.platform()}"
    )
    block = Block().add([_TITLE(language)], styles.TITLE).add([versions], styles.NOTE)
    block.add([verdict(language)], styles.ANSWER).add()
    for name, fault in outcomes.items():
        looks = [styles.CELL, styles.FAILED if fault else styles.PASSED, styles.CELL.formatted("@")]
        block.add([name(language), (_FAIL if fault else _PASS)(language), fault], looks)
    with scratch.writing():
        layout = SheetLayout(_TITLE(language), [block], [40.0, 12.0, 100.0])
        add_sheet(book, layout, before=book.sheets[0]).activate()
