import numpy as np
import pyesg

from tests.benchmarks.timing import ratio, seconds
from xlalm.markets import graphical
from xlalm.markets.cir import QUARTERS, Cir
from xlalm.markets.cir_curve import ShortRate
from xlalm.markets.scenarios import FLOWS, LEVELS, Economy
from xlalm.markets.vasicek import Vasicek
from xlalm.markets.wilkie import Wilkie
from xlalm.simulation import BLOCK_SIZE, blocks

SCENARIOS, YEARS = 20_000, 50
GROWTH = ("inflation", "wage_growth", "long_yield", "equities")
# Each generator, the variables that it models, and the normals that it draws a year.
GENERATORS = {
    "CIR": (Cir(), (*GROWTH, "short_yield", "real_yield"), 2),
    "Vasicek": (Vasicek(), ("long_yield", "equities"), 2),
    "Wilkie": (Wilkie(), (*GROWTH, "short_yield", "real_yield"), 7),
    "Graphical": (graphical.PARAMETER_SETS["uk"], GROWTH, 5),
}


def generating(generator, names, scenarios=SCENARIOS):
    def work():
        for block in blocks(scenarios, 1):
            simulated = Economy(generator).simulate(block, YEARS)
            for name in names:
                simulated[name]

    return seconds(work, 5)


def drawing(generator, normals):
    """The same random numbers, held block by block, with nothing done to them."""

    def work():
        for block in blocks(SCENARIOS, 1):
            stream = block.stream("any")
            held = [stream.standard_normal((YEARS, BLOCK_SIZE)) for _ in range(normals)]
            if isinstance(generator, Cir):
                held.append(stream.random((YEARS, BLOCK_SIZE)))
                held.append(
                    stream.noncentral_chisquare(5.69, 150.0, (QUARTERS * YEARS, BLOCK_SIZE))
                )

    return seconds(work, 5)


def measures():
    for name, (generator, modelled, normals) in GENERATORS.items():
        drawn, own = drawing(generator, normals), generating(generator, modelled)
        yield ratio(f"{name}: its own variables over its random numbers", own, drawn, at_most=2)
        everything = generating(generator, FLOWS + LEVELS)
        yield ratio(f"{name}: with every index, swap leg and duration", everything, drawn)
    generator, modelled, _ = GENERATORS["Graphical"]
    larger, usual = (generating(generator, modelled, n) for n in (10 * SCENARIOS, SCENARIOS))
    yield ratio("Graphical: ten times the scenarios", larger, usual, at_most=12)

    model, rate = Vasicek(), ShortRate()
    process = pyesg.OrnsteinUhlenbeckProcess(
        model.yield_mean, model.yield_volatility, model.yield_reversion
    )
    theirs = seconds(lambda: process.scenarios(model.initial_yield, 1.0, SCENARIOS, YEARS, 1))
    ours = generating(model, ["long_yield"])
    yield ratio("pyesg's Vasicek yields over ours", theirs, ours, at_least=1)

    process = pyesg.CoxIngersollRossProcess(rate.mean, rate.volatility, rate.reversion)
    grid = rate.initial_rate, 1 / QUARTERS, SCENARIOS, QUARTERS * YEARS, 1
    with np.errstate(invalid="ignore"):
        theirs = seconds(lambda: process.scenarios(*grid))
        lost = np.isnan(process.scenarios(*grid)[:, -1]).mean()
    ours = seconds(lambda: [rate.paths(b, YEARS, QUARTERS) for b in blocks(SCENARIOS, 1)])
    name = f"pyesg's CIR (Euler steps, {lost:.1%} of paths NaN) over ours (exact law)"
    yield ratio(name, theirs, ours)
