"""Random mortality around any central rates: a model's logit deviations from its own central path."""

import numpy as np

from xlalm.arrays import Floats
from xlalm.life.stochastic import shipped
from xlalm.life.stochastic.fans import period_normals
from xlalm.life.stochastic.forecast import LAST_AGE
from xlalm.life.stochastic.models import M7
from xlalm.simulation import Block

# Rates are worked this many at a time, so that they stay in the processor's cache.
_CELLS_AT_ONCE = 60_000


class Deviations:
    """A shipped fit's period shocks, the first of which falls in the coming year.

    `normals` are by [year, effect, scenario]. The sexes share them, and cohort effects carry none.
    """

    def __init__(self, population: str, normals: Floats) -> None:
        self._forecasts = {
            sex == "male": shipped.forecast(population, sex) for sex in shipped.SEXES
        }
        # The sum of the normals serves both sexes: each folds its own covariance into its loadings.
        self._walks = normals.copy()
        for year in range(1, len(normals)):
            self._walks[year] += self._walks[year - 1]

    def __call__(self, male: bool, age: int, central: Floats) -> Floats:
        """q by [year, scenario] for a life now of this age, from its central q by year."""
        forecast, years = self._forecasts[male], len(central)
        ages = np.minimum(age + np.arange(years), LAST_AGE)
        loadings = -(forecast.loadings[:, ages].T @ forecast.root)[:, None]
        odds_of_living = ((1 - central) / np.maximum(central, 1e-200))[:, None, None]
        q = np.empty((years, 1, self._walks.shape[2]))
        step = max(_CELLS_AT_ONCE // q.shape[2], 1)
        for first in range(0, years, step):
            span = slice(first, min(first + step, years))
            rows = np.matmul(loadings[span], self._walks[span], out=q[span])
            np.exp(rows, out=rows)
            rows *= odds_of_living[span]
            rows += 1
            np.reciprocal(rows, out=rows)
        return q[:, 0]


def shocks(block: Block, years: int) -> Floats:
    """A block's normals for `Deviations`."""
    return period_normals(block, years, len(M7.periods))
