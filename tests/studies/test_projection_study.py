"""The projection and the comparison of strategies, from their templates."""

from itertools import pairwise

import pytest

from tests.support.projections import GRID, mix, run
from tests.support.templates import by_first, refusal, run_study

STILL = {
    **dict.fromkeys(("cir_volatility", "cir_inflation_sd", "cir_real_yield_volatility"), 0),
    **dict.fromkeys(("cir_equity_sd_1", "cir_equity_sd_2", "cir_equity_p12"), 0),
    "cir_inflation_mean": 0.01980262729617973,  # ln 1.02, the assumed inflation
    "discount_spread": "",
}


def test_year_0_is_the_valuation():
    valued, found = by_first(run("valuation")["key_figures"], "value"), run()
    for ratio in ("funded_ratio", "solvency_ratio"):
        assert found[f"{ratio}_by_year"][0]["median"] == pytest.approx(valued[ratio], rel=1e-9)
    assert found["membership"][0]["normal_cost"] == pytest.approx(valued["normal_cost"], rel=1e-9)


def test_with_no_volatility_and_matching_assumptions_no_gain_emerges():
    found = run(**STILL)
    for year in found["trace_going_concern"]:
        assert abs(year["experience"]) + abs(year["rate_change"]) < 1e-7 * year["opening"]
    last = found["funded_ratio_by_year"][-1]
    assert last["p5"] == pytest.approx(last["p95"])


@pytest.mark.parametrize(
    "settings",
    [
        {"regime": "quebec-2006", "valuation_interval": 3, "hedge_ratio": 0.9},
        {"regime": "ontario", "economy": "vasicek", "pay_follows": "scenario"},
        {"regime": "british-columbia", "economy": "wilkie", "closed": True},
        {"regime": "fixed", "fixed_contribution": 0.1, "economy": "graphical"},
        {
            "conditional_indexation": "formula",
            "hedged_liability": "going_concern",
            "hedge_ratio": 1,
        },
    ],
    ids=lambda settings: str(next(iter(settings.values()))),
)
def test_a_traced_scenario_reconciles(settings):
    found = run(**settings, traced_scenario=7)
    for table in ("trace_assets", "trace_going_concern", "trace_solvency"):
        for row in found[table]:
            _, *parts, closing = row.values()
            assert sum(parts) == pytest.approx(closing)
        assert all(a["closing"] == pytest.approx(b["opening"]) for a, b in pairwise(found[table]))
    assets, owed = found["trace_assets"][-1]["closing"], found["trace_going_concern"][-1]["closing"]
    assert found["trace_markets"][-1]["funded_ratio"] == pytest.approx(assets / owed)


def test_entrants_keep_the_headcount_on_its_path_and_a_closed_plan_shrinks():
    growing = [row["active"] for row in run(headcount_growth=0.02)["membership"]]
    assert growing == pytest.approx([4 * 1.02**year for year in range(5)], rel=1e-3)
    closed = run(closed=True)["membership"]
    assert all(later["active"] < now["active"] for now, later in pairwise(closed))
    assert not any(row["entrants"] for row in closed)


def test_a_fall_in_equities_costs_their_share_and_a_full_hedge_holds_the_surplus():
    base, lower, _, equities, *_ = run(hedge_ratio=1)["stresses"]
    assert equities["assets"] == pytest.approx(base["assets"] * (1 - 0.6 * 0.2))
    gain, loss = (lower[key] - base[key] for key in ("assets", "solvency"))
    assert gain == pytest.approx(loss, rel=0.1)


def test_a_strategy_has_the_statistics_of_its_own_projection():
    listed = run("strategies")["strategies"][-1]
    alone = run(tables=mix(universe_bonds=0.3, long_bonds=0.3, equities=0.4), hedge_ratio=1)
    assert (listed["bond_share"], listed["hedge_ratio"]) == (0.6, 1)
    for key, table, column, first in (
        ("excess_mean", "excess_return_by_year", "mean", 0),
        ("excess_var", "excess_return_by_year", "p5", 0),
        ("solvency_p5", "solvency_ratio_by_year", "p5", 1),
        ("employer_p95", "employer_rate_by_year", "p95", 0),
    ):
        by_year = [row[column] for row in alone[table][first:]]
        assert listed[key] == pytest.approx(sum(by_year) / len(by_year), rel=1e-6)


def test_chosen_measures_and_limits_decide_the_frontier():
    measures = {"reward": "employer_mean", "risk": "funded_p5"}
    rows = run("strategies", **measures)["strategies"]
    for row in rows:
        beaten = any(
            o["employer_mean"] < row["employer_mean"] and o["funded_p5"] > row["funded_p5"]
            for o in rows
        )
        assert row["efficient"] != beaten
    riskiest = max(row["excess_sd"] for row in rows if row["efficient"])
    limits = {"criteria": [{"statistic": "excess_sd", "at_most": riskiest - 1e-6}]}
    limited = run("strategies", limits, **measures)["strategies"]
    assert not any(row["efficient"] for row in limited if row["excess_sd"] >= riskiest)


def test_listed_strategies_may_hold_further_classes_and_glide():
    tables = {
        "further_classes": [
            ["asset_class", "premium", "volatility", "equity_correlation"],
            ["Property", 0.03, 0.12, 0.5],
        ],
        "strategy_list": [
            ["strategy", "long_bonds", "Property", "glide_path", "final_bond_share", "glide_years"],
            ["Level", 0.5, 0.5, None, None, None],
            ["Gliding", 0.5, 0.5, "date", 1, 2],
        ],
    }
    risk = by_first(run("strategies", tables)["strategies"], "excess_sd")
    assert risk["Gliding"] < risk["Level"]


def test_the_best_hedge_of_the_thesis_is_lower_when_beta_is_lower():
    def best(beta):
        settings = {"real_yield_beta": beta, "bond_shares": "50%; 70%"}
        return by_first(
            run_study("swap-hedging", "strategies", **settings)["best_hedges"], "hedge_ratio"
        )

    low, usual = best(0.25), best(0.47)
    assert all(low[bonds] < usual[bonds] for bonds in (0.5, 0.7))


def test_the_swap_hedging_plan_has_the_published_traits():
    found = run_study("swap-hedging", "valuation")
    figures, sheet = (
        by_first(found["key_figures"], "value"),
        by_first(found["balance_sheet"], "going_concern"),
    )
    assert [round(figures[ratio], 2) for ratio in ("funded_ratio", "solvency_ratio")] == [
        1.05,
        0.89,
    ]
    assert round(by_first(found["durations"], "value")["duration"]) == 14
    assert 1 - sheet["active"] / sheet["liability"] == pytest.approx(0.465, abs=0.005)


@pytest.mark.parametrize(
    ("tables", "settings", "words"),
    [
        (mix(equities=0.6, universe_bonds=0.3), {}, "add up to 90%"),
        (mix(equities=0.6, gold=0.4), {}, 'no asset class "gold"'),
        (
            {},
            {"scenarios": 1_000_000, "horizon": 120, "conditional_indexation": "formula"},
            "memory",
        ),
        ({}, dict.fromkeys(GRID, "; ".join(f"{n}%" for n in range(101))), "10,000"),
        ({}, {"regime": "fixed"}, "Fixed employer contribution"),
        ({}, {"solvency": False}, "solvency"),
    ],
)
def test_refused_before_the_run(tables, settings, words):
    assert words in str(refusal("pension-plan", tables, **settings))
