import numpy as np
from lifeActuary import annuities, life_2heads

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
    many = seconds(lambda: alm_annuity(ages * 10, sexes * 10, 2026, 0.04, survivor=0.6))
    yield ratio("Annuities, 100,000 in one call over 10,000", many, ours * len(ages))

    man, some = cohort_table("M", 1961), np.linspace(60, 70, 21).tolist()
    theirs = seconds(lambda: [annuities.aax(man, age, i=4, m=12) for age in some], repeats=9)
    warm = seconds(lambda: [alm_annuity(age, "M", 2026, 0.04) for age in some], repeats=9)
    name = "lifeActuary's single-life factor over one warm ALM_ANNUITY call"
    yield ratio(name, theirs / len(some), warm / len(some), at_least=10)
