"""A strategy's statistics: each is taken by year across scenarios, then averaged over the years.

Each comes as one array: the figure on all scenarios, then the same on each of several batches. The
batches give the standard error of any figure, weighted score or difference between two strategies.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Floats
from xlalm.markets.risk_measures import expected_shortfall, value_at_risk

TAIL = 0.05
BATCHES, SMALLEST_BATCH = 20, 5
# Keeps a ratio of exactly 1, computed with rounding error, from counting as a deficit.
ROUNDING = 1e-9


def _mean(values: Floats) -> Floats:
    return np.asarray(values.mean(axis=-1))


def _sd(values: Floats) -> Floats:
    return np.asarray(values.std(axis=-1, ddof=1))


def _low(values: Floats) -> Floats:
    return value_at_risk(values, TAIL)


def _high(values: Floats) -> Floats:
    return value_at_risk(values, 1 - TAIL)


def _shortfall(values: Floats) -> Floats:
    return expected_shortfall(values, TAIL)


def _positive(values: Floats) -> Floats:
    return np.asarray((values > 0).mean(axis=-1))


def fully_funded(ratios: Floats) -> Floats:
    """The share of scenarios without a deficit."""
    return np.asarray((ratios >= 1 - ROUNDING).mean(axis=-1))


@dataclass(frozen=True)
class Statistic:
    """`sign` is 1 when more is better, and −1 when less is."""

    variable: str
    measure: Callable[[Floats], Floats]
    sign: int = 1


STATISTICS = {
    "excess_mean": Statistic("excess_return", _mean),
    "excess_var": Statistic("excess_return", _low),
    "excess_cvar": Statistic("excess_return", _shortfall),
    "excess_positive": Statistic("excess_return", _positive),
    "excess_sd": Statistic("excess_return", _sd, -1),
    "solvency_mean": Statistic("solvency_ratio", _mean),
    "solvency_p5": Statistic("solvency_ratio", _low),
    "solvency_above": Statistic("solvency_ratio", fully_funded),
    "funded_mean": Statistic("funded_ratio", _mean),
    "funded_p5": Statistic("funded_ratio", _low),
    "funded_above": Statistic("funded_ratio", fully_funded),
    "employer_mean": Statistic("employer_rate", _mean, -1),
    "employer_p95": Statistic("employer_rate", _high, -1),
    "employer_amount_mean": Statistic("employer", _mean, -1),
    "employer_amount_p95": Statistic("employer", _high, -1),
}


def measured(variables: Mapping[str, Floats]) -> dict[str, Floats]:
    """From arrays by year and scenario. A variable with no years has no statistics."""
    figures = {}
    for name, values in variables.items():
        years, scenarios = values.shape
        if not years:
            continue
        count = min(BATCHES, scenarios // SMALLEST_BATCH)
        batches = values[:, : scenarios - scenarios % count].reshape(years, count, -1)
        for key, statistic in STATISTICS.items():
            if statistic.variable == name:
                whole, parts = statistic.measure(values), statistic.measure(batches)
                figures[key] = np.append(whole.mean(), parts.mean(axis=0))
    return figures


def standard_error(figure: Floats) -> float:
    return float(figure[1:].std(ddof=1)) / math.sqrt(figure.size - 1)
