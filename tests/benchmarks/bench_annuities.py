import numpy as np
from lifeActuary import life_2heads

from tests.benchmarks.timing import ratio, seconds
from tests.support.life_actuary import cohort_table
from xlalm.functions import alm_annuity


def life_actuary_joint_factor():
    """The seconds that lifeActuary takes for one joint-life monthly factor."""
    man, woman = cohort_table("M", 1961), cohort_table("F", 1961)
    ages = range(55, 76, 2)

    def factors():
        return [life_2heads.aaxy(man, woman, age, age, i=4, m=12) for age in ages]

    return seconds(factors) / len(ages)


def measures():
    random = np.random.default_rng(0)
    ages, sexes = (
        random.uniform(55, 75, 10_000).tolist(),
        random.choice(["M", "F"], 10_000).tolist(),
    )
    ours = seconds(lambda: alm_annuity(ages, sexes, 2026, 0.04, survivor=0.6)) / len(ages)
    name = "lifeActuary's joint-life factor over ours, 10,000 in one call"
    yield ratio(name, life_actuary_joint_factor(), ours, at_least=200)
