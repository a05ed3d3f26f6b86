"""Economic capital: what is left, valued today, once the present members have all been paid.

    V = assets − Σ (benefits − contributions − deficit payments) × D

D discounts at the fund's own returns (Andrews and others, A Tale of Two Pension Plans, section 5).
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlalm.arrays import Floats
from xlalm.life.stochastic.deviations import Deviations
from xlalm.markets.scenarios import Economy, Scenarios
from xlalm.plan.runoff import Flows, Groups, run_off
from xlalm.simulation import Block


@dataclass(frozen=True)
class Mix:
    """Shares by asset class, rebalanced every year, and the fees on the whole fund."""

    shares: tuple[tuple[str, float], ...]
    fees: float = 0.0

    def returns(self, scenarios: Scenarios) -> Floats:
        held = (share * scenarios[name] for name, share in self.shares if share)
        return sum(held, np.full((1, 1), -self.fees))


@dataclass(frozen=True, eq=False)
class CentralPath:
    """One path in place of an economy's many: each year's geometric mean, by [year, 1]."""

    inflation: Floats
    wage_growth: Floats
    returns: Floats

    @classmethod
    def of(cls, scenarios: Scenarios, mix: Mix) -> "CentralPath":
        rates = scenarios.inflation, scenarios.wage_growth, mix.returns(scenarios)
        return cls(*(np.expm1(np.log1p(rate).mean(axis=1, keepdims=True)) for rate in rates))


@dataclass(frozen=True, eq=False)
class Case:
    """`population` names the M7 fit whose deviations move mortality; None keeps it central.

    The `deficit` is paid in `deficit_years` equal parts, the first at once; with 0 it is not paid.
    """

    groups: Groups
    economy: Economy | CentralPath
    population: str | None
    mix: Mix
    assets: float
    contribution_rate: float
    deficit: float = 0.0
    deficit_years: int = 0

    @property
    def deficit_payments(self) -> Floats:
        return np.full(self.deficit_years, self.deficit / max(self.deficit_years, 1))

    @property
    def years(self) -> int:
        return max(self.groups.years, self.deficit_years)


class Surpluses(NamedTuple):
    """V by [case, scenario], and the present value of the first case's payroll."""

    values: Floats
    payroll: Floats


@dataclass(frozen=True, eq=False)
class Trace:
    """One scenario by year. Deficit payments fall at the start of a year, the rest `offset` into it."""

    assets: float
    offset: float
    inflation: Floats
    returns: Floats
    benefits: Floats
    contributions: Floats
    deficit_payments: Floats

    @property
    def discount(self) -> Floats:
        """To the start of each year."""
        return _discount(self.returns)

    @property
    def outgo(self) -> Floats:
        """The year's net payments, valued at its start."""
        within_year: Floats = (1 + self.returns) ** -self.offset
        return (self.benefits - self.contributions) * within_year - self.deficit_payments

    @property
    def surplus(self) -> float:
        return self.assets - float(self.outgo @ self.discount)

    def profits(self, liabilities: Floats) -> Floats:
        """The report's equations 4 and 5, for liabilities held just after each year's outgo."""
        brought_forward = np.append(self.assets, liabilities[:-1] * (1 + self.returns[:-1]))
        profits: Floats = brought_forward - self.outgo - liabilities
        return profits


def surpluses(cases: Sequence[Case], block: Block) -> Surpluses:
    """Every case on one block. Cases share what they can: scenarios, then cash flows, then returns."""
    values, first_payroll = np.empty((len(cases), block.size)), np.empty(block.size)
    years = max(case.years for case in cases)
    shocked = {case.population for case in cases if case.population}
    deviations = {population: Deviations(population, block, years) for population in shocked}

    def alike(numbers: Iterable[int], key: Callable[[Case], Hashable]) -> list[list[int]]:
        found = defaultdict(list)
        for number in numbers:
            found[key(cases[number])].append(number)
        return list(found.values())

    for same_economy in alike(range(len(cases)), lambda case: id(case.economy)):
        needed = max(cases[number].years for number in same_economy)
        paths = _paths(cases[same_economy[0]], block, needed)
        for same_flows in alike(same_economy, lambda case: (case.groups, case.population)):
            case = cases[same_flows[0]]
            mortality = deviations[case.population] if case.population else None
            flows = run_off(case.groups, paths.inflation, paths.wage_growth, mortality)
            for same_mix in alike(same_flows, lambda case: case.mix):
                returns = _returns(paths, cases[same_mix[0]].mix)
                discount = _discount(returns)
                benefits, payroll = _present_values(flows, returns, discount, case.groups.offset)
                for number in same_mix:
                    own = cases[number]
                    paid_in = own.deficit_payments @ discount[: own.deficit_years]
                    values[number] = (
                        own.assets - benefits + own.contribution_rate * payroll + paid_in
                    )
                if 0 in same_mix:
                    first_payroll[:] = payroll
    return Surpluses(values, first_payroll)


def traced(case: Case, block: Block, scenario: int) -> Trace:
    """The scenario at this position in its block."""
    paths = _paths(case, block, case.years)
    population = case.population
    mortality = Deviations(population, block, case.years).of(scenario) if population else None
    inflation, wages, returns = (
        rates[:, [scenario]]
        for rates in (paths.inflation, paths.wage_growth, _returns(paths, case.mix))
    )
    flows = run_off(case.groups, inflation, wages, mortality)
    benefits, payroll, payments = (
        np.pad(amounts.ravel(), (0, case.years - len(amounts)))
        for amounts in (*flows, case.deficit_payments)
    )
    paid = benefits, case.contribution_rate * payroll, payments
    return Trace(case.assets, case.groups.offset, inflation[:, 0], returns[:, 0], *paid)


def break_even_rates(case: Case, values: Floats, payroll: Floats) -> Floats:
    """In each scenario, the contribution rate that leaves nothing. V is linear in that rate."""
    return case.contribution_rate - values / payroll


def _paths(case: Case, block: Block, years: int) -> Scenarios | CentralPath:
    economy = case.economy
    return economy if isinstance(economy, CentralPath) else economy.simulate(block, years)


def _returns(paths: Scenarios | CentralPath, mix: Mix) -> Floats:
    return paths.returns if isinstance(paths, CentralPath) else mix.returns(paths)


def _discount(returns: Floats) -> Floats:
    discount = np.ones_like(returns)
    for year in range(1, len(returns)):
        discount[year] = discount[year - 1] / (1 + returns[year - 1])
    return discount


def _present_values(
    flows: Flows, returns: Floats, discount: Floats, offset: float
) -> tuple[Floats, Floats]:
    years = len(flows.benefits)
    factors = discount[:years] * (1 + returns[:years]) ** -offset if offset else discount[:years]
    benefits, payroll = (np.einsum("t...,t...->...", amounts, factors) for amounts in flows)
    return benefits, payroll
