"""The Plan sheet: what the plan promises."""

from collections.abc import Iterator
from math import inf
from typing import Any, TypeVar

from xlalm.errors import Problem
from xlalm.plan.provisions import CAREER, FINAL, FLAT, Formula, Increases, Provisions
from xlalm.sheets.declarations import Field, Section
from xlalm.sheets.values import Values
from xlalm.studies import provision_inputs as shared
from xlalm.studies.annuity_inputs import GUARANTEE, SURVIVOR
from xlalm.studies.plan import benefit_fields as own
from xlalm.text import Text

T = TypeVar("T")
PLAN = Text("Plan", "Régime")
_PAST = (own.FORMULA, own.ACCRUAL_RATE, own.ACCRUAL_RATE_ABOVE, own.FLAT_BENEFIT)
_FUTURE = (
    own.FUTURE_FORMULA,
    own.FUTURE_ACCRUAL_RATE,
    own.FUTURE_ACCRUAL_RATE_ABOVE,
    own.FUTURE_FLAT_BENEFIT,
)
_REVALUATION = (own.REVALUATION_SHARE, own.REVALUED_TO, own.REVALUATION_FLOOR, own.REVALUATION_CAP)
_DEATH = (own.DEATH_VALUE, own.DEATH_PAY, own.DEATH_PENSION, own.DEATH_SERVICE, own.DEATH_LUMP_SUM)

SECTIONS = (
    Section(
        PLAN,
        Text("Pension formula", "Formule de rente"),
        (*_PAST, own.AVERAGE_YEARS, own.YMPE, own.MAXIMUM_PENSION),
    ),
    Section(
        PLAN,
        Text("Retirement", "Retraite"),
        (
            *shared.RETIREMENT_FIELDS,
            own.UNREDUCED_POINTS,
            SURVIVOR,
            GUARANTEE,
            own.RETIREMENT_LUMP_SUM,
        ),
    ),
    Section(
        PLAN,
        Text("Bridge, on retirement from active service", "Raccordement, à la retraite d'un actif"),
        (own.BRIDGE_RATE, *shared.BRIDGE_FIELDS),
    ),
    Section(
        PLAN,
        Text("Indexation", "Indexation"),
        (*shared.INDEXATION_FIELDS, *shared.DEFERRED_INDEXATION_FIELDS),
    ),
    Section(
        PLAN,
        Text("Termination and death before retirement", "Cessation et décès avant la retraite"),
        (own.TERMINATION_BENEFIT, *_DEATH),
    ),
    Section(
        PLAN, Text("Contributions", "Cotisations"), (own.EMPLOYEE_RATE, own.EMPLOYEE_RATE_ABOVE)
    ),
    Section(
        PLAN,
        Text("Future service, if it differs", "Service futur, s'il diffère"),
        (*_FUTURE, own.FUTURE_BRIDGE),
    ),
    Section(
        PLAN,
        Text("Career average plans only", "Régimes salaires de carrière seulement"),
        _REVALUATION,
    ),
)


def given(value: T | None, otherwise: T) -> T:
    return otherwise if value is None else value


def _terms(values: Values, future: bool) -> list[Any]:
    """The kind, the two rates and the flat amount. Future service takes the past's where blank."""
    terms = [values[field] for field in _PAST]
    if future:
        terms = [given(values[field], past) for field, past in zip(_FUTURE, terms, strict=True)]
    return terms


def _formula(values: Values, future: bool) -> Formula:
    kind, rate, above, amount = _terms(values, future)
    if kind == FLAT:
        return Formula(FLAT, amount=amount or 0.0)
    years = values[own.AVERAGE_YEARS] if kind == FINAL else 1
    return Formula(kind, rate or 0.0, given(above, rate or 0.0), 0.0, years, kind == CAREER)


def _increases(values: Values, fields: tuple[Field[Any], ...]) -> Increases:
    share, index, floor, cap = (values[field] for field in fields[:4])
    return Increases(share, index == shared.WAGES.key, given(floor, -inf), given(cap, inf))


def provisions_of(values: Values) -> Provisions:
    earliest, unreduced, normal = shared.retirement_ages(values)
    bridge = Formula(FLAT, amount=values[shared.BRIDGE_ACCRUAL])
    if values[own.BRIDGE_RATE]:
        bridge = Formula(
            FINAL, values[own.BRIDGE_RATE], 0.0, bridge.amount, values[own.AVERAGE_YEARS]
        )
    return Provisions(
        past=_formula(values, future=False),
        future=_formula(values, future=True),
        ympe=given(values[own.YMPE], inf),
        maximum_pension=given(values[own.MAXIMUM_PENSION], inf),
        revaluation=_increases(values, _REVALUATION),
        normal_age=normal,
        unreduced_age=unreduced,
        earliest_age=earliest,
        unreduced_points=given(values[own.UNREDUCED_POINTS], inf),
        early_reduction=values[shared.EARLY_REDUCTION],
        bridge=bridge,
        bridge_share=values[shared.BRIDGE_SHARE],
        bridge_end_age=values[shared.BRIDGE_END_AGE],
        lump_sum=values[own.RETIREMENT_LUMP_SUM],
        indexation=_increases(values, shared.INDEXATION_FIELDS),
        deferred_indexation=_increases(values, shared.DEFERRED_INDEXATION_FIELDS),
        deferred_indexation_end_age=given(values[shared.DEFERRED_INDEXATION_END_AGE], inf),
        termination=values[own.TERMINATION_BENEFIT],
        death_pay=values[own.DEATH_PAY],
        death_pension=values[own.DEATH_PENSION],
        death_value=values[own.DEATH_VALUE],
        death_lump_sum=values[own.DEATH_LUMP_SUM],
        death_prospective=values[own.DEATH_SERVICE] == "prospective",
        employee_rate=values[own.EMPLOYEE_RATE],
        employee_rate_above=given(values[own.EMPLOYEE_RATE_ABOVE], values[own.EMPLOYEE_RATE]),
        future_bridge=values[own.FUTURE_BRIDGE],
    )


def formulas_are_complete(values: Values) -> Iterator[Problem]:
    missing = Text(
        "The formula needs this value. Enter it, or 0 if service earns nothing.",
        "La formule exige cette valeur. Saisissez-la, ou 0 si le service ne donne droit à rien.",
    )
    needed = {}
    for future, fields in ((False, _PAST), (True, _FUTURE)):
        terms = _terms(values, future)
        which = 3 if terms[0] == FLAT else 1
        # Past service under a career average formula comes from the members' accrued pensions.
        if terms[which] is None and (future or terms[0] != CAREER):
            needed[fields[which] if values[fields[0]] else _PAST[which]] = True
    yield from (values.problem(field, missing) for field in needed)


def future_rates_go_together(values: Values) -> Iterator[Problem]:
    """A blank could mean the future rate below the YMPE, or the past rate above it."""
    _, rate, above, _ = (values[field] for field in _FUTURE)
    is_flat, past_above = _terms(values, future=True)[0] == FLAT, values[own.ACCRUAL_RATE_ABOVE]
    if not is_flat and above is None and None not in (rate, past_above) and rate != past_above:
        unclear = Text(
            "Future service has its own accrual rate. Enter its rate above the YMPE too: 0% if the plan "
            "is frozen.",
            "Le service futur a son propre taux d'acquisition. Saisissez aussi son taux au-delà du MGA : "
            "0 % si le régime est gelé.",
        )
        yield values.problem(own.FUTURE_ACCRUAL_RATE_ABOVE, unclear)


def provisions_are_used(values: Values) -> Iterator[Problem]:
    past, future = (_terms(values, future)[0] for future in (False, True))
    not_flat = Text(
        "The formula is not flat, so this amount is not used. Clear it, or change the formula.",
        "La formule n'est pas uniforme : ce montant ne sert pas. Effacez-le ou changez de formule.",
    )
    for field, kinds in ((own.FLAT_BENEFIT, (past, future)), (own.FUTURE_FLAT_BENEFIT, (future,))):
        if values[field] and FLAT not in kinds:
            yield values.problem(field, not_flat, warning=True)
    earliest, _, normal = shared.retirement_ages(values)
    never_early = Text(
        "Nobody may retire before the normal age, so this is not used. Enter the earliest age.",
        "Nul ne peut prendre sa retraite avant l'âge normal : cette valeur ne sert pas. Saisissez l'âge "
        "minimal.",
    )
    for early in (shared.EARLY_REDUCTION, own.UNREDUCED_POINTS):
        if earliest == normal and values.get(early.key):
            yield values.problem(early, never_early, warning=True)


def ympe_is_given(values: Values) -> Iterator[Problem]:
    rules = provisions_of(values)
    pairs = [
        (formula.rate, formula.rate_above) for formula in (rules.past, rules.future, rules.bridge)
    ]
    pairs.append((rules.employee_rate, rules.employee_rate_above))
    if values[own.YMPE] is None and any(below != above for below, above in pairs):
        needed = Text(
            "A rate changes at the YMPE. Enter the YMPE of the coming year.",
            "Un taux change au MGA. Saisissez le MGA de l'année à venir.",
        )
        yield values.problem(own.YMPE, needed)


def revaluation_is_sound(values: Values) -> Iterator[Problem]:
    revaluation = _increases(values, _REVALUATION)
    if revaluation.floor > revaluation.cap:
        crossed = Text(
            "The floor is above the cap. Correct one of the two.",
            "Le plancher dépasse le plafond. Corrigez l'un des deux.",
        )
        yield values.problem(own.REVALUATION_FLOOR, crossed)
    if revaluation.share and CAREER not in (values[own.FORMULA], values[own.FUTURE_FORMULA]):
        unused = Text(
            "No formula is career average, so this is not used.",
            "Aucune formule n'est de type salaires de carrière : cette valeur ne sert pas.",
        )
        yield values.problem(own.REVALUATION_SHARE, unused, warning=True)


CHECKS = (
    shared.retirement_ages_agree,
    shared.floors_are_below_caps,
    formulas_are_complete,
    future_rates_go_together,
    provisions_are_used,
    ympe_is_given,
    revaluation_is_sound,
)
