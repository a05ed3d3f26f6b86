"""A user's own mortality table and improvement scale, as input tables of any study.

The setting `mortality` calls for them with the word "own": "own+own; base_year=2024".
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from xlalm.errors import InputError, Problem
from xlalm.life.mortality import ImprovementScale, MortalityBasis, MortalityTable
from xlalm.life.xtbml import read_xtbml, scale_from, table_from
from xlalm.sheets import units
from xlalm.sheets.cells import Dialect, Grid
from xlalm.sheets.declarations import Field, TableInput
from xlalm.sheets.kinds import Number
from xlalm.sheets.values import Inputs, Rows
from xlalm.studies.annuity_inputs import MORTALITY
from xlalm.studies.mortality_kinds import (
    CALENDAR_YEAR,
    IMPROVEMENT,
    WHOLE_AGE,
    MortalityChoice,
    Scales,
    Tables,
)
from xlalm.text import Text, join

_Q = Number(0, 1, units.PROBABILITY)
_Q_HELP = Text("The chance of dying within the year.", "La probabilité de décès dans l'année.")
_AGE = Field(
    "age", WHOLE_AGE, Text("Age", "Âge"), Text("Every age.", "Chaque âge."), aliases=("x",)
)
_RATE = Field("rate", _Q, Text("Rate", "Taux"), _Q_HELP, aliases=("q", "qx")).optional()
_MALE = Field(
    "male", _Q, Text("Male", "Hommes"), _Q_HELP, aliases=("males", "men", "homme", "M", "H")
).optional()
_FEMALE = Field(
    "female", _Q, Text("Female", "Femmes"), _Q_HELP, aliases=("females", "women", "femme", "F")
).optional()
_EVERY_YEAR = Field(
    "rate",
    IMPROVEMENT,
    Text("Rate", "Taux"),
    Text("The improvement in every year.", "L'amélioration de chaque année."),
    aliases=("improvement", "amélioration"),
).optional()


def _from_xtbml(grid: Grid, is_scale: bool) -> Grid:
    content = grid.rows[0][0] if grid.rows and grid.rows[0] else None
    if not isinstance(content, bytes):
        return grid
    document = read_xtbml(content, grid.name)
    headings: list[object] = [_RATE.key]
    if is_scale:
        scale = document.scale()
        first_age, rates = scale.first_age, scale.rates
        if rates.shape[1] > 1:
            headings = [str(scale.first_year + n) for n in range(rates.shape[1])]
    else:
        table = document.table()
        first_age, rates = table.first_age, table.rates[:, None]
    rows = [[age, *row] for age, row in enumerate(rates.tolist(), first_age)]
    return Grid(grid.name, [[_AGE.key, *headings], *rows])


def _refuse_xtbml(grid: Grid) -> Grid:
    if grid.rows and grid.rows[0] and isinstance(grid.rows[0][0], bytes):
        one_sex = Text(
            "An XTbML file holds one sex. Import it as male_mortality or female_mortality.",
            "Un fichier XTbML porte sur un seul sexe. Importez-le dans male_mortality ou "
            "female_mortality.",
        )
        raise InputError(one_sex)
    return grid


def _table(key: str, title: Text) -> TableInput:
    help = Text(
        'One sex\'s rates by age, or an XTbML file. Used when the mortality setting says "own".',
        "Les taux d'un sexe par âge, ou un fichier XTbML. Servent si le paramètre de mortalité "
        "indique « propre ».",
    )
    reshape = partial(_from_xtbml, is_scale=False)
    return TableInput(
        key, title, help, (_AGE, _RATE), unique=("age",), on_demand=True, reshape=reshape
    )


def _scale(key: str, title: Text) -> TableInput:
    help = Text(
        "Yearly improvement by age: one column of rates, one column for each calendar year, or an "
        'XTbML file. Used when the mortality setting says "+own".',
        "L'amélioration annuelle par âge : une colonne de taux, une colonne par année civile ou un "
        "fichier XTbML. Sert si le paramètre de mortalité indique « +propre ».",
    )
    return TableInput(
        key,
        title,
        help,
        (_AGE, _EVERY_YEAR),
        unique=("age",),
        other_columns=IMPROVEMENT,
        shown=("age",),
        on_demand=True,
        reshape=partial(_from_xtbml, is_scale=True),
    )


OWN_MORTALITY = TableInput(
    "own_mortality",
    Text("Own mortality", "Mortalité propre"),
    Text(
        'Both sexes\' rates by age. Used when the mortality setting says "own".',
        "Les taux des deux sexes par âge. Servent si le paramètre de mortalité indique « propre ».",
    ),
    (_AGE, _MALE, _FEMALE),
    unique=("age",),
    on_demand=True,
    reshape=_refuse_xtbml,
)
MALE_MORTALITY = _table("male_mortality", Text("Male mortality", "Mortalité des hommes"))
FEMALE_MORTALITY = _table("female_mortality", Text("Female mortality", "Mortalité des femmes"))
MALE_IMPROVEMENT = _scale("male_improvement", Text("Male improvement", "Amélioration des hommes"))
FEMALE_IMPROVEMENT = _scale(
    "female_improvement", Text("Female improvement", "Amélioration des femmes")
)
_TABLES = (OWN_MORTALITY, MALE_MORTALITY, FEMALE_MORTALITY)
_SCALES = (MALE_IMPROVEMENT, FEMALE_IMPROVEMENT)
MORTALITY_TABLES = (*_TABLES, *_SCALES)


def mortality_basis(inputs: Inputs, field: Field[MortalityChoice] = MORTALITY) -> MortalityBasis:
    """The basis that a setting names, with the user's own rates where it calls for them."""
    try:
        return chosen_basis(inputs, inputs[field])
    except InputError as error:
        raise InputError(*error.at(inputs.place(field), field.label)) from error


def chosen_basis(inputs: Inputs, choice: MortalityChoice) -> MortalityBasis:
    """The same for a choice made elsewhere, such as in a member's row."""
    needs_table, needs_scale = choice.needs
    if needs_table and not choice.tables:
        choice = replace(choice, tables=_own_tables(inputs))
    if needs_scale and not choice.scales:
        choice = replace(choice, scales=_own_scales(inputs))
    return choice.basis


def mortality_is_complete(
    inputs: Inputs,
    fields: tuple[Field[MortalityChoice], ...] = (MORTALITY,),
    others: Iterable[MortalityChoice] = (),
) -> Iterator[Problem]:
    """A form's check: each basis can be built, and no rates are given in vain."""
    for field in fields:
        try:
            mortality_basis(inputs, field)
        except InputError as error:
            yield from error.problems
    unused = Text(
        'These rates are not used. To use them, write "own" in the mortality setting, as in '
        '"own+own; base_year=2024".',
        "Ces taux ne servent pas. Pour les utiliser, écrivez « propre » dans le paramètre de "
        "mortalité, comme dans « propre+propre; base_year=2024 ».",
    )
    choices = [*(inputs[field] for field in fields), *others]
    for part, tables in enumerate((_TABLES, _SCALES)):
        if not any(choice.needs[part] for choice in choices):
            given = filter(None, map(inputs.rows, tables))
            yield from (rows.problem(unused, warning=True) for rows in given)


def _own_tables(inputs: Inputs) -> Tables:
    both = inputs.rows(OWN_MORTALITY)

    def of_sex(column: Field[float | None], table: TableInput) -> MortalityTable:
        alone = inputs.rows(table)
        given = [(r, _by_age(r, f)) for r, f in ((both, column), (alone, _RATE)) if _by_age(r, f)]
        if len(given) != 1:
            once = Text(
                'Your own table needs its "{sex}" rates in exactly one place. Put them on a sheet '
                "named {both} or {alone}, or import a file as {key}.",
                "Votre table exige ses taux « {sex} » à un seul endroit. Mettez-les dans une "
                "feuille nommée {both} ou {alone}, ou importez un fichier dans {key}.",
            )
            names = {"both": OWN_MORTALITY.title, "alone": table.title, "key": table.key}
            raise InputError(once.format(sex=column.label, **names))
        rows, rates = given[0]
        try:
            return table_from(table.key, rates)
        except InputError as error:
            raise InputError(*error.at(rows.grid.place())) from error

    return of_sex(_MALE, MALE_MORTALITY), of_sex(_FEMALE, FEMALE_MORTALITY)


def _own_scales(inputs: Inputs) -> Scales:
    empty = [table for table in _SCALES if not inputs.rows(table)]
    if empty:
        missing = Text(
            "Your own scale has no rates in {titles}. Add a sheet of that name, or import a file as "
            "{keys}.",
            "Votre échelle n'a pas de taux dans {titles}. Ajoutez une feuille de ce nom ou importez "
            "un fichier dans {keys}.",
        )
        titles, keys = join(t.title for t in empty), join(t.key for t in empty)
        raise InputError(missing.format(titles=titles, keys=keys))
    return _own_scale(inputs.rows(MALE_IMPROVEMENT)), _own_scale(inputs.rows(FEMALE_IMPROVEMENT))


def _own_scale(rows: Rows) -> ImprovementScale:
    rates = _by_age(rows, _EVERY_YEAR)
    try:
        if (rates and rows.others) or not all(column.key.isdigit() for column in rows.others):
            mixed = Text(
                "Beside the ages, a scale has one column headed Rate, or one column for each year. "
                "Correct the headings {headings}.",
                "Outre les âges, une échelle a une colonne intitulée Taux, ou une colonne par "
                "année. Corrigez les titres {headings}.",
            )
            raise InputError(mixed.format(headings=join(c.key for c in rows.others[:5])))
        for column in rows.others:
            year = CALENDAR_YEAR.read(column.key, Dialect())
            rates |= {(*age, year): rate for age, rate in _by_age(rows, column).items()}
        return scale_from(rows.table.key, rates)
    except InputError as error:
        raise InputError(*error.at(rows.grid.place())) from error


def _by_age(rows: Rows, column: Field[float | None]) -> dict[tuple[int, ...], float]:
    pairs = zip(rows[_AGE], rows[column], strict=True)
    return {(age,): rate for age, rate in pairs if rate is not None}
