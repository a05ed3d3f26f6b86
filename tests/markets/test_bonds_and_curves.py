import numpy as np
import pytest
import QuantLib

from xlalm.errors import InputError
from xlalm.functions import alm_bond_return, alm_cir_price, alm_es, alm_var
from xlalm.markets.bonds import annual_par_return, par_duration
from xlalm.markets.cir_curve import Curve, ShortRate
from xlalm.markets.risk_measures import tail_estimates


@pytest.mark.parametrize(("premium", "volatility"), [(0, 0.0599), (-0.0492, 0.0599), (0.3, 0.09)])
def test_cir_prices_equal_quantlib(premium, volatility):
    speed, terms = 0.157 + premium, [0.25, 1, 9.5, 30, 100]
    model = QuantLib.CoxIngersollRoss(0.042, 0.157 * 0.0325 / speed, speed, volatility)
    expected = [model.discountBond(0, term, 0.042) for term in terms]
    found = alm_cir_price(0.042, terms, 0.157, 0.0325, volatility, premium)
    assert found == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("volatility", [0, 1e-9])
def test_cir_price_without_volatility_discounts_along_the_mean_path(volatility):
    area = 0.03 * 10 + 0.02 * (1 - np.exp(-2)) / 0.2
    assert alm_cir_price(0.05, 10, 0.2, 0.03, volatility) == pytest.approx(np.exp(-area), rel=1e-13)


@pytest.mark.parametrize("form", ["standard", "thesis"])
@pytest.mark.parametrize("term", [7, 21.5, 30])
def test_fast_par_yield_prices_its_bond_at_par(form, term):
    curve, rates = Curve(ShortRate(), -0.0492, form), np.linspace(0, 0.4, 83)[None]
    prices = [np.exp(curve.log_price(rates, n / 2)) for n in range(1, int(2 * term) + 1)]
    assert curve.par_yield(rates, term) / 2 * sum(prices) + prices[-1] == pytest.approx(
        1, abs=1e-10
    )


@pytest.mark.parametrize("form", ["standard", "thesis"])
def test_risk_premium_is_solved_from_a_market_yield(form):
    market = Curve(ShortRate(), -0.08, form).opening_yield(21.5)
    assert Curve(ShortRate(), 0, form).matching(market, 21.5).premium == pytest.approx(-0.08)


def test_impossible_premiums_are_refused():
    with pytest.raises(InputError, match="No risk premium gives a yield of 20"):
        Curve(ShortRate()).matching(0.2, 9.5)
    with pytest.raises(InputError, match="cancels the speed of reversion"):
        alm_cir_price(0.04, 10, 0.1, 0.03, 0.05, -0.2)


def price(coupon, rate, periods):
    return sum(coupon / (1 + rate) ** n for n in range(1, periods + 1)) + (1 + rate) ** -periods


@pytest.mark.parametrize(("start", "end"), [(0.05, 0.06), (0.01, 0.0), (0.0, -0.01), (-0.01, 0.02)])
def test_bond_returns_equal_a_sum_of_coupons(start, end):
    coupons = start / 2 * (2 + (start + end) / 4)
    # The published formula also credits j on the coupons to come, in place of the end yield.
    rest = sum((1 + end / 2) ** -n for n in range(19))
    expected = price(start / 2, end / 2, 17) + coupons - 1 + start / 2 * (start - end) / 4 * rest
    expected -= start / 2 * (start - end) / 4
    assert alm_bond_return(start, end, 9.5) == pytest.approx(expected, abs=1e-13)
    annual = annual_par_return(np.array(start), np.array(end), 10)
    assert annual == pytest.approx(price(start, end, 9) + start - 1, abs=1e-13)


@pytest.mark.parametrize("rate", [0.0, 0.04])
def test_duration_is_the_slope_of_the_price(rate):
    slope = (price(rate / 2, rate / 2 - 1e-6, 60) - price(rate / 2, rate / 2 + 1e-6, 60)) / 4e-6
    assert par_duration(np.array(rate), 30) == pytest.approx(slope, rel=1e-7)


def test_var_and_es_are_order_statistics():
    values = np.random.default_rng(0).permutation(100) - 49.0
    assert (alm_var(values, 0.07), alm_es(values, 0.07)) == (-43, -46)
    assert (alm_var(values, 0.071), alm_es(values, 0.001)) == (-42, -49)
    assert alm_var(values.reshape(10, 10), "5%") == -45
    with pytest.raises(InputError, match="level"):
        alm_var(values, 5)


def test_tail_errors_match_the_spread_over_repeated_samples():
    samples = np.random.default_rng(1).standard_normal((500, 4_000))
    estimates = [tail_estimates(sample, 0.05) for sample in samples]
    for found, exact in zip(zip(*estimates, strict=True), (-1.644854, -2.062713), strict=True):
        spread = np.std([estimate.value for estimate in found])
        assert np.mean([estimate.error for estimate in found]) == pytest.approx(spread, rel=0.1)
        assert 0.92 < np.mean([e.low <= exact <= e.high for e in found]) < 0.98
