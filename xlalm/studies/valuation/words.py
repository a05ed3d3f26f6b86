"""The names, columns and axes that several of the valuation's pages use."""

from xlalm.sheets import units
from xlalm.sheets.charts import BLUE, GOLD, NAVY, TEAL, Axis
from xlalm.sheets.kinds import Term
from xlalm.sheets.report import Column
from xlalm.text import Text

GOING_CONCERN = Column("going_concern", Text("Going concern", "Capitalisation"), units.MONEY)
SOLVENCY = Column("solvency", Text("Solvency", "Solvabilité"), units.MONEY)
NORMAL_COST = Column("normal_cost", Text("Normal cost", "Cotisation d'exercice"), units.MONEY)
STATUS = Column("status", Text("Status", "Statut"), units.PLAIN)
COUNT = Column("count", Text("Members", "Participants"), units.COUNT)
YEAR = Column("year", Text("Years from now", "Années écoulées"), units.YEAR)
PRESENT_VALUE = Column("present_value", Text("Present value", "Valeur actualisée"), units.MONEY)
TOTAL = Term("total", Text("Total", "Total"))
STATUSES = (
    Term("active", Text("Active members", "Participants actifs")),
    Term("deferred", Text("Deferred members", "Participants différés")),
    Term("pensioner", Text("Pensioners", "Retraités")),
    Term("beneficiary", Text("Beneficiaries", "Bénéficiaires")),
)
STATUS_COLOURS = (NAVY, TEAL, BLUE, GOLD)
BY_ANNUITY = Term("annuity", Text("Annuity purchase", "Achat de rente"))
BY_TRANSFER = Term("transfer", Text("Commuted value", "Valeur de transfert"))


def money_axis(largest: float) -> tuple[Axis, float]:
    """An axis for amounts up to `largest`, and what to divide them by."""
    if largest >= 1e7:
        return Axis(Text("$ millions", "Millions de $"), units.COUNT), 1e6
    return Axis(Text("Dollars", "Dollars"), units.COUNT), 1.0


def share(part: float, whole: float) -> float | None:
    return part / whole if whole > 0 else None
