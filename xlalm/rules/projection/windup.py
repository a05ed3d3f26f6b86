"""The solvency liability as unindexed payments, by history and years to commencement.

Starting ages are chosen once, on the valuation's rates. A scenario then only reprices the payments. A
wait that is not a whole number of years is shared between the two nearest.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from xlalm.arrays import Floats, Integers
from xlalm.life.ages import TIME_TOLERANCE, whole
from xlalm.life.annuities import expected_payments, subset
from xlalm.plan.accrual import accrued_pensions
from xlalm.plan.assumptions import Plan
from xlalm.plan.members import ACTIVE, distinct
from xlalm.plan.provisions import Increases, Provisions
from xlalm.rules.projection.histories import labelled
from xlalm.rules.projection.time_grid import LAST_YEAR, Discount, log_growth, on_grid
from xlalm.rules.solvency import REAL_WAGE_GROWTH, Claim, SolvencyBasis, by_annuity, claims

# Lives whose monthly payments are in memory together.
_BATCH = 2_000


class Route(NamedTuple):
    by_annuity: bool
    floored: bool


class Pricing:
    """One route's rates at one date, each by [tier, scenario]."""

    def __init__(
        self, basis: SolvencyBasis, rules: Provisions, route: Route, changes: Floats
    ) -> None:
        tiers = np.array([0.0, LAST_YEAR])
        interest, in_payment, deferred = (
            schedule.rate_at(tiers)[:, None]
            for schedule in basis.schedules(rules, route.by_annuity)
        )
        rates = basis.purchase if route.by_annuity else basis.transfer
        before = np.array(rates.inflation)[:, None]
        moves, inflation_moves = changes[int(route.by_annuity)]

        def moved(formula: Increases, today: Floats) -> Floats:
            now, then = (
                formula.rate(prices, prices + REAL_WAGE_GROWTH)
                for prices in (before + inflation_moves, before)
            )
            return (today + now - then) * (not route.floored)

        self.interest = interest + moves
        self.in_payment = moved(rules.indexation, in_payment)
        self.deferred = moved(rules.deferred_indexation, deferred)
        self.discount = Discount(self.interest, self.in_payment)

    def until_start(self, wait: Floats, indexed_years: Floats) -> Floats:
        """By [row, scenario]: increases in deferral, in place of those that `discount` counts."""
        first, row = distinct(wait, indexed_years)
        deferred = log_growth(self.deferred, indexed_years[first])
        counted = log_growth(self.in_payment, wait[first])
        growth: Floats = np.exp(deferred - counted)[row]
        return growth


@dataclass(frozen=True)
class Prices:
    """The solvency rates at one date. `changes` is one time of `Course.solvency`."""

    basis: SolvencyBasis
    rules: Provisions
    changes: Floats
    _routes: dict[Route, Pricing] = field(default_factory=dict)

    def of(self, route: Route) -> Pricing:
        if route not in self._routes:
            self._routes[route] = Pricing(self.basis, self.rules, route, self.changes)
        return self._routes[route]


@dataclass(frozen=True)
class Owed:
    """By row: payments on the time grid from `now`, those of the `first_year`, and the rest from a
    year `later`.
    """

    route: Route
    label: Integers
    wait: Floats
    indexed_years: Floats
    now: Floats
    first_year: Floats
    later: Floats


@dataclass(frozen=True)
class WindUp:
    """`factors` are by [label, scenario], as `Growth` gives them. `scale` multiplies every payment."""

    parts: tuple[Owed, ...]
    scale: float = 1.0

    def value(self, factors: Floats, prices: Prices) -> tuple[Floats, Floats, Floats]:
        """The liability, its dollar duration, and its first ten years' rate weighted by liability."""
        value, fall, interest = np.zeros((3, factors.shape[1]))
        for owed in self.parts:
            pricing = prices.of(owed.route)
            growth = pricing.until_start(owed.wait, owed.indexed_years)
            growth *= factors[owed.label]
            part, slope = pricing.discount.value_and_fall(owed.now.T @ growth)
            value += part
            fall += slope
            interest += part * pricing.interest[0]
        return self.scale * value, self.scale * fall, interest / value

    def in_payment(self, factors: Floats, prices: Prices, cohorts: Floats) -> tuple[Floats, Floats]:
        """The liability and dollar duration of `cohorts`, which mark labels of pensions in payment."""
        values, falls = np.zeros((2, len(cohorts), factors.shape[1]))
        for owed in self.parts:
            rows = cohorts[:, owed.label].any(axis=0)
            label, discount = owed.label[rows], prices.of(owed.route).discount
            values += cohorts[:, label] @ (factors[label] * (owed.now[rows] @ discount.values))
            falls += cohorts[:, label] @ (factors[label] * (owed.now[rows] @ discount.falls()))
        return self.scale * values, self.scale * falls

    def a_year_later(
        self, factors: Floats, prices: Prices, inflation: Floats, wages: Floats
    ) -> tuple[Floats, Floats]:
        """The same benefits' value after the year's actual increases, and what they paid in it."""
        in_payment = 1 + prices.rules.indexation.rate(inflation, wages)
        deferred = np.log1p(prices.rules.deferred_indexation.rate(inflation, wages))
        value, paid = np.zeros((2, factors.shape[1]))
        for owed in self.parts:
            pricing = prices.of(owed.route)
            paid += np.bincount(owed.label, owed.first_year, len(factors)) @ factors
            first, row = distinct(owed.wait, owed.indexed_years)
            wait, years = owed.wait[first], owed.indexed_years[first]
            part = np.minimum(years, 1.0)
            growth = pricing.until_start(np.maximum(wait - 1, 0.0), years - part)
            growth *= np.where(wait[:, None] == 0, in_payment, np.exp(part[:, None] * deferred))
            growth = growth[row]
            growth *= factors[owed.label]
            value += pricing.discount.value(owed.later.T @ growth)
        return self.scale * value, self.scale * paid


def claims_by_kind(plan: Plan, basis: SolvencyBasis) -> list[Claim]:
    """`claims`, with the starting ages chosen once for all rows that differ only in size."""
    members, active = plan.members, plan.members.status == ACTIVE
    pension, bridge = members.pension.copy(), members.bridge * members.in_payment
    if active.any():
        pension[active], bridge[active] = accrued_pensions(plan.of(members[active]))
    grows_in = np.isfinite(basis.grow_in_points)
    bridge = bridge * (by_annuity(plan) | grows_in)
    size = members.count * (pension + bridge)
    first, kind = distinct(
        *(members.status, members.male, members.age, members.cohort, members.for_life),
        *(members.spouse_age, members.spouse_cohort, members.married),
        *(members.survivor, members.guarantee, size > 0),
        1e3 * bridge / np.maximum(pension + bridge, 1e-300),
        members.service * (grows_in or np.isfinite(plan.provisions.unreduced_points)),
    )
    found = []
    for claim in claims(plan.of(members[first]), basis):
        position = np.full(len(first), -1)
        position[claim.rows] = np.arange(len(claim.rows))
        rows = np.flatnonzero(position[kind] >= 0)
        each = claim.of(position[kind[rows]])
        found.append(
            replace(each, rows=rows, amount=each.amount * size[rows] / size[first[kind[rows]]])
        )
    return found


def wound_up(plan: Plan, basis: SolvencyBasis) -> WindUp:
    _, labels = labelled(plan)
    by_route: dict[Route, list[Claim]] = {}
    for claim in claims_by_kind(plan, basis):
        for floored in np.unique(claim.floored):
            part = claim.of(claim.floored == floored)
            by_route.setdefault(Route(claim.by_annuity, bool(floored)), []).append(part)
    return WindUp(tuple(_owed(route, found, labels) for route, found in by_route.items()))


def _owed(route: Route, found: list[Claim], labels: Integers) -> Owed:
    shares = [(claim, *share) for claim in found for share in _whole_waits(claim)]
    keys = np.hstack([[labels[claim.rows], wait, years] for claim, _, wait, years in shares])
    first, numbers = distinct(*keys)
    label, wait, indexed_years = keys[:, first]
    frequency = max(claim.form.frequency for claim in found)
    # By [row, year since commencement, instalment].
    paid = np.zeros((len(first), LAST_YEAR + 1, frequency))
    ends = np.cumsum([len(claim.rows) for claim, *_ in shares])
    for (claim, weight, _, _), rows in zip(shares, np.split(numbers, ends[:-1]), strict=True):
        _add(paid, rows, claim, weight)
    dated = np.zeros_like(paid)
    for years in np.unique(wait).astype(int):
        dated[wait == years, years:] = paid[wait == years, : LAST_YEAR + 1 - years]
    offsets = np.arange(frequency) / frequency
    now, later = on_grid(dated, offsets), on_grid(dated[:, 1:], offsets)
    return Owed(route, label.astype(int), wait, indexed_years, now, dated[:, 0].sum(axis=1), later)


def _whole_waits(claim: Claim) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Weights, whole waits, and the years of increases in deferral that go with them."""
    wait = np.maximum(claim.form.start_age - claim.lives.age, 0.0)
    below, throughout = whole(wait).astype(np.float64), claim.indexed_years >= wait - TIME_TOLERANCE
    late = np.maximum(wait - below, 0.0).round(9)
    yield 1 - late, below, np.where(throughout, below, claim.indexed_years)
    if late.any():
        above = below + (late > 0)
        yield late, above, np.where(throughout, above, claim.indexed_years)


def _add(paid: Floats, rows: Integers, claim: Claim, weight: Floats) -> None:
    """Lives that are alike have their payments worked out once."""
    lives, form = claim.lives, claim.form
    terms = (form.start_age, np.minimum(form.end_age, 999), form.guarantee, form.survivor)
    first, kind = distinct(*np.broadcast_arrays(*vars(lives).values(), *terms))
    used, row = np.unique(rows, return_inverse=True)
    for start in range(0, len(first), _BATCH):
        some, inside = first[start : start + _BATCH], (kind >= start) & (kind < start + _BATCH)
        _, each = expected_payments(subset(lives, some), subset(form, some), claim.mortality)
        cells = row[inside] * len(some) + kind[inside] - start
        amounts = np.bincount(cells, (claim.amount * weight)[inside], len(used) * len(some))
        total = (amounts.reshape(len(used), -1) @ each).reshape(len(used), -1, form.frequency)
        years = min(total.shape[1], LAST_YEAR + 1)
        paid[used, :years, : form.frequency] += total[:, :years]
