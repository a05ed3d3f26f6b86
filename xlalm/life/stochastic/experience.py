"""Deaths and exposures by age and year, and the two likelihoods that they are fitted with."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from xlalm.arrays import Flags, Floats, Integers


@dataclass(frozen=True, eq=False)
class Experience:
    """Deaths and central exposures, [age, year]. A cell that was left blank has no exposure.

    A cohort seen in `clip_cohorts` cells or fewer is thin. On a full rectangle, those are the first
    and the last `clip_cohorts` cohorts.
    """

    ages: Integers
    years: Integers
    deaths: Floats
    exposures: Floats
    clip_cohorts: int = 3

    @cached_property
    def cohort_index(self) -> Integers:
        """Each cell's year of birth, counted from the earliest."""
        return np.arange(len(self.years)) + np.arange(len(self.ages))[::-1, None]

    @cached_property
    def empty(self) -> Flags:
        return self.exposures <= 0

    @cached_property
    def impossible(self) -> Flags:
        """More deaths than lives at the start of the year."""
        return ~self.empty & (self.deaths > 2 * self.exposures)

    @cached_property
    def thin(self) -> Flags:
        """Sound cells of a cohort that is seen too seldom, or that has no death at all."""
        sound, cohorts = ~self.empty & ~self.impossible, self.cohort_index.ravel()
        cells = np.bincount(cohorts, sound.ravel())
        deaths = np.bincount(cohorts, (self.deaths * sound).ravel())
        thin: Flags = sound & ((cells <= self.clip_cohorts) | (deaths == 0))[self.cohort_index]
        return thin

    @cached_property
    def used(self) -> Flags:
        return ~(self.empty | self.impossible | self.thin)


class Likelihood(Protocol):
    """A law of deaths with its canonical link. `predictor` is the model's value in each cell."""

    def exposure(self, deaths: Floats, central: Floats) -> Floats: ...
    def link(self, rates: Floats) -> Floats: ...
    def rates(self, predictor: Floats) -> Floats: ...
    def q(self, predictor: Floats) -> Floats: ...
    def variance(self, rates: Floats) -> Floats: ...
    def kernel(self, deaths: Floats, exposure: Floats, predictor: Floats) -> Floats: ...
    def saturated(self, deaths: Floats, exposure: Floats) -> Floats: ...
    def constant(self, deaths: Floats, exposure: Floats) -> Floats: ...


@dataclass(frozen=True)
class Binomial:
    """logit q, on the central exposure plus half the deaths."""

    def exposure(self, deaths: Floats, central: Floats) -> Floats:
        return central + deaths / 2

    def link(self, rates: Floats) -> Floats:
        return np.log(rates / (1 - rates))

    def rates(self, predictor: Floats) -> Floats:
        rates: Floats = 1 / (1 + np.exp(-predictor))
        return rates

    def q(self, predictor: Floats) -> Floats:
        return self.rates(predictor)

    def variance(self, rates: Floats) -> Floats:
        return rates * (1 - rates)

    def kernel(self, deaths: Floats, exposure: Floats, predictor: Floats) -> Floats:
        kernel: Floats = deaths * predictor - exposure * np.logaddexp(0, predictor)
        return kernel

    def saturated(self, deaths: Floats, exposure: Floats) -> Floats:
        return _log_share(deaths, exposure) + _log_share(exposure - deaths, exposure)

    def constant(self, deaths: Floats, exposure: Floats) -> Floats:
        lives, dead = np.round(exposure), np.round(deaths)
        return _log_factorial(lives) - _log_factorial(dead) - _log_factorial(lives - dead)


@dataclass(frozen=True)
class Poisson:
    """ln m, on the central exposure."""

    def exposure(self, deaths: Floats, central: Floats) -> Floats:
        return central

    def link(self, rates: Floats) -> Floats:
        return np.log(rates)

    def rates(self, predictor: Floats) -> Floats:
        return np.exp(predictor)

    def q(self, predictor: Floats) -> Floats:
        return -np.expm1(-np.exp(predictor))

    def variance(self, rates: Floats) -> Floats:
        return rates

    def kernel(self, deaths: Floats, exposure: Floats, predictor: Floats) -> Floats:
        return deaths * predictor - exposure * np.exp(predictor)

    def saturated(self, deaths: Floats, exposure: Floats) -> Floats:
        return _log_share(deaths, exposure) - deaths

    def constant(self, deaths: Floats, exposure: Floats) -> Floats:
        return deaths * np.log(exposure) - _log_factorial(deaths)


BINOMIAL, POISSON = Binomial(), Poisson()


def _log_share(part: Floats, whole: Floats) -> Floats:
    """part × ln(part / whole), and 0 for no part."""
    return part * np.log(np.where(part > 0, part / whole, 1.0))


def _log_factorial(counts: Floats) -> Floats:
    from scipy.special import gammaln

    logs: Floats = gammaln(counts + 1)
    return logs
