"""The going-concern assumptions, and the plan that they are applied to."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from xlalm.arrays import Flags, Floats
from xlalm.life.ages import whole
from xlalm.life.interest import NO_GROWTH, RateSchedule
from xlalm.life.mortality import MAX_AGE, MortalityBasis, MortalityTable, SexBasis
from xlalm.plan.members import Members
from xlalm.plan.provisions import Increases, Provisions

AGES = np.arange(MAX_AGE + 2)


@dataclass(frozen=True, eq=False)
class AgeTable:
    """Rates by sex (female first) and whole age."""

    rates: Floats

    @classmethod
    def level(cls, rate: float) -> "AgeTable":
        return cls(np.full((2, len(AGES)), rate, dtype=float))

    @classmethod
    def through(
        cls, male: Mapping[int, float], female: Mapping[int, float] | None = None
    ) -> "AgeTable":
        """From rates at a few ages: straight lines between them, and flat outside."""
        points = (sorted(rates.items()) for rates in (female or male, male))
        return cls(np.array([np.interp(AGES, *np.transpose(sex)) for sex in points]))

    def at(self, age: Floats, male: Flags) -> Floats:
        """The rates at exact ages. The last axis is the member."""
        held = np.clip(age, 0, MAX_AGE)
        below = held.astype(np.int64)
        cells = below + len(AGES) * male
        rate = self.rates.take(cells)
        between: Floats = rate + (held - below) * (self.rates.take(cells + 1) - rate)
        return between


@dataclass(frozen=True)
class Timing:
    """When, in a year, pensions are paid, and the lump sums of its opening and closing exits."""

    pensions: tuple[float, ...]
    opening: float = 0.0
    closing: float = 1.0

    @property
    def offsets(self) -> Floats:
        return np.array([self.opening, *self.pensions, self.closing])


MONTHLY = Timing(tuple(month / 12 for month in range(12)))
YEARLY = Timing((0.0,))
MID_YEAR = Timing((0.5,), 0.5, 0.5)
NO_RATES = AgeTable.level(0.0)


@dataclass(frozen=True, eq=False)
class Assumptions:
    """Schedules run from the valuation date.

    merit: pay increases by year, on top of `wages` and of `promotion` by age.
    select_termination: by completed years of service; `termination` applies after them.
    retirement: at each birthday from the earliest age. All who remain go at `retirement_age`.
    married_at_death: the proportion married applies at each death, not once at retirement.
    lump_sum_rate: values lump sums on termination and death; None is the discount rate.
    lump_sum_share: of the leavers who may take a lump sum, those who do.
    projected: projected unit credit, or else plain unit credit.
    """

    discount: RateSchedule
    mortality: MortalityBasis
    inflation: RateSchedule = NO_GROWTH
    wages: RateSchedule = NO_GROWTH
    merit: RateSchedule = NO_GROWTH
    ympe_growth: RateSchedule = NO_GROWTH
    maximum_growth: RateSchedule = NO_GROWTH
    promotion: AgeTable = NO_RATES
    termination: AgeTable = NO_RATES
    select_termination: tuple[AgeTable, ...] = ()
    retirement: AgeTable = NO_RATES
    retirement_age: int = 65
    deferred_retirement_age: int = 65
    married: AgeTable = AgeTable.level(1.0)  # noqa: RUF009
    married_at_death: bool = False
    lump_sum_rate: RateSchedule | None = None
    lump_sum_share: float = 1.0
    limiting_age: int | None = None
    timing: Timing = MONTHLY
    projected: bool = True

    @cached_property
    def life_table(self) -> MortalityBasis:
        return limited(self.mortality, self.limiting_age)

    def termination_rates(self, age: Floats, male: Flags, service: Floats) -> Floats:
        rates = self.termination.at(age, male)
        completed = whole(service)
        for years, table in enumerate(self.select_termination):
            select = completed == years
            rates[select] = table.at(age[select], np.broadcast_to(male, age.shape)[select])
        return rates

    def increases(self, formula: Increases) -> RateSchedule:
        return formula.schedule(self.inflation, self.wages)


def limited(basis: MortalityBasis, age: int | None) -> MortalityBasis:
    """The basis with q = 1 from `age` on."""
    if age is None or age >= basis.last_age:
        return basis
    return replace(basis, male=_ending(basis.male, age), female=_ending(basis.female, age))


def _ending(basis: SexBasis, age: int) -> SexBasis:
    def cut(table: MortalityTable) -> MortalityTable:
        rates = table.rates[: max(age + basis.age_shift - table.first_age + 1, 1)]
        return replace(table, rates=rates, employee=table.employee and cut(table.employee))

    return replace(basis, table=cut(basis.table))


@dataclass(frozen=True, eq=False)
class Plan:
    """`year` is the valuation date as a decimal year. The members stand `elapsed` years after it.

    Times count from the members' date, so a schedule is read `elapsed` years in.
    """

    members: Members
    provisions: Provisions
    assumptions: Assumptions
    year: float
    elapsed: int = 0

    def of(self, members: Members) -> "Plan":
        return replace(self, members=members)

    def assuming(self, **changes: object) -> "Plan":
        return replace(self, assumptions=replace(self.assumptions, **changes))  # type: ignore[arg-type]

    def growth(self, schedule: RateSchedule, times: ArrayLike) -> Floats:
        """What 1 grows to. Before the valuation date, the schedule's first rate applies."""
        then = schedule.log_growth(np.add(times, self.elapsed))
        return np.exp(then - schedule.log_growth(self.elapsed))

    def yearly(self, schedule: RateSchedule, years: int) -> Floats:
        """The schedule's rate over each coming year."""
        return np.expm1(np.diff(schedule.log_growth(self.elapsed + np.arange(years + 1))))

    def increases(self, formula: Increases, years: int) -> Floats:
        """The formula's increase at the end of each coming year, on the assumed path."""
        assumed = self.assumptions
        return formula.rate(
            self.yearly(assumed.inflation, years), self.yearly(assumed.wages, years)
        )
