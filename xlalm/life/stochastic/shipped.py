"""The M7 fits that xlalm carries, by population and sex. `xlalm refit-mortality` rewrites them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from xlalm.life.mortality import MortalityBasis
from xlalm.life.stochastic.experience import BINOMIAL
from xlalm.life.stochastic.forecast import LAST_AGE, Forecast
from xlalm.life.stochastic.models import M7, Effects

FILE = "m7.json"
CREDIT = (
    "Fitted by xlalm to the Human Mortality Database (Max Planck Institute for Demographic Research, "
    "University of California, Berkeley, and French Institute for Demographic Studies), CC BY 4.0."
)
MIN_AGE, MAX_AGE, FIRST_YEAR, CLIP_COHORTS = 30, 100, 1961, 4
SEXES = ("male", "female")


@dataclass(frozen=True)
class Population:
    """`code` begins the names of the database's files."""

    name: str
    code: str
    last_year: int


# The UK and the US end where the SOA report's fits do; Canada, before the pandemic.
POPULATIONS = {
    "canada": Population("Canada", "CAN", 2019),
    "uk": Population("UK", "UK", 2014),
    "us": Population("US", "USA", 2014),
}


def written(fits: Mapping[tuple[str, str], Effects]) -> str:
    """The text of the file, from fits by (population, sex): one line for each."""
    lines = [f'"credit": {json.dumps(CREDIT)}']
    for (population, sex), effects in fits.items():
        record = {
            "ages": effects.ages[[0, -1]].tolist(),
            "years": effects.years[[0, -1]].tolist(),
            "births": effects.births.tolist(),
            "periods": effects.periods.round(10).tolist(),
            "cohorts": effects.cohorts.round(10).tolist(),
        }
        lines.append(f'"{population} {sex}": {json.dumps(record)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


@cache
def forecast(population: str, sex: str) -> Forecast:
    text = files(__package__).joinpath(FILE).read_text(encoding="utf-8")
    record = json.loads(text)[f"{population} {sex}"]
    ages, years = (np.arange(record[key][0], record[key][1] + 1) for key in ("ages", "years"))
    return Forecast(
        Effects(
            M7,
            BINOMIAL,
            ages,
            years,
            np.array(record["births"]),
            np.zeros(len(ages)),
            M7.loadings(ages),
            np.array(record["periods"]),
            M7.loading(M7.cohort, ages),
            np.array(record["cohorts"]),
        )
    )


@cache
def central_basis(population: str, year: int) -> MortalityBasis:
    """The model's central path as a basis, for anyone alive in `year`."""
    name = f"M7 {POPULATIONS[population].name}"
    male, female = (
        forecast(population, sex).basis(name, year - 2, year + LAST_AGE + 2) for sex in SEXES
    )
    return MortalityBasis(name, male, female)
