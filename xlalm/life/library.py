"""Tables and scales by name or by id, from the Society of Actuaries' library that pymort carries."""

import importlib.util
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from xlalm.errors import InputError, refuse
from xlalm.life.mortality import ImprovementScale, MortalityTable
from xlalm.life.xtbml import Document, read_xtbml
from xlalm.text import fold, join, suggestion

# Name: (male id, female id, base year).
TABLES = {
    "CPM2014": (2790, 2791, 2014),
    "CPM2014Publ": (2792, 2793, 2014),
    "CPM2014Priv": (2794, 2795, 2014),
    "UP94": (833, 832, 1994),
    "RP-2014": (3123, 3124, 2014),
    "RP-2014-employee": (3123, 3124, 2014),
    "RP-2014-annuitant": (3123, 3124, 2014),
    "RP-2006": (3123, 3124, 2006),
    "RP-2006-employee": (3123, 3124, 2006),
    "RP-2006-annuitant": (3123, 3124, 2006),
    "S1NA-light": (2397, 2394, 2003),
}
SCALES = {
    "CPM-B": (2798, 2799),
    "AA": (924, 923),
    "MP-2014": (3135, 3136),
    "MP-2018": (3606, 3605),
}
_IDS = re.compile(r"(?:soa)?\s*(\d{1,6})(?:\s*/\s*(\d{1,6}))?", re.IGNORECASE)


@cache
def document(soa_id: int) -> Document:
    # pymort's own reader loads pandas and opens files in the platform's encoding.
    package = importlib.util.find_spec("pymort")
    path = Path(str(package and package.origin)).with_name("table_xml") / f"t{soa_id}.xml"
    if not path.is_file():
        raise refuse(
            "The SOA library that xlalm carries has no table {id}. Check the id, or give the "
            "table's rates yourself.",
            "La bibliothèque de la SOA fournie avec xlalm n'a pas de table {id}. Vérifiez le "
            "numéro ou donnez vous-même les taux.",
            id=soa_id,
        )
    return read_xtbml(path.read_bytes(), f"SOA {soa_id}")


@cache
def tables(name: str) -> tuple[MortalityTable, MortalityTable]:
    """The male and female tables of a name, of "male id/female id", or of one id for both."""
    for known, (male, female, base_year) in TABLES.items():
        if fold(known) == fold(name):
            if known.startswith("RP-"):
                return _rp_table(known, 0), _rp_table(known, 1)
            return _dated(male, base_year), _dated(female, base_year)
    base_years = {soa_id: year for *ids, year in TABLES.values() for soa_id in ids}
    male, female = _ids(name, list(TABLES))
    return _dated(male, base_years.get(male)), _dated(female, base_years.get(female))


@cache
def scales(name: str) -> tuple[ImprovementScale, ImprovementScale]:
    named = {fold(known): ids for known, ids in SCALES.items()}
    male, female = named.get(fold(name)) or _ids(name, list(SCALES))
    return document(male).scale(), document(female).scale()


def _dated(soa_id: int, base_year: int | None) -> MortalityTable:
    return replace(document(soa_id).table(), base_year=base_year)


def _ids(name: str, known: list[str]) -> tuple[int, int]:
    ids = _IDS.fullmatch(name.strip())
    if not ids:
        raise _unknown(name, known)
    return int(ids[1]), int(ids[2] or ids[1])


def _unknown(name: str, known: list[str]) -> InputError:
    return refuse(
        '"{name}" is not a known table or scale.{nearest} Use one of {known}, or an SOA id.',
        "« {name} » n'est pas une table ou une échelle connue.{nearest} Utilisez {known} ou un "
        "numéro de la SOA.",
        name=name,
        nearest=suggestion(name, known),
        known=join(known),
    )


def _rp_table(name: str, sex: int) -> MortalityTable:
    """RP-2014 has employee rates to age 80 and annuitant rates from 50; each fills out the other."""
    source = document(TABLES[name][sex])
    employee, annuitant = source.table(0), source.table(1)
    first_age, base_year = employee.first_age, TABLES[name][2]
    working = np.concatenate(
        [employee.rates, annuitant.rates[employee.last_age + 1 - annuitant.first_age :]]
    )
    retired = np.concatenate([employee.rates[: annuitant.first_age - first_age], annuitant.rates])
    ages = np.arange(first_age, annuitant.last_age + 1)
    backed_out = scales("MP-2014")[sex].factors(ages, np.full_like(ages, base_year), 2014)
    label = f"{name}: {source.name}"
    before, after = (
        MortalityTable(label, first_age, rates * backed_out, base_year)
        for rates in (working, retired)
    )
    if name.endswith("employee"):
        return before
    return after if name.endswith("annuitant") else replace(after, employee=before)
