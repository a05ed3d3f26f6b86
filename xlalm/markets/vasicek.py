"""A long bond yield that reverts to its mean, and equity shocks independent of it.

    y′ = y + reversion × (mean − y) + volatility × Z1        shock = equity volatility × Z2

The defaults are those of C.-M. Ma, CIA research paper 223051 (2023), appendix A.
"""

from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Floats
from xlalm.simulation import Block


@dataclass(frozen=True)
class Vasicek:
    initial_yield: float = 0.02
    yield_mean: float = 0.0493
    yield_reversion: float = 0.0194
    yield_volatility: float = 0.0076
    equity_volatility: float = 0.15

    def yields(self, block: Block, years: int) -> Floats:
        """By time (0 to `years`) and scenario. There is no floor."""
        path = np.empty((years + 1, block.size))
        path[0] = self.initial_yield
        np.multiply(block.normals("long_yield", years), self.yield_volatility, out=path[1:])
        path[1:] += self.yield_reversion * self.yield_mean
        for year in range(years):
            path[year + 1] += (1 - self.yield_reversion) * path[year]
        return path

    def equity_shocks(self, block: Block, years: int) -> Floats:
        """The unexpected part of the log return, by year and scenario."""
        return self.equity_volatility * block.normals("equities", years)
