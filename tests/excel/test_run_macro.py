"""The Run macro, through xlwings' Windows code."""

import re

import pytest

from tests.support.excel import Excel
from tests.support.workbooks import assert_same_blocks, figures
from xlalm import InputError
from xlalm.excel import buttons, live_results

BY_YEAR = "xlalm.funding_policy.outlook.funded_ratio_by_year"
SUMMARY = "xlalm.funding_policy.comparison.summary"
PAYMENTS = "xlalm.funding_policy.comparison.special_payments"
FAN_DATA = "xlalm.funding_policy.charts.outlook_funded_ratio"


@pytest.fixture
def template(template_file):
    return lambda **settings: template_file("funding-policy", **{"scenarios": 200} | settings)


@pytest.fixture
def excel(template):
    return Excel(template())


@pytest.mark.parametrize(
    "changes",
    [
        {"seed": 7},
        {"horizon": 30, "tried_pfads": "0%; 10%"},
        {"horizon": 3, "map_confidences": "60%"},
    ],
    ids=["same size", "longer", "shorter"],
)
def test_macro_gives_the_figures_of_the_file_run(excel, template, changes, tmp_path):
    for key, value in changes.items():
        excel.setting(key).value = value
    buttons.run()
    assert_same_blocks(figures(excel.save(tmp_path / "live.xlsx")), figures(template(**changes)))


def test_users_formulas_follow_their_figures_and_chart_ranges_stretch(excel):
    own = excel.book.sheets.add("Mine", after=excel.book.sheets[-1])
    fan = excel.block(FAN_DATA)
    own["A1"].formula = f"=Comparison!{excel.block(PAYMENTS)[1, 1].address}"
    own["A2"].formula = f"=Outlook!{excel.block(BY_YEAR)[-1, 0].address}"
    own["A3"].formula = f"=ROWS('Chart data'!{fan[3:, 0].address})"
    payment = own["A1"].value
    policies = excel.book.sheets["Policies"]
    policies.range((policies["A5"].end("down").row + 1, 1)).value = ["'=1+1", 0.3]
    buttons.run()
    assert own["A1"].value == pytest.approx(payment)
    assert excel.block(SUMMARY)[-1, 0].value == "=1+1"

    excel.setting("horizon").value = 25
    buttons.run()
    assert own["A2:A3"].value == [20, 26]


def test_shorter_results_leave_no_stale_row_and_keep_what_the_user_wrote_beside_them(excel):
    table = excel.block(BY_YEAR)
    note = table.sheet.range((table.last_cell.row, 9))
    note.value = "my note"
    excel.setting("horizon").value = 5
    buttons.run()
    assert excel.block(BY_YEAR)[1:, 0].value == [0, 1, 2, 3, 4, 5]
    assert note.value == "my note"
    assert set(table[7:, 0].value) == {None}


def test_renamed_and_deleted_result_sheets(excel, template, tmp_path):
    excel.book.sheets["Outlook"].name = "Committee's page"
    excel.book.sheets["PfAD"].delete()
    # Excel does this to the names itself; the model does not.
    for name in excel.book.names:
        name.refers_to = re.sub(
            r"='?PfAD'?!",
            "=#REF!",
            re.sub(r"='?Outlook'?!", "='Committee''s page'!", name.refers_to),
        )
    excel.book.sheets.add("PfAD")["A1"].value = "mine"
    buttons.run()
    assert excel.book.sheets["PfAD"]["A1"].value == "mine"
    assert excel.block(BY_YEAR).sheet.name == "Committee's page"
    assert_same_blocks(figures(excel.save(tmp_path / "live.xlsx")), figures(template()))


def test_error_cell_is_refused_by_its_address(excel):
    cell = excel.setting("solvency_floor")
    cell.formula = "=NA()"
    with pytest.raises(InputError, match=f"Settings!B{cell.row}.*#N/A"):
        buttons.run()


def test_failure_while_writing_leaves_the_old_results(excel, template, monkeypatch, tmp_path):
    style = live_results.apply_styles

    def fail_on_the_log(sheet, *arguments):
        if sheet.name == "Run log":
            raise OSError("Excel went away")
        style(sheet, *arguments)

    monkeypatch.setattr(live_results, "apply_styles", fail_on_the_log)
    excel.setting("horizon").value = 30
    excel.setting("tried_pfads").value = "'0%"
    with pytest.raises(OSError, match="went away"):
        buttons.run()
    assert_same_blocks(figures(excel.save(tmp_path / "live.xlsx")), figures(template()))
    assert (excel.book.app.screen_updating, excel.book.app.calculation) == (True, "automatic")


def test_protected_results_are_named(excel):
    excel.book.sheets["Outlook"].api.Protect()
    with pytest.raises(InputError, match="Outlook: The sheet is protected"):
        buttons.run()


def test_results_are_flagged_from_a_change_of_input_until_the_next_run(excel):
    flag = excel.book.sheets["Outlook"]["A3"]
    excel.setting("pfad").value = 0.05
    assert "inputs have changed" in flag.value
    buttons.run()
    assert flag.value is None
