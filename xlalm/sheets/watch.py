"""Formulas that notice when the inputs no longer match the results, with no macro.

A setting is compared with its value at the run. A table is compared by a checksum, so that no copy
of members' data is kept; it weighs every number, and the length and both ends of every text.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

from xlalm.errors import column_letters
from xlalm.sheets import blocks as styles
from xlalm.sheets.blocks import Block, Link, LinkedFormula, quoted
from xlalm.sheets.book import Book
from xlalm.sheets.cells import Grid
from xlalm.sheets.dates import serial
from xlalm.sheets.tables import find_header
from xlalm.sheets.values import Inputs
from xlalm.text import Language, Text

CHANGED_COLUMN = 2
_ROOM_TO_GROW = 200
_HEADER = (
    Text("Input", "Donnée"),
    Text("At the run", "Lors du calcul"),
    Text("Changed since (1 = yes)", "Modifiée depuis (1 = oui)"),
)


def watch_block(name: str, study: str, inputs: Inputs, book: Book, language: Language) -> Block:
    """One row for each input of the study that stands in the sheets of `book`."""
    right = replace(styles.HEADER, align="right")
    block = Block(name, header_rows=1)
    block.add([words(language) for words in _HEADER], [styles.HEADER, right, right])

    def add(label: str, value: object, number_format: str, before: str, after: str) -> None:
        stored = Link(name, len(block.rows), 1, fixed=False)
        changed = LinkedFormula((f"=IFERROR(IF({before}", stored, f"{after},0,1),1)"), 0)
        shown = replace(styles.CELL.formatted(number_format), align="right")
        looks = [styles.CELL.formatted("@"), shown, styles.CELL.formatted("0")]
        block.add([label, value, changed], looks)

    for field in inputs.form.fields:
        entry = book.entry(study, field)
        if entry and entry.place.is_sheet:
            cell = f"{quoted(entry.place.source)}!{entry.place.address}"
            add(
                field.label(language),
                entry.cell,
                field.kind.unit.number_format,
                f"EXACT({cell},",
                ")",
            )
    for table in inputs.form.tables:
        grid = book.grid(table)
        if grid and grid.is_sheet:
            formula, total, size = _checksum(grid, find_header(grid, table) or 0)
            label = Text("{title} (checksum)", "{title} (somme de contrôle)").format(
                title=table.title
            )
            add(label(language), total, "0.00", f"ABS({formula}-", f")<={size * 1e-12:.1E}")
    return block


def _checksum(grid: Grid, header: int) -> tuple[str, float, float]:
    """The formula, its value now, and the size of its terms, which bounds the rounding error."""
    width = max(map(len, grid.rows), default=0) + 2
    corner = f"{quoted(grid.name)}!$A${header + 1}"
    cells = f"{corner}:${column_letters(width - 1)}${len(grid.rows) + _ROOM_TO_GROW}"
    weights = f"(1+MOD(7*(ROW({cells})-ROW({corner}))+13*(COLUMN({cells})-COLUMN({corner})),97))"
    text = f'(LEN({cells})+3*UNICODE({cells}&" ")+7*UNICODE(RIGHT(" "&{cells})))'
    formula = f"SUMPRODUCT({cells},{weights})+SUMPRODUCT(ISTEXT({cells})*{text}*{weights})"
    terms = list(_terms(grid, header))
    return formula, float(sum(terms)), float(sum(map(abs, terms)))


def _terms(grid: Grid, header: int) -> Iterator[float]:
    for row, cells in enumerate(grid.rows[header:]):
        for column, cell in enumerate(cells):
            if isinstance(cell, str) and cell:
                value: float = len(cell) + 3 * ord(cell[0]) + 7 * ord(cell[-1])
            elif isinstance(cell, date):
                value = serial(cell, grid.date1904)
                if isinstance(cell, datetime):
                    value += (3600 * cell.hour + 60 * cell.minute + cell.second) / 86400
            elif isinstance(cell, int | float | Decimal) and not isinstance(cell, bool):
                value = float(cell)
            else:
                continue
            yield value * (1 + (7 * row + 13 * column) % 97)
