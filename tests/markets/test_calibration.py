from dataclasses import asdict

import numpy as np
import pytest
import statsmodels.api as sm

from xlalm.errors import InputError
from xlalm.markets import graphical
from xlalm.markets.calibration import rates
from xlalm.markets.calibration.equities import fit_regimes
from xlalm.markets.calibration.graph import fit_graphical
from xlalm.markets.cir import Cir
from xlalm.markets.cir_curve import ShortRate
from xlalm.markets.regimes import RegimeSwitching
from xlalm.markets.scenarios import Economy
from xlalm.markets.vasicek import Vasicek
from xlalm.simulation import Block

ONE = Block(1, 0, 1)


def assert_recovers(fit, **truth):
    for name, value in truth.items():
        assert fit.estimates[name] == pytest.approx(value, abs=3.5 * fit.errors[name]), name
        assert fit.errors[name] < 0.35 * abs(value), name


def regime_returns(model, months):
    random, regime, returns = np.random.default_rng(3), 0, []
    for _ in range(months):
        returns.append(
            random.normal(*((model.mean_1, model.sd_1), (model.mean_2, model.sd_2))[regime])
        )
        regime ^= random.random() < (model.p12, model.p21)[regime]
    return np.array(returns)


def test_cir_recovers_its_parameters_and_its_errors_are_the_right_size():
    fits = [rates.fit_cir(path, 1 / 12) for path in ShortRate().paths(Block(1, 0, 80), 250, 12).T]
    assert_recovers(fits[0], reversion=0.157, mean=0.0325, volatility=0.0599)
    for name in fits[0].estimates:
        spread = np.std([fit.estimates[name] for fit in fits])
        assert np.mean([fit.errors[name] for fit in fits]) == pytest.approx(spread, rel=0.25)


def test_vasicek_gives_yearly_parameters_from_any_step():
    yields = Vasicek(yield_reversion=0.1).yields(ONE, 2_000)[:, 0]
    for step in (1, 2):
        fit = rates.fit_vasicek(yields[::step], step)
        assert_recovers(fit, mean=0.0493, reversion=0.1, volatility=0.0076)


def test_inflation_recovers_its_parameters_and_equals_statsmodels():
    scenarios = Economy(Cir(inflation_autocorrelation=0.6)).simulate(ONE, 400)
    logs = np.log1p(scenarios.inflation[:, 0])
    fit = rates.fit_inflation(logs)
    assert_recovers(fit, mean=0.02, sd=0.012, autocorrelation=0.6)
    other = sm.tsa.ARIMA(100 * logs, order=(1, 0, 0)).fit(cov_type="approx")
    assert fit.log_likelihood == pytest.approx(other.llf + 400 * np.log(100), abs=1e-4)
    assert fit.bic - fit.aic == pytest.approx(other.bic - other.aic)
    assert fit.estimates["autocorrelation"] == pytest.approx(other.params[1], abs=1e-4)
    assert fit.errors["autocorrelation"] == pytest.approx(other.bse[1], rel=0.01)
    assert fit.errors["mean"] == pytest.approx(other.bse[0] / 100, rel=0.01)


def test_real_yield_recovers_its_beta():
    model = Cir(real_yield_volatility=0.003, real_yield_reversion=0.0)
    scenarios = Economy(model).simulate(ONE, 300)
    changes = (np.diff(yields[:, 0]) for yields in (scenarios.real_yield, scenarios.long_yield))
    assert_recovers(rates.fit_real_yield(*changes, 1), beta=0.7, volatility=0.003)


def test_regimes_recover_their_parameters():
    model = RegimeSwitching()
    assert_recovers(fit_regimes(regime_returns(model, 12_000)), **asdict(model))


def test_regime_fit_equals_statsmodels():
    returns = regime_returns(RegimeSwitching(0.012, -0.015, 0.034, 0.08, 0.04, 0.2), 700)
    fit = fit_regimes(returns)
    model = sm.tsa.MarkovRegression(100 * returns, 2, switching_variance=True)
    other = model.fit([0.9, 0.3, 1, -1, 10, 50], em_iter=0)
    assert fit.log_likelihood == pytest.approx(other.llf + 700 * np.log(100), abs=1e-4)
    found = [1 - fit.estimates["p12"], fit.estimates["p21"], 100 * fit.estimates["mean_1"]]
    assert found == pytest.approx(other.params[:3], abs=1e-3)
    assert [fit.errors["p12"], fit.errors["p21"]] == pytest.approx(other.bse[:2], rel=0.02)


def test_graphical_recovers_its_parameters_and_its_graph():
    model = graphical.PARAMETER_SETS["us"]
    scenarios = Economy(model).simulate(ONE, 1_500)
    fitted = fit_graphical({letter: scenarios.series(letter)[:, 0] for letter in graphical.SERIES})
    for n, fit in enumerate(fitted.series.values()):
        assert_recovers(fit, mu=model.mu[n], beta=model.beta[n], sigma=model.sigma[n])
    assert len(fitted.graphs) == 1_024
    assert fitted.ranked("bic")[0].edges == model.edges


@pytest.mark.parametrize(
    ("fit", "words"),
    [
        (lambda: rates.fit_cir(0.01 * 1.02 ** np.arange(60), 1 / 12), "does not revert"),
        (lambda: rates.fit_cir(np.linspace(0.02, -0.001, 60), 1 / 12), "above 0"),
        (lambda: rates.fit_vasicek(np.full(60, 0.03), 1 / 12), "does not vary"),
        (lambda: rates.fit_vasicek(0.03 + 0.01 * np.sin(2.5 * np.arange(60)), 1), "unrelated"),
        (lambda: fit_regimes(np.append(np.linspace(-0.01, 0.01, 80) ** 3, 0.3)), "two regimes"),
    ],
)
def test_a_fit_that_fails_names_its_cause(fit, words):
    with pytest.raises(InputError, match=words):
        fit()
