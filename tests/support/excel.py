"""pyOpenVBA's in-memory Excel, dressed as COM objects so that xlwings' Windows code drives it."""

import datetime
from types import SimpleNamespace
from unittest import mock

import xlwings
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import VBAObject

from tests.support.pywin32_stub import RANGE_INTERFACE, ComError, windows_engine

MISSING_ARGUMENT, ERROR_BASE = -2147352572, -2146828288
_INDEXED = {"Range", "End", "Item"}


def from_vba(value):
    """What pywin32 would hand to Python."""
    match value:
        case VBAObject():
            return ComObject(value)
        case vba.VBAArray():
            axes = [range(low, high + 1) for low, high in value.bounds]
            if len(axes) == 1:
                return tuple(from_vba(value.get([i])) for i in axes[0])
            return tuple(tuple(from_vba(value.get([i, j])) for j in axes[1]) for i in axes[0])
        case vba.VBADate():
            return value.to_datetime().replace(tzinfo=datetime.UTC)
        case vba.VBAErrorValue():
            return ERROR_BASE + value.number
        case bool():
            return value
        case int():
            return int(value)
    if value is vba.MISSING:
        return MISSING_ARGUMENT
    return (
        None if any(value is nothing for nothing in (vba.EMPTY, vba.NOTHING, vba.NULL)) else value
    )


def to_vba(value):
    match value:
        case ComObject():
            return value.target
        case [[*_], *_]:
            items = [to_vba(cell) for column in zip(*value, strict=True) for cell in column]
            return vba.VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
        case [*_]:
            return vba.VBAArray([(0, len(value) - 1)], items=list(map(to_vba, value)))
        case datetime.datetime():
            return vba.VBADate.from_datetime(value.replace(tzinfo=None))
    return vba.EMPTY if value is None else value


class ComObject:
    def __init__(self, target):
        self.__dict__["target"] = target

    def invoke(self, member, *arguments, **named):
        named = {name: to_vba(value) for name, value in named.items()}
        try:
            if member in ("Insert", "Delete") and self.target.vba_type_name == "Range":
                # The model refuses to move rows on a sheet with charts, whose anchors it cannot move.
                with mock.patch.object(self.target.sheet, "shapes_", []):
                    return self.target.vba_get(member, list(map(to_vba, arguments)), named)
            return from_vba(self.target.vba_get(member, list(map(to_vba, arguments)), named))
        except VBARuntimeError as error:
            raise ComError(str(error)) from error

    def __getattr__(self, name):
        if name == "_oleobj_":
            interface = SimpleNamespace(
                iid=RANGE_INTERFACE * (self.target.vba_type_name == "Range")
            )
            return SimpleNamespace(
                GetTypeInfo=lambda: SimpleNamespace(GetTypeAttr=lambda: interface)
            )
        if name.startswith("_"):
            raise AttributeError(name)
        if name == "Hwnd":
            return 1
        member = self.target.vba_member(name)
        if name == "GetAddress" or name in _INDEXED or (member and member.kind == "method"):
            called = "Address" if name == "GetAddress" else name
            return lambda *arguments, **named: self.invoke(called, *arguments, **named)
        return self.invoke(name)

    def __setattr__(self, name, value):
        try:
            self.target.vba_set(name, to_vba(value))
        except VBARuntimeError as error:
            raise ComError(str(error)) from error

    def __call__(self, *arguments):
        return self.invoke("Item", *arguments)

    def __iter__(self):
        return map(from_vba, self.target.vba_iterate())

    def __eq__(self, other):
        return isinstance(other, ComObject) and self.target is other.target


class Excel:
    """One workbook, open and calling: `book` is what xlwings' Book.caller() gives a macro."""

    def __init__(self, path=None):
        engine = windows_engine()
        self.application = ExcelApplication.open(path) if path else ExcelApplication()
        if not path:
            self.application.add_workbook()
        engine.BOOK_CALLER = ComObject(self.application.workbook)
        self.book = xlwings.Book.caller()

    def call(self, function, *arguments):
        """A cell function, through the CallUDF of xlwings' COM server. Ranges go as ranges."""
        from xlwings.com_server import XLPython

        sent = tuple(a.api if isinstance(a, xlwings.Range) else a for a in arguments)
        caller = self.book.sheets[0]["Z1"].api
        return XLPython().CallUDF("xlalm.excel.udfs", function, sent, self.book.api, caller)

    def setting(self, key):
        """The value cell of the setting with this key."""
        for sheet in self.book.sheets:
            keys = sheet["E1:E300"].value
            if key in keys:
                return sheet.range((keys.index(key) + 1, 2))
        raise KeyError(key)

    def block(self, name):
        return self.book.names[name].refers_to_range

    def save(self, path):
        self.application.save(path)
        return path
