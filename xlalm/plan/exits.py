"""How members leave and what they take: the engine's inputs, member by member."""

from functools import cached_property

import numpy as np

from xlalm.arrays import Flags, Floats, Integers
from xlalm.life.ages import whole
from xlalm.life.mortality import MAX_AGE
from xlalm.plan.accrual import Careers, Earned
from xlalm.plan.assumptions import AGES, NO_RATES, AgeTable, Plan
from xlalm.plan.engine import Deferral, Exits, Indexation, Lifetime, Lifetimes, Pensions
from xlalm.plan.lump_sums import lump_sum_values
from xlalm.plan.members import ACTIVE, ASSUMED, DEFERRED


def years_to_last_payment(plan: Plan) -> int:
    members = plan.members
    youngest = np.where(
        _leave_spouses(plan), np.minimum(members.age, members.spouse_age), members.age
    )
    to_last_death = plan.assumptions.life_table.last_age + 1 - max(int(youngest.min()), 0)
    wait = np.where(members.in_payment, 0, _last_retirement(plan) - whole(members.age) + 1)
    return max(to_last_death, int(np.ceil((np.maximum(wait, 0) + members.guarantee).max())), 1)


def _leave_spouses(plan: Plan) -> Flags:
    members = plan.members
    return (members.survivor > 0) | (~members.in_payment & (plan.provisions.death_pension > 0))


def _last_retirement(plan: Plan) -> int:
    return max(plan.assumptions.retirement_age, plan.assumptions.deferred_retirement_age)


class Outlook:
    """The future of members who are all active, all deferred or all in payment. By [year, member]."""

    def __init__(self, plan: Plan, years: int | None = None) -> None:
        self.plan, self.members = plan, plan.members
        self.years = years or years_to_last_payment(plan)
        self.status = int(self.members.status[0])
        to_retirement = _last_retirement(plan) - int(whole(self.members.age.min()))
        # One year to spare: a group of whole age also holds members just short of it.
        self.working_years = min(max(to_retirement, 0) + 2, self.years)
        self.age = self.members.age + np.arange(self.working_years)[:, None]

    def married(self, age: Floats) -> Floats:
        members = self.members
        assumed = self.plan.assumptions.married.at(age, members.male)
        return np.where(members.married == ASSUMED, assumed, members.married)

    @cached_property
    def pensions(self) -> Pensions:
        members, rules, assumed = self.members, self.plan.provisions, self.plan.assumptions
        instalments = len(assumed.timing.pensions)
        bridge_years = np.maximum(rules.bridge_end_age - members.age, 0.0)
        if instalments > 1:
            bridge_years = whole(bridge_years * instalments) / instalments
        starts = 1 if self.status > DEFERRED else self.working_years
        years = np.arange(self.years if assumed.married_at_death else starts)[:, None]
        amount = members.count * members.pension
        return Pensions(
            deferred=amount * (members.status == DEFERRED),
            in_payment=amount * members.in_payment,
            for_life=amount * (members.in_payment & members.for_life),
            bridge=members.count * members.bridge * members.in_payment,
            survivor=members.survivor * self.married(members.age + years),
            at_death=(members.married == ASSUMED) & assumed.married_at_death,
            guarantee=-whole(-members.guarantee * instalments) / instalments,
            bridge_years=bridge_years,
            lump_sum=rules.lump_sum,
        )

    @cached_property
    def lifetimes(self) -> Lifetimes:
        members = self.members
        retired = self._lifetime(members.age, members.cohort, members.male, self.years)
        working, spouse = retired, None
        if self.status <= DEFERRED:
            life = members.age, members.cohort, members.male
            working = self._lifetime(*life, self.working_years, retired=False)
        if _leave_spouses(self.plan).any():
            ages = np.maximum(members.spouse_age, 0.0)
            spouse = self._lifetime(ages, members.spouse_cohort, ~members.male, self.years)
        return Lifetimes(working, retired, spouse)

    @cached_property
    def indexation(self) -> Indexation:
        plan, rules = self.plan, self.plan.provisions
        index = np.cumprod([1.0, *(1 + plan.increases(rules.indexation, self.years))])
        deferred = plan.increases(rules.deferred_indexation, self.years)
        return Indexation(index[:, None], deferred[:, None])

    @cached_property
    def deferral(self) -> Deferral | None:
        if self.status > DEFERRED:
            return None
        rules = self.plan.provisions
        starting, paid, _ = self._retirements(
            NO_RATES, self.plan.assumptions.deferred_retirement_age
        )
        pension, lump_sum = self._values
        lump_sum_share = 1.0 if rules.death_lump_sum else rules.death_value
        return Deferral(
            starting,
            paid,
            indexed=np.clip(rules.deferred_indexation_end_age - self.age, 0.0, 1.0),
            spouse_pension=rules.death_pension * self.married(self.age),
            death_cash=rules.death_value * pension + lump_sum_share * lump_sum,
        )

    @cached_property
    def careers(self) -> Careers:
        return Careers(self.plan, self.working_years)

    @cached_property
    def decrements(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Numbers, were nobody to die: retiring, the same after the early reduction, at work through
        the year, and terminating.
        """
        assumed, service = self.plan.assumptions, self.careers.service[:-1]
        retiring, paid, _ = self._retiring
        leaving = assumed.termination_rates(self.age, self.members.male, service)
        staying = (1 - retiring[:-1]) * (1 - leaving[:-1])
        present = np.cumprod(np.vstack([self.members.count, staying]), axis=0)
        at_work = present * (1 - retiring)
        return present * retiring, present * paid, at_work, at_work * leaving

    @cached_property
    def bridged(self) -> Floats:
        """Of the numbers retiring after the early reduction, those who are owed a bridge."""
        _, paid, bridged = self._retiring
        return self.decrements[1] * (bridged / np.maximum(paid, 1e-300))

    @cached_property
    def _retiring(self) -> tuple[Floats, Floats, Floats]:
        assumed = self.plan.assumptions
        return self._retirements(
            assumed.retirement, assumed.retirement_age, self.careers.service[:-1]
        )

    @property
    def leaver_shares(self) -> tuple[float, float]:
        """The shares of leavers who keep a deferred pension, and who take its value."""
        benefit = self.plan.provisions.termination
        cash = self.plan.assumptions.lump_sum_share if benefit == "lump_sum" else 0.0
        return (0.0 if benefit == "none" else 1 - cash), cash

    def exits(self, earned: Earned) -> Exits:
        rules = self.plan.provisions
        _, paid, at_work, leaving = self.decrements
        deferring, cashing = self.leaver_shares
        value = self._values[0] + self._values[1]
        pension = earned.past + earned.future
        left, on_death = leaving * pension[1:], at_work * (pension + earned.prospective)[1:]
        from_pay = rules.death_pay * at_work * earned.death_pay[1:]
        return Exits(
            pension=paid * pension[:-1],
            bridge=self.bridged * (earned.bridge + rules.bridge_share * pension)[:-1],
            deferred=deferring * left,
            termination_cash=cashing * left * value,
            spouse_pension=on_death * self.deferral.spouse_pension if self.deferral else on_death,
            death_cash=from_pay + rules.death_value * on_death * value,
        )

    def exits_for(self, service_years: float) -> Exits | None:
        """The exits' benefits for service up to `service_years` from now; inf is all service."""
        if self.status != ACTIVE:
            return None
        return self.exits(self.careers.earned(service_years, self.plan.assumptions.projected))

    @cached_property
    def _values(self) -> tuple[Floats, Floats]:
        if self.plan.provisions.pays_values:
            return lump_sum_values(self.plan, self.working_years)
        return np.zeros_like(self.age), np.zeros_like(self.age)

    def _retirements(
        self, table: AgeTable, last_age: int, service: Floats | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """The share who retire at the start of each year, the same after the early reduction, and
        the part of that with a bridge.

        Rates belong to birthdays. Those of a birthday are shared between the starts of year on
        either side of it, the nearer taking more, so that on average they fall on the birthday.
        They take the birthday's reduction and bridge, but none retired before the valuation date.
        """
        rules = self.plan.provisions
        rates = np.where(last_age <= AGES, 1.0, table.rates * (rules.earliest_age <= AGES))
        last = np.minimum(whole(self.age), MAX_AGE)
        since = np.where(last < MAX_AGE, np.maximum(self.age - last, 0.0).round(9), 0.0)
        cells = last + len(AGES) * self.members.male
        stayed = 1 - rates.take(cells)
        exposed = 1 - since + since * stayed
        late = (1 - since) * (1 - stayed) / exposed
        early = since * stayed * rates.take(cells + 1) / exposed
        retiring = late + early
        if rules.early_reduction:
            back = np.where(last > last_age, 0.0, since)
            if not self.plan.elapsed:
                back[0] = 0
            at_last, at_next = (
                rules.share_paid(self.age + shift, 0.0 if service is None else service + shift)
                for shift in (-back, 1 - since)
            )
            late, early = late * at_last, early * at_next
        return retiring, late + early, late + early * (last + 1 < rules.bridge_end_age)

    def _lifetime(
        self, age: Floats, cohort: Integers, male: Flags, years: int, retired: bool = True
    ) -> Lifetime:
        completed = whole(age)
        basis = self.plan.assumptions.life_table
        rates = basis.cohort_rates(completed, cohort, male.astype(float), years + 1, retired)
        return Lifetime(np.ascontiguousarray(rates.T), np.maximum(age - completed, 0.0))
