"""lifeActuary, an independent library, given one cohort's rates."""

from lifeActuary.mortality_table import MortalityTable

from xlalm.functions import alm_qx


def cohort_table(sex, cohort):
    return MortalityTable(mt=[18, *(alm_qx(age, sex, cohort + age) for age in range(18, 116))])
