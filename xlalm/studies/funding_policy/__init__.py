"""Compare funding policies and size a provision for adverse deviations, without member data."""

from xlalm.studies import Study
from xlalm.studies.funding_policy.calculation import calculate
from xlalm.studies.funding_policy.inputs import FORM
from xlalm.studies.funding_policy.report import report
from xlalm.text import Text

STUDY = Study(
    "funding-policy",
    Text("Funding policy", "Politique de financement"),
    Text(
        "Funding policy: where the funded ratio may go under each policy for amortization, "
        "investment, surplus and reserves, and which provision for adverse deviations (PfAD) "
        "reaches full funding with a chosen confidence.",
        "Politique de financement : l'évolution possible du ratio de capitalisation selon les "
        "politiques d'amortissement, de placement, d'excédent et de réserve, et la provision pour "
        "écarts défavorables (PED) qui assure la pleine capitalisation au niveau de confiance choisi.",
    ),
    FORM,
    lambda inputs, runner: report(inputs, calculate(inputs, runner)),
)
