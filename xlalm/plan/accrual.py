"""Pay and the pensions that it earns, member by member, on the assumed path.

Arrays are by [time, member]. Time e is e years from now: the start of year e, the end of year e − 1.
"""

from typing import NamedTuple

import numpy as np

from xlalm.arrays import Floats
from xlalm.plan.assumptions import Plan
from xlalm.plan.provisions import CAREER, FINAL, FLAT, Formula


class Earned(NamedTuple):
    """What a member who leaves at each time has earned, before any early reduction.

    prospective: the further pension, for service to the normal age, that a death counts.
    death_pay: the pay that a death's lump sum multiplies.
    """

    past: Floats
    future: Floats
    bridge: Floats
    prospective: Floats
    death_pay: Floats


class Careers:
    """The working lives of the plan's members, all of them active, up to time `years`."""

    def __init__(self, plan: Plan, years: int) -> None:
        members, rules, assumed = plan.members, plan.provisions, plan.assumptions
        self.plan, self.times = plan, np.arange(years + 1)
        self.age = members.age + self.times[:, None]
        self.service = members.service + self.times[:, None]
        # The census gives one salary, so earlier pay is that salary less the assumed increases.
        self._back = max(rule.average_years for rule in (rules.past, rules.future, rules.bridge))
        span = np.arange(-self._back, years + 1)[:, None]
        promoted = np.ones((len(span), len(members)))
        promotion = assumed.promotion.at(members.age + span[:-1], members.male)
        np.cumprod(1 + promotion, axis=0, out=promoted[1:])
        general = plan.growth(assumed.wages, span) * plan.growth(assumed.merit, span)
        self._pay = promoted * general * (members.salary / promoted[self._back])
        self._ympe = rules.ympe * assumed.ympe_growth.growth(span + plan.elapsed)
        self.pay, self.ympe = self._pay[self._back :], self._ympe[self._back :]
        limit_growth = assumed.maximum_growth.growth(self.times + plan.elapsed)
        self._maximum = rules.maximum_pension * limit_growth[:, None]
        self._revalued = np.cumprod([1.0, *(1 + plan.increases(rules.revaluation, years))])
        self._averages: dict[int, tuple[Floats, Floats]] = {}

    def per_year(self, formula: Formula) -> Floats:
        """The pension for a year of service: on leaving at e or, for career average, earned in e."""
        earnings, ympe = self.pay, self.ympe
        if formula.kind == FINAL:
            earnings, ympe = self._averaged(formula.average_years)
        return np.minimum(formula.per_year(earnings, ympe), self._maximum)

    def revaluation(self, formula: Formula) -> Floats:
        """What a career average pension of 1 has grown to at each time."""
        return (self._revalued if formula.revalued else np.ones_like(self._revalued))[:, None]

    def earned(self, service_years: float, projected: bool = True) -> Earned:
        """The benefits attributed to service up to `service_years` from now.

        Unless `projected`, pay and the limits stop there too. Benefits that do not grow with
        service are attributed in proportion to it.
        """
        members, rules = self.plan.members, self.plan.provisions
        counted = np.minimum(self.times, service_years).astype(np.int64)
        paid_to = self.times if projected else counted
        last_year = np.maximum(paid_to - 1, 0)
        past_service = members.service - members.recent_service
        if rules.past.kind == CAREER:
            past = members.pension * self.revaluation(rules.past)
        else:
            past = self.per_year(rules.past)[paid_to] * past_service
            if rules.past.kind == FLAT:
                past = np.where(members.pension > 0, members.pension, past)
        unit = self.per_year(rules.future)
        last_pay = self._pay[self._back - 1 + paid_to]
        if rules.future.kind == CAREER:
            index = self.revaluation(rules.future)
            credits = np.vstack([members.recent_pension, unit[:-1] / index[1:]])
            future, unit = np.cumsum(credits, axis=0)[counted] * index, unit[last_year]
        else:
            unit = unit[paid_to]
            future = unit * (members.recent_service + counted[:, None])
        service = self.service[counted]
        attributed = service / np.maximum(self.service, 1e-9)
        to_come = np.maximum(rules.normal_age - self.age, 0.0) * rules.death_prospective
        bridge = self.per_year(rules.bridge)[paid_to] * (
            service if rules.future_bridge else past_service
        )
        return Earned(past, future, bridge, unit * to_come * attributed, last_pay * attributed)

    def _averaged(self, years: int) -> tuple[Floats, Floats]:
        """Pay and the YMPE over the last `years` years, or over all service when it is shorter."""
        if years not in self._averages:
            last = slice(self._back - 1, -1)
            pay, ympe, weights = self._pay[last], self._ympe[last], np.ones(1)
            for ago in range(1, years):
                span = slice(self._back - 1 - ago, -1 - ago)
                weight = np.clip(self.service - ago, 0.0, 1.0)
                pay, weights = pay + weight * self._pay[span], weights + weight
                if np.isfinite(self.plan.provisions.ympe):
                    ympe = ympe + weight * self._ympe[span]
            self._averages[years] = pay / weights, ympe / weights
        return self._averages[years]


def accrued_pensions(plan: Plan) -> tuple[Floats, Floats]:
    """The pension and the bridge that the plan's members, all active, have earned on pay to date."""
    earned = Careers(plan, 1).earned(0, projected=False)
    pension = earned.past[0] + earned.future[0]
    return pension, earned.bridge[0] + plan.provisions.bridge_share * pension


def employee_contributions(plan: Plan, pay: Floats, ympe: Floats) -> Floats:
    below = np.minimum(pay, ympe)
    rules = plan.provisions
    return rules.employee_rate * below + rules.employee_rate_above * (pay - below)
