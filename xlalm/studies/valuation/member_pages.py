"""The pages that show individuals: every member's values, and one member's year by year."""

from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Floats
from xlalm.life.ages import whole
from xlalm.life.annuities import expected_payments
from xlalm.plan.accrual import accrued_pensions
from xlalm.plan.assumptions import Plan
from xlalm.plan.exits import Outlook
from xlalm.plan.members import ACTIVE
from xlalm.plan.valuation import payments
from xlalm.rules.solvency import SolvencyBasis, by_annuity, claims
from xlalm.sheets import units
from xlalm.sheets.charts import BLUE, NAVY, ORANGE, Axis, Chart, Series
from xlalm.sheets.kinds import Term
from xlalm.sheets.report import Column, Figure, Formula, Page, Table, Value
from xlalm.studies.plan.census import ID, STATUS_TERMS
from xlalm.studies.valuation import words
from xlalm.studies.valuation.calculation import Results
from xlalm.studies.valuation.words import GOING_CONCERN, SOLVENCY
from xlalm.text import Text, join, money, number, percent

_AGE = Column("age", Text("Age", "Âge"), units.YEARS)
_PAYMENTS = Column("payments", Text("Expected payments", "Versements prévus"), units.CENTS)
_DISCOUNT = Column(
    "discount", Text("Discount factor", "Facteur d'actualisation"), units.PROBABILITY
)
_VALUE = Column(words.PRESENT_VALUE.key, words.PRESENT_VALUE.label, units.CENTS)


def values_page(results: Results) -> Page:
    plan, valued, solvency = results.plan, results.going_concern, results.solvency
    members, blank = plan.members, [None] * len(results.ids)
    pension, active = members.pension.copy(), members.status == ACTIVE
    if active.any():
        pension[active] = accrued_pensions(plan.of(members[active]))[0]
    routes = [words.BY_ANNUITY if bought else words.BY_TRANSFER for bought in by_annuity(plan)]
    cells = {
        Column(ID.key, ID.label): results.ids,
        words.STATUS: [STATUS_TERMS[status] for status in members.status],
        GOING_CONCERN: valued.liability.tolist(),
        SOLVENCY: solvency.values.tolist() if solvency else blank,
        words.NORMAL_COST: valued.normal_cost.tolist(),
        _AGE: members.age.tolist(),
        Column("count", Text("Count", "Nombre"), units.PLAIN): members.count.tolist(),
        Column("pension", Text("Accrued pension", "Rente acquise"), units.MONEY): pension.tolist(),
        Column("settlement", Text("On wind-up", "À la terminaison")): routes if solvency else blank,
    }
    note = Text(
        "Values are for the row's whole count; the pension is one person's, on pay to date.",
        "Les valeurs visent tout l'effectif de la ligne; la rente est celle d'une personne, selon le "
        "salaire à ce jour.",
    )
    name = Text("Member values", "Valeurs par participant")
    table = Table("member_values", name, list(cells), list(zip(*cells.values(), strict=True)), note)
    tenths = _tenths(valued.liability, members.count)
    chart = Chart(
        "concentration",
        Text("Where the liability lies", "La concentration du passif"),
        Axis(Text("Tenths of the members, largest first", "Déciles, par valeur décroissante")),
        Axis(Text("Share of the liability", "Part du passif"), units.WHOLE_PERCENT),
        list(range(1, 11)),
        [Series(GOING_CONCERN.label, tenths, "bar", NAVY, in_legend=False)],
        wide=True,
        rows=14,
    )
    answer = Text(
        "The tenth of members with the largest values holds {share} of the going-concern liability.",
        "Le dixième des participants aux valeurs les plus élevées représente {share} du passif de "
        "capitalisation.",
    ).format(share=percent(tenths[0], 0))
    return Page("member_values", name, name, answer, None, [chart], [table], member_level=True)


def _tenths(values: Floats, counts: Floats) -> Floats:
    order = np.argsort(-values / np.where(counts > 0, counts, 1.0))
    people, held = (np.append(0.0, np.cumsum(column[order])) for column in (counts, values))
    tenths: Floats = np.diff(np.interp(np.linspace(0, people[-1], 11), people, held))
    return tenths / (held[-1] or 1.0)


@dataclass(frozen=True)
class Trace:
    """One member's table on one basis, and the sum of its present values."""

    table: Table
    total: float
    pensions: Floats
    lump_sums: Floats


def _discounted(amounts: Floats, values: Floats, otherwise: Floats) -> list[list[Value]]:
    """The columns of the year's average discount factor, and of a formula for its present value."""
    factors = np.where(amounts > 0, values / np.where(amounts > 0, amounts, 1.0), otherwise)
    formulas: list[Value] = [Formula("={payments}*{discount}", value) for value in values.tolist()]
    return [factors.tolist(), formulas]


def going_concern_trace(plan: Plan) -> Trace:
    """The trace of the plan's only member."""
    paid, outlook = payments(plan), Outlook(plan)
    amounts, discount = paid.amounts.sum(axis=0), plan.assumptions.discount.discount(paid.times)
    years = np.arange(np.flatnonzero(amounts.any(axis=1)).max(initial=0) + 1)
    amounts, discount = amounts[years], discount[years]
    pensions, lump_sums = amounts[:, 1:-1].sum(axis=1), amounts[:, 0] + amounts[:, -1]
    values = (amounts * discount).sum(axis=1)
    columns, cells = [words.YEAR, _AGE], [years.tolist(), (plan.members.age + years).tolist()]
    for column, figures in _career(outlook).items():
        columns.append(column)
        cells.append([*figures.tolist(), *[None] * len(years)][: len(years)])
    totals = [
        Formula("={pensions}+{lump_sums}", total) for total in (pensions + lump_sums).tolist()
    ]
    columns += [
        Column("pensions", Text("Pensions", "Rentes"), units.CENTS),
        Column("lump_sums", Text("Lump sums", "Sommes forfaitaires"), units.CENTS),
        *(_PAYMENTS, _DISCOUNT, _VALUE),
    ]
    cells += [pensions.tolist(), lump_sums.tolist(), totals]
    cells += _discounted(pensions + lump_sums, values, discount[:, 1:-1].mean(axis=1))
    note = Text(
        "Payments allow for the chance of each exit and of survival, and include the bridge and the "
        "spouse's pension. A year's discount factor is the average over its payments.",
        "Les versements tiennent compte de la probabilité de chaque départ et de la survie, et "
        "comprennent le raccordement et la rente du conjoint. Le facteur d'une année est la moyenne sur "
        "ses versements.",
    )
    table = Table("trace", GOING_CONCERN.label, columns, list(zip(*cells, strict=True)), note)
    return Trace(table, float(values.sum()), pensions, lump_sums)


def _career(outlook: Outlook) -> dict[Column, Floats]:
    """What drives the payments, for as many years as it applies."""
    if outlook.status != ACTIVE:
        dying = outlook.lifetimes.retired.dying[:, 0].copy()
        if deferral := outlook.deferral:
            waiting = np.cumprod(1 - deferral.starting[:, 0])
            working = outlook.lifetimes.working.dying[:, 0]
            dying[: len(waiting)] += waiting * (working - dying[: len(waiting)])
        return {
            Column(
                "dying", Text("Chance of death", "Probabilité de décès"), units.PROBABILITY
            ): dying
        }
    one = Outlook(outlook.plan.of(outlook.members.changed(count=1)))
    retiring, _, at_work, leaving = (numbers[:, 0] for numbers in one.decrements)
    span = slice(np.flatnonzero(retiring + at_work).max() + 1)
    dying = one.lifetimes.working.dying[span, 0]
    alive = np.cumprod([1.0, *(1 - dying[:-1])])
    earned = one.careers.earned(0, one.plan.assumptions.projected)
    accrued = Text("Pension for service to date", "Rente du service acquis")
    chances = (
        ("retiring", Text("Retires", "Retraite"), retiring[span]),
        ("at_work", Text("At work", "Au travail"), at_work[span]),
        ("dying", Text("Dies", "Décès"), at_work[span] * dying),
        ("leaving", Text("Leaves", "Cessation"), leaving[span] * (1 - dying)),
    )
    return {
        Column("salary", Text("Salary", "Salaire"), units.MONEY): one.careers.pay[span, 0],
        Column("accrued", accrued, units.MONEY): (earned.past + earned.future)[span, 0],
        **{Column(key, label, units.FACTOR): alive * chance for key, label, chance in chances},
    }


def solvency_trace(plan: Plan, basis: SolvencyBasis) -> Trace:
    amounts, values, starts = np.zeros(300), np.zeros(300), set()
    for claim in claims(plan, basis):
        amount, form, interest = claim.indexed(plan.provisions, basis)
        times, paid = expected_payments(claim.lives, form, claim.mortality)
        paid = amount[:, None] * paid
        amounts += np.bincount(whole(times[0]), paid[0], len(amounts))
        values += np.bincount(whole(times[0]), (paid * interest.discount(times))[0], len(values))
        starts.add(float(np.maximum(form.start_age, claim.lives.age)[0]))
    years = np.flatnonzero(amounts)
    cells = [years.tolist(), (plan.members.age + years).tolist(), amounts[years].tolist()]
    cells += _discounted(amounts[years], values[years], np.ones(len(years)))
    route = words.BY_ANNUITY if by_annuity(plan)[0] else words.BY_TRANSFER
    note = Text(
        "{route}. Starting ages, equally weighted: {ages}.",
        "{route}. Âges de début, à poids égaux : {ages}.",
    ).format(route=route.label, ages=join((number(age, 2) for age in sorted(starts)), "; "))
    columns = [words.YEAR, _AGE, _PAYMENTS, _DISCOUNT, _VALUE]
    rows = list(zip(*cells, strict=True))
    table = Table("solvency_trace", SOLVENCY.label, columns, rows, note if starts else None)
    return Trace(table, float(values.sum()), amounts, 0 * amounts)


def trace_page(results: Results, traces: list[Trace]) -> Page:
    """`traces` holds the going-concern trace, then the solvency trace if there is one."""
    row, first = results.traced, traces[0]
    members = results.plan.members
    rows = []
    for basis, trace in zip((GOING_CONCERN, SOLVENCY), traces, strict=False):
        total = Formula(f"=SUM({{{trace.table.key}.present_value}})", trace.total)
        rows.append(
            (Term(basis.key, basis.label), Figure(total if trace.table.rows else 0.0, units.CENTS))
        )
    columns = [
        Column("name", Text("Basis", "Approche")),
        Column("value", Text("Liability", "Passif")),
    ]
    figures = Table(
        "trace_totals",
        Text("Sum of the present values", "Somme des valeurs actualisées"),
        columns,
        rows,
    )
    axis, scale = words.money_axis(float((first.pensions + first.lump_sums).max()))
    chart = Chart(
        "trace",
        Text("Expected payments, going concern", "Versements prévus, en capitalisation"),
        Axis(_AGE.label),
        axis,
        (whole(members.age[row]) + np.arange(len(first.pensions))).tolist(),
        [
            Series(Text("Pensions", "Rentes"), first.pensions / scale, "bar", BLUE),
            Series(
                Text("Lump sums", "Sommes forfaitaires"), first.lump_sums / scale, "bar", ORANGE
            ),
        ],
    )
    answer = Text(
        "Member {id} ({status}, aged {age}) has a going-concern liability of {liability}.",
        "Le participant {id} ({status}, {age} ans) a un passif de capitalisation de {liability}.",
    )
    if members.count[row] != 1:
        answer = Text(
            "The {count} members of row {id} ({status}, aged {age}) have a going-concern liability of "
            "{liability}. Payments are for all of them; the salary and the pension are one person's.",
            "Les {count} participants de la ligne {id} ({status}, {age} ans) ont un passif de "
            "capitalisation de {liability}. Les versements les visent tous; le salaire et la rente sont "
            "ceux d'une personne.",
        )
    answer += Text(
        " To trace another, enter the ID on the Assumptions sheet.",
        " Pour un autre détail, saisissez le matricule dans la feuille Hypothèses.",
    )
    answer = answer.format(
        count=number(members.count[row], 1 if members.count[row] % 1 else 0),
        id=results.ids[row],
        status=STATUS_TERMS[members.status[row]].label,
        age=number(members.age[row], 1),
        liability=money(results.going_concern.liability[row]),
    )
    name = Text("Member trace", "Détail d'un participant")
    tables = [trace.table for trace in traces if trace.table.rows]
    return Page("trace", name, name, answer, figures, [chart], tables, member_level=True)
