"""The value of a deferred pension, as the plan is assumed to pay it on termination or death."""

import numpy as np

from xlalm.arrays import Floats, Integers
from xlalm.life.annuities import Lives, Pension, annuity_factors
from xlalm.life.interest import RateSchedule
from xlalm.plan.assumptions import YEARLY, Plan
from xlalm.plan.members import ASSUMED, distinct


def lump_sum_values(plan: Plan, years: int) -> tuple[Floats, Floats]:
    """By [year, member], for a pension of 1 at the year's end: its value, and its lump sum's.

    The pension starts at the deferred retirement age, or at once if that is past, with no
    mortality until then.
    """
    members, rules, assumed = plan.members, plan.provisions, plan.assumptions
    interest = assumed.lump_sum_rate or assumed.discount
    ends = np.arange(1, years + 1)[:, None]
    first = assumed.deferred_retirement_age
    start_age = np.maximum(members.age + ends, first)
    start = start_age - members.age
    indexed_to = np.clip(rules.deferred_indexation_end_age - members.age, ends, start)
    increases = assumed.increases(rules.deferred_indexation)
    value = rules.share_paid(start_age) * plan.growth(increases, indexed_to)
    value *= plan.growth(interest, ends - 1 + assumed.timing.closing) / plan.growth(increases, ends)
    value /= plan.growth(interest, start)
    # Nobody is still at work a year past the last retirement age.
    ages = np.arange(first, max(first, assumed.retirement_age) + 2)
    factors = _annuities(plan, ages, interest)
    beyond = np.minimum(start_age - first, len(ages) - 1)
    below = np.minimum(beyond.astype(np.int64), len(ages) - 2)
    younger, older = (np.take_along_axis(factors, below + step, axis=0) for step in (0, 1))
    return value * (younger + (beyond - below) * (older - younger)), value * rules.lump_sum


def _annuities(plan: Plan, ages: Integers, interest: RateSchedule) -> Floats:
    """By [age, member], the value of a pension of 1 when it starts."""
    members, assumed = plan.members, plan.assumptions
    gap = np.round(members.spouse_age - members.age)
    form = members.survivor, members.guarantee, members.married
    first, kind = distinct(members.male, members.cohort, gap, *form)
    rows = np.tile(first, len(ages))
    alike = members[rows]
    start = np.minimum(np.repeat(ages, len(first)), assumed.life_table.last_age).astype(float)
    wait = np.maximum(alike.cohort + start - np.floor(plan.year), 0.0)
    spouse_cohort = alike.cohort - gap[rows].astype(np.int64)
    lives = Lives(
        start - wait,
        alike.male.astype(float),
        alike.cohort,
        start - wait + gap[rows],
        spouse_cohort,
    )
    married = np.where(
        alike.married == ASSUMED, assumed.married.at(start, alike.male), alike.married
    )
    pension = Pension(
        start_age=start,
        guarantee=alike.guarantee,
        survivor=alike.survivor * married,
        indexation=assumed.increases(plan.provisions.indexation),
        frequency=1 if assumed.timing == YEARLY else 12,
        deferral_mortality=False,
    )
    factors = annuity_factors(lives, pension, interest, assumed.life_table) * interest.growth(wait)
    return factors.reshape(len(ages), -1)[:, kind]
