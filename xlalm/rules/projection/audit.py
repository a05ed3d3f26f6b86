"""The same figures by slower roads, for the checks."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from xlalm.life.annuities import annuity_factors
from xlalm.life.interest import RateSchedule
from xlalm.plan.assumptions import Plan
from xlalm.plan.valuation import payments
from xlalm.rules.projection.course import Course
from xlalm.rules.projection.histories import labelled
from xlalm.rules.projection.membership import Membership
from xlalm.rules.projection.revaluation import Revaluation
from xlalm.rules.projection.windup import Prices, Route, claims_by_kind


def largest_gain(membership: Membership) -> float:
    """The largest yearly gain or loss when experience follows the assumptions. It should be 0."""
    gains = (
        (now.liability + now.normal_cost) * (1 + now.discount_rate)
        - now.accumulated_benefits
        - later.liability
        for now, later in pairwise(membership.stages)
    )
    return max(gains, key=abs)


def row_by_row(revaluation: Revaluation, plan: Plan, course: Course) -> tuple[float, float]:
    """Both liabilities of the projected `plan` in a course of one scenario, valuing every row."""
    basis, time = revaluation.membership.basis, plan.elapsed
    histories, labels = labelled(plan)
    growth = revaluation.growth(course)
    if course.discount is not None:
        plan = plan.assuming(
            discount=RateSchedule.level(course.discount[time, 0]),
            lump_sum_rate=plan.assumptions.lump_sum_rate or plan.assumptions.discount,
        )
    projected = growth.factors(histories, plan.assumptions.projected)[labels, 0]
    earned, solvency = growth.factors(histories)[labels, 0], 0.0
    prices = Prices(basis, plan.provisions, course.solvency[time])
    for whole in claims_by_kind(plan, basis):
        for floored in np.unique(whole.floored):
            claim = whole.of(whole.floored == floored)
            pricing = prices.of(Route(claim.by_annuity, bool(floored)))
            interest, in_payment, deferred = (
                RateSchedule.select(*tiers[:, 0])
                for tiers in (pricing.interest, pricing.in_payment, pricing.deferred)
            )
            form = replace(claim.form, indexation=in_payment)
            amounts = claim.amount * earned[claim.rows] * deferred.growth(claim.indexed_years)
            solvency += float(
                amounts @ annuity_factors(claim.lives, form, interest, claim.mortality)
            )
    return float(payments(plan).values @ projected), solvency
