"""The solvency liability: the plan winds up, with no future pay or service.

Members not yet eligible to retire transfer their commuted values. An annuity is bought for every
other member, starting at the most valuable age.
"""

from dataclasses import dataclass, replace

import numpy as np

from xlalm.arrays import Flags, Floats, Integers
from xlalm.life.ages import TIME_TOLERANCE, whole
from xlalm.life.annuities import Lives, Pension, subset
from xlalm.life.interest import NO_GROWTH, RateSchedule
from xlalm.life.mortality import MortalityBasis
from xlalm.plan.accrual import accrued_pensions
from xlalm.plan.assumptions import YEARLY, Plan
from xlalm.plan.members import ACTIVE, ASSUMED, Members
from xlalm.plan.provisions import Increases, Provisions
from xlalm.rules import commuted_values as transfers
from xlalm.rules.commuted_rates import Basis, Rates, Tiers, rounded

# The standard takes wages to rise this much faster than prices.
REAL_WAGE_GROWTH = 0.01


@dataclass(frozen=True)
class SolvencyBasis:
    """`transfer` holds the commuted-value rates before rounding.

    purchase_rate, real_purchase_rate: for unindexed and fully indexed annuities. The inflation
        that they imply goes through the plan's formula.
    male_share: makes commuted values unisex.
    grow_in_points: age plus service from which an active member's future service counts towards
        the plan's points and its bridge.
    loading: raises every member's value.
    """

    transfer: Rates
    standard: Basis
    rounding: str
    transfer_mortality: MortalityBasis
    purchase_rate: float
    real_purchase_rate: float
    purchase_mortality: MortalityBasis
    male_share: float | None = None
    grow_in_points: float = np.inf
    loading: float = 0.0
    expenses: float = 0.0

    @property
    def purchase(self) -> Rates:
        inflation = (1 + self.purchase_rate) / (1 + self.real_purchase_rate) - 1
        return Rates(Tiers(self.purchase_rate, self.purchase_rate), Tiers(inflation, inflation))

    def schedules(
        self, provisions: Provisions, by_annuity: bool
    ) -> tuple[RateSchedule, RateSchedule, RateSchedule]:
        """Interest, and the plan's increases in payment and in deferral."""
        rates = self.purchase if by_annuity else self.transfer
        rounding, step = "none" if by_annuity else self.rounding, self.standard.step

        def increases(formula: Increases) -> RateSchedule:
            prices = np.array(rates.inflation)
            tiers = Tiers(*formula.rate(prices, prices + REAL_WAGE_GROWTH))
            if formula.share:
                tiers = rounded(Rates(rates.interest, tiers), rounding, step).inflation
            return _schedule(tiers)

        interest = _schedule(rounded(rates, rounding, step).interest)
        return interest, increases(provisions.indexation), increases(provisions.deferred_indexation)

    def shifted(self, change: float) -> "SolvencyBasis":
        """Every interest rate moved by `change`, with the same inflation."""
        interest = Tiers(*(rate + change for rate in self.transfer.interest))
        nominal = self.purchase_rate + change
        return replace(
            self,
            transfer=replace(self.transfer, interest=interest),
            purchase_rate=nominal,
            real_purchase_rate=(1 + nominal) / (1 + self.purchase.inflation.first) - 1,
        )


def _schedule(tiers: Tiers) -> RateSchedule:
    level = tiers.first == tiers.later
    return RateSchedule.level(tiers.first) if level else RateSchedule.select(*tiers)


@dataclass(frozen=True, eq=False)
class Claim:
    """Payments owed to some rows of the census, from ages already chosen. `form` is unindexed.

    amount: yearly, for the row's whole count, after the early reduction, the weight of this
        starting age and the loading. A lump sum is a pension with one payment.
    indexed_years: the years of increases in deferral.
    floored: the pension is worth more unindexed, and is valued so.
    """

    rows: Integers
    by_annuity: bool
    amount: Floats
    lives: Lives
    form: Pension
    indexed_years: Floats
    floored: Flags
    mortality: MortalityBasis

    def of(self, some: Flags | Integers) -> "Claim":
        return replace(
            self,
            rows=self.rows[some],
            amount=self.amount[some],
            lives=subset(self.lives, some),
            form=subset(self.form, some),
            indexed_years=self.indexed_years[some],
            floored=self.floored[some],
        )

    def indexed(
        self, provisions: Provisions, basis: SolvencyBasis
    ) -> tuple[Floats, Pension, RateSchedule]:
        """The amount when it starts, the form with its increases, and the interest."""
        interest, in_payment, deferred = basis.schedules(provisions, self.by_annuity)
        if self.floored.any():
            in_payment = RateSchedule(in_payment.starts, np.outer(~self.floored, in_payment.rates))
        amount = self.amount * deferred.growth(self.indexed_years * ~self.floored)
        return amount, replace(self.form, indexation=in_payment), interest

    def values(self, provisions: Provisions, basis: SolvencyBasis) -> Floats:
        amount, form, interest = self.indexed(provisions, basis)
        # Through the commuted values, which value like pensions once.
        unreduced = transfers.Entitlements(amount, 0.0, 0.0, 0.0)
        members = transfers.Members(self.lives, unreduced, form, interest, self.mortality)
        return transfers.values_at(members, np.maximum(form.start_age, self.lives.age))


def solvency_values(plan: Plan, basis: SolvencyBasis, owed: list[Claim] | None = None) -> Floats:
    """Each row's liability. Given `owed`, its starting ages are kept rather than chosen again."""
    values = np.zeros(len(plan.members))
    for claim in claims(plan, basis) if owed is None else owed:
        values[claim.rows] += claim.values(plan.provisions, basis)
    return values


def by_annuity(plan: Plan) -> Flags:
    members = plan.members
    return members.in_payment | (members.age >= plan.provisions.earliest_age - TIME_TOLERANCE)


def claims(plan: Plan, basis: SolvencyBasis) -> list[Claim]:
    """What the plan owes on wind-up, with each member's starting ages chosen on `basis`."""
    retired, bought = plan.members.in_payment, by_annuity(plan)
    found: list[Claim] = []
    if retired.any():
        found += _in_payment(plan, basis, np.flatnonzero(retired))
    for route in (True, False):
        rows = np.flatnonzero(~retired & (bought == route))
        if rows.size:
            found += _to_start(plan, basis, rows, route)
    return [claim.of(claim.amount > 0) for claim in found if claim.amount.any()]


def _terms(plan: Plan, members: Members, married_at: Floats) -> tuple[Lives, Pension]:
    assumed = plan.assumptions
    by_table = assumed.married.at(married_at, members.male)
    lives = Lives(
        members.age,
        members.male.astype(float),
        members.cohort,
        members.spouse_age,
        members.spouse_cohort,
    )
    return lives, Pension(
        guarantee=members.guarantee,
        survivor=members.survivor * np.where(members.married == ASSUMED, by_table, members.married),
        frequency=1 if assumed.timing == YEARLY else 12,
        deferral_mortality=False,
    )


def _in_payment(plan: Plan, basis: SolvencyBasis, rows: Integers) -> list[Claim]:
    members, mortality = plan.members[rows], basis.purchase_mortality
    # A projection carries survivors past the table's end while their guarantee runs.
    members = members.changed(
        age=np.clip(members.age, mortality.first_age, mortality.last_age + 0.999)
    )
    lives, form = _terms(plan, members, members.age)
    certain = -whole(-members.guarantee * form.frequency) / form.frequency
    form = replace(form, end_age=np.where(members.for_life, np.inf, members.age + certain))
    count, nobody = members.count * (1 + basis.loading), np.zeros(len(rows), dtype=bool)
    claim = Claim(rows, True, count * members.pension, lives, form, 0 * count, nobody, mortality)
    return [claim, _bridge(claim, count * members.bridge, plan.provisions)]


def _bridge(claim: Claim, amount: Floats, rules: Provisions) -> Claim:
    start = np.maximum(claim.form.start_age, claim.lives.age)
    form = replace(claim.form, end_age=rules.bridge_end_age, guarantee=0.0, survivor=0.0)
    return replace(claim, amount=amount * (start < rules.bridge_end_age), form=form)


def _entitlements(plan: Plan, basis: SolvencyBasis, members: Members) -> transfers.Entitlements:
    rules, active = plan.provisions, members.status == ACTIVE
    pension, bridge = members.pension.copy(), np.zeros(len(members))
    if active.any():
        pension[active], bridge[active] = accrued_pensions(plan.of(members[active]))
    grows_in = active & (members.age + members.service >= basis.grow_in_points)
    by_points = np.where(active, rules.unreduced_points - members.service, np.inf)
    by_points = np.where(grows_in, np.minimum(by_points, (by_points + members.age) / 2), by_points)
    return transfers.Entitlements(
        pension,
        rules.normal_age,
        np.minimum(by_points, rules.unreduced_age),
        rules.earliest_age,
        rules.early_reduction,
        bridge * (by_annuity(plan.of(members)) | grows_in),
        rules.bridge_end_age,
        rules.deferred_indexation_end_age,
        rules.lump_sum,
    )


def _to_start(plan: Plan, basis: SolvencyBasis, rows: Integers, bought: bool) -> list[Claim]:
    members, rules = plan.members[rows], plan.provisions
    lives, form = _terms(plan, members, np.maximum(members.age, rules.normal_age))
    if basis.male_share is not None and not bought:
        lives = replace(lives, male_share=np.full(len(rows), basis.male_share))
    interest, in_payment, deferred = basis.schedules(rules, bought)
    mortality = basis.purchase_mortality if bought else basis.transfer_mortality
    terms = _entitlements(plan, basis, members)
    indexed = replace(form, indexation=in_payment, deferred_indexation=deferred)
    weight = 0.0 if bought or basis.standard.fixed_spread is not None else transfers.HALF
    chosen = transfers.commuted_values(
        transfers.Members(lives, terms, indexed, interest, mortality), weight
    )
    at_unreduced = weight * (chosen.best_age != chosen.unreduced_age)
    found = []
    for age, share in ((chosen.best_age, 1 - at_unreduced), (chosen.unreduced_age, at_unreduced)):
        paid = members.count * (1 + basis.loading) * share * terms.share_paid(age)
        years = np.maximum(np.minimum(age, rules.deferred_indexation_end_age) - members.age, 0.0)
        starting = replace(form, start_age=age, deferred_indexation=NO_GROWTH)
        claim = Claim(
            rows, bought, paid * terms.pension, lives, starting, years, chosen.floored, mortality
        )
        once = Pension(start_age=age, end_age=age + 1, frequency=1, deferral_mortality=False)
        lump_sum = replace(claim, amount=claim.amount * rules.lump_sum, form=once)
        found += [claim, _bridge(claim, paid * terms.bridge, rules), lump_sum]
    return found
