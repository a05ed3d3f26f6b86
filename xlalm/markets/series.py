"""First-order autoregressions, the building block of most generators."""

import math

import numpy as np

from xlalm.arrays import Floats


def autoregression(
    start: float | Floats,
    mean: float,
    persistence: float,
    shocks: Floats,
    volatility: float = 1.0,
    floor: float | None = None,
) -> Floats:
    """x′ = mean + persistence × (x − mean) + volatility × shock, by time from 0 and scenario.

    A floored value is the one carried forward.
    """
    path = np.empty((len(shocks) + 1, shocks.shape[1]))
    path[0] = start
    for year, shock in enumerate(shocks):
        following = np.multiply(shock, volatility, out=path[year + 1])
        following += (1 - persistence) * mean
        following += persistence * path[year]
        if floor is not None:
            np.maximum(following, floor, out=following)
    return path


def autoregression_moments(
    start: float, mean: float, persistence: float, volatility: float, years: int
) -> tuple[float, float]:
    """The mean and standard deviation after `years`, with no floor."""
    variance = volatility**2 * sum(persistence ** (2 * year) for year in range(years))
    return mean + (start - mean) * persistence**years, math.sqrt(variance)


def combined(weights: Floats, shocks: list[Floats]) -> Floats:
    """A weighted sum. A matrix product could round differently as the number of scenarios changes."""
    total: Floats = weights[0] * shocks[0]
    for weight, shock in zip(weights[1:], shocks[1:], strict=False):
        if weight:
            total += weight * shock
    return total
