"""The census: one row per person or model point, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlalm.arrays import Flags, Floats, Integers
from xlalm.life.ages import cohort_of, whole

STATUSES = ("active", "deferred", "pensioner", "beneficiary")
ACTIVE, DEFERRED, PENSIONER, BENEFICIARY = range(4)
# In place of a chance of having a spouse: the assumed proportion married applies.
ASSUMED = -1.0


@dataclass(frozen=True, eq=False)
class Members:
    """Amounts are yearly, for one person.

    salary: the coming year's rate.
    pension: in payment, deferred, or, for an active member, accrued under a past formula that is
        career average or flat.
    guarantee: the years left for a pension in payment; the whole term for the others.
    married: the chance that the spouse is alive, or ASSUMED.
    for_life: False for the balance of a guarantee, which is paid whoever lives.
    recent_service, recent_pension: the part of `service` under the future formula, and the career
        average pension that it earned.
    left, started: the years of a projection in which service ended and the pension began.
    """

    status: Integers
    male: Flags
    age: Floats
    cohort: Integers
    count: Floats
    service: Floats
    salary: Floats
    pension: Floats
    bridge: Floats
    survivor: Floats
    guarantee: Floats
    married: Floats
    spouse_age: Floats
    spouse_cohort: Integers
    for_life: Flags
    recent_service: Floats
    recent_pension: Floats
    left: Integers
    started: Integers

    def __len__(self) -> int:
        return len(self.age)

    def __getitem__(self, rows: Integers | Flags | slice) -> "Members":
        return Members(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def in_payment(self) -> Flags:
        return self.status >= PENSIONER

    def changed(self, **columns: ArrayLike) -> "Members":
        """These members with some columns replaced. One value serves every row."""
        filled: dict[str, Any] = {
            name: np.broadcast_to(column, self.age.shape).astype(getattr(self, name).dtype)
            for name, column in columns.items()
        }
        return replace(self, **filled)


def census(year: float, age: ArrayLike, **columns: ArrayLike) -> Members:
    """Members at the decimal `year`. Left out: one active woman, with a spouse of the same age."""
    ages = np.atleast_1d(np.asarray(age, dtype=float))
    wholes = ("status", "cohort", "spouse_cohort", "left", "started")
    types: dict[str, type] = {"male": bool, "for_life": bool} | dict.fromkeys(wholes, np.int64)
    blank: dict[str, Any] = {
        field.name: np.zeros(len(ages), types.get(field.name, float)) for field in fields(Members)
    }
    usual: dict[str, ArrayLike] = {
        "age": ages,
        "cohort": cohort_of(ages, year),
        "count": 1.0,
        "married": ASSUMED,
        "for_life": True,
        "spouse_age": ages,
        "spouse_cohort": cohort_of(columns.get("spouse_age", ages), year),
    }
    return Members(**blank).changed(**usual | columns)


def joined(parts: Sequence[Members]) -> Members:
    names = [field.name for field in fields(Members)]
    return Members(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def distinct(*columns: ArrayLike) -> tuple[Integers, Integers]:
    """The first row of each distinct set of values, and the number of each row's set."""
    table = np.array(columns, dtype=float).round(9)
    order = np.lexsort(table[::-1])
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = np.diff(table[:, order]).any(axis=0)
    numbers = np.empty_like(order)
    numbers[order] = np.cumsum(is_new) - 1
    return order[is_new], numbers


def merged(members: Members) -> Members:
    """The same value in fewer rows: inactive members who differ only in amounts become one."""
    members = members[members.count > 0]
    actives, others = members[members.status == ACTIVE], members[members.status != ACTIVE]
    first, row = distinct(
        *(others.status, others.male, others.age, others.cohort, others.for_life),
        *(others.survivor, others.guarantee, others.spouse_age, others.spouse_cohort),
        *(others.married == ASSUMED, others.left, others.started),
    )
    count = np.bincount(row, others.count)
    pensions = np.bincount(row, others.count * others.pension)
    married = np.bincount(row, others.count * others.pension * others.married)
    alike = others[first].changed(
        count=count,
        pension=pensions / count,
        bridge=np.bincount(row, others.count * others.bridge) / count,
        married=np.where(
            others.married[first] == ASSUMED, ASSUMED, married / np.where(pensions, pensions, 1.0)
        ),
    )
    return joined([actives, alike])


def on_whole_ages(members: Members) -> Members:
    """Each member shared between the two nearest whole ages, so that many rows can merge."""
    below = whole(members.age)
    share = np.maximum(members.age - below, 0.0).round(9)
    gap = np.round(members.spouse_age - members.age)
    parts = [
        members.changed(age=age, spouse_age=age + gap, count=members.count * weight)
        for age, weight in ((below, 1 - share), (below + 1, share))
    ]
    return merged(joined(parts))
