"""A census in fewer rows, so that projecting it stays quick."""

import numpy as np

from xlalm.life.ages import cohort_of, whole
from xlalm.plan.assumptions import Plan
from xlalm.plan.members import ACTIVE, Members, distinct, joined, merged, on_whole_ages

# Beyond this many rows, active members of one age with like service and pay become one row.
MOST_ACTIVE_ROWS = 4_000
PAY_BAND, SERVICE_BAND = 0.15, 2


def model_points(plan: Plan) -> Plan:
    """Each member is shared between the two nearest whole ages, born when those ages imply."""
    members, year = on_whole_ages(plan.members), plan.year + plan.elapsed
    births = cohort_of(members.age, year), cohort_of(members.spouse_age, year)
    members = merged(members.changed(cohort=births[0], spouse_cohort=births[1]))
    is_active = members.status == ACTIVE
    if is_active.sum() > MOST_ACTIVE_ROWS:
        select_years = len(plan.assumptions.select_termination)
        members = joined([_banded(members[is_active], select_years), members[~is_active]])
    return plan.of(members)


def _banded(actives: Members, select_years: int) -> Members:
    """Numbers, payroll, pensions and pay times service all keep their totals."""
    service = whole(actives.service)
    first, band = distinct(
        *(actives.male, actives.age, actives.cohort, actives.spouse_age, actives.spouse_cohort),
        *(actives.survivor, actives.guarantee, actives.married, actives.pension > 0),
        np.where(service < select_years, -1 - service, service // SERVICE_BAND),
        np.log1p(actives.salary) // PAY_BAND,
    )
    count, pay = np.bincount(band, actives.count), actives.count * (actives.salary + 1e-9)
    return actives[first].changed(
        count=count,
        service=np.bincount(band, pay * actives.service) / np.bincount(band, pay),
        **{
            name: np.bincount(band, actives.count * getattr(actives, name)) / count
            for name in ("salary", "pension", "recent_pension")
        },
    )
