"""Promotion, termination, retirement and marriage by age and sex, and termination by service."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlalm.errors import Problem
from xlalm.life.mortality import MAX_AGE
from xlalm.plan.assumptions import AgeTable
from xlalm.sheets.declarations import Field, TableInput
from xlalm.sheets.kinds import SHARE, Whole, fraction
from xlalm.sheets.values import Inputs, Rows
from xlalm.studies.life_kinds import FEMALE, MALE, SEX
from xlalm.text import Text

_AGE = Field(
    "age",
    Whole(0, MAX_AGE),
    Text("Age", "Âge"),
    Text("A few ages are enough.", "Quelques âges suffisent."),
)
_SEX = Field(
    "sex",
    SEX,
    Text("Sex", "Sexe"),
    Text("Both sexes if blank.", "Les deux sexes à défaut."),
    aliases=("gender",),
).optional()
PROMOTION = Field(
    "promotion",
    fraction(-0.25, 0.25),
    Text("Promotion", "Promotion"),
    Text(
        "The yearly rise in pay, beyond wage growth.",
        "La hausse annuelle, outre la hausse générale.",
    ),
    aliases=("merit", "mérite", "avancement"),
).optional()
TERMINATION = Field(
    "termination",
    SHARE,
    Text("Termination", "Cessation"),
    Text(
        "The share who leave in the year. Enter 0% where terminations stop.",
        "La part qui quitte dans l'année. Saisissez 0 % là où les cessations prennent fin.",
    ),
    aliases=("withdrawal", "turnover", "départ"),
).optional()
RETIREMENT = Field(
    "retirement",
    SHARE,
    Text("Retirement", "Retraite"),
    Text(
        "The share who retire at this birthday, from the earliest age on.",
        "La part qui prend sa retraite à cet anniversaire, à compter de l'âge minimal.",
    ),
).optional()
MARRIED = Field(
    "married",
    SHARE,
    Text("Married", "Avec conjoint"),
    Text(
        "Replaces the proportion married on the Assumptions sheet.",
        "Remplace la proportion ayant un conjoint de la feuille Hypothèses.",
    ),
    aliases=("proportion married", "mariés"),
).optional()
_SERVICE = Field(
    "service",
    Whole(0, 60),
    Text("Service", "Service"),
    Text("Completed years, from 0.", "Les années révolues, à partir de 0."),
)
_ANY_AGE = replace(_AGE, help=Text("Every age if blank.", "Tous les âges à défaut.")).optional()
_SELECT_RATE = replace(TERMINATION, is_optional=False)

RATES_BY_AGE = TableInput(
    "rates_by_age",
    Text("Rates by age", "Taux par âge"),
    Text(
        "Each column is interpolated between the ages at which it is filled, and held flat outside them.",
        "Chaque colonne est interpolée entre les âges où elle est remplie, et constante au-delà.",
    ),
    (_AGE, _SEX, PROMOTION, TERMINATION, RETIREMENT, MARRIED),
    strict=True,
)
RATES_BY_SERVICE = TableInput(
    "rates_by_service",
    Text("Rates by service", "Taux par service"),
    Text(
        "Termination in the first years of service, interpolated. After the last year listed, the "
        "rates by age apply.",
        "La cessation des premières années de service, interpolée. Après la dernière année indiquée, "
        "les taux par âge s'appliquent.",
    ),
    (_SERVICE, _ANY_AGE, _SEX, _SELECT_RATE),
    strict=True,
    on_demand=True,
)

# A rate's row, by years of service, sex and age.
_Points = dict[int, dict[str, dict[int, int]]]


def _points(rows: Rows, column: Field[float | None]) -> tuple[_Points, list[Problem]]:
    twice = Text(
        "Row {row} already gives this rate. Remove one of the two.",
        "La ligne {row} donne déjà ce taux. Supprimez l'un des deux.",
    )
    points: _Points = {}
    problems = {}
    services = rows[_SERVICE] if rows.table is RATES_BY_SERVICE else [0] * len(rows)
    cells = zip(services, rows[_AGE], rows[_SEX], rows[column], strict=True)
    for index, (service, age, sex, rate) in enumerate(cells):
        for each in () if rate is None else (sex,) if sex else (MALE.key, FEMALE.key):
            first = points.setdefault(service, {}).setdefault(each, {}).setdefault(age or 0, index)
            if first != index:
                message = twice.format(row=rows.row_numbers[first] + 1)
                problems[index] = rows.problem(message, index, column)
    one_sex = Text(
        "These rates are given for one sex only. Add the other's, or clear the sex to cover both.",
        "Ces taux ne visent qu'un sexe. Ajoutez ceux de l'autre, ou effacez le sexe pour viser les deux.",
    )
    every_age = Text(
        "A blank age means every age, and other rows give ages for this service. Enter the age.",
        "Un âge vide vise tous les âges, et d'autres lignes en donnent pour ce service. Saisissez l'âge.",
    )
    for by_sex in points.values():
        for ages in by_sex.values():
            if len(ages) > 1 and 0 in ages and rows.columns[_AGE.key][ages[0]] is None:
                problems[ages[0]] = rows.problem(every_age, ages[0], _ANY_AGE)
        if len(by_sex) == 1:
            index = min(row for ages in by_sex.values() for row in ages.values())
            problems[index] = rows.problem(one_sex, index, column)
    return points, list(problems.values())


def _tables(rows: Rows, column: Field[float | None]) -> dict[int, AgeTable]:
    rates = rows[column]
    return {
        service: AgeTable.through(
            *(
                {age: rates[row] or 0.0 for age, row in by_sex[sex.key].items()}
                for sex in (MALE, FEMALE)
            )
        )
        for service, by_sex in sorted(_points(rows, column)[0].items())
    }


def by_age(inputs: Inputs, column: Field[float | None], otherwise: float = 0.0) -> AgeTable:
    return _tables(inputs.rows(RATES_BY_AGE), column).get(0) or AgeTable.level(otherwise)


def by_service(inputs: Inputs) -> tuple[AgeTable, ...]:
    tables = _tables(inputs.rows(RATES_BY_SERVICE), _SELECT_RATE)
    if not tables:
        return ()
    years = np.arange(max(tables) + 1)
    weights = np.array([np.interp(years, list(tables), unit) for unit in np.eye(len(tables))])
    rates = np.tensordot(weights.T, [table.rates for table in tables.values()], axes=1)
    return tuple(map(AgeTable, rates))


def rates_by_age_are_clear(inputs: Inputs) -> Iterator[Problem]:
    for column in (PROMOTION, TERMINATION, RETIREMENT, MARRIED):
        yield from _points(inputs.rows(RATES_BY_AGE), column)[1]


def rates_by_service_are_clear(inputs: Inputs) -> Iterator[Problem]:
    yield from _points(inputs.rows(RATES_BY_SERVICE), _SELECT_RATE)[1]


CHECKS = (rates_by_age_are_clear, rates_by_service_are_clear)
