"""A member's commuted value: CIA Standards of Practice, section 3500.

    value = w × (value at the earliest unreduced age) + (1 − w) × (value at the most valuable age)

with w = 1/2 from the 2020 basis on, and 0 before. An indexed pension is never worth less than the
same pension unindexed (3540.04).
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from xlalm.arrays import Flags, Floats, Integers
from xlalm.life.annuities import Lives, Pension, annuity_factors, subset
from xlalm.life.interest import NO_GROWTH, RateSchedule
from xlalm.life.mortality import MortalityBasis

HALF = 0.5
# Lives searched together, which bounds the memory that their commencement ages take.
_BATCH = 25_000


@dataclass(frozen=True)
class Entitlements:
    """Yearly amounts before any reduction, and when they may start. An array has a value per life.

    The bridge is reduced and indexed like the pension, and has no guarantee or survivor's share.
    `lump_sum` is a multiple of the pension, paid when it starts, with no mortality until then.
    """

    pension: Floats | float
    normal_age: Floats | float
    unreduced_age: Floats | float
    earliest_age: Floats | float
    early_reduction: Floats | float = 0.0
    bridge: Floats | float = 0.0
    bridge_end_age: Floats | float = 65.0
    deferred_indexation_end_age: Floats | float = np.inf
    lump_sum: Floats | float = 0.0

    def of(self, lives: Integers | Flags | slice) -> "Entitlements":
        arrays = ((field.name, getattr(self, field.name)) for field in fields(self))
        return replace(self, **{name: a[lives] for name, a in arrays if isinstance(a, np.ndarray)})

    def share_paid(self, start_age: Floats) -> Floats:
        """What the early reduction leaves."""
        early = np.maximum(self.unreduced_age - start_age, 0.0)
        return np.maximum(1 - self.early_reduction * early, 0.0)


@dataclass(frozen=True)
class Members:
    """All that a value depends on. `form` gives the indexation; its start age is not used."""

    lives: Lives
    entitlements: Entitlements
    form: Pension
    interest: RateSchedule
    mortality: MortalityBasis

    def of(self, rows: Integers | Flags | slice) -> "Members":
        return Members(
            subset(self.lives, rows),
            self.entitlements.of(rows),
            subset(self.form, rows),
            self.interest.of(rows),
            self.mortality,
        )

    def unindexed(self) -> "Members":
        flat = replace(self.form, indexation=NO_GROWTH, deferred_indexation=NO_GROWTH)
        return replace(self, form=flat)

    def deferred_growth(self, start_age: Floats) -> Floats:
        """What indexation makes of 1 before the pension starts."""
        until = np.minimum(start_age, self.entitlements.deferred_indexation_end_age)
        return self.form.deferred_indexation.growth(np.maximum(until - self.lives.age, 0.0))


@dataclass(frozen=True)
class CommutedValues:
    """By life. Where `floored`, every figure is that of the unindexed pension."""

    value: Floats
    best_age: Floats
    best_value: Floats
    unreduced_age: Floats
    unreduced_value: Floats
    floored: Flags

    @classmethod
    def blank(cls, count: int) -> "CommutedValues":
        value, best_age, best_value, age, unreduced_value = np.zeros((5, count))
        return cls(value, best_age, best_value, age, unreduced_value, np.zeros(count, dtype=bool))

    def put(self, lives: Integers, other: "CommutedValues", chosen: Flags | slice) -> None:
        """Give some lives the chosen results of another valuation."""
        for field in fields(self):
            getattr(self, field.name)[lives] = getattr(other, field.name)[chosen]


def commuted_values(members: Members, unreduced_weight: Floats | float = HALF) -> CommutedValues:
    """With a weight of 0, the value at the most valuable age alone."""
    weight = np.broadcast_to(unreduced_weight, members.lives.age.shape)
    found = _search(members, weight)
    # Only a negative increase can take a pension below its unindexed value.
    may_fall = np.zeros(len(weight), dtype=bool)
    for schedule in (members.form.indexation, members.form.deferred_indexation):
        may_fall |= (schedule.rates < 0).any(axis=-1)
    if may_fall.any():
        rows = np.flatnonzero(may_fall)
        flat = _search(members.of(rows).unindexed(), weight[rows])
        higher = flat.value > found.value[rows]
        found.put(rows[higher], flat, higher)
        found.floored[rows[higher]] = True
    return found


def commencement_ages(members: Members) -> Floats:
    """The ages to try, a row for each life; the last is the earliest unreduced age.

    They are the whole ages still to come from the earliest to the normal age, and the present age
    if eligible. A row repeats an age where it has fewer than the others.
    """
    age, terms = members.lives.age, members.entitlements
    first, last = np.maximum(age, terms.earliest_age), np.maximum(age, terms.normal_age)
    steps = np.arange(int(np.max(np.ceil(last) - np.floor(first), initial=0)) + 1)
    ages = np.clip(np.floor(first)[:, None] + steps, first[:, None], last[:, None])
    return np.column_stack([ages, np.clip(terms.unreduced_age, first, last)])


def values_at(members: Members, start_age: Floats) -> Floats:
    """The value of each life's pension and bridge if they start at the given age, or now if past."""
    return np.add(*pension_and_bridge_values(members, start_age))


def pension_and_bridge_values(members: Members, start_age: Floats) -> tuple[Floats, Floats]:
    terms = members.entitlements
    start = np.maximum(start_age, members.lives.age)
    paid = terms.share_paid(start) * members.deferred_growth(start)
    form = replace(members.form, start_age=start, deferred_indexation=NO_GROWTH)
    lifetime = _factors(replace(members, form=form))
    if np.any(terms.lump_sum):
        lifetime += terms.lump_sum * members.interest.discount(start - members.lives.age)
    temporary = np.zeros(len(start))
    bridged = (terms.bridge * paid > 0) & (start < terms.bridge_end_age)
    if bridged.any():
        form = replace(form, end_age=terms.bridge_end_age, guarantee=0.0, survivor=0.0)
        temporary[bridged] = _factors(replace(members, form=form).of(bridged))
    return terms.pension * paid * lifetime, terms.bridge * paid * temporary


def _factors(members: Members) -> Floats:
    """Pensions that start after the last change of rate are valued once for each distinct case."""
    lives, form = members.lives, members.form
    wait = form.start_age - lives.age
    far = wait >= max(members.interest.starts[-1], form.indexation.starts[-1])
    if form.deferral_mortality or far.sum() < 100:
        return _each_factor(members)
    factors = np.empty(len(wait))
    if not far.all():
        factors[~far] = _each_factor(members.of(~far))
    distant = members.of(far)
    factors[far] = _factors_at_start(distant) * distant.interest.discount(wait[far])
    return factors


def _factors_at_start(members: Members) -> Floats:
    lives, form = members.lives, members.form
    start = np.maximum(form.start_age, lives.age)
    spouse_start = np.round(start + (lives.spouse_age - lives.age), 11)
    at_start = replace(
        members,
        lives=replace(lives, age=start, spouse_age=spouse_start),
        form=replace(form, indexation=RateSchedule.level(form.indexation.rates[..., -1])),
        interest=RateSchedule.level(members.interest.rates[..., -1]),
    )
    traits = [
        *(getattr(at_start.lives, field.name) for field in fields(Lives)),
        *(form.end_age, form.guarantee, form.survivor),
        *(schedule.rates[..., -1] for schedule in (form.indexation, members.interest)),
    ]
    varying = np.array([trait for trait in traits if np.ndim(trait)])
    order = np.lexsort(varying)
    is_first = np.append(True, (varying[:, order[1:]] != varying[:, order[:-1]]).any(axis=0))
    factors = np.empty(len(start))
    factors[order] = _each_factor(at_start.of(order[is_first]))[np.cumsum(is_first) - 1]
    return factors


def _each_factor(members: Members) -> Floats:
    return annuity_factors(members.lives, members.form, members.interest, members.mortality)


def _search(members: Members, weight: Floats) -> CommutedValues:
    if len(weight) > _BATCH:
        found = CommutedValues.blank(len(weight))
        for rows in np.array_split(np.arange(len(weight)), len(weight) // _BATCH + 1):
            found.put(rows, _search(members.of(rows), weight[rows]), slice(None))
        return found
    ages = commencement_ages(members)
    is_new = np.diff(ages, axis=1, prepend=-1.0) != 0
    is_new[:, -1] = (ages[:, :-1] != ages[:, -1:]).all(axis=1)
    values = np.full(ages.shape, -np.inf)
    values[is_new] = values_at(members.of(np.nonzero(is_new)[0]), ages[is_new])
    lives, best = np.arange(len(ages)), values.argmax(axis=1)
    at_best, at_unreduced = (
        values[lives, best],
        values[lives, (ages == ages[:, -1:]).argmax(axis=1)],
    )
    return CommutedValues(
        value=weight * at_unreduced + (1 - weight) * at_best,
        best_age=ages[lives, best],
        best_value=at_best,
        unreduced_age=ages[:, -1].copy(),
        unreduced_value=at_unreduced,
        floored=np.zeros(len(ages), dtype=bool),
    )
