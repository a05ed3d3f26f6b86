"""The inputs that every study of a plan shares, and the plan that they describe.

A study's form takes PLAN_SECTIONS, PLAN_TABLES and PLAN_CHECKS, and calls `plan_of`. One that also
needs the solvency basis adds SOLVENCY_SECTION and SOLVENCY_CHECKS, and calls `solvency_of`.
"""

from xlalm.life.ages import decimal_year
from xlalm.plan.assumptions import Plan
from xlalm.sheets.values import Inputs
from xlalm.studies.mortality_inputs import MORTALITY_TABLES
from xlalm.studies.plan import assumptions, census, provisions, rate_tables
from xlalm.studies.plan.assumptions import ASSETS, PFAD, VALUATION_DATE
from xlalm.studies.plan.census import MEMBERS
from xlalm.studies.plan.census_checks import census_is_sound
from xlalm.studies.plan.solvency import (
    SOLVENCY_CHECKS,
    SOLVENCY_SECTION,
    mortality_bases_are_complete,
    solvency_of,
)

__all__ = [
    "ASSETS",
    "MEMBERS",
    "PFAD",
    "PLAN_CHECKS",
    "PLAN_SECTIONS",
    "PLAN_TABLES",
    "SOLVENCY_CHECKS",
    "SOLVENCY_SECTION",
    "VALUATION_DATE",
    "plan_of",
    "solvency_of",
]

PLAN_SECTIONS = (*provisions.SECTIONS, *assumptions.SECTIONS)
PLAN_TABLES = (rate_tables.RATES_BY_AGE, MEMBERS, rate_tables.RATES_BY_SERVICE, *MORTALITY_TABLES)
PLAN_CHECKS = (
    *provisions.CHECKS,
    *assumptions.CHECKS,
    *rate_tables.CHECKS,
    mortality_bases_are_complete,
    census_is_sound,
)


def plan_of(inputs: Inputs) -> Plan:
    return Plan(
        census.members_of(inputs),
        provisions.provisions_of(inputs),
        assumptions.assumptions_of(inputs),
        decimal_year(inputs[VALUATION_DATE]),
    )
