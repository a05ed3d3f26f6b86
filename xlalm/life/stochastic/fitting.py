"""Maximum likelihood for every model, by damped Fisher scoring on all parameters at once."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlalm.arrays import Floats, Integers
from xlalm.life.stochastic.experience import BINOMIAL, Experience, Likelihood
from xlalm.life.stochastic.models import Effects, Model

MAX_STEPS = 100
# A fit has converged when a full step promises to lower the deviance by less than this.
TOLERANCE = 1e-6
_LEAST_DAMPING, _MOST_DAMPING = 1e-12, 1e6
# Beyond this a rate is 0 or 1 to machine precision, and exp() soon overflows.
_WILDEST = 200.0


@dataclass(frozen=True, eq=False)
class Fit:
    """`expected` deaths and deviance `residuals` are those of the cells used, age by age."""

    effects: Effects
    converged: bool
    log_likelihood: float
    expected: Floats
    residuals: Floats

    @property
    def parameters(self) -> int:
        return self.effects.free_parameters

    @property
    def deviance(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        """Lower is better."""
        return self.parameters * math.log(len(self.residuals)) - 2 * self.log_likelihood

    @property
    def dispersion(self) -> float:
        """The deviance per degree of freedom: about 1 if chance alone explains the residuals."""
        return self.deviance / max(len(self.residuals) - self.parameters, 1)


def fit(model: Model, experience: Experience, likelihood: Likelihood = BINOMIAL) -> Fit:
    cells = _Cells(experience, likelihood)
    effects, converged = _best(model, cells)
    predictor = cells.predictor(effects)
    expected = cells.exposure * likelihood.rates(predictor)
    kernel = likelihood.kernel(cells.deaths, cells.exposure, predictor)
    sizes = np.sqrt(np.maximum(2 * (cells.saturated - kernel), 0))
    log_likelihood = float((kernel + likelihood.constant(cells.deaths, cells.exposure)).sum())
    residuals = np.sign(cells.deaths - expected) * sizes
    return Fit(effects, converged, log_likelihood, expected, residuals)


class _Cells:
    """The cells that carry weight, each with the position of its age, year and cohort."""

    def __init__(self, experience: Experience, likelihood: Likelihood) -> None:
        self.experience, self.likelihood = experience, likelihood
        self.age, self.year = np.nonzero(experience.used)
        births = experience.years[self.year] - experience.ages[self.age]
        self.births, self.cohort = np.unique(births, return_inverse=True)
        self.deaths = experience.deaths[experience.used]
        self.exposure = likelihood.exposure(self.deaths, experience.exposures[experience.used])

    @cached_property
    def saturated(self) -> Floats:
        return self.likelihood.saturated(self.deaths, self.exposure)

    def predictor(self, effects: Effects) -> Floats:
        return effects.predictor()[self.age, self.year]

    def deviance(self, effects: Effects) -> float:
        predictor = self.predictor(effects)
        if not np.abs(predictor).max() < _WILDEST:
            return math.inf
        kernel = self.likelihood.kernel(self.deaths, self.exposure, predictor)
        return 2 * float((self.saturated - kernel).sum())


@dataclass(frozen=True, eq=False)
class _Term:
    """A vector of parameters: where it lies in the effects, and how it moves each cell."""

    name: str
    row: int | slice
    size: int
    index: Integers
    slope: Floats


def _terms(cells: _Cells, effects: Effects, with_loadings: bool) -> list[_Term]:
    model, age, year, cohort = effects.model, cells.age, cells.year, cells.cohort
    ages, whole = len(effects.ages), slice(None)
    terms = [_Term("level", whole, ages, age, np.ones(len(age)))] if model.has_level else []
    for row, shape in enumerate(model.periods):
        terms.append(_Term("periods", row, len(effects.years), year, effects.loadings[row, age]))
        if with_loadings and shape == "fitted":
            terms.append(_Term("loadings", row, ages, age, effects.periods[row, year]))
    if model.cohort:
        slope = effects.cohort_loading[age]
        terms.append(_Term("cohorts", whole, len(cells.births), cohort, slope))
    if with_loadings and model.cohort == "fitted":
        terms.append(_Term("cohort_loading", whole, ages, age, effects.cohorts[cohort]))
    return terms


class _Equations:
    """The normal equations of a weighted regression on the terms, scaled to a unit diagonal."""

    def __init__(self, effects: Effects, terms: list[_Term], weights: Floats, gaps: Floats) -> None:
        self.effects, self.terms = effects, terms
        self.starts = np.cumsum([0, *(term.size for term in terms)])
        spans = [slice(*pair) for pair in zip(self.starts, self.starts[1:], strict=False)]
        information = np.empty((self.starts[-1], self.starts[-1]))
        for n, (a, rows) in enumerate(zip(terms, spans, strict=True)):
            for b, columns in zip(terms[n:], spans[n:], strict=True):
                sums = np.bincount(
                    a.index * b.size + b.index, weights * a.slope * b.slope, a.size * b.size
                ).reshape(a.size, b.size)
                information[rows, columns], information[columns, rows] = sums, sums.T
        diagonal = information.diagonal()
        self.scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
        self.information = information * self.scale * self.scale[:, None]
        scores = [np.bincount(term.index, gaps * term.slope, term.size) for term in terms]
        self.score = np.concatenate(scores) * self.scale

    def step(self, damping: float) -> tuple[Effects, float]:
        """The effects after one step, and the fall in deviance that it promises.

        Damping also settles the directions that only the identifying constraints would.
        """
        damped = self.information + damping * np.eye(len(self.score))
        step = np.linalg.solve(damped, self.score)
        moves = np.split(step * self.scale, self.starts[1:-1])
        arrays = {term.name: getattr(self.effects, term.name).copy() for term in self.terms}
        for term, move in zip(self.terms, moves, strict=True):
            arrays[term.name][term.row] += move
        return replace(self.effects, **arrays), float(step @ self.score)


def _scoring(cells: _Cells, effects: Effects, with_loadings: bool = True) -> _Equations:
    rates = cells.likelihood.rates(cells.predictor(effects))
    weights = cells.exposure * cells.likelihood.variance(rates)
    gaps = cells.deaths - cells.exposure * rates
    return _Equations(effects, _terms(cells, effects, with_loadings), weights, gaps)


def _start(model: Model, cells: _Cells) -> Effects:
    """A fitted loading beside a cohort effect starts from the simpler model; others, from least squares."""
    ages, years = cells.experience.ages, cells.experience.years
    births = cells.births if model.cohort else cells.births[:0]
    blank = Effects(
        model,
        cells.likelihood,
        ages,
        years,
        births,
        np.zeros(len(ages)),
        model.loadings(ages),
        np.zeros((len(model.periods), len(years))),
        model.loading(model.cohort, ages),
        np.zeros(len(births)),
    )
    if model.cohort and "fitted" in model.periods:
        simpler = replace(model, cohort="one" if model.cohort == "fitted" else None)
        known, _ = _best(simpler, cells)
        start = replace(blank, level=known.level, loadings=known.loadings, periods=known.periods)
        return replace(start, cohorts=known.cohorts * len(ages)) if simpler.cohort else start
    return _least_squares(cells, blank)


def _least_squares(cells: _Cells, effects: Effects) -> Effects:
    """The effects nearest to the crude rates, for these loadings."""
    zeros = {name: 0 * getattr(effects, name) for name in ("level", "periods", "cohorts")}
    blank = replace(effects, **zeros)
    crude = (cells.deaths + 0.5) / (cells.exposure + 1)
    weights = cells.exposure * cells.likelihood.variance(crude)
    terms = _terms(cells, blank, with_loadings=False)
    equations = _Equations(blank, terms, weights, weights * cells.likelihood.link(crude))
    return equations.step(1e-9)[0].identified()


def _best(model: Model, cells: _Cells) -> tuple[Effects, bool]:
    effects, converged = _maximize(cells, _start(model, cells))
    effects = effects.identified()
    if converged or not (model.cohort and "fitted" in model.periods):
        return effects, converged
    # M2 can run off where its two loadings meet, with opposite trends in period and cohort that
    # grow without end. The maximum may then lie on the other side of that meeting point.
    meeting = effects.cohort_loading / effects.cohort_loading.sum()
    mirrored = _least_squares(cells, replace(effects, loadings=2 * meeting - effects.loadings))
    other, converged = _maximize(cells, mirrored)
    if cells.deviance(other) < cells.deviance(effects):
        return other.identified(), converged
    return effects, False


def _maximize(cells: _Cells, effects: Effects) -> tuple[Effects, bool]:
    deviance, damping = cells.deviance(effects), 1e-6
    is_bilinear = "fitted" in effects.model.periods
    for _ in range(MAX_STEPS):
        equations = _scoring(cells, effects)
        while True:
            trial, promised = equations.step(damping)
            if promised < TOLERANCE and equations.step(_LEAST_DAMPING)[1] < TOLERANCE:
                return effects, True
            if is_bilinear and math.isfinite(cells.deviance(trial)):
                # M2's likelihood has a long curved ridge. Refitting the effects to the new
                # loadings returns to its crest, and so allows long steps along it.
                trial, _ = _scoring(cells, trial, with_loadings=False).step(_LEAST_DAMPING)
            reached = cells.deviance(trial)
            if reached <= deviance:
                break
            damping *= 10
            if damping > _MOST_DAMPING:
                return effects, False
        effects, deviance, damping = trial, reached, max(damping / 10, _LEAST_DAMPING)
    return effects, False
