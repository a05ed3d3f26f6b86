import math
from dataclasses import replace

import numpy as np
import pytest

from xlalm.functions import (
    alm_funded_ratio,
    alm_pfad,
    alm_pfad_bc,
    alm_pfad_ontario,
    alm_pfad_quebec,
)
from xlalm.rules.funding_outcomes import Experiment
from xlalm.rules.funding_policy import Exposure, Policy
from xlalm.simulation import Block, Runner

# Far from the defaults, so that every term counts.
POLICY = Policy(
    Exposure(equity_share=0.7, hedge_ratio=0.4, membership="declining", pensioner_share_end=0.8),
    initial_funded_ratio=1.1,
    amortization_years=7,
    pfad=0.08,
    surplus_threshold=0.05,
    surplus_use=0.6,
    solvency_floor=0.9,
)


def plain_projection(rate_draws, equity_draws):
    a, y, e, premium, growth = 1.1, 0.02, 0.7, 0.05 * 0.7 + 0.005 * 0.6, 1 / 1.0175
    payments = []
    for year, (z1, z2) in enumerate(zip(rate_draws, equity_draws, strict=True), 1):
        y_next, r = y + 0.0194 * (0.0493 - y) + 0.0076 * z1, y + premium
        level = 18 - 10.5 * (0.5 + 0.3 * year / 20)
        duration = level * (1 - 8 * ((y + y_next) / 2 + 0.05 * e - 0.0525))
        solvency = math.exp(level * premium * (1 - 8 * (y + premium / 2 - 0.0525)))
        spent = min(0.6 * max(0, a - 1.05 * 1.08), max(0, a - 0.9 * solvency))
        payments.append(max(0, 1.08 - a) / 7 - spent)
        a = ((a - 1) * math.exp(r) + growth + payments[-1] * math.exp(r / 2)) / growth
        a, y = a * math.exp((1 - 0.3 * 0.4) * duration * (y_next - y) + e * 0.15 * z2), y_next
    return a, payments


def test_agrees_with_a_plain_loop():
    block = Block(seed=3, index=0, size=40)
    draws = block.normals("long_yield", 20).T, block.normals("equities", 20).T
    ratios, payments = zip(*map(plain_projection, *draws), strict=True)
    outcome = next(Experiment(40, 3).outcomes([POLICY]))
    assert outcome.ratios == pytest.approx(ratios)
    assert (outcome.payment_mean, outcome.payment_sd) == pytest.approx(
        (np.mean(payments), np.std(payments))
    )


def test_all_bonds():
    hedged = dict(alm_funded_ratio("equity_share=0"))
    half = dict(alm_funded_ratio("equity_share=0; hedge_ratio=50%; scenarios=100000"))
    assert (hedged["p5"], hedged["p95"], alm_pfad(0.95, "equity_share=0")) == (1, 1, 0)
    assert (half["p5"], half["p95"]) == pytest.approx((0.85, 1.33), abs=0.01)


def test_scenarios_do_not_depend_on_workers_count_horizon_or_company():
    alone = next(Experiment(12_000, 5, Runner(workers=1)).outcomes([POLICY])).ratios
    longer = Policy(Exposure(horizon=35))
    *_, accompanied = Experiment(16_001, 5, Runner(workers=3)).outcomes([longer, POLICY])
    assert (accompanied.ratios[:12_000] == alone).all()
    assert len(set(alone)) == 12_000


def test_solved_pfad_is_the_least_that_reaches_the_goal():
    experiment = Experiment(4_000, 1)
    (solved,) = experiment.solve_pfads([(POLICY, 0.9)])
    trials = [replace(POLICY, pfad=solved.pfad + change) for change in (-1e-5, 0)]
    short, enough = (np.quantile(outcome.ratios, 0.1) for outcome in experiment.outcomes(trials))
    assert short < 1 <= enough


def test_standard_errors_match_the_spread_over_seeds():
    policy = Policy(Exposure(horizon=4))
    outcomes = [next(Experiment(2_000, seed).outcomes([policy])) for seed in range(60)]
    for name in outcomes[0].statistics():
        spread = np.std([outcome.statistics()[name] for outcome in outcomes])
        assert np.mean([o.standard_errors()[name] for o in outcomes]) == pytest.approx(
            spread, rel=0.3
        )
    solved = [Experiment(2_000, seed).solve_pfads([(policy, 0.75)])[0] for seed in range(40)]
    assert np.mean([s.error for s in solved]) == pytest.approx(
        np.std([s.pfad for s in solved]), rel=0.3
    )


def test_unreachable_goal_is_refused():
    with pytest.raises(ValueError, match="No PfAD"):
        alm_pfad(0.99, "initial_funded_ratio=10%; horizon=1; amortization_years=100")


def test_quebec_interpolates_on_both_axes():
    assert alm_pfad_quebec(0.4, 0.25) == 0.13
    # 14.4% at half in variable yield, 17.4% at 60%.
    assert alm_pfad_quebec(0.55, 0.4) == 0.159
    assert alm_pfad_quebec(0, 1.5) == 0.05


def test_ontario():
    assert alm_pfad_ontario(0.5) == pytest.approx(0.07)
    assert alm_pfad_ontario(0.65, "oui") == pytest.approx(0.05 + 0.09)
    # The benchmark is 0.5% + 2% + 0.75% + 2.5%.
    assert alm_pfad_ontario(
        0.5, options="discount_rate=6%; long_yield=2%; duration=12"
    ) == pytest.approx(0.1)
    own = "ontario_base=3%; ontario_scale=0; 0; 0; 2%; 4%; 4%; 4%; 4%"
    assert alm_pfad_ontario(0.55, options=own) == pytest.approx(0.06)
    with pytest.raises(ValueError, match="duration"):
        alm_pfad_ontario(0.5, options="discount_rate=6%")


def test_british_columbia():
    pfads = [alm_pfad_bc(0.0167, 0.5), alm_pfad_bc(0.04, 0.15), alm_pfad_bc(0.008, 0.6)]
    assert pfads == pytest.approx([0.0835, 0.1, 0.05])
