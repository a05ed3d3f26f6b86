"""Statistics of simulated values, and their Monte Carlo standard errors."""

import math

import numpy as np

from xlalm.arrays import Floats


def mean_error(values: Floats) -> float:
    return float(values.std(ddof=1)) / math.sqrt(values.size)


def chance_error(chance: float, scenarios: int) -> float:
    return math.sqrt(chance * (1 - chance) / scenarios)


def quantile_error(values: Floats, level: float) -> float:
    """From the spread of the order statistics around the quantile; it assumes no distribution."""
    step = chance_error(level, values.size)
    low, high = max(level - 2 * step, 0.0), min(level + 2 * step, 1.0)
    below, above = np.quantile(values, [low, high])
    return float(above - below) / (high - low) * step
