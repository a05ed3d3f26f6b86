"""Read the workbook that is open in Excel."""

import re
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from xlalm.errors import Place, Problem, column_number, refuse
from xlalm.sheets.blocks import NAME_PREFIX
from xlalm.sheets.book import Book, Sheet
from xlalm.sheets.cells import is_error_text
from xlalm.text import Text

_REFERENCE = re.compile(r"='?(.+?)'?!\$([A-Z]+)\$(\d+)(?::\$([A-Z]+)\$(\d+))?")
# One reply from Excel for Mac holds only so much text.
_MOST_TEXTS = 200_000
_PROTECTED = Text(
    "The sheet is protected. Unprotect it (Review tab), then try again.",
    "La feuille est protégée. Ôtez sa protection (onglet Révision), puis réessayez.",
)
_FILTERED = Text(
    "A filter hides rows of the sheet. Clear it (Data tab), then try again.",
    "Un filtre masque des lignes de la feuille. Effacez-le (onglet Données), puis réessayez.",
)


@dataclass
class Area:
    """Where a block of results stands now. Rows and columns count from 0."""

    sheet: str
    top: int
    height: int
    width: int
    left: int = 0

    @property
    def end(self) -> int:
        return self.top + self.height


def result_areas(book: Any) -> dict[str, Area]:
    """The blocks of results by name. Excel keeps the names in step with what the user moves."""
    areas, sheets = {}, {sheet.name.replace("'", "''") for sheet in book.sheets}
    for name in book.names:
        found = _REFERENCE.fullmatch(name.refers_to) if name.name.startswith(NAME_PREFIX) else None
        if found and found[1] in sheets:
            left, top = column_number(found[2]), int(found[3]) - 1
            right, end = column_number(found[4] or found[2]), int(found[5] or found[3])
            areas[name.name] = Area(
                found[1].replace("''", "'"), top, end - top, right + 1 - left, left
            )
    return areas


def read_live(book: Any) -> Book:
    """The input sheets of an xlwings book. Each is read in one call, and only when needed."""
    results = {area.sheet for area in result_areas(book).values()}
    date1904 = uses_1904(book)
    sheets = [s for s in book.sheets if s.name not in results]
    return Book(book.name, [Sheet(s.name, partial(_rows, s), date1904) for s in sheets])


def is_windows(book: Any) -> bool:
    """Whether `.api` is COM rather than AppleScript."""
    return bool(type(book.impl).__module__.endswith("_xlwindows"))


def obstacles(sheet: Any) -> list[Problem]:
    """What keeps a sheet from being written. Under a filter, Excel skips the hidden rows."""
    api = sheet.api
    if is_windows(sheet.book):
        filters = (table.AutoFilter for table in api.ListObjects)
        is_protected = api.ProtectContents
        is_filtered = api.FilterMode or any(f is not None and f.FilterMode for f in filters)
    else:
        is_protected, is_filtered = api.protect_contents.get(), api.filter_mode.get()
    found = ((_PROTECTED, is_protected), (_FILTERED, is_filtered))
    return [Problem(words, Place(sheet.name, is_sheet=True)) for words, is_so in found if is_so]


def is_structure_locked(book: Any) -> bool:
    """Whether the workbook refuses to gain or lose a sheet."""
    return bool(book.api.ProtectStructure if is_windows(book) else book.api.protect_structure.get())


def open_beside(book: Any, path: Path) -> Any:
    """Open a file in the same Excel as `book`."""
    if not is_windows(book):
        return book.app.books.open(str(path))
    book.app.api.Workbooks.Open(str(path))
    return book.app.books[path.name]


def saved_copy(book: Any) -> bytes:
    """The workbook as Excel saves it. The user's own file is left alone."""
    if is_windows(book):
        with suppress(Exception), tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"copy{Path(book.name).suffix or '.xlsx'}")
            book.api.SaveCopyAs(str(path))
            return path.read_bytes()
    if book.api.Saved if is_windows(book) else book.api.saved.get():
        with suppress(Exception):
            return Path(book.fullname).read_bytes()
    raise refuse(
        "Save the workbook in a folder of this computer, then try again.",
        "Enregistrez le classeur dans un dossier de cet ordinateur, puis réessayez.",
    )


def uses_1904(book: Any) -> bool:
    """Whether serial numbers count from 1904."""
    return com_uses_1904(book.api) if is_windows(book) else bool(book.api.date_1904.get())


def com_uses_1904(workbook: Any) -> bool:
    # A formula works in any program that offers Excel's objects; not all of them have Date1904.
    return bool(workbook.Worksheets(1).Evaluate("YEAR(1)") == 1904)


def read_values(area: Any) -> list[list[object]]:
    """A range's values by row. An error is its text, and never looks like a blank."""
    on_windows = is_windows(area.sheet.book)
    # On a Mac, xlwings' err_to_str fails on several rows, and knows only the English errors.
    rows: list[list[object]] = area.options(ndim=2, err_to_str=on_windows).value
    if on_windows:
        return rows
    step = max(_MOST_TEXTS // len(rows[0]), 1)
    for top in range(0, len(rows), step):
        part = rows[top : top + step]
        texts = as_rows(area[top : top + len(part), :].api.string_value.get(), len(part))
        for values, shown in zip(part, texts, strict=True):
            values[:] = [
                text if value is None and is_error_text(text) else value
                for value, text in zip(values, shown, strict=True)
            ]
    return rows


def as_rows(reply: Any, height: int) -> list[list[object]]:
    """Excel gives one cell bare, and on a Mac may give one row or column as a flat list."""
    if not isinstance(reply, list | tuple):
        return [[reply]]
    if isinstance(reply[0], list | tuple):
        return [list(row) for row in reply]
    return [list(reply)] if height == 1 else [[cell] for cell in reply]


def _rows(sheet: Any, most: int | None) -> list[list[object]]:
    last = sheet.used_range.last_cell
    return read_values(sheet.range((1, 1), (min(last.row, most or last.row), last.column)))
