"""The valuation's pages, and the reconciliations from its inputs to its results."""

from collections.abc import Iterator

import numpy as np

from xlalm.plan.ageing import next_year
from xlalm.plan.members import ACTIVE, STATUSES
from xlalm.plan.valuation import liability
from xlalm.sheets import units
from xlalm.sheets.report import Check, Report, Value
from xlalm.sheets.values import Inputs
from xlalm.studies.plan import MEMBERS, VALUATION_DATE, census
from xlalm.studies.valuation import member_pages, words
from xlalm.studies.valuation.balance_page import balance_page
from xlalm.studies.valuation.calculation import Results
from xlalm.studies.valuation.profile_page import profile_page
from xlalm.studies.valuation.risk_pages import cash_flow_page, sensitivity_page
from xlalm.text import Text, join

# Rolling forward values the plan again, on twice the rows.
_MOST_ROWS_ROLLED = 20_000


def report(inputs: Inputs, results: Results) -> Report:
    plan, solvency, on = results.plan, results.solvency, inputs[VALUATION_DATE]
    alone = plan.of(plan.members[results.traced : results.traced + 1])
    traces = [member_pages.going_concern_trace(alone)]
    if solvency:
        traces.append(member_pages.solvency_trace(alone, solvency.basis))
    pages = [
        balance_page(results, on),
        sensitivity_page(results),
        cash_flow_page(results, on),
        profile_page(plan.members),
        member_pages.values_page(results),
        member_pages.trace_page(results, traces),
    ]
    checks = [*_data_checks(inputs, results), *_value_checks(results, traces)]
    return Report(pages, checks, facts=list(_facts(results)))


def _money(label: Text, expected: float, actual: float) -> Check:
    return Check(label, float(expected), float(actual), 0.005 + 1e-9 * abs(expected), units.MONEY)


def _data_checks(inputs: Inputs, results: Results) -> Iterator[Check]:
    """The table's own cells, added up one by one, against the members that were valued."""
    rows, members = inputs.rows(MEMBERS), results.plan.members
    people, amounts = dict.fromkeys(STATUSES, 0.0), dict.fromkeys(STATUSES, 0.0)
    fields = (census.STATUS, census.COUNT, census.SALARY, census.PENSION)
    for status, count, salary, pension in zip(*(rows.columns[f.key] for f in fields), strict=True):
        count = 1.0 if count is None else count
        people[status] += count
        amounts[status] += count * ((salary if status == STATUSES[ACTIVE] else pension) or 0.0)
    valued = np.isfinite(results.going_concern.liability)
    label = Text("Rows: read, and valued", "Lignes : lues et évaluées")
    yield Check(label, len(rows), int(valued.sum()), 0, units.COUNT)
    counted = results.by_status(members.count * valued)
    yearly = np.where(members.status == ACTIVE, members.salary, members.pension)
    totals = results.by_status(members.count * yearly * valued)
    for index, status in enumerate(words.STATUSES):
        label = status.label + Text(": read, and valued", " : lus et évalués")
        yield Check(label, people[status.key], counted[index], 1e-9 * counted[index], units.COUNT)
    for label, span in (
        (Text("Salaries: read, and valued", "Salaires : lus et évalués"), slice(1)),
        (Text("Pensions: read, and valued", "Rentes : lues et évaluées"), slice(1, None)),
    ):
        yield _money(label, sum(list(amounts.values())[span]), totals[span].sum())


def _value_checks(results: Results, traces: list[member_pages.Trace]) -> Iterator[Check]:
    plan, valued = results.plan, results.going_concern
    discount = plan.assumptions.discount.discount(valued.accrued.times)
    accrued, accruing = (
        p.amounts.sum(axis=0) * discount for p in (valued.accrued, valued.next_year)
    )
    label = Text(
        "Liability: members' values, and discounted cash flows",
        "Passif : valeurs des participants et flux actualisés",
    )
    yield _money(label, results.liability, accrued.sum())
    label = Text(
        "Normal cost: members' values, and discounted cash flows",
        "Cotisation d'exercice : valeurs des participants et flux actualisés",
    )
    yield _money(label, results.normal_cost, accruing.sum())
    if len(plan.members) <= _MOST_ROWS_ROLLED:
        left = results.liability + results.normal_cost - accrued[0].sum() - accruing[0].sum()
        label = Text(
            "Next year's liability: rolled forward, and valued on the expected members",
            "Passif dans un an : reporté, et évalué sur les participants prévus",
        )
        rolled = left * float(plan.assumptions.discount.growth(1))
        yield _money(label, rolled, liability(next_year(plan)))
    bases = [(words.GOING_CONCERN, valued.liability)]
    if results.solvency:
        bases.append((words.SOLVENCY, results.solvency.values))
    # In shares, as the Checks sheet shows no member's own figures.
    label = Text(
        "{basis}: the trace over the traced member's liability",
        "{basis} : le détail sur le passif du participant détaillé",
    )
    for (basis, values), trace in zip(bases, traces, strict=True):
        value = float(values[results.traced])
        ratio = trace.total / value if value else 1 + trace.total
        yield Check(label.format(basis=basis.label), 1.0, ratio, 1e-9, units.RATE)


def _facts(results: Results) -> Iterator[tuple[Text, Value]]:
    sources = join(results.plan.assumptions.mortality.sources)
    yield Text("Going-concern mortality", "Mortalité de capitalisation"), sources
    if results.solvency:
        basis = results.solvency.basis
        yield Text("Commuted-value basis", "Base des valeurs de transfert"), basis.standard.name
        for label, mortality in (
            (
                Text("Commuted-value mortality", "Mortalité des transferts"),
                basis.transfer_mortality,
            ),
            (Text("Annuity mortality", "Mortalité des rentes achetées"), basis.purchase_mortality),
        ):
            yield label, join(mortality.sources)
