"""The built add-in's own VBA, run by pyOpenVBA's interpreter.

What leaves VBA is replaced: the DLL, the shell, AppleScript, text files and the file dialogs.
"""

import functools
import re
import shlex
import sys
import tempfile
from pathlib import Path
from unittest import mock
from xml.etree import ElementTree
from zipfile import ZipFile

import xlwings
from pyopenvba import ExcelFile
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, method
from pyopenvba.interpreter._preprocess import strip_directives
from pyopenvba.interpreter._values import MISSING, error

from tests.support.excel import ComObject, Excel, from_vba, to_vba
from tests.support.pywin32_stub import windows_engine
from xlalm.excel import addin

PYTHON = "C:\\Users\\Zoé d'Arc\\.xlalm\\environment\\Scripts\\python.exe"
_OUTSIDE = {
    "XLPy": 'Function XLPy()\nSet XLPy = CreateObject("outside")\nEnd Function\n',
    "UserInterpreter": "Function UserInterpreter()\nEnd Function\n",
    "LogText": "Function LogText()\nEnd Function\n",
    "DeleteLog": "Sub DeleteLog()\nEnd Sub\n",
}
_BUILT_IN = """
Function Environ(variable)
    Environ = "/container"
End Function
Function AppleScriptTask(script, handler, parameters)
    CreateObject("outside").Run parameters, 0, False
End Function
Sub Press(tag)
    Dim control As New IRibbonControl
    control.Tag = tag
    {callback} control
End Sub
"""


@functools.cache
def built(language="en"):
    """The add-in's bytes, its modules by name and its ribbon."""
    content = addin.build(language, Path(PYTHON))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "xlalm.xlam")
        path.write_bytes(content)
        with ExcelFile(path) as file, ZipFile(path) as archive:
            modules = {name: file.get_module(name) for name in file.module_names()}
            return content, modules, ElementTree.fromstring(archive.read("customUI/customUI.xml"))


def ribbon_buttons(language="en"):
    return [button.attrib for button in built(language)[2].iterfind(".//{*}button")]


class Outside(VBAObject):
    """Stands for both the Windows shell and the COM server that xlwings' DLL gives VBA."""

    def __init__(self):
        self.launched = []

    @method
    def Run(self, command, style, wait):  # noqa: N802
        self.launched.append(command)
        return 0

    @method
    def ExpandEnvironmentStrings(self, text):  # noqa: N802
        return text.replace("%SystemRoot%", "C:\\Windows").replace("%TEMP%", "C:\\Temp")

    @method
    def CallUDF(self, module, function, arguments, book=MISSING, caller=MISSING):  # noqa: N802
        from xlwings.com_server import XLPython

        try:
            sent = map(from_vba, (arguments, book, caller))
            return to_vba(XLPython().CallUDF(module, function, *sent))
        except Exception as failure:
            # pywin32 sends the whole traceback.
            kind = f"{type(failure).__module__}.{type(failure).__name__}"
            words = f"Unexpected Python Error: Traceback:\n  File...\n{kind}: {failure}\n"
            raise error(1000, words) from failure


class ExcelWithAddIn(Excel):
    """`alerts` are Python's dialogs, and `chosen` is what the next file dialog gives."""

    def __init__(self, monkeypatch, path=None, language="en", mac=False):
        super().__init__(path)
        self.monkeypatch, self.outside = monkeypatch, Outside()
        self.alerts, self.described, self.chosen = [], {}, False
        self.caller = self.book.sheets[0]["Z1"]
        self.application.interpreter.host.create = lambda name: self.outside
        for name in ("xlwings", "RibbonXlalm", "xlwings_udfs", "XlalmWizard"):
            # The interpreter takes no comment on a line of conditional compilation.
            code = re.sub(r"(?m)^(\s*#.*?) '.*$", r"\1", built(language)[1][name].replace("\r", ""))
            for procedure, stand_in in _OUTSIDE.items():
                whole = rf"(?ms)^(Private )?(Sub|Function) {procedure}\(.*?^End \2\n"
                code = re.sub(whole, stand_in, code)
            self.application.add_module(strip_directives(code, constants={"Mac": mac}), name=name)
        self.application.add_module("Public Tag As String", name="IRibbonControl", kind="class")
        self._complete_the_model()

    def _complete_the_model(self):
        def describe(_, macro, category, helps, description):
            self.described[macro] = description, () if helps is MISSING else from_vba(helps)

        application, workbook = type(self.application.application), type(self.application.workbook)
        members = [
            (application, "Caller", lambda _: self.caller.api.target, None),
            (application, "Hwnd", lambda _: 1, None),
            (application, "GetOpenFilename", lambda _: self.chosen, None),
            (application, "GetSaveAsFilename", lambda *_: self.chosen, ("Name", "Filter")),
            (
                application,
                "MacroOptions",
                describe,
                ("Macro", "Category", "ArgumentDescriptions", "Description"),
            ),
            (workbook, "SaveCopyAs", lambda _, path: self.save(path) and None, ("Filename",)),
        ]
        for owner, name, getter, parameters in members:
            kind = "method" if parameters else "property"
            spec = MemberSpec(name, kind, getter=getter, parameters=parameters or ())
            self.monkeypatch.setitem(owner._vba_members, name.lower(), spec)
        engine, excel = windows_engine(), ComObject(self.application.application)
        self.monkeypatch.setattr(engine, "get_xl_app_from_hwnd", lambda window: excel)
        self.monkeypatch.setattr(
            xlwings.App, "alert", lambda _, words, *a, **k: self.alerts.append(words)
        )

    def launch(self, callback, tag=""):
        """The command line that a ribbon callback starts, if any."""
        self.outside.launched.clear()
        self.application.add_module(_BUILT_IN.format(callback=callback), name="Harness")
        self.application.run("Press", tag)
        return next(iter(self.outside.launched), None)

    def press(self, callback, tag="", chosen=False):
        """Run the callback, then the Python that it starts, and give the message shown."""
        self.chosen, self.alerts = chosen and str(chosen), []
        line = re.fullmatch(r'\S+cmd.exe /D /S /C "(.*) 2> "[^"]+""', self.launch(callback, tag))[1]
        words = [word.strip('"') for word in shlex.split(line, posix=False)]
        start = words.index("-c")
        option = dict([words[words.index("-X") + 1].split("=")])
        with mock.patch.multiple(sys, argv=["-c", *words[start + 2 :]], _xoptions=option):
            exec(words[start + 1], {})
        return "\n".join(self.alerts)
