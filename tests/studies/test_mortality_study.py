import json
from importlib.resources import files

import numpy as np
import openpyxl
import pytest

from tests.support.templates import run_study
from xlalm import InputError, pipeline
from xlalm.functions import alm_annuity, alm_qx
from xlalm.life.stochastic import fitting, shipped
from xlalm.templates import find_template

QUICK = {"scenarios": 100, "mortality_models": "M5; M7", "horizon": 10}
AGES, YEARS = range(60, 71), range(2000, 2010)


def run(tables=None, **settings):
    request = pipeline.Request(settings=QUICK | settings, tables=tables or {})
    return pipeline.run(find_template("mortality").book("en"), request).studies[0]


def table(result, key):
    return next(t for t in result.tables if t.key == key).records("en")


def small(tables, **settings):
    return run(tables, **{"min_age": 60, "max_age": 70} | settings)


def problems(tables, **settings):
    request = pipeline.Request(settings={"min_age": 60, "max_age": 70} | settings, tables=tables)
    with pytest.raises(InputError) as refused:
        pipeline.check(find_template("mortality").book("en"), request)
    return str(refused.value)


def died(year, age):
    return 100 + 12 * (age - 60) - 2 * (year - 2000) + (7 * year + 11 * age) % 9


def lived(year, age):
    return 10_000 - 50 * age


def long(value, column="male", ages=AGES, years=YEARS):
    return [{"year": t, "age": x, column: value(t, x)} for t in years for x in ages]


def grid(value):
    return [["Age", *YEARS], *([x, *(value(t, x) for t in YEARS)] for x in AGES)]


def database_file(path, title, value):
    lines = [
        f"Nowhere, {title} (period 1x1), \tLast modified: 19 May 2025;  Methods Protocol: v6 (2017)",
        "",
        "  Year     Age     Female     Male     Total",
    ]
    for year in YEARS:
        lines += [f"  {year}    {x}    .    {value(year, x):.2f}    ." for x in AGES]
        lines.append(f"  {year}    71+    1.00    1.00    2.00")
    path.write_text("\n".join(lines))
    return path


PLAIN = {"deaths": long(died), "exposures": long(lived)}


def test_every_layout_gives_the_same_fit(tmp_path):
    deaths = database_file(tmp_path / "d.txt", "Deaths", died)
    exposures = database_file(tmp_path / "e.txt", "Exposure to risk", lived)
    both = [row | {"exposure": lived(row["year"], row["age"])} for row in long(died, "deaths")]
    by_sex = [row | {"sex": "M"} for row in both]
    by_sex += [row | {"sex": "F", "deaths": row["deaths"] / 2} for row in both]
    expected = table(small(PLAIN), "fits")
    for tables in (
        {"deaths": deaths, "exposures": exposures},
        {"deaths": [[line] for line in deaths.read_text().splitlines()], "exposures": exposures},
        {"deaths": grid(died), "exposures": grid(lived)},
        {"deaths": [[*row[::-1], "Note"] for row in grid(died)], "exposures": grid(lived)},
        {"deaths": both, "exposures": both},
        {"deaths": by_sex, "exposures": by_sex},
    ):
        assert table(small(tables), "fits") == expected
    swapped = problems({"deaths": exposures, "exposures": deaths})
    assert 'e.txt, row 1 (cell A1): The title says that this file holds "Exposure' in swapped
    assert "from 60 to 70" in problems({"deaths": deaths, "exposures": exposures}, max_age=71)


def test_a_bad_cell_of_a_grid_is_named_where_it_stands():
    deaths = grid(died)
    deaths[3][4] = -5
    assert "(cell E4)" in problems({"deaths": deaths, "exposures": grid(lived)})


@pytest.mark.parametrize(
    ("change", "settings", "words"),
    [
        ({"exposures": long(lived, years=range(2000, 2008))}, {}, "lacks the years 2008–2009"),
        ({"deaths": long(died, ages=range(61, 71))}, {}, "lacks the ages 60"),
        ({"deaths": long(died)[1:]}, {}, "lacks age 60 in 2000"),
        ({"deaths": long(lived), "exposures": long(died)}, {}, "may be swapped"),
        ({"deaths": long(lambda t, x: died(t, x) * (x != 63))}, {}, "Age 63: no death"),
        ({}, {"sex": "F"}, "no values for the sex F"),
        ({}, {"last_year": 2015}, "2015 is outside the data"),
        ({}, {"first_year": 2008}, "2008 to 2009 cannot be fitted"),
        ({}, {"clip_cohorts": 12}, "leave out fewer thin cohorts"),
        ({}, {"mortality_models": "M1", "projected_model": "M7"}, "M7 is not among"),
    ],
)
def test_data_that_cannot_be_fitted_are_refused_by_check(change, settings, words):
    assert words in problems(PLAIN | change, **settings)


def test_a_blank_cell_gets_no_weight_and_a_note():
    deaths = long(lambda t, x: None if (t, x) == (2004, 65) else died(t, x))
    result = small(PLAIN | {"deaths": deaths})
    assert [row["count"] for row in table(result, "cells")] == [97, 1, 0, 12]
    assert any("age 65 in 2004" in warning.message.en for warning in result.warnings)


def test_a_fit_that_does_not_converge_is_not_ranked(monkeypatch):
    monkeypatch.setattr(fitting, "MAX_STEPS", 4)
    result = run(mortality_models="M2; M5")
    assert [(row["rank"], row["bic"] is None) for row in table(result, "fits")] == [
        (None, True),
        (1, False),
    ]
    assert any("M2 does not converge" in warning.message.en for warning in result.warnings)
    with pytest.raises(InputError, match="M2 does not converge"):
        run(mortality_models="M2; M5", projected_model="M2")


@pytest.mark.parametrize("likelihood", ["binomial", "poisson"])
@pytest.mark.parametrize("model", ["M1", "M2", "M3", "M8"])
def test_each_model_projects_and_reconciles(model, likelihood):
    result = run(mortality_models=model, likelihood=likelihood, first_year=1980)
    assert len(result.report.checks) == 2
    assert all(check.passed for check in result.report.checks)


@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_annuity_functions_take_the_projected_table_off_the_sheet(template_file, language):
    path = template_file("mortality", language, **QUICK, projected_model="M7")
    book = openpyxl.load_workbook(path, data_only=True)
    rows = list(book["Table projetée" if language == "fr" else "Projected table"].values)
    cells = rows[next(n for n, row in enumerate(rows) if str(row[0]).endswith("=2019")) :]
    for sex, name in (("M", "male"), ("F", "female")):
        source = shipped.forecast("canada", name).q(np.array([75]), np.array([2019]))[0, 0]
        assert alm_qx(75, sex, 2019, cells) == pytest.approx(source, rel=0.03)
    q = np.array([alm_qx(age, "M", 2020 + age - 65, cells) for age in range(65, 121)])
    by_hand = 1 + np.cumprod((1 - q) / 1.04).sum()
    annuity = alm_annuity(65, "M", 2020, 0.04, mortality=cells, options={"frequency": 1})
    assert annuity == pytest.approx(by_hand)


def test_the_database_files_run_as_downloaded(reference_data):
    files = {key: reference_data / f"hmd/CAN_{key.title()}_1x1.txt" for key in PLAIN}
    result = run(files, min_age=70, max_age=109, first_year=1970, sex="F")
    assert all(row["converged"] for row in table(result, "fits"))
    assert all(check.passed for check in result.report.checks)
    assert any("get no weight" in warning.message.en for warning in result.warnings)


def test_the_command_refits_the_shipped_parameters(reference_data, command, tmp_path):
    status, *_ = command("refit-mortality", reference_data / "hmd", "--out", tmp_path / "m7.json")
    refitted = json.loads((tmp_path / "m7.json").read_text())
    carried = json.loads(files("xlalm.life.stochastic").joinpath(shipped.FILE).read_text())
    assert status == 0
    assert "Human Mortality Database" in carried.pop("credit")
    assert len(carried) == 6
    for key, record in carried.items():
        for name, values in record.items():
            assert np.array(refitted[key][name]) == pytest.approx(np.array(values), abs=1e-5)


def test_the_command_names_a_missing_file(command, tmp_path):
    status, _, error = command("refit-mortality", tmp_path, "--out", tmp_path / "m7.json")
    assert status == 2
    assert "CAN_Deaths_1x1.txt" in error


def test_a_forecast_of_shorter_lives_gets_a_warning():
    assert not run_study("mortality", "mortality", scenarios=10)["warnings"]
    found = run_study("mortality", "mortality", scenarios=10, projected_model="M6")
    assert "will live less" in found["warnings"][-1]["warning"]
