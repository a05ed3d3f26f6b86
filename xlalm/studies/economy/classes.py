"""The table of further asset classes."""

from collections.abc import Iterator

from xlalm.errors import Problem
from xlalm.markets.further_classes import FurtherClass, FurtherClasses
from xlalm.sheets.declarations import Field, TableInput
from xlalm.sheets.kinds import SHARE, Number, Words, fraction
from xlalm.sheets.values import Inputs
from xlalm.studies.economy.variables import VARIABLES, find_variable
from xlalm.text import Text, fold

NAME = Field(
    "asset_class",
    Words(),
    Text("Asset class", "Catégorie d'actif"),
    Text("A name of your choice.", "Un nom de votre choix."),
    aliases=("class", "name", "catégorie", "nom"),
)
PREMIUM = Field(
    "premium",
    fraction(-0.2, 0.2),
    Text("Premium over cash", "Prime sur l'encaisse"),
    Text(
        "The mean log return above cash.", "Le rendement logarithmique moyen au-delà de l'encaisse."
    ),
    aliases=("prime",),
)
VOLATILITY = Field(
    "volatility",
    SHARE,
    Text("Volatility", "Volatilité"),
    Text("The standard deviation of that return.", "L'écart type de ce rendement."),
)
EQUITY_CORRELATION = Field(
    "equity_correlation",
    Number(-1, 1),
    Text("Correlation with equities", "Corrélation avec les actions"),
    Text("Of the two yearly shocks.", "Celle des deux chocs annuels."),
)
FURTHER_CLASSES = TableInput(
    "further_classes",
    Text("Further classes", "Autres catégories"),
    Text(
        "Classes beyond cash, bonds and equities, such as property, infrastructure or credit. Each "
        "earns a lognormal return over cash, with any generator.",
        "Les catégories autres que l'encaisse, les obligations et les actions : immobilier, "
        "infrastructures, crédit. Chacune a un rendement lognormal au-delà de l'encaisse, quel que "
        "soit le générateur.",
    ),
    (NAME, PREMIUM, VOLATILITY, EQUITY_CORRELATION),
)
MAX_CLASSES = 30
_RESERVED = {"scenario", "year", "annee"}


def classes_from(inputs: Inputs) -> FurtherClasses:
    classes = (
        FurtherClass(row[NAME], row[PREMIUM], row[VOLATILITY], row[EQUITY_CORRELATION])
        for row in inputs.rows(FURTHER_CLASSES)
    )
    return FurtherClasses(tuple(classes))


def names_are_free(inputs: Inputs) -> Iterator[Problem]:
    rows, seen = inputs.rows(FURTHER_CLASSES), set(_RESERVED)
    if len(rows) > MAX_CLASSES:
        many = Text(
            "There are more than {most} classes. Group some of them.",
            "Il y a plus de {most} catégories. Regroupez-en.",
        )
        yield rows.problem(many.format(most=MAX_CLASSES))
    for index, name in enumerate(rows[NAME]):
        if fold(name) in seen or find_variable(name, VARIABLES):
            taken = Text(
                '"{name}" already names a variable or another class. Choose another name.',
                "« {name} » désigne déjà une variable ou une autre catégorie. Changez ce nom.",
            )
            yield rows.problem(taken.format(name=name), index, NAME)
        seen.add(fold(name))
