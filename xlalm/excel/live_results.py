"""Write results in place in the open workbook.

A block that changes size gains or loses whole rows, so Excel itself keeps users' formulas and the
charts' ranges pointing at the right cells. Rows are added first and removed last; until then, a
failure is undone step by step and the old results stand.
"""

from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

from xlalm.errors import InputError, Place, Problem
from xlalm.excel.live_book import Area, obstacles, result_areas
from xlalm.excel.live_cells import (
    apply_styles,
    block_cells,
    cells_range,
    new_sheet,
    read_cells,
    write_cells,
)
from xlalm.sheets.blocks import Block, Drawing, Origins, SheetLayout, name_parts
from xlalm.sheets.results import ALL_STUDIES, SHARED_SHEETS
from xlalm.sheets.writer import reference
from xlalm.text import Text


@dataclass(frozen=True)
class LiveChart:
    """A chart of the results. A `reshaped` one is new, or has another number of series.

    Excel has already stretched the others to their new rows. A chart's name is `drawing.data`.
    """

    sheet: Any
    top: int
    drawing: Drawing
    data: Block
    reshaped: bool


@dataclass(frozen=True)
class Written:
    """`obsolete` names the charts that the results no longer have."""

    sheets: list[Any]
    charts: list[LiveChart]
    obsolete: list[str]
    origins: Origins


def write_results(book: Any, layouts: Sequence[SheetLayout], studies: Collection[str]) -> Written:
    """Replace the results of `studies`; other studies' results and the user's own cells stay."""
    return _Writer(book, layouts, studies).write()


class _Writer:
    def __init__(self, book: Any, layouts: Sequence[SheetLayout], studies: Collection[str]) -> None:
        self.book, self.layouts = book, layouts
        self.areas = result_areas(book)
        self.before = {name: replace(area) for name, area in self.areas.items()}
        self.blocks = {block.name: block for layout in layouts for block in layout.blocks}
        owners = {study.replace("-", "_") for study in studies}
        self.obsolete = [
            n for n in self.areas if name_parts(n)[0] in owners and n not in self.blocks
        ]

    def write(self) -> Written:
        self._require_writable()
        with ExitStack() as undo:
            sheets = [self._sheet(layout, undo) for layout in self.layouts]
            for sheet, layout in zip(sheets, self.layouts, strict=True):
                self._make_room(sheet, layout, undo)
            origins = self._origins()
            for sheet, layout in zip(sheets, self.layouts, strict=True):
                for block in layout.blocks:
                    self._fill(sheet, block, origins, layout.widths, undo)
            for name in self.obsolete:
                self._fill(self.book.sheets[self.areas[name].sheet], Block(name), origins, (), undo)
            undo.pop_all()
        self._trim()
        charts = [
            LiveChart(
                sheet, self.areas[block.name].top, d, self.blocks[d.data], self._reshaped(block, d)
            )
            for sheet, layout in zip(sheets, self.layouts, strict=True)
            for block in layout.blocks
            for d in block.drawings
        ]
        obsolete = [name for name in self.obsolete if name_parts(name)[1] == "charts"]
        return Written(sheets, charts, obsolete, self._origins())

    def _origins(self) -> Origins:
        return {name: (area.sheet, area.top) for name, area in self.areas.items()}

    def _reshaped(self, block: Block, drawing: Drawing) -> bool:
        data = self.before.get(drawing.data)
        return (
            block.name not in self.before
            or not data
            or data.width != self.blocks[drawing.data].width
        )

    def _require_writable(self) -> None:
        areas = [self.areas[name] for name in (*self.blocks, *self.obsolete) if name in self.areas]
        problems = []
        for name in dict.fromkeys(area.sheet for area in areas):
            problems += obstacles(self.book.sheets[name])
            if any(area.left for area in areas if area.sheet == name):
                moved = Text(
                    "The results no longer start in column A. Move your columns to their right, or "
                    "delete the sheet, then run again.",
                    "Les résultats ne commencent plus en colonne A. Déplacez vos colonnes à leur "
                    "droite ou supprimez la feuille, puis relancez.",
                )
                problems.append(Problem(moved, Place(name, is_sheet=True)))
        if problems:
            raise InputError(*problems)

    def _sheet(self, layout: SheetLayout, undo: ExitStack) -> Any:
        """The sheet that holds these results, whatever it is now called, or else a new one."""
        wanted = _sheet_key(layout.blocks[0].name)
        for name, area in self.areas.items():
            if _sheet_key(name) == wanted:
                return self.book.sheets[area.sheet]
        records = [a.sheet for n, a in self.areas.items() if name_parts(n)[0] == ALL_STUDIES]
        following = [s for s in self.book.sheets if s.name in records and layout.role == "output"]
        position = {"before": following[0]} if following else {"after": self.book.sheets[-1]}
        sheet = new_sheet(self.book, layout, **position)
        undo.callback(sheet.delete)
        sheet.visible = layout.role != "hidden"
        return sheet

    def _make_room(self, sheet: Any, layout: SheetLayout, undo: ExitStack) -> None:
        row, name = 0, sheet.name
        is_new = all(area.sheet != name for area in self.areas.values())
        for block in layout.blocks:
            area = self.areas.get(block.name)
            if area is None or area.sheet != name:
                self.before.pop(block.name, None)
                area = Area(name, row, 0, block.width)
            missing = len(block.rows) - area.height
            if missing > 0 and not is_new:
                # Only a row inserted inside a chart's range stretches it.
                at = area.end - (layout.role == "hidden" and area.height > 0)
                rows = f"{at + 1}:{at + missing}"
                sheet.range(rows).insert("down")
                undo.callback(lambda rows=rows: sheet.range(rows).delete("up"))  # type: ignore[misc]
                sheet.range(rows).clear_formats()
                self._shift(name, at, missing, area)
            area.height += max(missing, 0)
            self.areas[block.name], row = area, area.end

    def _shift(self, sheet: str, at: int, count: int, unmoved: Area) -> None:
        for area in self.areas.values():
            if area.sheet == sheet and area.top >= at and area is not unmoved:
                area.top += count

    def _fill(
        self, sheet: Any, block: Block, origins: Origins, widths: Sequence[float], undo: ExitStack
    ) -> None:
        area, before = self.areas[block.name], self.before.get(block.name)
        width = max(area.width, block.width)
        old = read_cells(sheet, area.top, area.height, width)
        if before and any(cell is not None for row in old for cell in row[area.width :]):
            in_the_way = Text(
                "The results now need more columns, and your own cells are in the way. Move them "
                "further right or to another sheet, then run again.",
                "Les résultats demandent plus de colonnes, et vos cellules y font obstacle. "
                "Déplacez-les vers la droite ou sur une autre feuille, puis relancez.",
            )
            raise InputError(Problem(in_the_way, Place(area.sheet, area.top, area.width, True)))
        undo.callback(write_cells, sheet, area.top, old)
        write_cells(sheet, area.top, block_cells(block, origins, area.sheet, area.height, width))
        body = block.styles[block.header_rows :]
        is_same_shape = before and (before.height, before.width) == (len(block.rows), block.width)
        if block.rows and (not is_same_shape or any(styles != body[0] for styles in body)):
            apply_styles(sheet, area.top, block, widths)

    def _trim(self) -> None:
        """Remove the rows left over, unless the user keeps something beside them, and rename."""
        for name in sorted({*self.blocks, *self.obsolete}, key=lambda n: -self.areas[n].top):
            area, block = self.areas[name], self.blocks.get(name, Block())
            sheet, first = self.book.sheets[area.sheet], area.top + len(block.rows)
            if area.width > block.width:
                cells_range(
                    sheet, area.top, area.height, area.width - block.width, block.width
                ).clear()
            if surplus := area.end - first:
                beside = read_cells(sheet, first, surplus, sheet.used_range.last_cell.column)
                if all(cell is None for row in beside for cell in row):
                    sheet.range(f"{first + 1}:{area.end}").delete("up")
                    self._shift(area.sheet, first, -surplus, area)
                else:
                    cells_range(sheet, first, surplus, area.width).clear()
        now = result_areas(self.book)
        for name, block in self.blocks.items():
            area = Area(self.areas[name].sheet, self.areas[name].top, len(block.rows), block.width)
            if now.get(name) != area:
                self.book.names.add(name, reference(area.sheet, area.top, block))
        for name in self.obsolete:
            self.book.names[name].delete()
            del self.areas[name]


def _sheet_key(block: str) -> tuple[str, str]:
    study, sheet = name_parts(block)
    return ALL_STUDIES if sheet in SHARED_SHEETS else study, sheet
