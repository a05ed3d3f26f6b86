"""The membership in each year, on the assumptions, reduced to expected payments by history.

This is the only stage that sees members. Year 0 is the census itself. From year 1 each member is shared
between the two nearest whole ages, so that rows merge, and numbers are rescaled to keep the liability.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlalm.arrays import Floats
from xlalm.plan.accrual import Careers
from xlalm.plan.ageing import next_year
from xlalm.plan.assumptions import Plan
from xlalm.plan.exits import Outlook
from xlalm.plan.members import ACTIVE, STATUSES
from xlalm.plan.valuation import Payments, liability, payments, value
from xlalm.rules.projection.entrants import Entrants, headcount
from xlalm.rules.projection.histories import Histories, labelled, tagged
from xlalm.rules.projection.model_points import model_points
from xlalm.rules.projection.time_grid import on_grid
from xlalm.rules.projection.windup import Prices, WindUp, wound_up
from xlalm.rules.solvency import SolvencyBasis, solvency_values


@dataclass(frozen=True)
class Choices:
    """`pay_varies`: pay follows the scenario. `unindexed`: also value without future indexation."""

    years: int
    entrants: Entrants | None = None
    pay_varies: bool = False
    unindexed: bool = False


class GoingConcern(NamedTuple):
    """By label, with the normal cost last: values at the assumed rate, their fall per unit added to
    that rate, and the payments on the time grid.
    """

    values: Floats
    falls: Floats
    grid: Floats


@dataclass(frozen=True)
class Stage:
    """One valuation date and the year after it. `benefits` are by label, `headcounts` by status.

    The benefits fall on average at `benefit_time`; `accumulated_benefits` carries each to the year's end
    at the `discount_rate`. `past_shares` are as in `Growth`.
    """

    histories: Histories
    going_concern: GoingConcern
    unindexed: GoingConcern | None
    windup: WindUp
    benefits: Floats
    benefit_time: float
    accumulated_benefits: float
    discount_rate: float
    payroll: float
    employee: float
    past_shares: tuple[float, float]
    headcounts: Floats
    entrants: float

    @property
    def liability(self) -> float:
        return float(self.going_concern.values[:-1].sum())

    @property
    def normal_cost(self) -> float:
        return float(self.going_concern.values[-1])


@dataclass(frozen=True)
class Membership:
    """`plan` has no members: the scenario stage needs only its provisions and assumptions."""

    plan: Plan
    basis: SolvencyBasis
    pay_varies: bool
    stages: tuple[Stage, ...]


def projected_plans(plan: Plan, choices: Choices) -> Iterator[tuple[Plan, float]]:
    """The plan at each time from 0, and its entrants. It ends early if no pension is left."""
    first_headcount = headcount(plan.members)
    yield plan, 0.0
    for year in range(1, choices.years + 1):
        plan, hired = next_year(tagged(plan, choices.pay_varies)), 0.0
        if year == 1 and len(plan.members):
            plan = _with_same_liability(plan)
        if choices.entrants:
            plan, hired = choices.entrants.hired(plan, first_headcount)
        if not len(plan.members):
            return
        yield plan, hired


def _with_same_liability(plan: Plan) -> Plan:
    points = model_points(plan)
    exact, rough = liability(plan), liability(points)
    scale = exact / rough if rough else 1.0
    return points.of(points.members.changed(count=points.members.count * scale))


def _wound_up_today(plan: Plan, basis: SolvencyBasis) -> WindUp:
    """The model points' payments, scaled to the census's own liability."""
    windup = wound_up(model_points(plan), basis)
    if not windup.parts:
        return windup
    labels = len(labelled(plan)[0])
    prices = Prices(basis, plan.provisions, np.zeros((2, 2, 2, 1)))
    rough, _, _ = windup.value(np.ones((labels, 1)), prices)
    return replace(windup, scale=float(solvency_values(plan, basis).sum() / rough.item()))


def stage_of(plan: Plan, basis: SolvencyBasis, hired: float, unindexed: bool) -> Stage | None:
    """None when nothing is owed."""
    members = plan.members
    windup = wound_up(plan, basis) if plan.elapsed else _wound_up_today(plan, basis)
    if not windup.parts:
        return None
    histories, _ = labelled(plan)
    amounts, payroll, employee = _payments(plan)
    offsets = plan.assumptions.timing.offsets
    this_year = amounts[:, 0].sum(axis=0)
    benefits = amounts[:-1, 0].sum(axis=1)
    benefits[0] += amounts[-1, 0].sum()
    to_year_end = plan.growth(plan.assumptions.discount, np.append(offsets, 1.0))
    flat = None
    if unindexed:
        flat = _discounted(
            plan, _payments(replace(plan, provisions=plan.provisions.unindexed()))[0]
        )
    return Stage(
        histories,
        _discounted(plan, amounts),
        flat,
        windup,
        benefits,
        benefit_time=float(this_year @ offsets / this_year.sum()) if this_year.any() else 0.5,
        accumulated_benefits=float(this_year @ (to_year_end[-1] / to_year_end[:-1])),
        discount_rate=float(to_year_end[-1] - 1),
        payroll=payroll,
        employee=employee,
        past_shares=_past_shares(plan),
        headcounts=(members.count * members.for_life) @ np.eye(len(STATUSES))[members.status],
        entrants=hired,
    )


def _payments(plan: Plan) -> tuple[Floats, float, float]:
    """Payments by [label, year, time in the year], the normal cost's last; payroll; contributions."""
    histories, labels = labelled(plan)
    active = plan.members.status == ACTIVE
    valued = value(plan.of(plan.members[active]))
    others = payments(plan.of(plan.members[~active]), labels=labels[~active])
    years = max(len(part.times) for part in (valued.accrued, others))
    amounts = np.zeros((len(histories) + 1, years, others.times.shape[1]))
    parts: tuple[tuple[int, Payments], ...] = ((0, others), (len(histories), valued.next_year))
    for first, part in parts:
        amounts[first : first + len(part.amounts), : len(part.times)] = part.amounts
    amounts[0, : len(valued.accrued.times)] = valued.accrued.amounts[ACTIVE]
    return amounts, float(valued.payroll.sum()), float(valued.contributions.sum())


def _discounted(plan: Plan, amounts: Floats) -> GoingConcern:
    offsets, rates, step = plan.assumptions.timing.offsets, plan.assumptions.discount, 1e-6
    times = np.arange(amounts.shape[1])[:, None] + offsets
    lower, assumed, higher = (
        np.tensordot(amounts, 1 / plan.growth(rates.shifted(change), times))
        for change in (-step, 0.0, step)
    )
    return GoingConcern(assumed, (lower - higher) / (2 * step), on_grid(amounts, offsets))


def _past_shares(plan: Plan) -> tuple[float, float]:
    actives = plan.members[plan.members.status == ACTIVE]
    if not len(actives):
        return 1.0, 1.0
    earned = Careers(plan.of(actives), 1).earned(0, projected=False)
    retiring, _, _, leaving = (row[0] for row in Outlook(plan.of(actives), years=1).decrements)
    # Older members weigh more in a liability: a year of age is worth about a year's discount.
    to_normal_age = np.maximum(plan.provisions.normal_age - actives.age, 0.0)
    near = 1 / plan.growth(plan.assumptions.discount, to_normal_age)
    leavers, everyone = (
        float(weights @ earned.past[0] / max(weights @ (earned.past + earned.future)[0], 1e-300))
        for weights in ((retiring + leaving) * near, actives.count * near)
    )
    return leavers, everyone
