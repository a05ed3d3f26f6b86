"""What the Wilkie and graphical models share: equities from dividends, and bonds from one yield."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from xlalm.arrays import Floats
from xlalm.markets.bonds import annual_par_return, consol_return, par_duration
from xlalm.markets.lazy import lazy
from xlalm.markets.scenarios import Economy, Scenarios
from xlalm.simulation import Block


@dataclass(frozen=True)
class Bonds:
    """Par bonds with yearly coupons, of `term` years in the universe index; or consols in both."""

    term: float = 10.0
    consols: bool = False

    def returns(self, yields: Floats, term: float) -> Floats:
        if self.consols:
            return consol_return(yields[:-1], yields[1:])
        returns = np.empty_like(yields[1:])
        # Year by year, the work stays in the processor's cache.
        for year in range(len(returns)):
            returns[year] = annual_par_return(yields[year], yields[year + 1], term)
        return returns

    def duration(self, yields: Floats, term: float) -> Floats:
        return 1 / yields if self.consols else par_duration(yields, term, 1)


class DividendScenarios(Scenarios):
    def __init__(self, bonds: Bonds, economy: Economy, block: Block, years: int) -> None:
        super().__init__(economy, block, years)
        self.bonds = bonds

    @lazy
    @abstractmethod
    def dividend_yield(self) -> Floats:
        """By time from 0."""

    @lazy
    @abstractmethod
    def dividend_factor(self) -> Floats:
        """Each year's dividend over the one before."""

    @lazy
    def equities(self) -> Floats:
        """Dividend growth × (Y0/Y1) × (1 + Y1) − 1."""
        opening = self.dividend_yield[:-1]
        factor = opening / self.dividend_yield[1:]
        factor += opening
        factor *= self.dividend_factor
        factor -= 1
        return factor

    @lazy
    def universe_bonds(self) -> Floats:
        return self.bonds.returns(self.long_yield, self.bonds.term)

    @lazy
    def long_bonds(self) -> Floats:
        return self.bonds.returns(self.long_yield, self.conventions.long_term)

    @lazy
    def universe_bonds_duration(self) -> Floats:
        return self.bonds.duration(self.long_yield, self.bonds.term)

    @lazy
    def long_bonds_duration(self) -> Floats:
        return self.bonds.duration(self.long_yield, self.conventions.long_term)
