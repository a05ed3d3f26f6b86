"""Random paths of death rates and of life expectancy."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xlalm.life.stochastic.forecast import LAST_AGE, Forecast, life_expectancy
from xlalm.simulation import Block


@dataclass(frozen=True)
class Fans:
    forecast: Forecast
    years: int
    rate_ages: tuple[int, ...]
    expectancy_age: int

    def __call__(self, block: Block) -> NDArray[np.float32]:
        """[figure, year, scenario]: q at each of `rate_ages`, then the period life expectancy."""
        forecast = self.forecast
        ages = np.arange(min(*self.rate_ages, self.expectancy_age), LAST_AGE + 1)
        years = forecast.last_year + np.arange(1, self.years + 1)
        central, unseen = forecast.predictor(ages, years), forecast.unseen(years - ages[:, None])
        periods = forecast.period_deviations(period_normals(block, self.years, len(forecast.drift)))
        cohorts = forecast.cohort_deviations(block.normals("mortality cohorts", int(unseen.max())))
        loadings, cohort_loading = forecast.loadings[:, ages].T, forecast.cohort_loading[ages, None]
        paths = np.empty((len(self.rate_ages) + 1, self.years, block.size), np.float32)
        for year in range(self.years):
            predictor = central[:, year, None] + loadings @ periods[year]
            predictor += cohort_loading * cohorts[unseen[:, year]]
            q = forecast.effects.likelihood.q(predictor)
            q[-1] = 1
            paths[:-1, year] = q[np.array(self.rate_ages) - ages[0]]
            paths[-1, year] = life_expectancy(q[self.expectancy_age - ages[0] :])
        return paths


def period_normals(block: Block, years: int, effects: int) -> NDArray[np.float64]:
    """[year, effect, scenario]."""
    return block.normals("mortality periods", years * effects).reshape(years, effects, block.size)
