"""Appendix C of CIA exposure draft 221056: commuted-value rates and factors."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

from xlalm.functions.annuities import alm_annuity
from xlalm.functions.commuted_rates import alm_cv_rates
from xlalm.rules.commuted_rates import BASES, Tiers, Yields, unrounded_rates
from xlalm.rules.rounding import round_to
from xlalm.sheets.files import split_text
from xlalm.sheets.units import FINE_RATE, RATIO
from xlalm.text import Text, join
from xlalm.validation import Comparison, Topic, published

SOURCE = Text(
    "CIA exposure draft 221056 (2021), appendix C",
    "Exposé-sondage 221056 de l'ICA (2021), annexe C",
)
_RATES = ("i_first", "i_later", "c_first", "c_later")
_SERIES = ("BD.CDN.7YR.DQ.YLD", "BD.CDN.LONG.DQ.YLD", "BD.CDN.RRB.DQ.YLD")
_DOWNLOAD = "bank_of_canada/bond_yields.csv"
# The Bank has since revised the real yields of the other months.
_UNREVISED_YEARS = (2009, 2011, 2013, 2015, 2017, 2019, 2020)
_UNINDEXED = {"ratio": (15.15, 19.67, 24.68), "breakeven": (15.01, 19.49, 24.50)}


def _rows() -> dict[tuple[str, str], dict[str, float]]:
    """By month and r7 formula, with rates as fractions."""
    return {
        (row.pop("month"), row.pop("r7_formula")): {
            key.removesuffix("_pct"): float(cell) / (100 if key.endswith("_pct") else 1)
            for key, cell in row.items()
        }
        for row in published("commuted_value_tables")
    }


def _usable_rows() -> dict[tuple[str, str], dict[str, float]]:
    """HM2's ratio formula divides by a long yield that is all but 0."""
    return {case: row for case, row in _rows().items() if case != ("HM2", "ratio")}


def _factor(age: int, interest: list[float], timing: str, **indexation: list[float]) -> float:
    options = {"timing": timing, "indexation_timing": "each_payment", "deferral_mortality": "no"}
    return float(
        alm_annuity(age, 0.5, 2021, interest, 65, survivor=0.6, options=options, **indexation)
    )


def _factors(_data: Path) -> Iterator[Comparison]:
    for case, row in _usable_rows().items():
        # The text says that nothing was rounded, but its tables have interest to 0.10%.
        interest = [round_to(row[key], 0.001) for key in _RATES[:2]]
        inflation = [row[key] for key in _RATES[2:]]
        for key in (key for key in row if key.startswith("indexed")):
            deferred = inflation if "throughout" in key else [0.0]
            factor = _factor(
                int(key[-2:]),
                interest,
                "arrears",
                indexation=inflation,
                deferred_indexation=deferred,
            )
            yield Comparison(join([*case, key]), row[key], factor, 0.09, RATIO)
    for formula, factors in _UNINDEXED.items():
        interest = [_rows()["HM2", formula][key] for key in _RATES[:2]]
        for age, expected in zip((25, 45, 65), factors, strict=True):
            figure = join(["HM2", formula, f"unindexed_{age}"])
            yield Comparison(figure, expected, _factor(age, interest, "advance"), 0.01, RATIO)


def _inflation_from_printed_yields(_data: Path) -> Iterator[Comparison]:
    for (month, formula), row in _usable_rows().items():
        basis = BASES["2022" if formula == "breakeven" else "2020"]
        rates = unrounded_rates(Yields(row["i7"], row["iL"], row["rL"]), basis, Tiers(0.0, 0.0))
        is_market = month.startswith("HM") or month >= "2020-11"
        for key, rate in zip(_RATES[2:], rates.inflation, strict=True) if is_market else ():
            yield Comparison(join([month, formula, key]), row[key], rate, 0.00015, FINE_RATE)


def _rates_from_download(data: Path) -> Iterator[Comparison]:
    lines = split_text((data / _DOWNLOAD).read_text(encoding="utf-8-sig"))
    header = next(line for line in lines if line[:1] == ["date"])
    days = {
        line[0]: dict(zip(header, line, strict=True)) for line in lines if len(line) == len(header)
    }
    for year in _UNREVISED_YEARS:
        day = date(year - 1, 12, 31) if year > 2011 else date(year - 1, 11, 30)
        day -= timedelta(days=(day.weekday() - 2) % 7)
        while not str(days.get(day.isoformat(), {}).get(_SERIES[0], "")).replace(".", "").isdigit():
            day -= timedelta(days=1)
        yields = [f"{days[day.isoformat()][series]}%" for series in _SERIES]
        first, later = alm_cv_rates(*yields, basis=2005 if year == 2009 else 2009, rounding="none")
        row = _rows()[f"{year}-01", "ratio"]
        for key, rate in zip(_RATES, (first[0], later[0], first[1], later[1]), strict=True):
            yield Comparison(join([f"{year}-01", key]), row[key], rate, 0.00001, FINE_RATE)


TOPICS = [
    Topic(
        "commuted_factors",
        Text("Commuted-value factors", "Facteurs de valeur de transfert"),
        SOURCE,
        _factors,
    ),
    Topic(
        "commuted_inflation",
        Text("Inflation from the printed yields", "Inflation tirée des taux imprimés"),
        SOURCE,
        _inflation_from_printed_yields,
    ),
    Topic(
        "commuted_rates",
        Text(
            "Rates from the Bank of Canada's yields",
            "Taux tirés des données de la Banque du Canada",
        ),
        SOURCE,
        _rates_from_download,
        needs=(_DOWNLOAD,),
    ),
]
