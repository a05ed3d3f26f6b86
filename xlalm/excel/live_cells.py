"""Move blocks of cells to and from a live sheet. Each call to Excel is slow, so they go whole."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any

from xlalm.errors import refuse
from xlalm.excel.live_book import as_rows, is_structure_locked, is_windows, read_values
from xlalm.sheets.blocks import FONT, ROW_PIXELS, Block, LinkedFormula, Origins, SheetLayout, Style
from xlalm.sheets.measure import MEASURED_ROWS, row_points

_ALIGNMENTS = {"left": -4131, "center": -4108, "right": -4152}
_CENTRED, _BOTTOM_EDGE, _BETWEEN_ROWS, _LIGHT_GREY = -4108, 9, 12, 0xD9D9D9
_TO_FRENCH = str.maketrans({".": ",", ",": "\u00a0", "y": "a", "d": "j"})


@dataclass(frozen=True)
class LiveFormula:
    text: str


Cells = list[list[object]]


def cells_range(sheet: Any, top: int, height: int, width: int, left: int = 0) -> Any:
    return sheet.range((top + 1, left + 1), (top + height, left + width))


def block_cells(block: Block, origins: Origins, sheet: str, height: int, width: int) -> Cells:
    """A block's cells, padded with blanks to cover what it replaces."""
    rows: Cells = [
        [LiveFormula(c.text(origins, sheet)) if isinstance(c, LinkedFormula) else c for c in row]
        for row in block.rows
    ]
    rows += [[] for _ in range(height - len(rows))]
    return [row + [None] * (width - len(row)) for row in rows]


def read_cells(sheet: Any, top: int, height: int, width: int, left: int = 0) -> Cells:
    """Values and formulas, in a form that `write_cells` puts back."""
    area = cells_range(sheet, top, height, width, left)
    values, formulas = read_values(area), as_rows(area.formula, height)
    return [
        [
            LiveFormula(str(formula))
            if str(formula).startswith("=") and formula != value
            else value
            for value, formula in itertools.zip_longest(value_row or (), formula_row)
        ]
        for value_row, formula_row in itertools.zip_longest(values, formulas)
    ]


def write_cells(sheet: Any, top: int, cells: Cells, left: int = 0) -> None:
    """Text is written behind an apostrophe, or Excel would take =1+1 and 00123 for figures."""

    def typed(cell: object) -> object:
        if isinstance(cell, str):
            return f"'{cell}" if cell else None
        return None if isinstance(cell, LiveFormula) else cell

    whole = cells_range(sheet, top, len(cells), len(cells[0]), left)
    whole.value = [list(map(typed, row)) for row in cells]
    for column, values in enumerate(zip(*cells, strict=True), left):
        for first, run in runs([isinstance(cell, LiveFormula) for cell in values]):
            texts = [[c.text] for c in values[first : first + run] if isinstance(c, LiveFormula)]
            if texts:
                area = cells_range(sheet, top + first, run, 1, column)
                area.formula = texts if run > 1 else texts[0][0]


def apply_styles(
    sheet: Any, top: int, block: Block, widths: Sequence[float], left: int = 0
) -> None:
    """Style each rectangle of like cells, and make room for wrapped text and charts."""
    on_windows = is_windows(sheet.book)
    in_french = _wants_french(sheet)
    for first, height in runs(block.styles):
        for column, width in runs(block.styles[first]):
            area = cells_range(sheet, top + first, height, width, left + column)
            _style(area, block.styles[first][column], on_windows, in_french)
    rows = zip(block.rows[:MEASURED_ROWS], block.styles, strict=False)
    heights = [ROW_PIXELS * 0.75 if block.drawings else row_points(c, s, widths) for c, s in rows]
    for first, height in runs(heights):
        cells_range(sheet, top + first, height, 1).row_height = heights[first]


def new_sheet(book: Any, layout: SheetLayout, **position: Any) -> Any:
    """An empty sheet with the layout's widths, and its name or the nearest that is free."""
    if is_structure_locked(book):
        raise refuse(
            "The workbook is protected, so the sheet {name} cannot be added. Unprotect it (Review tab).",
            "Le classeur est protégé, et la feuille {name} ne peut y être ajoutée. Ôtez sa protection "
            "(onglet Révision).",
            name=layout.name,
        )
    taken = {sheet.name.lower() for sheet in book.sheets}
    names = (layout.name, *(f"{layout.name[:26]} ({n})" for n in range(2, 100)))
    sheet = book.sheets.add(next(n for n in names if n.lower() not in taken), **position)
    for column, width in enumerate(layout.widths):
        cells_range(sheet, 0, 1, 1, column).column_width = width
    with suppress(Exception):
        # A matter of looks, which only Windows offers.
        book.app.api.ActiveWindow.DisplayGridlines = False
    return sheet


def add_sheet(book: Any, layout: SheetLayout, **position: Any) -> Any:
    """A new sheet with the layout's cells, or no sheet if that fails."""
    sheet = new_sheet(book, layout, **position)
    with ExitStack() as undo:
        undo.callback(sheet.delete)
        for top, block in layout.placed():
            write_cells(
                sheet, top, block_cells(block, {}, sheet.name, len(block.rows), block.width)
            )
            apply_styles(sheet, top, block, layout.widths)
        undo.pop_all()
    return sheet


def local_format(sheet: Any, number_format: str) -> str:
    return _french(number_format) if _wants_french(sheet) else number_format


def _wants_french(sheet: Any) -> bool:
    """Excel may want number formats in its own language when a program sends them."""
    return bool(sheet.range("XFD1").number_format == "Standard")


def _french(number_format: str) -> str:
    return "Standard" if number_format == "General" else number_format.translate(_TO_FRENCH)


def _style(area: Any, style: Style, on_windows: bool, in_french: bool) -> None:
    area.number_format = _french(style.number_format) if in_french else style.number_format
    area.color = style.fill
    area.wrap_text = style.wrap
    font = area.font
    font.name, font.size, font.bold, font.color = FONT, style.size, style.bold, style.colour
    if on_windows:
        area.api.HorizontalAlignment, area.api.VerticalAlignment = (
            _ALIGNMENTS[style.align],
            _CENTRED,
        )
        area.api.IndentLevel = int(style.is_indented)
        for edge in (_BOTTOM_EDGE, _BETWEEN_ROWS)[: area.shape[0]] if style.rule else ():
            area.api.Borders(edge).Color = _LIGHT_GREY


def runs(items: Sequence[object]) -> Iterator[tuple[int, int]]:
    """The start and length of each run of equal items."""
    start = 0
    for _, run in itertools.groupby(items):
        length = sum(1 for _ in run)
        yield start, length
        start += length
