"""Value at risk and expected shortfall of simulated values, signed, in the lower tail."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from xlalm.arrays import Floats


@dataclass(frozen=True)
class Estimate:
    """A figure, its Monte Carlo standard error, and its confidence interval."""

    value: float
    error: float
    low: float
    high: float


def tail_count(level: float, size: int) -> int:
    """ceil(level × size), unmoved by rounding: 0.07 × 100 is a little over 7 in binary."""
    return min(max(math.ceil(round(level * size, 7)), 1), size)


def value_at_risk(values: Floats, level: float) -> Floats:
    """The ceil(level × n)-th smallest value, along the last axis."""
    index = tail_count(level, values.shape[-1]) - 1
    return np.partition(values, index)[..., index]


def expected_shortfall(values: Floats, level: float) -> Floats:
    """The mean of the values up to and including the value at risk, along the last axis."""
    count = tail_count(level, values.shape[-1])
    means: Floats = np.partition(values, count - 1)[..., :count].mean(axis=-1)
    return means


def tail_estimates(
    values: Floats, level: float, confidence: float = 0.95
) -> tuple[Estimate, Estimate]:
    """The value at risk and the expected shortfall of one sample.

    The first's interval runs between order statistics, and assumes no distribution. The second's
    error includes that of the value at risk itself.
    """
    ordered, size = np.sort(values), values.size
    count, z = tail_count(level, size), NormalDist().inv_cdf((1 + confidence) / 2)
    step = math.sqrt(size * level * (1 - level))
    first, last = max(count - math.ceil(z * step), 1), min(count + math.ceil(z * step), size)
    low, at_risk, high = (float(ordered[rank - 1]) for rank in (first, count, last))
    error = (high - low) / max(last - first, 1) * step
    mean = float(ordered[:count].mean())
    spread = float(ordered[:count].var()) + (1 - count / size) * (mean - at_risk) ** 2
    # With one value in the tail the two measures are the same figure.
    mean_error = math.sqrt(spread / count) if count > 1 else error
    return (
        Estimate(at_risk, error, low, high),
        Estimate(mean, mean_error, mean - z * mean_error, mean + z * mean_error),
    )
