"""The sample pensions on which CIA exposure draft 221056 compares inflation assumptions."""

import numpy as np

from xlalm.arrays import Floats
from xlalm.life.annuities import Lives, Pension, annuity_factors
from xlalm.life.interest import RateSchedule
from xlalm.life.mortality import MortalityBasis

# The age, and whether the pension is indexed before it starts.
SAMPLES = ((25, True), (25, False), (45, True), (45, False), (65, False))


def sample_factors(
    year: int, interest: RateSchedule, inflation: RateSchedule, mortality: MortalityBasis
) -> Floats:
    """Unisex, from 65, 60% to a spouse of the same age, monthly in arrears, indexed monthly."""
    ages, throughout = np.array(SAMPLES).T
    cohorts = year - ages
    lives = Lives(ages * 1.0, np.full(len(ages), 0.5), cohorts, ages * 1.0, cohorts)
    pension = Pension(
        start_age=65.0,
        survivor=0.6,
        indexation=inflation,
        in_arrears=True,
        index_each_payment=True,
        deferral_mortality=False,
    )
    deferred = inflation.growth(throughout * (65.0 - ages))
    return annuity_factors(lives, pension, interest, mortality) * deferred
