"""Both liabilities in every scenario and year, by matrix products. No member is seen here."""

from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Floats
from xlalm.rules.projection.course import Course
from xlalm.rules.projection.histories import Growth
from xlalm.rules.projection.liabilities import Amounts, Liabilities, Pensions
from xlalm.rules.projection.membership import GoingConcern, Membership, Stage
from xlalm.rules.projection.time_grid import Discount
from xlalm.rules.projection.windup import Prices


@dataclass(frozen=True)
class Revaluation:
    """With `by_cohort`, pensions in payment are also kept by retirement year."""

    membership: Membership
    hedges_solvency: bool = True
    by_cohort: bool = False

    def growth(self, course: Course) -> Growth:
        membership = self.membership
        payroll = np.array([stage.payroll for stage in membership.stages])
        past_shares = np.array([stage.past_shares for stage in membership.stages])
        paths = course.prices, course.wages
        return Growth(membership.plan, *paths, membership.pay_varies, payroll, past_shares)

    def liabilities(self, course: Course) -> Liabilities:
        membership, growth = self.membership, self.growth(course)
        years, size = course.prices.shape
        stages, rules = membership.stages[: years + 1], membership.plan.provisions
        cohorts = years + 1 if self.by_cohort else 0
        amounts = np.empty((years + 1, len(Amounts._fields), 1 + cohorts, size))
        costs, solvency_rate = np.empty((2, years + 1, size)), np.empty((years + 1, size))
        rolled, paid = np.empty((2, years, size))
        earlier = np.zeros(0)
        for time, stage in enumerate(stages):
            prices = Prices(membership.basis, rules, course.solvency[time])
            if time:
                increases = course.prices[time - 1], course.wages[time - 1]
                windup = stages[time - 1].windup
                rolled[time - 1], paid[time - 1] = windup.a_year_later(earlier, prices, *increases)
            earlier = earned = growth.factors(stage.histories)
            parts = _parts(stage, cohorts)
            solvency, falls = np.empty((2, len(parts), size))
            solvency[0], falls[0], solvency_rate[time] = stage.windup.value(earned, prices)
            if cohorts:
                solvency[1:], falls[1:] = stage.windup.in_payment(earned, prices, parts[1:])

            projected = growth.factors(stage.histories, membership.plan.assumptions.projected)
            rate = None if course.discount is None or not time else course.discount[time]
            discount = None if rate is None else Discount(np.array([rate, rate]))
            values = _values(stage.going_concern, discount)
            unindexed = _values(stage.unindexed, discount) if stage.unindexed else values
            if not self.hedges_solvency:
                by_label = stage.going_concern.falls[:, None]
                if discount:
                    by_label = stage.going_concern.grid @ discount.falls()
                falls = parts @ (projected * by_label[:-1])
            amounts[time] = Amounts(
                going_concern=parts @ (projected * values[:-1]),
                unindexed=parts @ (projected * unindexed[:-1]),
                solvency=solvency,
                dollar_duration=falls,
                benefits=parts @ (earned * stage.benefits[:, None]),
            )
            costs[:, time] = np.array([values[-1], unindexed[-1]]) * growth.normal_cost(time)

        def yearly(name: str) -> Floats:
            return np.array([getattr(stage, name) for stage in stages[:-1]]).reshape(years, 1)

        rates = np.repeat(yearly("discount_rate"), size, axis=1)
        if course.discount is not None:
            rates[1:] = course.discount[1:-1]
        today = stages[0].going_concern
        return Liabilities(
            amounts=np.ascontiguousarray(amounts[:, :, 0]),
            normal_cost=costs[0, :-1],
            unindexed_cost=costs[1, :-1],
            payroll=yearly("payroll") * growth.pay[:-1],
            employee=yearly("employee") * growth.pay[:-1],
            rolled_solvency=rolled,
            solvency_benefits=paid,
            going_concern_rate=rates,
            solvency_rate=solvency_rate[:-1],
            going_concern_duration=float(today.falls[:-1].sum()) / stages[0].liability,
            windup_expenses=membership.basis.expenses,
            benefit_times=tuple(stage.benefit_time for stage in stages[:-1]),
            pensions=Pensions(amounts[:, :, 1:], growth.increases) if self.by_cohort else None,
        )


def _parts(stage: Stage, cohorts: int) -> Floats:
    """Which labels each row adds up: all of them, then each cohort of pensions in payment."""
    histories = stage.histories
    in_cohort = histories.in_payment & (histories.started == np.arange(cohorts)[:, None])
    return np.vstack([np.ones(len(histories)), in_cohort])


def _values(payments: GoingConcern, discount: Discount | None) -> Floats:
    return payments.grid @ discount.values if discount else payments.values[:, None]
