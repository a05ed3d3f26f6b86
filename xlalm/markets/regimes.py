"""Monthly log returns that are normal within each of two Markov regimes (Hardy, 2001).

A year's log return depends only on how many months it spends in each regime. So one uniform number
draws that count with the next year's opening regime, and one normal number draws the return: the
same law as twelve monthly steps. The defaults are those of Gagné (2008), table 4.1.
"""

import math
from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Floats
from xlalm.simulation import BLOCK_SIZE, Block

MONTHS = 12


@dataclass(frozen=True)
class RegimeSwitching:
    """`p12` is the monthly chance of leaving the first, calm regime; `p21` that of returning."""

    mean_1: float = 0.00712
    mean_2: float = -0.02317
    sd_1: float = 0.03375
    sd_2: float = 0.08813
    p12: float = 0.02318
    p21: float = 0.39425

    @property
    def stationary(self) -> Floats:
        second = self.p12 / (self.p12 + self.p21) if self.p12 else 0.0
        return np.array([1 - second, second])

    def year_law(self) -> Floats:
        """Chances by opening regime, months spent in the second regime, and next opening regime."""
        moves = np.array([[1 - self.p12, self.p12], [self.p21, 1 - self.p21]])
        law = np.zeros((2, MONTHS + 1, 2))
        law[0, 0, 0] = law[1, 0, 1] = 1.0
        for _ in range(MONTHS):
            law[:, :, 1] = np.roll(law[:, :, 1], 1, axis=1)
            law = law @ moves
        return law

    def yearly_moments(self) -> tuple[float, float]:
        """The mean and standard deviation of a year's log return."""
        chances = self.stationary @ self.year_law().sum(axis=2)
        means, variances = self._given_months()
        mean = float(chances @ means)
        return mean, math.sqrt(chances @ (variances + (means - mean) ** 2))

    def log_returns(self, block: Block, years: int) -> Floats:
        """By year and scenario, from the stationary law."""
        uniforms = block.stream("equity_regimes").random((years + 1, BLOCK_SIZE))[:, : block.size]
        regime = (uniforms[0] < self.stationary[1]).astype(np.intp)
        # One search serves both opening regimes: the second's chances run from 2 to 3.
        steps = np.cumsum(self.year_law().reshape(2, -1), axis=1)
        steps[:, -1] = 1.5
        steps[1] += 2
        means, variances = (np.tile(np.repeat(part, 2), 2) for part in self._given_months())
        sds = np.sqrt(variances)
        logs = block.normals("equities", years)
        for year, uniform in enumerate(uniforms[1:]):
            outcome = np.searchsorted(steps.ravel(), uniform + 2 * regime, side="right")
            logs[year] *= sds[outcome]
            logs[year] += means[outcome]
            regime = outcome & 1
        return logs

    def _given_months(self) -> tuple[Floats, Floats]:
        second = np.arange(MONTHS + 1.0)
        first = MONTHS - second
        return (
            first * self.mean_1 + second * self.mean_2,
            first * self.sd_1**2 + second * self.sd_2**2,
        )
