"""The pages of a calibration: the estimates, and the Economy sheet that they give."""

from typing import Any

from xlalm.sheets import units
from xlalm.sheets.charts import NAVY, Axis, Chart, Series
from xlalm.sheets.declarations import Field
from xlalm.sheets.kinds import Term
from xlalm.sheets.report import STANDARD_ERROR, Column, Figure, Page, Table, Value
from xlalm.sheets.units import Unit
from xlalm.sheets.values import Inputs
from xlalm.studies.economy import ECONOMY_SECTIONS
from xlalm.studies.economy.parameters import SHEET
from xlalm.studies.scenarios.calibration import (
    CIR,
    CRITERION,
    FIELDS,
    GRAPHICAL,
    PREMIUM,
    REAL,
    Task,
)
from xlalm.studies.scenarios.fitted_economy import FittedEconomy
from xlalm.studies.scenarios.history import month_name
from xlalm.text import LANGUAGES, Text, join, same

FITTED_SHEET = Text("Fitted economy", "Économie ajustée")
_MODEL, _SETTING = Text("Model", "Modèle"), Text("Setting", "Paramètre")
_KEY = Column("key", Text("Key", "Clé"))
_SCORE = Unit(same(""), "#,##0.00")
_CHANGED = Term("calibrated", Text("calibrated", "étalonné"))
_CHARTED = {
    CIR.key: Text("Short rate", "Taux court"),
    "vasicek": Text("Long yield", "Taux à long terme"),
    REAL.key: Text("Yearly change in the real yield", "Variation annuelle du taux réel"),
    "inflation": Text("Yearly log inflation", "Inflation logarithmique annuelle"),
    "equities": Text("Log return of equities", "Rendement logarithmique des actions"),
}


def calibration_page(inputs: Inputs, fitted: FittedEconomy) -> Page:
    tasks = [task for task, _ in fitted.fits]
    answer = Text(
        "The history gives {count} estimates, for: {models}. To use them, copy the sheet {sheet}; "
        "this run's scenarios still follow the sheet {economy}.",
        "L'historique donne {count} estimations, pour : {models}. Pour vous en servir, copiez la "
        "feuille {sheet}; les scénarios de ce calcul suivent encore la feuille {economy}.",
    )
    return Page(
        "calibration",
        Text("Calibration", "Étalonnage"),
        Text("Calibration to the history", "Étalonnage sur l'historique"),
        answer.format(
            count=len(fitted.errors),
            models=join(task.name.label for task in tasks),
            sheet=FITTED_SHEET,
            economy=SHEET,
        ),
        charts=[_data_chart(task) for task in tasks if task.name not in (PREMIUM, GRAPHICAL)],
        tables=[_estimates(fitted), _models(inputs, fitted)],
        notes=[problem.describe() for problem in (*fitted.skipped, *fitted.notes)],
    )


def fitted_page(inputs: Inputs, fitted: FittedEconomy) -> Page:
    """The Economy sheet's own columns, so that each pasted value brings its key with it."""
    rows: list[list[Value]] = []
    for section in ECONOMY_SECTIONS:
        rows.append([section.title, *[None] * 5])
        for field in section.fields:
            cell = _cell(field, fitted.changes.get(field.key, inputs[field]))
            status = _CHANGED if field.key in fitted.changes else None
            rows.append([field.label, cell, field.kind.unit.label, field.help, field.key, status])
    columns = [
        Column("setting", _SETTING),
        Column("value", Text("Value", "Valeur"), units.PLAIN),
        Column("unit", Text("Unit", "Unité")),
        Column("help", Text("Help", "Aide")),
        _KEY,
        Column("status", Text("Status", "État")),
    ]
    answer = Text(
        "The calibration sets {count} of these rows; the others are this workbook's. Copy the rows "
        "that you want, from Setting to Key, and paste their values over the same rows of the sheet "
        "{economy}, here or in any other workbook.",
        "L'étalonnage fixe {count} de ces lignes; les autres sont celles de ce classeur. Copiez les "
        "lignes voulues, de Paramètre à Clé, et collez leurs valeurs sur les mêmes lignes de la "
        "feuille {economy}, ici ou dans un autre classeur.",
    )
    funding = Text(
        "For a funding-policy workbook, copy the first six Vasicek values alone: it has them in the "
        "same order, under keys without the prefix.",
        "Pour un classeur de politique de provisionnement, copiez seulement les six premières valeurs "
        "de Vasicek : il les a dans le même ordre, sous des clés sans préfixe.",
    )
    return Page(
        "fitted",
        FITTED_SHEET,
        Text("The economy with its fitted parameters", "L'économie et ses paramètres ajustés"),
        answer.format(economy=SHEET, count=len(fitted.changes)),
        tables=[Table("fitted_economy", Text("Settings", "Paramètres"), columns, rows)],
        notes=[funding],
    )


def _cell(field: Field[Any], value: Any) -> Value:
    if value is None:
        return None
    if isinstance(value, float):
        return Figure(value, _unit(field))
    return Text(*(str(field.kind.write(value, language)) for language in LANGUAGES))


def _unit(field: Field[Any]) -> Unit:
    return units.FINE_RATE if field.kind.unit.number_format.endswith("%") else units.FACTOR


def _estimates(fitted: FittedEconomy) -> Table:
    rows: list[list[Value]] = []
    for task, outcome in fitted.fits:
        for key, error in outcome.errors.items():
            figures = [Figure(v, _unit(FIELDS[key])) for v in (outcome.settings[key], error)]
            rows.append([FIELDS[key].label, task.name, *figures, key])
    columns = [
        Column("setting", _SETTING),
        Column("model", _MODEL),
        Column("estimate", Text("Estimate", "Estimation")),
        Column("standard_error", STANDARD_ERROR),
        _KEY,
    ]
    note = Text(
        "A speed of reversion and a long-run mean are poorly known from any history, and the speed "
        "tends to come out too high.",
        "Tout historique cerne mal une vitesse de retour et une moyenne à long terme, et la vitesse "
        "tend à être surestimée.",
    )
    title = Text("Maximum likelihood estimates", "Estimations du maximum de vraisemblance")
    return Table("estimates", title, columns, rows, note)


def _models(inputs: Inputs, fitted: FittedEconomy) -> Table:
    rows: list[list[Value]] = []
    for task, outcome in fitted.fits:
        span = Text("{first} to {last}", "{first} à {last}").format(
            first=month_name(task.sample.months[0]), last=month_name(task.sample.months[-1])
        )
        for candidate in outcome.candidates:
            fit = candidate.fit
            scores = fit.log_likelihood, fit.aic, fit.bic
            rows.append(
                [candidate.name, span, fit.observations, fit.size, *scores, candidate.chosen]
            )
    columns = [
        Column("model", _MODEL),
        Column("period", Text("Period", "Période")),
        Column("observations", Text("Observations", "Observations"), units.COUNT),
        Column("parameters", Text("Parameters", "Paramètres"), units.COUNT),
        Column("log_likelihood", Text("Log-likelihood", "Log-vraisemblance"), _SCORE),
        Column("aic", same("AIC"), _SCORE),
        Column("bic", same("BIC"), _SCORE),
        Column("chosen", Text("Chosen", "Retenu")),
    ]
    note = Text(
        "Among rivals on the same data, the lowest {criterion} is chosen. Every graph is scored, and "
        "the best are shown.",
        "Entre rivaux sur les mêmes données, le plus bas {criterion} l'emporte. Tous les graphes sont "
        "évalués; les meilleurs figurent ici.",
    )
    title = Text("Models tried", "Modèles essayés")
    return Table("models", title, columns, rows, note.format(criterion=inputs[CRITERION].upper()))


def _data_chart(task: Task) -> Chart:
    title, years = _CHARTED[task.name.key], [month / 12 for month in task.sample.months]
    return Chart(
        f"history_{task.name.key}",
        title,
        Axis(Text("Year", "Année"), units.YEAR, years[0] // 5 * 5, years[-1] // 5 * 5 + 5),
        Axis(Text("Data fitted", "Données ajustées"), units.PERCENT),
        years,
        [Series(title, task.sample.values[0], "thin", NAVY, in_legend=False)],
        scatter=True,
        rows=14,
    )
