"""The valuation's inputs, and every figure that its pages show."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import Problem
from xlalm.plan.assumptions import Plan
from xlalm.plan.sensitivity import a_year_younger
from xlalm.plan.valuation import Valuation, value
from xlalm.rules.solvency import Claim, SolvencyBasis, claims, solvency_values
from xlalm.sheets.declarations import Field, Form, Section
from xlalm.sheets.kinds import Words
from xlalm.sheets.values import Inputs
from xlalm.simulation import require_memory
from xlalm.studies import plan as shared
from xlalm.studies.plan.assumptions import ASSUMPTIONS, PFAD_BASE
from xlalm.studies.plan.census import ID
from xlalm.text import Text

SHIFT = 0.01
_BYTES_PER_MEMBER = 5_000

TRACED_MEMBER = Field(
    "traced_member",
    Words(),
    Text("Member to trace", "Participant à détailler"),
    Text(
        "The ID whose liability is shown year by year; the first member if blank.",
        "Le matricule dont le passif est détaillé année par année; le premier participant à défaut.",
    ),
    member_level=True,
).optional()


def traced_member_is_listed(inputs: Inputs) -> Iterator[Problem]:
    traced = inputs[TRACED_MEMBER]
    if traced is not None and traced not in inputs.rows(shared.MEMBERS)[ID]:
        absent = Text(
            "No member has this ID, so the first member is traced. Correct it or clear it.",
            "Aucun participant n'a ce matricule : le premier est détaillé. Corrigez-le ou effacez-le.",
        )
        yield inputs.problem(TRACED_MEMBER, absent, warning=True)


FORM = Form(
    (
        *shared.PLAN_SECTIONS,
        shared.SOLVENCY_SECTION,
        Section(ASSUMPTIONS, Text("Trace", "Détail d'un participant"), (TRACED_MEMBER,)),
    ),
    shared.PLAN_TABLES,
    (*shared.PLAN_CHECKS, *shared.SOLVENCY_CHECKS, traced_member_is_listed),
)


@dataclass(frozen=True, eq=False)
class Solvency:
    """`values` are by member. `cases` are the totals at −1%, +1% and with longer lives."""

    basis: SolvencyBasis
    values: Floats
    cases: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Results:
    """`cases` hold the liability and the normal cost at −1%, +1% and with longer lives.

    `provisions` are the PfAD in money, on the liability and on the normal cost.
    """

    plan: Plan
    ids: list[str]
    traced: int
    assets: float
    provisions: tuple[float, float]
    going_concern: Valuation
    cases: tuple[tuple[float, float], ...]
    solvency: Solvency | None

    @property
    def liability(self) -> float:
        return float(self.going_concern.liability.sum())

    @property
    def normal_cost(self) -> float:
        return float(self.going_concern.normal_cost.sum())

    def by_status(self, values: Floats) -> Floats:
        return np.bincount(self.plan.members.status, values, minlength=4).astype(float)


def calculate(inputs: Inputs) -> Results:
    ids, traced = inputs.rows(shared.MEMBERS)[ID], inputs[TRACED_MEMBER]
    require_memory(len(ids) * _BYTES_PER_MEMBER)
    plan, basis = shared.plan_of(inputs), shared.solvency_of(inputs)
    valued = value(plan)
    longer_lives = value(plan.assuming(mortality=a_year_younger(plan.assumptions.mortality)))
    unindexed = replace(plan, provisions=plan.provisions.unindexed())
    liability, cost = _totals(value(unindexed) if inputs[PFAD_BASE] == "unindexed" else valued)
    return Results(
        plan,
        ids,
        ids.index(traced) if traced is not None and traced in ids else 0,
        inputs[shared.ASSETS],
        (inputs[shared.PFAD] * liability, inputs[shared.PFAD] * cost),
        valued,
        (_at_rate(plan, valued, -SHIFT), _at_rate(plan, valued, SHIFT), _totals(longer_lives)),
        _solvency(plan, basis) if basis else None,
    )


def _totals(valued: Valuation) -> tuple[float, float]:
    return float(valued.liability.sum()), float(valued.normal_cost.sum())


def _at_rate(plan: Plan, valued: Valuation, change: float) -> tuple[float, float]:
    discount = plan.assumptions.discount.shifted(change)
    if plan.assumptions.lump_sum_rate is None and plan.provisions.pays_values:
        return _totals(value(plan.assuming(discount=discount)))
    factors = discount.discount(valued.accrued.times)
    accrued, next_year = valued.accrued.amounts * factors, valued.next_year.amounts * factors
    return float(accrued.sum()), float(next_year.sum())


def _solvency(plan: Plan, basis: SolvencyBasis) -> Solvency:
    owed = claims(plan, basis)
    younger = {mortality: a_year_younger(mortality) for mortality in {c.mortality for c in owed}}
    longer: list[Claim] = [replace(claim, mortality=younger[claim.mortality]) for claim in owed]
    cases = ((basis.shifted(-SHIFT), owed), (basis.shifted(SHIFT), owed), (basis, longer))
    totals = tuple(float(solvency_values(plan, *case).sum()) for case in cases)
    return Solvency(basis, solvency_values(plan, basis, owed), totals)
