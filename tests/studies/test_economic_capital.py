from functools import cache

import numpy as np
import pytest

from xlalm import InputError, pipeline
from xlalm.markets.risk_measures import expected_shortfall
from xlalm.simulation import Runner
from xlalm.templates import find_template, two_plans

ALONE = {"capital_cases": []}


def request(tables, settings):
    return pipeline.Request(["economic-capital"], {"scenarios": 1000} | settings, tables or {})


def study(template="uss", tables=ALONE, runner=None, **settings):
    book = find_template(template).book("en")
    result = pipeline.run(book, request(tables, settings), runner).studies[0]
    assert [check.label.en for check in result.report.checks if not check.passed] == []
    return result


def run(*given, **settings):
    return {table.key: table.records("en") for table in study(*given, **settings).tables}


def at_risk(tables):
    return {(row["case"], row["level"]): row["var"] for row in tables["capital"]}


def figures(tables):
    return {row["name"]: row["value"] for row in tables["key_figures"]}


@cache
def published_cases(template):
    return run(template, None, scenarios=5000)


def problems(tables=ALONE, template="uss", **settings):
    with pytest.raises(InputError) as refused:
        pipeline.check(find_template(template).book("en"), request(tables, settings))
    return str(refused.value)


def test_the_mix_moves_the_uk_median_over_three_times_as_much_as_contributions():
    var = at_risk(published_cases("uss"))
    by_contributions = var["Base case", 0.5] - var["Contributions 20%", 0.5]
    assert var["Base case", 0.5] - var["Equities 30%", 0.5] > 3 * by_contributions > 0


def test_wilkie_gives_a_lower_uk_median():
    var = at_risk(published_cases("uss"))
    assert var["Wilkie", 0.5] < var["Base case", 0.5]


def test_the_us_half_and_half_mix_has_the_best_tail():
    var = at_risk(published_cases("us-plan"))
    assert var["Base case", 0.005] > max(var["Equities 25%", 0.005], var["Equities 75%", 0.005])


def test_the_first_year_has_the_published_payroll_and_pensions():
    first = published_cases("us-plan")["median_scenario"][0]
    assert first["contributions"] / 0.108 == pytest.approx(7_137_451_000, rel=1e-12)
    assert first["benefits"] == pytest.approx(1_202_020_020, rel=1e-12)
    assert first["deficit_payments"] == pytest.approx(6.5e9 / 7)


def test_the_base_case_comes_first_and_gives_the_capital():
    tables = published_cases("uss")
    rows = tables["capital"]
    assert [(row["case"], row["level"]) for row in rows[:3]] == [
        ("Base case", level) for level in (0.5, 0.1, 0.005)
    ]
    assert figures(tables)["capital"] == -rows[2]["var"]
    assert figures(tables)["capital_amount"] == pytest.approx(-rows[2]["var"] * 41.6e9)
    assert all(
        row["es"] < row["var"] and row["var_low"] < row["var"] < row["var_high"] for row in rows
    )


def test_adding_the_capital_reaches_the_confidence():
    capital = figures(run())["capital_amount"]
    funded = figures(run(assets=41.6e9 + capital + 1))
    assert (funded["capital"], funded["shortfall"]) == (0, 4 / 1000)


def test_the_solved_contribution_rate_reaches_its_confidence():
    rate = figures(run(contribution_confidence=0.8))["contribution_rate"]
    assert figures(run(contribution_rate=rate + 1e-9))["shortfall"] == 200 / 1000
    assert figures(run(contribution_rate=rate - 1e-9))["shortfall"] == 201 / 1000


def test_a_case_gives_what_the_same_settings_give_as_a_base():
    changes = {"equity_share": 0.4, "deficit_years": 3, "longevity": "none", "mortality": "UP94"}
    in_table = run("uss", {"capital_cases": [changes, {"case": "Base case"}]})
    assert [row["var"] for row in in_table["capital"][3:6]] == pytest.approx(
        [row["var"] for row in run(**changes)["capital"]], rel=1e-12
    )
    assert in_table["cases"][1]["case"].startswith("Equity share 40%, Years of deficit payments 3")
    assert in_table["cases"][2]["case"] == "Base case (2)"


def test_results_over_the_liability_are_the_same_amounts():
    by_assets, by_liability = run(), run(capital_base="liability")
    assert by_liability["capital"][0]["es"] * 46.9 == pytest.approx(
        by_assets["capital"][0]["es"] * 41.6
    )


def test_the_split_holds_each_risk_alone():
    split = {row["source"]: row for row in run()["risk_split"]}
    fixed = {row["source"]: row for row in run(longevity="none")["risk_split"]}
    assert split["economic"]["var"] == fixed["both"]["var"]
    assert fixed["longevity"]["risk"] == 0
    assert 0 < split["longevity"]["risk"] < split["economic"]["risk"]
    assert sum(row["risk"] for row in list(split.values())[:3]) == pytest.approx(
        split["both"]["risk"]
    )


def test_the_number_of_workers_changes_nothing():
    one, three = (run(scenarios=5200, runner=Runner(workers)) for workers in (1, 3))
    assert one == three


def scenario_file(returns, years):
    return [
        {"scenario": s + 1, "year": year, "long_yield": 0.04}
        | ({"equities": rate, "inflation": 0.026, "wage_growth": 0.044} if year else {})
        for s, rate in enumerate(returns)
        for year in range(years + 1)
    ]


def test_a_fund_that_earns_the_discount_rate_is_left_with_the_valuation_surplus():
    settings = {"economy": "file", "equity_share": 1, "longevity": "none", "scenarios": 50}
    settings |= {"capital_confidence": 0.9, "capital_liability": "", "deficit_years": 1}
    pensioners = [row for row in two_plans.members() if row["status"] == "pensioner"]
    tables = ALONE | {"scenario_file": scenario_file([0.039] * 50, 30), "members": pensioners}
    found = run("us-plan", tables, assets=1e9, **settings)
    assert [row["var"] for row in found["capital"]] == pytest.approx([0, 0], abs=1e-9)
    assert found["cases"][0]["deficit_payment"] > 1e10
    assert found["contributions"] == []


def test_a_scenario_file_gives_the_annuity_of_each_return():
    returns = np.linspace(0.01, 0.08, 50)
    member = {"id": "1", "status": "pensioner", "sex": "M", "age": 98, "pension": 100}
    tables = ALONE | {"scenario_file": scenario_file(returns, 3), "members": [member]}
    tables["own_mortality"] = [{"age": x, "male": 0.25, "female": 0.25} for x in range(60, 111)]
    settings = {"economy": "file", "equity_share": 1, "longevity": "none", "scenarios": 50}
    settings |= {"capital_confidence": 0.9, "mortality": "own", "survivor": 0, "deficit_years": 0}
    found = run("us-plan", tables, assets=200, fees=0.01, **settings)
    v = 0.75 / (1 + returns - 0.01)
    expected = expected_shortfall(1 - 100 * (1 + v + v**2) / 200, 0.1)
    assert found["capital"][1]["es"] == pytest.approx(expected)
    short = tables | {"scenario_file": scenario_file(returns, 2)}
    assert "needs 50 of 3 years" in problems(short, "us-plan", **settings)


def test_the_normal_cost_is_the_contribution_rate_by_default():
    assert 0.1 < run("us-plan", contribution_rate="")["cases"][0]["contribution_rate"] < 0.3


@pytest.mark.parametrize(
    ("tables", "settings", "words"),
    [
        (ALONE, {"scenarios": 999}, "999 scenarios cannot support a confidence of 99.5%"),
        (ALONE, {"capital_confidence": 0.9999}, "Run at least 50,000"),
        (ALONE, {"contribution_confidence": 0.999}, "cannot support a confidence of 99.9%"),
        (ALONE, {"assets": 0}, "cannot be a share of 0"),
        (ALONE | {"asset_mix": []}, {}, "The fund has no mix"),
        ({"capital_cases": [{"mortality": "UP94", "longevity": "model"}]}, {}, "would replace"),
        ({"capital_cases": [{"mortality": "own"}]}, {}, "Your own table needs"),
        ({"capital_cases": [{"economy": "file"}]}, {}, "There is no scenario file"),
    ],
)
def test_check_refuses(tables, settings, words):
    assert words in problems(tables, **settings)


def test_a_thin_tail_gets_a_warning():
    assert any("only a rough figure" in warning.message.en for warning in study().warnings)
