"""New members, who keep the active headcount on a path."""

from dataclasses import dataclass

import numpy as np

from xlalm.life.ages import cohort_of
from xlalm.life.interest import RateSchedule
from xlalm.plan.assumptions import Plan
from xlalm.plan.members import ACTIVE, ASSUMED, Members, distinct, joined

RECENT_YEARS, AGE_BAND = 5.0, 5


@dataclass(frozen=True)
class Entrants:
    """`profile` holds whole entry ages and today's pay; its counts are weights.

    Nobody is dismissed: a path that falls faster than members leave is not followed.
    """

    profile: Members
    growth: RateSchedule

    def hired(self, plan: Plan, first_headcount: float) -> tuple[Plan, float]:
        """The plan with this year's entrants, and their number."""
        wanted = first_headcount * float(self.growth.growth(plan.elapsed))
        count, profile = max(wanted - headcount(plan.members), 0.0), self.profile
        if not count:
            return plan, 0.0
        year = plan.year + plan.elapsed
        hires = profile.changed(
            count=count * profile.count / profile.count.sum(),
            salary=profile.salary * plan.assumptions.wages.growth(plan.elapsed),
            cohort=cohort_of(profile.age, year),
            spouse_cohort=cohort_of(profile.spouse_age, year),
        )
        return plan.of(joined([plan.members, hires])), count


def headcount(members: Members) -> float:
    return float(members.count @ (members.status == ACTIVE))


def like_recent_hires(plan: Plan) -> Members:
    """The active members within five years of the shortest service, as they were when hired.

    They are averaged by sex and five-year band of entry age. Their pay is today's, less promotion.
    """
    actives = plan.members[(plan.members.status == ACTIVE) & (plan.members.count > 0)]
    recent = actives[actives.service <= actives.service.min() + RECENT_YEARS]
    entry = recent.age - recent.service
    promotion = plan.assumptions.promotion.at(entry + recent.service / 2, recent.male)
    first, band = distinct(recent.male, entry // AGE_BAND)
    count = np.bincount(band, recent.count)
    age, gap, salary, survivor, guarantee = (
        np.bincount(band, recent.count * column) / count
        for column in (
            entry,
            recent.spouse_age - recent.age,
            recent.salary / (1 + promotion) ** recent.service,
            recent.survivor,
            recent.guarantee,
        )
    )
    return recent[first].changed(
        age=age.round(),
        spouse_age=age.round() + gap.round(),
        count=count,
        salary=salary,
        survivor=survivor,
        guarantee=guarantee.round(),
        married=ASSUMED,
        service=0,
        pension=0,
    )
