"""The value of a pension of 1 a year, as the exact sum of its payments.

With m payments a year and a wait d, payment k falls at t = d + k/m in advance, or one period later
in arrears, and is worth

    (1/m) × index(t) × discount(t) × reach × weight(t)

`reach` is the member's survival over the wait. `weight` is 1 during the guarantee, and then
p + survivor × (1 − p) × p′, where p and p′ are the member's and the spouse's survival from the start.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np

from xlalm.arrays import Flags, Floats, Integers
from xlalm.life.ages import TIME_TOLERANCE, whole
from xlalm.life.interest import NO_GROWTH, RateSchedule
from xlalm.life.mortality import MortalityBasis

# Lives valued together: few enough for their arrays to stay in the processor's cache.
_BATCH = 512


@dataclass(frozen=True)
class Lives:
    """Members at the valuation date, each with a spouse of the other sex."""

    age: Floats
    male_share: Floats
    cohort: Integers
    spouse_age: Floats
    spouse_cohort: Integers


@dataclass(frozen=True)
class Pension:
    """The form of a pension. An array gives one value per life.

    `survivor` is the share that continues, times the chance that there is a spouse.
    """

    start_age: Floats | float = 0.0
    end_age: Floats | float = np.inf
    guarantee: Floats | float = 0.0
    survivor: Floats | float = 0.0
    indexation: RateSchedule = NO_GROWTH
    deferred_indexation: RateSchedule = NO_GROWTH
    frequency: int = 12
    in_arrears: bool = False
    index_each_payment: bool = False
    deferral_mortality: bool = True
    blend_rates: bool = False


ByLife = TypeVar("ByLife", Lives, Pension)


def subset(terms: ByLife, lives: Integers | Flags | slice) -> ByLife:
    """The same terms for some of the lives."""
    changes: dict[str, Any] = {}
    for name in (field.name for field in fields(terms)):
        value = getattr(terms, name)
        if isinstance(value, RateSchedule):
            changes[name] = value.of(lives)
        elif isinstance(value, np.ndarray):
            changes[name] = value[lives]
    return replace(terms, **changes)


def annuity_factors(
    lives: Lives, pension: Pension, interest: RateSchedule, mortality: MortalityBasis
) -> Floats:
    """The value at the valuation date, for each life."""
    factors = np.zeros(len(lives.age))
    for rows, weight, payments in _batches(lives, pension, interest, mortality):
        factors[rows] += weight * payments.by_year().sum(axis=1)
    return factors


def expected_payments(
    lives: Lives, pension: Pension, mortality: MortalityBasis
) -> tuple[Floats, Floats]:
    """The times and the expected, undiscounted amounts of every payment, by life."""
    parts = []
    for rows, weight, payments in _batches(lives, pension, NO_GROWTH, mortality):
        life, year = np.indices((len(rows), payments.years)).reshape(2, -1)
        parts.append((rows, weight[:, None] * payments.each(life, year).reshape(len(rows), -1)))
    amounts = np.zeros((len(lives.age), max((part.shape[1] for _, part in parts), default=0)))
    for rows, part in parts:
        amounts[rows, : part.shape[1]] += part
    wait = np.maximum(pension.start_age - lives.age, 0.0)
    periods = np.arange(amounts.shape[1]) + pension.in_arrears
    return wait[:, None] + periods / pension.frequency, amounts


def _batches(
    lives: Lives, pension: Pension, interest: RateSchedule, mortality: MortalityBasis
) -> Iterator[tuple[Integers, Floats, "_Payments"]]:
    """Rows of lives, their weights and their payments. A male share is two weighted lives."""
    start = np.maximum(pension.start_age, lives.age)
    mortality.require_ages(start)
    if pension.deferral_mortality and (start > lives.age).any():
        mortality.require_ages(lives.age)
    if np.count_nonzero(pension.survivor):
        spouse_start = (lives.spouse_age + start - lives.age)[pension.survivor * start > 0]
        mortality.require_ages(np.minimum(spouse_start, mortality.last_age))
    share = lives.male_share
    if pension.blend_rates or not (share % 1).any():
        passes = [(np.ones_like(share), lives)]
    else:
        passes = [
            (share, replace(lives, male_share=np.ones_like(share))),
            (1 - share, replace(lives, male_share=np.zeros_like(share))),
        ]
    if len(share) == len(passes) == 1:
        yield np.arange(1), np.ones(1), _Payments(lives, pension, interest, mortality)
        return
    # Lives of like ages share a batch, so that the old do not carry the years of the young.
    order = np.argsort(start)
    for weight, sexed in passes:
        counted = order[weight[order] > 0]
        for first in range(0, len(counted), _BATCH):
            rows = counted[first : first + _BATCH]
            batch = subset(sexed, rows), subset(pension, rows), interest.of(rows)
            yield rows, weight[rows], _Payments(*batch, mortality)


class _Survival:
    """Survival from the start of the pension to each payment of each year.

    Deaths are uniform within a year of age, and a year of payments touches at most three
    birthdays. So survival to payment k of year j is `at_birthdays[j] @ mix[k]`.
    """

    def __init__(self, ages: Floats, survivors: Floats, offsets: Floats) -> None:
        self.at_birthdays = survivors[:, np.arange(survivors.shape[1] - 2)[:, None] + np.arange(3)]
        since_birthday = (ages - whole(ages))[:, None] + offsets
        self.mix = np.maximum(1 - np.abs(since_birthday[:, None, :] - np.arange(3.0)[:, None]), 0.0)

    def each(self, life: Integers, year: Integers) -> Floats:
        alive: Floats = np.einsum("nb,nbk->nk", self.at_birthdays[life, year], self.mix[life])
        return alive


class _Payments:
    """The discounted payments of a batch of lives."""

    def __init__(
        self, lives: Lives, pension: Pension, interest: RateSchedule, mortality: MortalityBasis
    ) -> None:
        self.pension, self.interest = pension, interest
        m = pension.frequency
        start = np.maximum(pension.start_age, lives.age)
        self.wait = start - lives.age
        self.offsets = (np.arange(m) + pension.in_arrears) / m
        self.survivor = np.full(start.shape, pension.survivor)
        self.guaranteed = np.full(start.shape, -whole(-pension.guarantee * m))
        spouse_start = np.maximum(lives.spouse_age + self.wait, 0.0)
        youngest = min(start.min(), spouse_start[self.survivor > 0].min(initial=np.inf))
        longest = max(mortality.last_age + 1 - int(youngest), -(-self.guaranteed.max() // m))
        term = np.minimum(np.maximum(pension.end_age - start, 0.0), longest)
        self.count = whole(term * m)
        self.years = max(int(np.ceil(term.max())), 1)

        def survival(ages: Floats, cohorts: Integers, male_share: Floats) -> _Survival:
            alive = mortality.survivors(ages, cohorts, male_share, self.years + 1)
            return _Survival(ages, alive, self.offsets)

        self.member = survival(start, lives.cohort, lives.male_share)
        self.spouse = None
        if self.survivor.any():
            self.spouse = survival(spouse_start, lives.spouse_cohort, 1 - lives.male_share)
        index = pension.deferred_indexation.log_growth(self.wait)
        self.scale = np.exp(index - pension.indexation.log_growth(self.wait)) / m
        if pension.deferral_mortality and self.wait.any():
            self.scale *= mortality.survival(
                lives.age, lives.cohort, lives.male_share, self.wait, retired=False
            )

    def each(self, life: Integers, year: Integers) -> Floats:
        """The value of each payment in the given years of the given lives."""
        pension = self.pension
        anniversary = (self.wait[life] + year)[:, None]
        times = anniversary + self.offsets
        indexed_to = times if pension.index_each_payment else anniversary
        growth = pension.indexation.of(life).log_growth(indexed_to)
        values = np.exp(growth - self.interest.of(life).log_growth(times))
        weight = self.member.each(life, year)
        if self.spouse:
            weight += self.survivor[life, None] * (1 - weight) * self.spouse.each(life, year)
        number = year[:, None] * pension.frequency + np.arange(pension.frequency)
        weight[number < self.guaranteed[life, None]] = 1.0
        weight[number >= self.count[life, None]] = 0.0
        payments: Floats = self.scale[life, None] * values * weight
        return payments

    def by_year(self) -> Floats:
        """The value of each year's payments, by life.

        Most years are regular: life-contingent throughout, at one rate. Their payments are summed
        once per life and rate rather than once per year. The other years go payment by payment.
        """
        pension, m = self.pension, self.pension.frequency
        years = np.arange(self.years)
        anniversary = self.wait[:, None] + years
        paid = years * m < self.count[:, None]
        contingent = (years * m >= self.guaranteed[:, None]) & (
            (years + 1) * m <= self.count[:, None]
        )
        starts = self.interest.starts
        if pension.index_each_payment:
            starts = np.union1d(starts, pension.indexation.starts)
        values = np.zeros(anniversary.shape)
        # The shortcut costs more than it saves for a few lives, or for many changes of rate.
        if len(self.wait) > 4 and len(starts) <= 4:
            for start, end in zip(starts, [*starts[1:], np.inf], strict=True):
                regular = contingent & (anniversary >= start)
                regular &= anniversary + 1 <= end + TIME_TOLERANCE
                used = np.flatnonzero(regular.any(axis=0))
                if used.size:
                    span = slice(used[0], used[-1] + 1)
                    values[:, span] += regular[:, span] * self._regular_years(start, span)
                    paid &= ~regular
            growth = pension.indexation.log_growth(anniversary)
            values *= self.scale[:, None] * np.exp(growth - self.interest.log_growth(anniversary))
        life, year = np.nonzero(paid)
        values[life, year] = self.each(life, year).sum(axis=1)
        return values

    def _regular_years(self, start: float, span: slice) -> Floats:
        """Each year's payments valued at its anniversary, at the rates in force from `start`."""
        force = np.log1p(self.interest.rate_at(start))
        if self.pension.index_each_payment:
            force = force - np.log1p(self.pension.indexation.rate_at(start))
        discount = np.exp(-force[..., None, None] * self.offsets)
        member = self.member.at_birthdays[:, span]
        member_mix = self.member.mix * discount
        total: Floats = np.einsum("nyb,nb->ny", member, member_mix.sum(axis=2))
        if self.spouse:
            spouse = self.spouse.at_birthdays[:, span]
            both = member_mix @ self.spouse.mix.transpose(0, 2, 1)
            alone = (self.spouse.mix * discount).sum(axis=2)
            widowed = alone[:, None, :] - np.ascontiguousarray(member) @ both
            total += self.survivor[:, None] * np.einsum("nyb,nyb->ny", spouse, widowed)
        return total
