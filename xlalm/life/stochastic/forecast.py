"""A fitted model carried forward: its central path, its random paths, and the tables they give.

Period effects follow a random walk with drift. New cohorts follow a stationary AR(1) around zero.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlalm.arrays import Floats, Integers
from xlalm.life.mortality import ImprovementScale, MortalityTable, SexBasis
from xlalm.life.stochastic.models import Effects, Loading

LAST_AGE = 120
MAX_PERSISTENCE = 0.98
# Above the ages fitted, each term continues the line of this many last ages.
_SLOPE_AGES = 10


@dataclass(frozen=True, eq=False)
class Forecast:
    """`level` and the loadings cover ages 0 to LAST_AGE; below the ages fitted they are flat."""

    effects: Effects

    @property
    def last_year(self) -> int:
        return int(self.effects.years[-1])

    @cached_property
    def drift(self) -> Floats:
        drift: Floats = np.diff(self.effects.periods).mean(axis=1)
        return drift

    @cached_property
    def covariance(self) -> Floats:
        return np.atleast_2d(np.cov(np.diff(self.effects.periods)))

    @cached_property
    def fitted_persistence(self) -> float:
        """The least-squares AR(1) coefficient of the cohort effect, before any bound."""
        before, after = self._cohort_pairs
        return float(before @ after / (before @ before)) if before.any() else 0.0

    @property
    def persistence(self) -> float:
        return float(np.clip(self.fitted_persistence, -MAX_PERSISTENCE, MAX_PERSISTENCE))

    @property
    def cohort_volatility(self) -> float:
        before, after = self._cohort_pairs
        misses = after - self.persistence * before
        return float(np.sqrt(misses @ misses / max(len(misses) - 1, 1)))

    @cached_property
    def level(self) -> Floats:
        return self._all_ages(self.effects.level, None)

    @cached_property
    def loadings(self) -> Floats:
        shapes = zip(self.effects.loadings, self.effects.model.periods, strict=True)
        return np.array([self._all_ages(loading, shape) for loading, shape in shapes])

    @cached_property
    def cohort_loading(self) -> Floats:
        return self._all_ages(self.effects.cohort_loading, self.effects.model.cohort)

    def periods(self, years: Integers) -> Floats:
        """[effect, year]: as fitted, and on the drift before and after."""
        fitted = self.effects.years
        nearest = np.clip(years, fitted[0], fitted[-1])
        return self.effects.periods[:, nearest - fitted[0]] + np.outer(self.drift, years - nearest)

    def cohorts(self, births: Integers) -> Floats:
        decay = self.persistence ** self.unseen(births).astype(np.float64)
        return self.effects.cohort_effects(births) * decay

    def unseen(self, births: Integers) -> Integers:
        """How many years after the last fitted cohort each is born; 0 for the others."""
        fitted = self.effects.births
        return np.maximum(births - fitted[-1], 0) if len(fitted) else 0 * births

    def predictor(self, ages: Integers, years: Integers) -> Floats:
        """The central path, [age, year]."""
        by_period = self.level[ages, None] + self.loadings[:, ages].T @ self.periods(years)
        births = years - np.maximum(ages, self.effects.ages[0])[:, None]
        return by_period + self.cohort_loading[ages, None] * self.cohorts(births)

    def q(self, ages: Integers, years: Integers) -> Floats:
        """The central path, [age, year]. Nobody outlives LAST_AGE."""
        rates = self.effects.likelihood.q(self.predictor(ages, years))
        return np.where(ages[:, None] >= LAST_AGE, 1.0, rates)

    def period_deviations(self, normals: Floats) -> Floats:
        """The walk's distance from its drift. Both are [year, effect, scenario]."""
        deviations: Floats = np.cumsum(self.root @ normals, axis=0)
        return deviations

    def cohort_deviations(self, normals: Floats) -> Floats:
        """Unseen cohorts' distance from their mean, [years after the last fitted, scenario]."""
        deviations = np.zeros((len(normals) + 1, normals.shape[1]))
        for n, shocks in enumerate(self.cohort_volatility * normals):
            deviations[n + 1] = self.persistence * deviations[n] + shocks
        return deviations

    def basis(self, name: str, base_year: int, last_year: int, first_age: int = 0) -> SexBasis:
        """The central path as a table and an improvement scale. Later years repeat the last."""
        q = self.q(np.arange(first_age, LAST_AGE + 1), np.arange(base_year, last_year + 1))
        scale = ImprovementScale(name, first_age, base_year + 1, 1 - q[:, 1:] / q[:, :-1])
        return SexBasis(MortalityTable(name, first_age, q[:, 0], base_year), scale)

    @cached_property
    def root(self) -> Floats:
        """The lower Cholesky factor of the covariance."""
        # The trace of noise keeps an effect that never varied from failing the factorization.
        return np.linalg.cholesky(self.covariance + 1e-24 * np.eye(len(self.drift))).astype(float)

    @cached_property
    def _cohort_pairs(self) -> tuple[Floats, Floats]:
        follows = np.diff(self.effects.births) == 1
        return self.effects.cohorts[:-1][follows], self.effects.cohorts[1:][follows]

    def _all_ages(self, values: Floats, shape: Loading | None) -> Floats:
        ages = self.effects.ages
        slope = np.polyfit(ages[-_SLOPE_AGES:], values[-_SLOPE_AGES:], 1)[0]
        older = values[-1] + slope * np.arange(1, LAST_AGE - ages[-1] + 1)
        if shape == "fitted":
            # A fitted loading may fade with age, but neither grows nor changes sign.
            older = np.clip(older, min(0.0, values[-1]), max(0.0, values[-1]))
        return np.concatenate([np.full(ages[0], values[0]), values, older])


def life_expectancy(q: Floats) -> Floats:
    """The complete expectation of life, from rates by age down the first axis to a last of 1."""
    expectancy: Floats = 0.5 + np.cumprod(1 - q, axis=0).sum(axis=0)
    return expectancy
