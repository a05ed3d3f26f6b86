"""The provisions for adverse deviations that Québec, Ontario and British Columbia prescribe."""

from collections.abc import Sequence

import numpy as np

from xlalm.rules.rounding import round_to

# The 2019 scale, in per cent: rows by variable-yield share, columns by duration ratio.
_QUEBEC_SHARES = (0.0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 1.0)
_QUEBEC_RATIOS = (0.0, 0.25, 0.5, 0.75, 1.0)
_QUEBEC_GRID = (
    (10, 8, 7, 6, 5),
    (12, 10, 9, 8, 7),
    (15, 13, 12, 11, 11),
    (17, 15, 14, 13, 13),
    (20, 18, 17, 17, 17),
    (24, 22, 22, 22, 22),
    (27, 26, 26, 26, 26),
    (33, 32, 32, 32, 32),
)

ONTARIO_SHARES = (0.0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 1.0)
ONTARIO_OPEN_BASE, ONTARIO_CLOSED_BASE = 0.04, 0.05
ONTARIO_OPEN_SCALE = (0.0, 0.01, 0.02, 0.03, 0.04, 0.06, 0.08, 0.12)
ONTARIO_CLOSED_SCALE = (0.0, 0.02, 0.04, 0.05, 0.07, 0.11, 0.15, 0.23)


def quebec_stabilization(variable_share: float, duration_ratio: float) -> float:
    """Interpolated on both axes and rounded to 0.1%. A duration ratio above 1 counts as 1."""
    by_share = [np.interp(duration_ratio, _QUEBEC_RATIOS, row) for row in _QUEBEC_GRID]
    return round_to(float(np.interp(variable_share, _QUEBEC_SHARES, by_share)) / 100, 0.001)


def ontario_benchmark(long_yield: float, non_fixed_share: float) -> float:
    """The benchmark discount rate."""
    return 0.005 + long_yield + 0.015 * (1 - non_fixed_share) + 0.05 * non_fixed_share


def ontario_pfad(
    non_fixed_share: float,
    closed: bool = False,
    *,
    duration: float = 0.0,
    excess_rate: float = 0.0,
    base: float | None = None,
    scale: Sequence[float] | None = None,
) -> float:
    """A base, plus a part by asset mix, plus duration × the discount rate above the benchmark.

    `base` and `scale` (one figure for each of ONTARIO_SHARES) replace the built-in figures.
    """
    if base is None:
        base = ONTARIO_CLOSED_BASE if closed else ONTARIO_OPEN_BASE
    if scale is None:
        scale = ONTARIO_CLOSED_SCALE if closed else ONTARIO_OPEN_SCALE
    by_mix = float(np.interp(non_fixed_share, ONTARIO_SHARES, scale))
    return base + by_mix + duration * max(excess_rate, 0.0)


def british_columbia_pfad(long_yield: float, non_fixed_share: float) -> float:
    """The 2019 rule: five times the long yield, less under 30% non-fixed income, at least 5%."""
    return max(0.05, 5 * long_yield * min(non_fixed_share / 0.3, 1.0))
