"""Seven models of Cairns and others (2009), as configurations of one equation.

    link(x, t) = level(x) + Σ loading_i(x) × period_i(t) + cohort_loading(x) × cohort(t − x)

Identifying constraints: a fitted loading adds up to 1; beside a level, a period effect adds up to
0; and the cohort effect has no polynomial trend of the degree that the other terms can absorb.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from xlalm.arrays import Floats, Integers
from xlalm.life.stochastic.experience import Likelihood

Loading = Literal["fitted", "one", "linear", "quadratic", "fading"]


@dataclass(frozen=True)
class Model:
    """A "fading" loading is `fade_age` − x; without that age, the oldest age fitted."""

    name: str
    has_level: bool
    periods: tuple[Loading, ...]
    cohort: Loading | None = None
    cohort_degree: int = 0
    fade_age: float | None = None

    def loading(self, shape: Loading | None, ages: Integers) -> Floats:
        """A loading by age. A fitted one starts flat."""
        centred = ages - ages.mean()
        fade_age = float(ages[-1]) if self.fade_age is None else self.fade_age
        shapes: dict[Loading | None, Floats] = {
            None: np.zeros(len(ages)),
            "fitted": np.full(len(ages), 1 / len(ages)),
            "one": np.ones(len(ages)),
            "linear": centred,
            "quadratic": centred**2 - np.mean(centred**2),
            "fading": fade_age - ages.astype(np.float64),
        }
        return shapes[shape]

    def loadings(self, ages: Integers) -> Floats:
        return np.array([self.loading(shape, ages) for shape in self.periods])


M1 = Model("M1", True, ("fitted",))
M2 = Model("M2", True, ("fitted",), "one")
M2_FREE = replace(M2, cohort="fitted")
M3 = Model("M3", True, ("one",), "one", cohort_degree=1)
M5 = Model("M5", False, ("one", "linear"))
M6 = Model("M6", False, ("one", "linear"), "one", cohort_degree=1)
M7 = Model("M7", False, ("one", "linear", "quadratic"), "one", cohort_degree=2)
M8 = Model("M8", False, ("one", "linear"), "fading")
MODELS = {model.name: model for model in (M1, M2, M3, M5, M6, M7, M8)}


@dataclass(frozen=True, eq=False)
class Effects:
    """A model's parameters. `births` are the cohorts that have an effect, in order."""

    model: Model
    likelihood: Likelihood
    ages: Integers
    years: Integers
    births: Integers
    level: Floats
    loadings: Floats
    periods: Floats
    cohort_loading: Floats
    cohorts: Floats

    def cohort_effects(self, births: Integers) -> Floats:
        """Between fitted cohorts, a line; outside them, the nearest."""
        if not len(self.births):
            return np.zeros(births.shape)
        effects: Floats = np.interp(births, self.births, self.cohorts)
        return effects

    def predictor(self) -> Floats:
        """By age and year."""
        cohorts = self.cohort_effects(self.years - self.ages[:, None])
        by_period = self.level[:, None] + self.loadings.T @ self.periods
        return by_period + self.cohort_loading[:, None] * cohorts

    def identified(self) -> "Effects":
        """The same rates in every fitted cell, under the constraints."""
        model, level, periods, cohorts = self.model, self.level, self.periods, self.cohorts
        if model.cohort:
            trend = np.polynomial.Polynomial.fit(self.births, cohorts, model.cohort_degree)
            cohorts = cohorts - trend(self.births)
            moved = self.cohort_loading[:, None] * trend(self.years - self.ages[:, None])
            if model.has_level:
                level = level + moved.mean(axis=1)
                moved = moved - moved.mean(axis=1, keepdims=True)
            periods = periods + np.linalg.lstsq(self.loadings.T, moved)[0]
        if model.has_level:
            level = level + self.loadings.T @ periods.mean(axis=1)
            periods = periods - periods.mean(axis=1, keepdims=True)
        fitted = np.array(model.periods) == "fitted"
        scales = np.where(fitted, self.loadings.sum(axis=1), 1.0)[:, None]
        scale = self.cohort_loading.sum() if model.cohort == "fitted" else 1.0
        return replace(
            self,
            level=level,
            loadings=self.loadings / scales,
            periods=periods * scales,
            cohort_loading=self.cohort_loading / scale,
            cohorts=cohorts * scale,
        )

    @property
    def free_parameters(self) -> int:
        model, ages = self.model, len(self.ages)
        fitted_loadings = (*model.periods, model.cohort).count("fitted")
        count = self.periods.size + fitted_loadings * (ages - 1)
        if model.has_level:
            count += ages - len(model.periods)
        if model.cohort:
            count += len(self.births) - model.cohort_degree - 1
        return count
