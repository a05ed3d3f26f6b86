"""Random mortality around any central rates: a model's logit deviations from its own central path."""

import copy

import numpy as np

from xlalm.arrays import Floats
from xlalm.life.stochastic import shipped
from xlalm.life.stochastic.fans import period_normals
from xlalm.life.stochastic.forecast import LAST_AGE
from xlalm.simulation import Block


class Deviations:
    """One block of a shipped fit's period shocks, the first of which falls in the coming year.

    The sexes share their shocks, and cohort effects carry none.
    """

    def __init__(self, population: str, block: Block, years: int) -> None:
        self._forecasts = {
            sex == "male": shipped.forecast(population, sex) for sex in shipped.SEXES
        }
        # The sum of the normals serves both sexes: each folds its own covariance into its loadings.
        self._walks = period_normals(block, years, len(self._forecasts[True].drift))
        for year in range(1, years):
            self._walks[year] += self._walks[year - 1]

    def __call__(self, male: bool, age: int, central: Floats) -> Floats:
        """q by [year, scenario] for a life now of this age, from its central q by year."""
        forecast, years = self._forecasts[male], len(central)
        ages = np.minimum(age + np.arange(years), LAST_AGE)
        loadings = forecast.loadings[:, ages].T @ forecast.root
        odds_of_living = (1 - central) / np.maximum(central, 1e-200)
        q = np.empty((years, self._walks.shape[2]))
        # A year at a time, so that each row stays in the processor's cache.
        for row, loading, walks, odds in zip(
            q, -loadings, self._walks, odds_of_living, strict=False
        ):
            np.exp(np.matmul(loading, walks, out=row), out=row)
            row *= odds
            row += 1
            np.reciprocal(row, out=row)
        return q

    def of(self, scenario: int) -> "Deviations":
        """One scenario of the block, alone."""
        alone = copy.copy(self)
        alone._walks = self._walks[..., [scenario]]
        return alone
