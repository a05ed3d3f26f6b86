"""Contributions when the payroll is unknown or vanishes."""

import pytest

from tests.support.projections import pages, run
from tests.support.templates import by_first, refusal

FLAT = {
    **{"formula": "flat", "flat_benefit": 720, "bridge_rate": 0, "minimum_multiple": 0},
    **dict.fromkeys(("accrual_rate", "accrual_rate_above", "maximum_pension")),
    **{"employee_rate": 0, "employee_rate_above": 0},
}


def actives(*salaries):
    member = {"status": "active", "sex": "M", "age": 45, "service": 15, "count": 10}
    return {"members": [{"id": n, **member, "salary": pay} for n, pay in enumerate(salaries, 1)]}


@pytest.mark.parametrize("salaries", [(None, None), (60_000, None)])
def test_without_salaries_the_normal_cost_is_paid_and_follows_the_headcount(salaries):
    tables, settings = actives(*salaries), FLAT | {"closed": True, "regime_pfad": 0.1}
    valued = by_first(run("valuation", tables, **FLAT)["key_figures"], "value")["normal_cost"]
    found = run(tables=tables, **settings, valuation_interval=3)
    first, second, *_ = (year["normal_cost"] for year in found["trace_contributions"])
    assert first == pytest.approx(valued * 1.055**0.5 * 1.1)
    assert second == pytest.approx(first * found["membership"][1]["active"] / 20)
    assert not found["employer_rate_by_year"]


def test_salaries_do_not_change_what_a_flat_benefit_costs():
    blank, paid = (run(tables=actives(pay), **FLAT, assets=500_000) for pay in (None, 60_000))
    for one, other in zip(blank["employer_by_year"], paid["employer_by_year"], strict=True):
        assert one == pytest.approx(other)


@pytest.mark.parametrize(
    "settings",
    [
        {"regime": "fixed", "fixed_contribution": 0.1},
        {"minimum_contribution": 0.05},
        {"employee_rate": 0.05},
    ],
)
def test_a_share_of_pay_needs_salaries(settings):
    assert "salar" in str(refusal("pension-plan", actives(60_000, None), **FLAT | settings))


def test_dollars_replace_the_share_of_a_payroll_that_is_mostly_gone():
    settings = {"closed": True, "horizon": 18, "scenarios": 20}
    found = run(tables=actives(60_000), **settings)
    payrolls = [year["payroll"] for year in found["membership"]]
    kept = len(found["employer_rate_by_year"])
    assert 0 < payrolls[17] <= payrolls[kept] < payrolls[0] / 2 <= payrolls[kept - 1]
    summary = pages("strategies", actives(60_000), **settings)["summary"]
    assert "of pay" not in summary.answer.en
    assert summary.tables[0].columns[-1].key == "employer_amount_p95"
