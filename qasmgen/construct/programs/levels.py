"""Counts the states of a small chain at each energy, which fixes every overlap of Gibbs states."""

import math
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Exact, Floats
from qasmgen.model.chain import EnergyChain
from qasmgen.model.enumeration import has_at_most, state_levels
from qasmgen.model.matrices import MOST_STATES

_FROZEN = 100.0
"""Once β times the lowest excitation is past this, the Gibbs state no longer moves."""
_GRID = 200


@dataclass(frozen=True, eq=False)
class LevelCounts:
    """The density of states: each level of energy that occurs, with its number of states."""

    levels: Exact
    """The levels, in ascending order."""
    counts: Floats
    excitations: Floats
    """The energy of each level, less that of the lowest."""

    @classmethod
    def of(cls, chain: EnergyChain) -> "LevelCounts | None":
        """Counts the chain's states by level, or gives `None` if they are too many to list."""
        if not has_at_most(chain.space, MOST_STATES):
            return None
        levels, counts = np.unique(state_levels(chain.space, chain.energy), return_counts=True)
        excitations = chain.energy.in_real_units(levels - levels[0])
        return cls(levels, counts.astype(np.float64), excitations)

    def chances(self, beta: float) -> Floats:
        """The Gibbs probability of each level."""
        with np.errstate(over="ignore"):
            weights = self.counts * np.exp(-beta * self.excitations)
        return np.asarray(weights / weights.sum())

    def angles(self, betas: tuple[float, ...]) -> tuple[float, ...]:
        """The angle from each Gibbs state to the next, starting at the uniform one."""
        angles, before = [], np.sqrt(self.chances(0.0))
        for beta in betas:
            after = np.sqrt(self.chances(beta))
            angles.append(2 * math.asin(math.sqrt(((after - before) ** 2).sum()) / 2))
            before = after
        return tuple(angles)

    def path(self, beta: float) -> tuple[Floats, Floats]:
        """Betas from 0 up to `beta` at most, and how far the Gibbs state has turned by each."""
        if len(self.levels) == 1 or beta * float(self.excitations[-1]) < 1e-3:
            grid = np.array([0.0, beta])
        else:
            end = min(beta, _FROZEN / float(self.excitations[1]))
            grid = np.append(0.0, np.geomspace(1e-3 / self.excitations[-1], end, _GRID))
        return grid, np.cumsum(self.angles(tuple(grid.tolist())))
