"""The discount-rate rules and functions, against closed forms and plain loops."""

from statistics import NormalDist

import numpy as np
import pytest

from xlalm.errors import InputError
from xlalm.functions import alm_discount_rate, alm_diversification, alm_equivalent_rate, alm_pv
from xlalm.rules.discount_rate import Risks, glide
from xlalm.rules.equivalent_rates import SpotCurve, fixed_income_rates
from xlalm.rules.long_run_returns import simulate_returns
from xlalm.simulation import Runner

MEANS = np.array([0.065, 0.033])
RISKS = Risks(np.array([0.18, 0.08]), np.array([[1, 0.3], [0.3, 1]]))
MIXES = np.array([0.6, 0.4]) + np.outer(glide(7, 25), [-0.4, 0.4])


def simulate(scenarios, seed=1, mixes=MIXES, workers=1):
    return simulate_returns(MEANS, RISKS, mixes, scenarios, seed, Runner(workers))


@pytest.mark.parametrize(("step", "rate"), [(None, 0.05185), (0.001, 0.052), (0.0025, 0.0525)])
def test_the_example_of_note_215106(step, rate):
    weights = [0.05, 0.175, 0.175, 0.32, 0.14, 0.14]
    premiums = [-0.008, 0.002, 0.008, 0.04, 0.04, 0.04]
    found = alm_discount_rate(weights, premiums, "2.5%", 0.004, 0.0035, 0.001, step)
    assert found == pytest.approx(rate, abs=1e-14)


@pytest.mark.parametrize("rho", [-1, 0, 0.3, 1])
def test_two_classes_gain_half_the_variance_of_their_difference(rho):
    gain = 0.6 * 0.4 * (0.18**2 + 0.08**2 - 2 * rho * 0.18 * 0.08) / 2
    for matrix in (rho, [[1, rho], [rho, 1]], [[1, None], [rho, 1]]):
        assert alm_diversification([0.6, 0.4], MEANS, [0.18, 0.08], matrix) == pytest.approx(gain)
    assert alm_diversification(1, 0.06, 0.18, 1) == 0


@pytest.mark.parametrize("interest", [0, -0.005, [0.038, 0.046], [[0, 0.06], [3, -0.01], [9, 0.2]]])
@pytest.mark.parametrize("amounts", [[5, 100, 0, 300], [-5, -1, -2, -3], [0, 0, 7, 0]])
def test_the_equivalent_rate_gives_the_same_value(amounts, interest):
    times = [0, 2.5, 12, 40]
    rate = alm_equivalent_rate(amounts, times, interest)
    value = sum(amount / (1 + rate) ** time for amount, time in zip(amounts, times, strict=True))
    assert value == pytest.approx(alm_pv(amounts, times, interest), rel=1e-12)


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        (alm_discount_rate, ([0.6, 0.3], [0.04, 0], 0.02), "add up to 90%"),
        (alm_discount_rate, ([0.6, 0.4], [0.04], 0.02), "1 values in premiums"),
        (alm_discount_rate, (1, 0.04, 4), "bond_yield.*for 4%"),
        (alm_discount_rate, (1, 0.04, 0.02, 0.4, 0.25), "(?s)for 0.4%.*for 0.25%"),
        (alm_diversification, ([0.5] * 2, MEANS, [0.1] * 2, [1, 0]), "2 by 1"),
        (alm_diversification, ([0.5] * 2, MEANS, [0.1] * 2, [[1, 2], [0, 1]]), "Row 1, column 2"),
        (alm_diversification, ([0.25] * 4, [0] * 4, [0.1] * 4, -0.5), "semi-definite"),
        (alm_equivalent_rate, ([1, -1], [1, 20], [0.03, 0.04]), "differ in sign"),
        (alm_equivalent_rate, (1, 0, 0.03), "Nothing is paid"),
    ],
)
def test_bad_arguments_are_named(function, arguments, words):
    with pytest.raises(InputError, match=words):
        function(*arguments)


def test_a_curve_made_of_select_and_ultimate_rates_gives_them_back():
    times = np.arange(1.0, 61)
    growth = 1.02 ** np.minimum(times, 10) * 1.04 ** np.maximum(times - 10, 0)
    rates = fixed_income_rates(100 - times, times, SpotCurve(times, growth ** (1 / times) - 1))
    assert (rates.select, rates.ultimate) == pytest.approx((0.02, 0.04))


@pytest.mark.parametrize(("time", "spot"), [(0.5, 0.01), (6, 0.015), (16, 0.025), (50, 0.03)])
def test_one_payment_earns_its_spot_rate(time, spot):
    curve = SpotCurve(np.array([1.0, 21.0]), np.array([0.01, 0.03]))
    rates = fixed_income_rates(np.ones(1), np.array([time]), curve)
    assert (rates.single, rates.at_duration, rates.duration) == pytest.approx((spot, spot, time))
    pair = (1 + rates.select) ** min(time, 10) * (1 + rates.ultimate) ** max(time - 10, 0)
    assert pair == pytest.approx((1 + spot) ** time)


@pytest.mark.parametrize("level", [0.05, 0.5, 0.75])
def test_one_class_has_lognormal_percentiles(level):
    returns = simulate(10_000, mixes=np.tile([1.0, 0.0], (25, 1)))
    exact = 1.065 * np.exp(NormalDist().inv_cdf(level) * 0.18 / 5) - 1
    found = returns.percentiles((level,))[0, -1]
    assert found == pytest.approx(exact, abs=3 * returns.error(level) + 1e-12)


def test_the_simulation_agrees_with_an_independent_one_along_a_glide_path():
    covariance = [[0.18**2, 0.3 * 0.18 * 0.08], [0.3 * 0.18 * 0.08, 0.08**2]]
    random, wealth = np.random.default_rng(7), 1.0
    for year in range(25):
        equities = max(0.6 - 0.4 * year / 7, 0.2)
        growth = np.exp(random.multivariate_normal(np.log(1 + MEANS), covariance, 100_000))
        wealth *= equities * growth[:, 0] + (1 - equities) * growth[:, 1]
    levels = (0.05, 0.5, 0.95)
    expected = np.quantile(wealth ** (1 / 25) - 1, levels)
    assert simulate(100_000).percentiles(levels)[:, -1] == pytest.approx(expected, abs=0.0005)


@pytest.mark.parametrize("level", [0.05, 0.5])
def test_the_standard_error_is_the_spread_between_seeds(level):
    runs = [simulate(4_000, seed) for seed in range(80)]
    spread = np.std([run.percentiles((level,))[0, -1] for run in runs], ddof=1)
    assert np.mean([run.error(level) for run in runs]) == pytest.approx(spread, rel=0.25)


def test_a_scenario_does_not_depend_on_their_number_or_the_workers():
    assert np.array_equal(simulate(5_011).forces, simulate(12_000, workers=2).forces[:, :5_011])
