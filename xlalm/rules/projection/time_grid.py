"""Payments at many dates, restated as amounts at a few that have the same value at any rate.

A discount factor is smooth in time, so it equals its polynomial through a few Chebyshev points; moving
each payment to those points by the same polynomial weights keeps its value, to about 1e-10. Monthly
payments for 130 years become 170 amounts. The first ten years stay apart, as rates change after them.
"""

import numpy as np

from xlalm.arrays import Floats
from xlalm.life.interest import SELECT_YEARS

SELECT, LAST_YEAR = int(SELECT_YEARS), 130


def _chebyshev(count: int, low: float, high: float) -> Floats:
    angles = np.pi * (np.arange(count) + 0.5) / count
    return np.asarray(low + (high - low) * (1 - np.cos(angles)) / 2)


def _weights(points: Floats, nodes: Floats) -> Floats:
    """Lagrange's, by [point, node]."""
    gaps = nodes[:, None] - nodes + np.eye(len(nodes))
    terms = np.where(np.eye(len(nodes)), 1.0, (points[:, None, None] - nodes) / gaps)
    weights: Floats = terms.prod(axis=2)
    return weights


_LATER = _chebyshev(24, SELECT, LAST_YEAR)
YEARS: Floats = np.append(np.arange(SELECT_YEARS), _LATER)
OFFSETS = _chebyshev(5, 0.0, 1.0)
_BY_YEAR = np.zeros((LAST_YEAR + 1, len(YEARS)))
_BY_YEAR[:SELECT, :SELECT] = np.eye(SELECT)
_BY_YEAR[SELECT:, SELECT:] = _weights(np.arange(SELECT, LAST_YEAR + 1.0), _LATER)


def on_grid(amounts: Floats, offsets: Floats) -> Floats:
    """From [row, year, time in the year] to [row, point]. Nobody lives past LAST_YEAR years."""
    within = amounts[:, : LAST_YEAR + 1] @ _weights(offsets, OFFSETS)
    points: Floats = _BY_YEAR[: within.shape[1]].T @ within
    return points.reshape(len(amounts), len(YEARS) * len(OFFSETS))


def log_growth(rates: Floats, times: Floats) -> Floats:
    """By [time, scenario], from `rates` by [tier, scenario]: for ten years, and after."""
    select = np.minimum(times, SELECT)[:, None]
    logs: Floats = select * np.log1p(rates[0]) + (times[:, None] - select) * np.log1p(rates[1])
    return logs


class Discount:
    """By [point, scenario]: `values` of 1, raised each anniversary by `increases` if there are any."""

    def __init__(self, interest: Floats, increases: Floats | None = None) -> None:
        self.interest = interest
        logs = -log_growth(interest, YEARS)
        if increases is not None:
            logs += log_growth(increases, YEARS)
        yearly = np.exp(logs)[:, None]
        early, late = (np.exp(-OFFSETS[:, None] * np.log1p(rate)) for rate in interest)
        by_point = np.concatenate([yearly[:SELECT] * early, yearly[SELECT:] * late])
        self.values: Floats = by_point.reshape(len(YEARS) * len(OFFSETS), -1)

    def falls(self) -> Floats:
        """The fall in each of `values` per unit added to both interest rates."""
        times = (YEARS[:, None] + OFFSETS).ravel()
        select = np.minimum(times, SELECT)
        falls: Floats = np.column_stack([select, times - select]) @ (1 / (1 + self.interest))
        return self.values * falls
