"""Caps and floors against simulation, and the days and months that rates come from."""

import math
from datetime import date

import numpy as np
import pytest

from xlalm.errors import InputError
from xlalm.rules.commuted_indexation import Indexation, curve_inflation
from xlalm.rules.commuted_market import Market, observation_day, observed_month
from xlalm.rules.commuted_rates import BASES, Rates, Tiers, basis_on

RATES = Rates(Tiers(0.04, 0.045), Tiers(0.024, 0.017))


@pytest.mark.parametrize("carry_forward", [False, True])
@pytest.mark.parametrize(("floor", "cap"), [(0, math.inf), (-math.inf, 0.02), (0.005, 0.025)])
def test_the_equivalent_rates_give_the_simulated_pension(floor, cap, carry_forward):
    random, paths = np.random.default_rng(1), 100_000
    pension, target, pensions = np.ones(paths), np.ones(paths), []
    for inflation in [0.024] * 10 + [0.017] * 20:
        increase = 0.9 * random.normal(inflation, 0.015, paths) - 0.002
        target = (target if carry_forward else pension) * (1 + increase)
        pension = np.clip(target, pension * (1 + floor), pension * (1 + cap))
        pensions.append(pension)
    formula = Indexation(0.9, "prices", -0.002, floor, cap, carry_forward, 0.015)
    first, later = formula.increases(RATES)
    for year, growth in ((10, (1 + first) ** 10), (30, (1 + first) ** 10 * (1 + later) ** 20)):
        found = pensions[year - 1]
        assert growth == pytest.approx(found.mean(), abs=4 * found.std() / math.sqrt(paths))


@pytest.mark.parametrize("volatility", [0, 1e-5])
def test_what_the_cap_withholds_is_granted_later(volatility):
    formula = Indexation(1, cap=0.02, carry_forward=True, volatility=volatility)
    first, later = formula.increases(RATES)
    assert first == pytest.approx(0.02)
    assert 1.02**10 * (1 + later) ** 20 == pytest.approx(1.024**10 * 1.017**20)
    assert formula.increases(RATES, wait=10) == pytest.approx((0.02, 0.017))


def test_curve_inflation_compounds_to_the_spot_breakeven():
    inflation = curve_inflation(*np.array([(2, 0.03, 0.015), (10, 0.04, 0.018)]).T)
    expected = [(1.03 / 1.015), (1.035 / 1.0165) ** 6, (1.04 / 1.018) ** 60]
    assert inflation.growth([1, 6, 60]) == pytest.approx(expected)


@pytest.mark.parametrize(
    "day", ["2021-03-31", "2025-02-26", "2019-12-24", "2018-12-24", "2020-09-30", "2026-09-29"]
)
def test_the_day_is_the_last_wednesday_or_the_business_day_before(day):
    day = date.fromisoformat(day)
    assert observation_day(day.replace(day=1)) == day


def test_dates_choose_the_month_and_the_basis():
    assert observed_month(date(2011, 1, 31)) == date(2010, 11, 1)
    assert observed_month(date(2011, 2, 1)) == date(2011, 1, 1)
    days = [(2009, 3, 31), (2009, 4, 1), (2020, 11, 30), (2020, 12, 1), (2022, 1, 31), (2022, 2, 1)]
    names = [basis_on(date(*day)).name for day in days]
    assert names == ["2005", "2009", "2009", "2020", "2020", "2022"]


@pytest.mark.parametrize("days", [("05-29", "06-25"), ("05-29", "06-01"), ("05-01", "07-01")])
def test_no_other_day_stands_for_the_one_that_is_missing(days):
    market = Market({date.fromisoformat(f"2019-{day}"): (0.02, 0.03, 0.01) for day in days})
    assert date(2019, 5, 1) in market.months
    with pytest.raises(InputError, match="2019-06-26"):
        market.rates_on(date(2019, 7, 15), BASES["2009"])
