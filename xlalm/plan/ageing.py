"""The expected membership a year later, when experience follows the assumptions."""

from dataclasses import replace

import numpy as np

from xlalm.arrays import Floats
from xlalm.plan.assumptions import Plan
from xlalm.plan.engine import spouse_at_year_end
from xlalm.plan.exits import Outlook
from xlalm.plan.members import (
    ACTIVE,
    ASSUMED,
    BENEFICIARY,
    DEFERRED,
    PENSIONER,
    Members,
    joined,
    merged,
)
from xlalm.plan.provisions import CAREER


def next_year(plan: Plan) -> Plan:
    """The plan a year on, with no entrants. Rows become fractions of people.

    Each row that leaves service or starts a pension records that year in `left` and `started`; a
    survivor keeps the member's. Pensions have had the assumed increases.
    """
    members = plan.members
    retired, later = [members[members.in_payment]], []
    for status, step in ((ACTIVE, _actives), (DEFERRED, _deferreds)):
        if (members.status == status).any():
            retiring, *others = step(Outlook(plan.of(members[members.status == status]), years=1))
            retired.append(retiring.changed(status=PENSIONER, started=plan.elapsed))
            later += others
    paid = joined(retired)
    if (paid.count > 0).any():
        later += _pensioners(Outlook(plan.of(paid[paid.count > 0]), years=1))
    older = joined([members[:0], *later])
    older = older.changed(age=older.age + 1, spouse_age=older.spouse_age + 1)
    return replace(plan, members=merged(older), elapsed=plan.elapsed + 1)


def _actives(outlook: Outlook) -> list[Members]:
    plan, members, rules = outlook.plan, outlook.members, outlook.plan.provisions
    retiring, paid, at_work, leaving = (numbers[0] for numbers in outlook.decrements)
    dying, earned = outlook.lifetimes.working.dying[0], outlook.careers.earned(1)
    pension = earned.past + earned.future
    bridge = earned.bridge[0] + rules.bridge_share * pension[0]
    gone = members.changed(service=0, salary=0, recent_service=0, recent_pension=0)
    retirees = gone.changed(
        count=retiring,
        pension=pension[0] * _ratio(paid, retiring),
        bridge=bridge * _ratio(outlook.bridged[0], retiring),
        left=plan.elapsed,
    )
    staying = members.changed(
        count=(at_work - leaving) * (1 - dying),
        service=members.service + 1,
        salary=outlook.careers.pay[1],
        pension=earned.past[1] if rules.past.kind == CAREER else members.pension,
        recent_service=members.recent_service + 1,
        recent_pension=earned.future[1],
    )
    gone = gone.changed(pension=pension[1], left=plan.elapsed + 1)
    deferring = leaving * (1 - dying) * outlook.leaver_shares[0]
    dead = gone.changed(count=at_work * dying, pension=pension[1] + earned.prospective[1])
    deferreds = gone.changed(status=DEFERRED, count=deferring)
    return [retirees, staying, deferreds, _widowed_early(outlook, dead)]


def _deferreds(outlook: Outlook) -> list[Members]:
    members, deferral = outlook.members, outlook.deferral
    assert deferral
    starting, dying = deferral.starting[0], outlook.lifetimes.working.dying[0]
    retirees = members.changed(
        count=members.count * starting, pension=members.pension * _ratio(deferral.paid[0], starting)
    )
    increase = outlook.indexation.deferred_increase[0] * deferral.indexed[0]
    waiting, count = members.changed(pension=members.pension * (1 + increase)), members.count
    dead = waiting.changed(count=count * (1 - starting) * dying)
    living = waiting.changed(count=count * (1 - starting) * (1 - dying))
    return [retirees, living, _widowed_early(outlook, dead)]


def _widowed_early(outlook: Outlook, dead: Members) -> Members:
    share = outlook.plan.provisions.death_pension
    return _spouses(dead).changed(
        count=dead.count * outlook.married(dead.age) * (share > 0),
        pension=dead.pension * share,
        guarantee=0,
        started=outlook.plan.elapsed + 1,
    )


def _pensioners(outlook: Outlook) -> list[Members]:
    members, lives, at_death = outlook.members, outlook.lifetimes, outlook.pensions.at_death
    index = outlook.indexation.grown[1]
    dying = lives.retired.dying[0] * members.for_life
    spouse_living = 1 - lives.spouse.dying[0] if lives.spouse else np.ones(1)
    married = outlook.married(members.age) * spouse_at_year_end(spouse_living, at_death)
    has_bridge = members.age + 1 < outlook.plan.provisions.bridge_end_age
    members = members.changed(
        pension=members.pension * index,
        bridge=members.bridge * index * has_bridge,
        guarantee=np.maximum(members.guarantee - 1, 0.0).round(9),
    )
    guaranteed, deaths = members.guarantee > 0, members.count * dying
    living = members.changed(
        count=(members.count - deaths) * (members.for_life | guaranteed),
        married=np.where(at_death, ASSUMED, married),
    )
    spouses = _spouses(members).changed(
        count=deaths * married * (members.survivor > 0), pension=members.pension * members.survivor
    )
    # The guarantee pays the whole pension: this is the part that no spouse's row carries.
    balance = _spouses(members).changed(
        count=deaths * guaranteed,
        pension=members.pension * (1 - members.survivor * married),
        for_life=False,
    )
    return [living, spouses, balance]


def _spouses(members: Members) -> Members:
    return members.changed(
        status=BENEFICIARY,
        male=~members.male,
        age=members.spouse_age,
        cohort=members.spouse_cohort,
        bridge=0,
        survivor=0,
        married=0,
    )


def _ratio(part: Floats, total: Floats) -> Floats:
    return part / np.where(total > 0, total, 1.0)
