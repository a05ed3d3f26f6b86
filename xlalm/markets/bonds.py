"""Returns and durations of par bonds that are bought, held one year and rolled."""

import numpy as np

from xlalm.arrays import Floats

# Far below any market; it keeps prices finite in a model whose yield has no floor.
LOWEST_YIELD = -0.5


def par_return(start: Floats, end: Floats, term: float) -> Floats:
    """From semi-annual par yields. The mid-year coupon is reinvested at their average.

    With v = 1/(1 + y1/2), ä(n) = (1 − vⁿ)/(1 − v) and j = (y0 + y1)/4 (Gagné, 2008, 4.1.1.1):

        v^(2T−2) + (y0/2) × (ä(2T−1) + v^(2T−1) + j × ä(2T)) − 1
    """
    start, end = np.maximum(start, LOWEST_YIELD), np.maximum(end, LOWEST_YIELD)
    rate = end / 2
    annuity = _annuity(rate, 2 * term - 2)
    principal = 1 - rate * annuity
    coupons = 1 + annuity + principal / (1 + rate)
    returns: Floats = principal + start / 2 * coupons * (1 + (start + end) / 4) - 1
    return returns


def annual_par_return(start: Floats, end: Floats, term: float) -> Floats:
    """With yearly coupons: y0 + y0 × (1 − v)/y1 + v − 1, where v = (1 + y1)^−(T−1)."""
    return start + (start - end) * _annuity(end, term - 1)


def consol_return(start: Floats, end: Floats) -> Floats:
    return start + start / end - 1


def par_duration(yields: Floats, term: float, coupons_a_year: int = 2) -> Floats:
    """The modified duration, which for a par bond is the value of 1 a year paid like its coupons."""
    rate = np.maximum(yields, LOWEST_YIELD) / coupons_a_year
    return _annuity(rate, coupons_a_year * term) / coupons_a_year


def _annuity(rate: Floats, periods: float) -> Floats:
    """(1 − vⁿ)/i, which is n at a rate of 0."""
    rate = np.where(rate == 0, 1e-200, rate)
    return -np.expm1(-periods * np.log1p(rate)) / rate
