"""The cell functions, through the built add-in's VBA and xlwings' CallUDF."""

import inspect
import re

import pytest

from tests.support.addin import ExcelWithAddIn
from xlalm.excel.examples import examples
from xlalm.excel.live_cells import write_cells
from xlalm.functions.registry import all_functions
from xlalm.text import LANGUAGES


@pytest.fixture
def excel(monkeypatch):
    return ExcelWithAddIn(monkeypatch)


def fail_in(excel, address, call):
    """The model's formulas cannot call VBA, so the cell is given its error apart."""
    excel.caller = excel.book.sheets[0][address]
    excel.caller.formula = '=1+"text"'
    return excel.application.evaluate(call)


def why(excel, address):
    return excel.application.evaluate(f'ALM_WHY(Range("{address}"))')


def test_every_function_gives_its_example_through_its_wrapper(excel):
    placed = examples()
    assert len(placed) == len(all_functions())
    for example in placed:
        for top, cells in example.arguments.values():
            write_cells(excel.book.sheets[0], top, [[None, *row] for row in cells])
        call = re.sub(r"(?<=[(,])[A-Z\d:]+", r'Range("\g<0>")', example.formula[1:])
        size = len(example.result), len(example.result[0])
        code = f'Sub Calculate()\nRange("P1").Resize{size}.Value = {call}\nEnd Sub'
        excel.application.add_module(code, name="Formula")
        excel.application.run("Calculate")
        area = excel.book.sheets[0]["P1"].resize(len(example.result), len(example.result[0]))
        found = area.options(ndim=2, err_to_str=True).value
        assert found == [[c if c != "" else None for c in row] for row in example.result], call


def test_bad_input_is_a_real_error_with_a_reason_for_each_cell(excel):
    assert fail_in(excel, "C1", "CStr(ALM_PV(100, 1, 4))") == "Error 2015"
    assert fail_in(excel, "C2", 'IsError(ALM_ANNUITY(65, "X", 2026, 0.04))') is True
    assert why(excel, "C1").startswith("interest: 4 is not allowed. Rates are fractions")
    assert why(excel, "C2").startswith("sex: ")
    assert why(excel, "C3") == ""


def test_reason_does_not_outlive_its_error(excel):
    fail_in(excel, "C1", "ALM_PV(100, 1, 4)")
    assert fail_in(excel, "C1", "ALM_PV(104, 1, 0.04)") == pytest.approx(100)
    assert why(excel, "C1").startswith("No ALM_ function has failed")


def test_dead_python_is_a_real_error_too(excel):
    excel.application.interpreter.host.create = lambda name: None
    assert fail_in(excel, "C1", "IsError(ALM_PV(100, 1, 0.04))") is True
    assert "xlalm doctor" in why(excel, "C1")


def test_reason_is_in_the_language_of_the_addin(excel, monkeypatch):
    monkeypatch.setattr("sys._xoptions", {"xlalm_language": "fr"})
    fail_in(excel, "C1", "ALM_PV(100, 1, 4)")
    assert "Les taux sont des fractions" in why(excel, "C1")


@pytest.mark.parametrize("language", LANGUAGES)
def test_wizard_describes_every_function_and_argument(language, monkeypatch):
    excel = ExcelWithAddIn(monkeypatch, language=language)
    excel.application.run("DescribeFunctions")
    assert "ALM_WHY" in excel.described
    for function in all_functions():
        summary, helps = excel.described[function.name]
        assert summary[:60] == function.help(language)[:60]
        assert len(helps) == len(inspect.signature(function.call).parameters)
        assert all(0 < len(words) <= 255 for words in (summary, *helps))
