from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from xlalm.life.stochastic import fitting, shipped
from xlalm.life.stochastic.experience import BINOMIAL, POISSON, Experience
from xlalm.life.stochastic.fans import Fans
from xlalm.life.stochastic.fitting import fit
from xlalm.life.stochastic.forecast import MAX_PERSISTENCE, Forecast
from xlalm.life.stochastic.models import M1, M2, M2_FREE, M3, M5, M6, M7, M8, MODELS
from xlalm.simulation import Block
from xlalm.validation.mortality_models import england_and_wales

AGES, YEARS = np.arange(60, 76), np.arange(1990, 2010)


def simulated(lives=20_000, clip=3):
    q = shipped.forecast("uk", "male").q(AGES, YEARS)
    deaths = np.random.default_rng(1).binomial(lives, q).astype(float)
    return Experience(AGES, YEARS, deaths, lives - deaths / 2, clip)


def design(model, cells):
    """The model as dummy variables, written out from its equation."""
    age, year = np.nonzero(cells.used)
    x = (AGES[age] - AGES.mean())[:, None]
    by_age, by_year, by_cohort = (i[:, None] == np.unique(i) for i in (age, year, year - age))
    columns = {
        M3: [by_age, by_year, by_cohort],
        M5: [by_year, by_year * x],
        M6: [by_year, by_year * x, by_cohort],
        M7: [by_year, by_year * x, by_year * x**2, by_cohort],
        M8: [by_year, by_year * x, by_cohort * (75 - AGES[age])[:, None]],
    }[model]
    basis, sizes, _ = np.linalg.svd(np.hstack(columns).astype(float), full_matrices=False)
    return basis[:, sizes > 1e-8]


@pytest.mark.parametrize("likelihood", [BINOMIAL, POISSON], ids=["binomial", "poisson"])
@pytest.mark.parametrize("model", [M3, M5, M6, M7, M8], ids=lambda model: model.name)
def test_linear_models_agree_with_statsmodels(model, likelihood):
    cells = simulated()
    deaths, central, x = cells.deaths[cells.used], cells.exposures[cells.used], design(model, cells)
    if likelihood is BINOMIAL:
        glm = sm.GLM(np.c_[deaths, central - deaths / 2], x, sm.families.Binomial()).fit()
    else:
        glm = sm.GLM(deaths, x, sm.families.Poisson(), exposure=central).fit()
    ours = fit(model, cells, likelihood)
    assert ours.converged
    assert ours.parameters == x.shape[1]
    assert ours.log_likelihood == pytest.approx(glm.llf, abs=1e-5)
    assert ours.residuals == pytest.approx(glm.resid_deviance, abs=1e-3)


def test_lee_carter_recovers_the_parameters_of_exact_deaths():
    level, loading = np.linspace(-5, -3, 16), np.linspace(3, 1, 16) / 32
    period = np.sin(np.arange(20)) - np.arange(20)
    period -= period.mean()
    exposures = np.full((16, 20), 1e5)
    deaths = exposures * np.exp(level[:, None] + np.outer(loading, period))
    effects = fit(M1, Experience(AGES, YEARS, deaths, exposures), POISSON).effects
    assert effects.level == pytest.approx(level, abs=1e-5)
    assert effects.loadings[0] == pytest.approx(loading, abs=1e-5)
    assert effects.periods[0] == pytest.approx(period, abs=1e-3)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_the_constraints_hold(model):
    effects = fit(model, simulated()).effects
    births = effects.births - effects.births.mean() if model.cohort else effects.births
    for degree in range(model.cohort_degree + 1):
        assert births**degree @ effects.cohorts == pytest.approx(0, abs=1e-7)
    if model.has_level:
        assert effects.periods.sum() == pytest.approx(0, abs=1e-7)
    if "fitted" in model.periods:
        assert effects.loadings.sum() == pytest.approx(1)


def test_a_free_cohort_loading_fits_england_and_wales_better(reference_data):
    cells = england_and_wales(reference_data)
    fixed, free = fit(M2, cells), fit(M2_FREE, cells)
    assert cells.used.sum() == 1773
    assert free.converged
    assert free.parameters == fixed.parameters + 34
    assert free.deviance < fixed.deviance - 300


def test_cells_without_weight_do_not_move_the_fit():
    cells = simulated()
    exposures = cells.exposures.copy()
    exposures[5, 5] = 0
    empty = replace(cells, exposures=exposures.copy())
    exposures[5, 5] = 1
    deaths = cells.deaths.copy()
    deaths[0, -1] *= 3
    impossible = replace(cells, exposures=exposures, deaths=deaths)
    assert (empty.empty.sum(), impossible.impossible.sum(), cells.thin.sum()) == (1, 1, 12)
    assert fit(M7, impossible).deviance == pytest.approx(fit(M7, empty).deviance)


def test_cells_with_no_deaths_are_fitted():
    cells = simulated(lives=100)
    assert (cells.deaths[cells.used] == 0).sum() > 10
    fitted = fit(M5, cells)
    assert fitted.converged
    assert fitted.expected.sum() == pytest.approx(cells.deaths[cells.used].sum(), rel=1e-5)


def test_a_fit_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(fitting, "MAX_STEPS", 1)
    assert not fit(M1, simulated()).converged


def test_us_females_need_the_bound():
    forecast = shipped.forecast("us", "female")
    assert forecast.fitted_persistence == pytest.approx(1.02, abs=0.005)
    last = forecast.effects.births[-1]
    effects = forecast.cohorts(last + np.arange(3))
    assert effects == pytest.approx(forecast.effects.cohorts[-1] * MAX_PERSISTENCE ** np.arange(3))


def test_the_spread_of_a_future_rate_is_the_closed_form():
    forecast = Forecast(fit(M7, simulated()).effects)
    q = Fans(forecast, 20, (65,), 65)(Block(1, 0, 5000))[0, -1].astype(float)
    logits, loading = np.log(q / (1 - q)), forecast.effects.loadings[:, 5]
    unseen = 2029 - 65 - forecast.effects.births[-1]
    cohort = forecast.cohort_volatility**2 * sum(forecast.persistence ** (2 * np.arange(unseen)))
    spread = np.sqrt(20 * loading @ forecast.covariance @ loading + cohort)
    periods = forecast.effects.periods
    mean = loading @ (periods[:, -1] + 20 * (periods[:, -1] - periods[:, 0]) / 19)
    mean += forecast.effects.cohorts[-1] * forecast.persistence**unseen
    assert logits.std() == pytest.approx(spread, rel=0.03)
    assert logits.mean() == pytest.approx(mean, abs=4 * spread / np.sqrt(5000))


def test_the_central_basis_is_the_model():
    ages, years = np.arange(30, 120), np.arange(2026, 2116)
    rates = shipped.central_basis("canada", 2026).female.q(ages, years)
    assert rates == pytest.approx(shipped.forecast("canada", "female").q(ages, years).diagonal())
