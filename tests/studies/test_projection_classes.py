"""Further classes, glide paths already under way, and settings that go unused."""

import pytest

from tests.support.projections import mix, run, warned
from tests.support.templates import refusal

FILE = {"economy": "file", "scenarios": 40}


def scenario_file(**copies):
    """Yields that drift apart by scenario. `copies` repeat a column under another heading."""
    rows = []
    for scenario in range(40):
        for year in range(5):
            move = (scenario - 20) * year / 10_000
            flows = {"inflation": 0.02, "equities": 0.06 + 9 * move, "long_bonds": 0.04 - 5 * move}
            row = {"scenario": scenario, "year": year, "long_yield": 0.04 + move}
            row |= {name: value if year else None for name, value in flows.items()}
            rows.append(row | {heading: row[name] for heading, name in copies.items()})
    return {"scenario_file": rows}


def with_class(name, counts_as):
    rows = [{"asset_class": name, "share": 0.5, "counts_as": counts_as}]
    return {"asset_mix": [*rows, {"asset_class": "equities", "share": 0.5}]}


@pytest.mark.parametrize("study", ["projection", "strategies"])
def test_a_copy_of_long_bonds_that_counts_as_them_gives_their_figures(study):
    file, settings = scenario_file(Provincials="long_bonds"), FILE | {"hedge_ratio": 0.8}
    own = run(study, file | with_class("Provincials", "long bonds"), **settings)
    usual = run(study, file | mix(long_bonds=0.5, equities=0.5), **settings)
    for key in own.keys() & {"stresses", "employer_by_year", "strategies", "best_hedges"}:
        for one, other in zip(own[key], usual[key], strict=True):
            assert one == pytest.approx(other)
    assert "Provincials" not in warned(own)


def test_a_class_of_no_stated_kind_is_equities_with_a_warning():
    found = run(tables=scenario_file(Loans="long_bonds") | with_class("Loans", None), **FILE)
    base, _, _, equities, *_ = found["stresses"]
    assert equities["assets"] == pytest.approx(0.8 * base["assets"])
    assert '"Loans" counts as equities' in warned(found)


def test_a_generated_class_has_no_true_duration_and_a_usual_one_keeps_its_kind():
    credit = {"asset_class": "Credit", "premium": 0.01, "volatility": 0.05, "equity_correlation": 0}
    tables = {"further_classes": [credit]} | with_class("Credit", "long bonds")
    assert "does not move with yields" in warned(run(tables=tables))
    assert "Only a further class" in str(refusal("pension-plan", with_class("cash", "equities")))


def test_a_class_draws_the_same_returns_under_any_name():
    def final(name):
        row = {"asset_class": name, "premium": 0.03, "volatility": 0.1, "equity_correlation": 0.5}
        tables = {"further_classes": [row]} | with_class(name, "equities")
        return run(tables=tables)["funded_ratio_by_year"][-1]

    assert final("Property") == final("Immobilier")


def test_stresses_hit_the_mix_that_a_glide_path_has_already_reached():
    rows = [("equities", 0.6, 0.2), ("long_bonds", 0.4, 0.8)]
    tables = {"asset_mix": [("asset_class", "share", "final_share"), *rows]}
    glided = run(tables=tables, glide_path="funded_ratio", glide_from=0.1, glide_to=0.2)
    final = run(tables=mix(equities=0.2, long_bonds=0.8))
    for one, other in zip(glided["stresses"], final["stresses"], strict=True):
        assert one == pytest.approx(other)


def test_inflation_under_another_heading_is_noticed():
    rows = scenario_file(**{"Canadian CPI": "inflation"})["scenario_file"]
    rows = [{key: cell for key, cell in row.items() if key != "inflation"} for row in rows]
    warnings = warned(run(tables={"scenario_file": rows}, **FILE))
    assert "has no inflation" in warnings
    assert '"Canadian CPI" is read as an asset class' in warnings


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"regime": "fixed", "fixed_contribution": 0.1, "regime_pfad": 0.1}, "does not use"),
        ({"regime": "quebec", "ontario_base": 0.05}, "does not use"),
        ({"closed": True, "headcount_growth": 0.01}, "growth of the headcount"),
        ({"economy": "vasicek", "vasicek_initial_yield": 0.09}, "opening yields"),
    ],
)
def test_settings_that_do_not_fit_together_are_reported(settings, words):
    assert words in warned(run(**settings))
    assert words not in warned(run())
