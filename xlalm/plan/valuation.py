"""The going-concern valuation: the engine on the assumed path, member by member."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Floats, Integers
from xlalm.plan.accrual import employee_contributions
from xlalm.plan.assumptions import Plan
from xlalm.plan.engine import Exits, run
from xlalm.plan.exits import Outlook, years_to_last_payment
from xlalm.plan.members import ACTIVE, DEFERRED, PENSIONER, STATUSES

# Members valued together: few enough for their arrays to stay in the processor's cache.
_BATCH = 2048


@dataclass(frozen=True, eq=False)
class Payments:
    """Expected payments by [label, year, time in the year], and each member's present value.

    `times` is by [year, time in the year]: the lump sums on retirement, each instalment of
    pension, then the lump sums on death and termination.
    """

    times: Floats
    amounts: Floats
    values: Floats

    @property
    def by_year(self) -> Floats:
        """By [label, year]."""
        totals: Floats = self.amounts.sum(axis=2)
        return totals


@dataclass(frozen=True, eq=False)
class Valuation:
    """Figures by member, each times the row's count. `accrued` is labelled by status.

    The normal cost is valued at the start of the year. `payroll` and `contributions`, which are the
    employees', leave out those who retire at once.
    """

    accrued: Payments
    next_year: Payments
    payroll: Floats
    contributions: Floats

    @property
    def liability(self) -> Floats:
        return self.accrued.values

    @property
    def normal_cost(self) -> Floats:
        return self.next_year.values


def batches(plan: Plan) -> Iterator[tuple[Integers, Outlook]]:
    """Rows of members alike in status and near in age, and their outlook."""
    members = plan.members
    stage = np.minimum(members.status, PENSIONER)
    for status in (ACTIVE, DEFERRED, PENSIONER):
        rows = np.flatnonzero(stage == status)
        rows = rows[np.argsort(members.age[rows], kind="stable")]
        for first in range(0, len(rows), _BATCH):
            some = rows[first : first + _BATCH]
            yield some, Outlook(plan.of(members[some]))


class _Ledger:
    """Adds up payments by label, and their present values by member."""

    def __init__(self, plan: Plan, labels: Integers, label_count: int) -> None:
        years = years_to_last_payment(plan) if len(plan.members) else 1
        times = np.arange(years)[:, None] + plan.assumptions.timing.offsets
        self.labels, self.discount = labels, 1 / plan.growth(plan.assumptions.discount, times)
        self.payments = Payments(
            times, np.zeros((label_count, *times.shape)), np.zeros(len(labels))
        )

    def add(self, rows: Integers, outlook: Outlook, exits: Exits | None) -> None:
        terms = outlook.pensions, outlook.deferral, exits, outlook.lifetimes, outlook.indexation
        years = run(*terms, outlook.plan.assumptions.timing.pensions)
        used, column = np.unique(self.labels[rows], return_inverse=True)
        belongs = np.eye(len(used))[column]
        paid, values = np.zeros((self.discount.shape[1], len(rows))), np.zeros(len(rows))
        for year, (opening, pensions, closing, _) in enumerate(years):
            paid[0], paid[-1] = opening, closing
            np.multiply(
                pensions, outlook.indexation.grown[year, 0] / (len(paid) - 2), out=paid[1:-1]
            )
            values += self.discount[year] @ paid
            self.payments.amounts[used, year] += (paid @ belongs).T
        self.payments.values[rows] = values


def payments(plan: Plan, service_years: float = 0, labels: Integers | None = None) -> Payments:
    """The benefits for service up to `service_years` from now: 0 is accrued, inf is all service.

    `labels` numbers each member's group from 0; by default the groups are the statuses.
    """
    if labels is None:
        ledger = _Ledger(plan, plan.members.status, len(STATUSES))
    else:
        ledger = _Ledger(plan, labels, int(labels.max(initial=0)) + 1)
    for rows, outlook in batches(plan):
        ledger.add(rows, outlook, outlook.exits_for(service_years))
    return ledger.payments


def liability(plan: Plan) -> float:
    return float(payments(plan).values.sum())


def value(plan: Plan) -> Valuation:
    status = plan.members.status
    accrued, next_year = _Ledger(plan, status, len(STATUSES)), _Ledger(plan, 0 * status, 1)
    payroll, contributions = np.zeros(len(status)), np.zeros(len(status))
    for rows, outlook in batches(plan):
        now, later = outlook.exits_for(0), outlook.exits_for(1)
        accrued.add(rows, outlook, now)
        if now and later:
            added = Exits(*(after - before for before, after in zip(now, later, strict=True)))
            next_year.add(rows, outlook, added)
            at_work, careers = outlook.decrements[2][0], outlook.careers
            payroll[rows] = at_work * careers.pay[0]
            each = employee_contributions(plan, careers.pay[0], careers.ympe[0])
            contributions[rows] = at_work * each
    return Valuation(accrued.payments, next_year.payments, payroll, contributions)
