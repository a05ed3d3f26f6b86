"""What the plan promises. The form of pension is on each member's row."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from xlalm.arrays import Floats
from xlalm.life.interest import RateSchedule

FLAT, CAREER, FINAL = "flat", "career_average", "final_average"


@dataclass(frozen=True)
class Increases:
    """A yearly increase: a share of prices or wages, within a floor and a cap."""

    share: float = 0.0
    on_wages: bool = False
    floor: float = -np.inf
    cap: float = np.inf

    def rate(self, prices: ArrayLike, wages: ArrayLike) -> Floats:
        """The increase for a year's growth of prices and wages, in arrays of any shape."""
        growth = np.asarray(wages if self.on_wages else prices, dtype=float)
        increase: Floats = np.clip(self.share * growth, self.floor, self.cap)
        return increase

    def schedule(self, prices: RateSchedule, wages: RateSchedule) -> RateSchedule:
        followed = wages if self.on_wages else prices
        return RateSchedule(followed.starts, self.rate(followed.rates, followed.rates))


@dataclass(frozen=True)
class Formula:
    """The pension for a year of service: an amount and, unless flat, two rates around the YMPE."""

    kind: str = FINAL
    rate: float = 0.0
    rate_above: float = 0.0
    amount: float = 0.0
    average_years: int = 1
    revalued: bool = False

    def per_year(self, earnings: Floats, ympe: Floats) -> Floats:
        if self.kind == FLAT:
            return np.full_like(earnings, self.amount)
        below = np.minimum(earnings, ympe)
        return self.amount + self.rate * below + self.rate_above * (earnings - below)


@dataclass(frozen=True)
class Provisions:
    """`past` serves service to the valuation date and `future` service after it.

    ympe, maximum_pension: the limits in the coming year; the maximum is per year of service.
    revaluation: of a revalued career average pension, while the member is active.
    unreduced_points: age plus service at which an active member's pension is unreduced.
    bridge: per year of service, from retirement out of active service to `bridge_end_age`.
    bridge_share: a further bridge, as a share of the pension. Both are reduced like it.
    future_bridge: whether future service earns `bridge` too.
    lump_sum: paid at retirement, as a multiple of the pension.
    termination: "deferred", "lump_sum" or "none".
    death_pay, death_pension, death_value: on death before retirement, a multiple of pay, the
        spouse's share of the pension, and the share of the pension's value.
    death_lump_sum: a deferred member's death pays the value of the retirement lump sum.
    death_prospective: an active member's death counts service to the normal age.
    """

    past: Formula
    future: Formula
    ympe: float = np.inf
    maximum_pension: float = np.inf
    revaluation: Increases = Increases()
    normal_age: float = 65
    unreduced_age: float = 65
    earliest_age: float = 65
    unreduced_points: float = np.inf
    early_reduction: float = 0.0
    bridge: Formula = Formula(FLAT)
    bridge_share: float = 0.0
    bridge_end_age: float = 65
    lump_sum: float = 0.0
    indexation: Increases = Increases()
    deferred_indexation: Increases = Increases()
    deferred_indexation_end_age: float = np.inf
    termination: str = "deferred"
    death_pay: float = 0.0
    death_pension: float = 0.0
    death_value: float = 0.0
    death_lump_sum: bool = False
    death_prospective: bool = False
    employee_rate: float = 0.0
    employee_rate_above: float = 0.0
    future_bridge: bool = True

    @property
    def pays_values(self) -> bool:
        """Whether a termination or a death can pay out the value of a pension."""
        return bool(self.death_value or self.death_lump_sum or self.termination == "lump_sum")

    def unindexed(self) -> "Provisions":
        """The same plan with no future increases, in payment or in deferral."""
        return replace(self, indexation=Increases(), deferred_indexation=Increases())

    def share_paid(self, age: ArrayLike, service: ArrayLike = 0.0) -> Floats:
        """What is left of a pension of 1 that starts at `age`, after the early reduction."""
        unreduced = np.minimum(self.unreduced_age, np.subtract(self.unreduced_points, service))
        years_early = np.maximum(unreduced - np.asarray(age), 0.0)
        share: Floats = np.maximum(1 - self.early_reduction * years_early, 0.0)
        return share
