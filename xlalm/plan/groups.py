"""Members merged by sex and whole age, retired or not, for a run-off on many paths.

A member between two birthdays is shared between those two ages. A group has its members' average
form of pension, spouse's age and mortality rates, weighted by their pensions.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlalm.arrays import Floats
from xlalm.life.ages import whole
from xlalm.plan.accrual import Careers, Earned
from xlalm.plan.assumptions import Plan
from xlalm.plan.engine import Deferral, Exits, Pensions
from xlalm.plan.exits import Outlook, years_to_last_payment
from xlalm.plan.members import ACTIVE, ASSUMED, DEFERRED, PENSIONER, Members, distinct
from xlalm.plan.provisions import CAREER, FLAT, Formula, Provisions
from xlalm.plan.valuation import batches


class Life(NamedTuple):
    """A life's central q for each year from now."""

    male: bool
    age: int
    rates: tuple[float, ...]


class Part(NamedTuple):
    """The exits' benefits that move with one formula's earnings or, without one, with pay.

    `credits` are the career average pensions earned by each time, before revaluation.
    """

    formula: Formula | None
    exits: Exits
    credits: Floats


@dataclass(frozen=True, eq=False)
class Group:
    """The engine's inputs, in one column. `payroll` allows for every decrement but death."""

    held: Pensions
    deferral: Deferral | None
    parts: tuple[Part, ...]
    payroll: Floats
    working: Life
    retired: Life
    spouse: Life | None


@dataclass(frozen=True, eq=False)
class Groups:
    """`years` run to the last payment. A year's flows fall, on average, `offset` into it.

    `prices` and `wages` are the assumed rates; `earlier_wages` is the index in the years before.
    """

    groups: tuple[Group, ...]
    provisions: Provisions
    years: int
    working_years: int
    offset: float
    prices: Floats
    wages: Floats
    earlier_wages: Floats


def grouped(plan: Plan) -> Groups:
    members, rules, assumed = plan.members, plan.provisions, plan.assumptions
    below = whole(members.age)
    share = np.maximum(members.age - below, 0.0).round(9)
    # Each member has two places: at the last birthday, and at the next if it counts.
    rows = np.tile(np.arange(len(members)), 2)
    ages, weights = np.append(below, below + (share > 0)), np.append(1 - share, share)
    known = (members.married != ASSUMED) & assumed.married_at_death
    first, number = distinct(ages, members.in_payment[rows], members.male[rows], known[rows])
    last_retirement = max(assumed.retirement_age, assumed.deferred_retirement_age)
    working_years = max(last_retirement - int(ages.min()), 0) + 3
    totals = _Totals(plan, number.reshape(2, -1), weights.reshape(2, -1), working_years)
    groups = []
    order = np.argsort(number, kind="stable")
    for index, places in enumerate(np.split(order, np.cumsum(np.bincount(number))[:-1])):
        shared = members[rows[places]]
        shared = shared.changed(count=shared.count * weights[places])
        size = shared.count * (totals.size[rows[places]] + 1e-9)
        if size.any():
            age = int(ages[first[index]])
            groups.append(_group(plan, shared, size / size.sum(), age, totals.of(index)))
    years = max((len(group.retired.rates) for group in groups), default=1)
    back = max(formula.average_years for formula in (rules.past, rules.future, rules.bridge))
    return Groups(
        tuple(groups),
        rules,
        years,
        min(working_years, years),
        float(np.mean(assumed.timing.pensions)),
        plan.yearly(assumed.inflation, years)[:, None],
        plan.yearly(assumed.wages, years)[:, None],
        plan.growth(assumed.wages, np.arange(-back, 0))[:, None],
    )


class _Totals:
    """The active members' payroll, credits and exits, summed by group. `size` is a row's pension."""

    def __init__(self, plan: Plan, groups: np.ndarray, weights: Floats, years: int) -> None:
        rules, count = plan.provisions, int(groups.max()) + 1
        self.formulas = (rules.past, rules.future, rules.bridge, None, Formula(FLAT))
        self.exits = np.zeros((len(self.formulas), len(Exits._fields), years, count))
        self.credits = np.zeros((len(self.formulas), years + 1, count))
        self.payroll = np.zeros((years, count))
        self.size = plan.members.pension.copy()
        for rows, outlook in batches(plan):
            if outlook.status != ACTIVE:
                break
            belongs = np.zeros((len(rows), count))
            for group, weight in zip(groups[:, rows], weights[:, rows], strict=True):
                belongs[np.arange(len(rows)), group] += weight
            careers, span = outlook.careers, outlook.working_years
            earned = careers.earned(np.inf)
            self.size[rows] = (earned.past + earned.future)[1]
            self.payroll[:span] += (outlook.decrements[2] * careers.pay[:-1]) @ belongs
            for part, benefits in enumerate(_apart(careers, earned)):
                if not any(amounts.any() for amounts in benefits):
                    continue
                self.exits[part, :, :span] += np.array(outlook.exits(benefits)) @ belongs
            self.credits[1, : span + 1] += _credits(careers, earned) @ belongs

    def of(self, group: int) -> tuple[list[Part], Floats]:
        parts = [
            Part(formula, Exits(*exits[..., group, None].copy()), credits[:, group].copy())
            for formula, exits, credits in zip(self.formulas, self.exits, self.credits, strict=True)
            if exits[..., group].any()
        ]
        return parts, self.payroll[:, group].copy()


def _apart(careers: Careers, earned: Earned) -> list[Earned]:
    """The past formula's benefits, the future formula's, the bridge's, those that follow pay, and
    the flat amounts in the last two, which follow nothing.
    """
    rules = careers.plan.provisions
    none = Earned(*[np.zeros_like(earned.future)] * len(earned))
    flat_share = rules.bridge.amount / np.maximum(careers.per_year(rules.bridge), 1e-9)
    flat = none._replace(
        bridge=earned.bridge * np.minimum(flat_share, 1.0),
        prospective=earned.prospective * (rules.future.kind == FLAT),
    )
    return [
        none._replace(past=earned.past),
        none._replace(future=earned.future),
        none._replace(bridge=earned.bridge - flat.bridge),
        none._replace(
            prospective=earned.prospective - flat.prospective, death_pay=earned.death_pay
        ),
        flat,
    ]


def _credits(careers: Careers, earned: Earned) -> Floats:
    formula = careers.plan.provisions.future
    if formula.kind != CAREER:
        return np.zeros_like(earned.future)
    before_revaluation = earned.future / careers.revaluation(formula)
    credits: Floats = np.diff(before_revaluation, axis=0, prepend=0) * careers.plan.members.count
    return credits


def _group(
    plan: Plan, members: Members, weights: Floats, age: int, totals: tuple[Sequence[Part], Floats]
) -> Group:
    """The group of `members`, whose counts are their shares in it."""
    retired, male = bool(members.in_payment[0]), bool(members.male[0])
    reverting = weights * members.survivor if members.survivor @ weights > 0 else weights
    reverting = reverting / reverting.sum()
    spouse_age = max(age + round(float((members.spouse_age - members.age) @ reverting)), 0)
    assumed = members.married == ASSUMED
    by_table = float(reverting @ assumed)
    typical = members[:1].changed(
        status=PENSIONER if retired else DEFERRED,
        age=age,
        spouse_age=spouse_age,
        survivor=members.survivor @ weights / max(float(members.for_life @ weights), 1e-12),
        guarantee=members.guarantee @ weights,
        married=ASSUMED if by_table else members.married @ reverting,
    )
    years = years_to_last_payment(plan.of(typical))
    outlook = Outlook(plan.of(typical), years)
    form, amounts = outlook.pensions, members.count * members.pension
    known = typical.survivor * (reverting @ np.maximum(members.married, 0.0))
    held = Pensions(
        deferred=np.array([amounts @ (members.status == DEFERRED)]),
        in_payment=np.array([amounts.sum() * retired]),
        for_life=np.array([amounts @ members.for_life * retired]),
        bridge=np.array([members.count @ members.bridge * retired]),
        survivor=form.survivor * by_table + known,
        at_death=form.at_death,
        guarantee=typical.guarantee,
        bridge_years=form.bridge_years,
        lump_sum=form.lump_sum,
    )

    def life(male: bool, age: int, births: Floats, weights: Floats, retired: bool = True) -> Life:
        cohort, later = divmod(round(float(births @ weights), 9), 1)
        cohorts = np.array([cohort, cohort + 1], dtype=np.int64)
        basis = plan.assumptions.life_table
        rates = basis.cohort_rates(np.full(2, age), cohorts, np.full(2, 1.0 * male), years, retired)
        return Life(male, age, tuple(rates[0] + later * (rates[1] - rates[0])))

    parts, payroll = totals
    span = 0 if retired else outlook.working_years
    spouse = life(not male, spouse_age, members.spouse_cohort.astype(float), reverting)
    return Group(
        held,
        outlook.deferral,
        tuple(
            Part(formula, Exits(*(amount[:span] for amount in exits)), credits[: span + 1])
            for formula, exits, credits in parts
        ),
        payroll[:span],
        working=life(male, age, members.cohort.astype(float), weights, retired),
        retired=life(male, age, members.cohort.astype(float), weights),
        spouse=spouse if outlook.lifetimes.spouse else None,
    )
