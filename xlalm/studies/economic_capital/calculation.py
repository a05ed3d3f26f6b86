"""Run every case on common scenarios, and measure what is left."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import refuse
from xlalm.markets.risk_measures import Estimate, tail_count, tail_estimates, value_at_risk
from xlalm.markets.scenarios import Economy
from xlalm.plan.capital import Case, CentralPath, Trace, break_even_rates, surpluses, traced
from xlalm.sheets.values import Inputs
from xlalm.simulation import BLOCK_SIZE, Runner, blocks, require_memory
from xlalm.studies.economic_capital import inputs as fields
from xlalm.studies.economic_capital.cases import Cases, Named
from xlalm.studies.simulation_inputs import SCENARIOS, SEED
from xlalm.text import Text

# At each level, the value at risk and the expected shortfall.
Measures = dict[float, tuple[Estimate, Estimate]]
# The arrays by year and scenario that a block holds at once, at most.
_ARRAYS_IN_A_BLOCK = 60


@dataclass(frozen=True, eq=False)
class Traced:
    """The scenario that gives the value at risk at `level`. `number` counts from 1."""

    level: float
    number: int
    trace: Trace


@dataclass(frozen=True, eq=False)
class Findings:
    """Measures and `values`, the base case's V by scenario, are shares of `base`.

    `economic` and `longevity` measure the base case with that risk alone. `break_even` is each
    scenario's contribution rate, and `marginal` the scenario that sets the rate found, run again at
    that rate; both are None when no pay is left to contribute on.
    """

    cases: list[Named]
    base: float
    tail: float
    values: Floats
    measures: list[Measures]
    shortfalls: list[float]
    economic: Measures
    longevity: Measures
    traces: list[Traced]
    break_even: Floats | None
    marginal: Trace | None


def calculate(inputs: Inputs, runner: Runner) -> Findings:
    builder, scenarios, seed = Cases(inputs), inputs[SCENARIOS], inputs[SEED]
    named, base = builder.all(), builder.base
    if not base > 0:
        raise refuse(
            "The liability is 0, and results cannot be a share of it. Show them as a share of assets.",
            "Le passif est nul, et les résultats ne peuvent y être rapportés. Rapportez-les à l'actif.",
        )
    first = named[0].case
    cases = [*(one.case for one in named), *_risks_apart(first, scenarios, seed)]
    in_a_block = BLOCK_SIZE * (_ARRAYS_IN_A_BLOCK * first.years + len(cases))
    require_memory(8 * (scenarios * (len(cases) + 4) + runner.workers * in_a_block))

    values, payroll = np.empty((len(cases), scenarios)), np.empty(scenarios)
    task = Text("Running the plan off", "Extinction du régime")
    for block, found in runner.map(partial(surpluses, cases), scenarios, seed, task):
        values[:, block.rows], payroll[block.rows] = found.values / base, found.payroll / base
    if not np.isfinite(values).all():
        raise refuse(
            "In some scenarios the fund loses all its value, and nothing can be discounted at its "
            "return. Check the economy's parameters and the fees.",
            "Dans certains scénarios, la caisse perd toute sa valeur et rien ne peut être actualisé à "
            "son rendement. Vérifiez les paramètres de l'économie et les frais.",
        )

    tail = round(1 - inputs[fields.CONFIDENCE], 12)
    levels = sorted({0.5, 0.1, tail}, reverse=True)
    *measures, economic, longevity = (
        {level: tail_estimates(row, level) for level in levels} for row in values
    )
    shortfalls = [float(np.mean(row < 0)) for row in values[:-2]]
    traces = [_trace(first, values[0], level, seed) for level in (0.5, tail)]
    break_even = marginal = None
    if (payroll > 0).all():
        break_even = break_even_rates(first, values[0], payroll)
        goal = inputs[fields.CONTRIBUTION_CONFIDENCE]
        solved = replace(first, contribution_rate=float(value_at_risk(break_even, goal)))
        marginal = _trace(solved, break_even, goal, seed).trace
    parts = economic, longevity, traces, break_even, marginal
    return Findings(named, base, tail, values[0], measures, shortfalls, *parts)


def rate_for(break_even: Floats, confidence: float) -> Estimate:
    """The lowest contribution rate, of 0 or more, that pays every benefit with this chance."""
    rate, _ = tail_estimates(break_even, confidence)
    value, low, high = (max(figure, 0.0) for figure in (rate.value, rate.low, rate.high))
    return Estimate(value, rate.error if high else 0.0, low, high)


def _risks_apart(case: Case, scenarios: int, seed: int) -> list[Case]:
    """The case with mortality on its central path, then with the economy on its own."""
    assert isinstance(case.economy, Economy)
    first_block = case.economy.simulate(blocks(scenarios, seed)[0], case.years)
    central = CentralPath.of(first_block, case.mix)
    return [replace(case, population=None), replace(case, economy=central)]


def _trace(case: Case, values: Floats, level: float, seed: int) -> Traced:
    rank = tail_count(level, values.size) - 1
    scenario = int(np.argsort(values, kind="stable")[rank])
    index, position = divmod(scenario, BLOCK_SIZE)
    block = replace(blocks(values.size, seed)[index], size=position + 1)
    return Traced(level, scenario + 1, traced(case, block, position))
