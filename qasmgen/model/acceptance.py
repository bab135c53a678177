"""Acceptance rules: the chance f(Δ) of making a move that changes the energy by Δ."""

from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np

from qasmgen.base.arrays import Floats


def _boltzmann(steps: Floats, beta: float) -> Floats:
    """e^(−β·step) for steps ≥ 0. An exponent too large for a float gives 0, as it should."""
    with np.errstate(over="ignore"):
        return np.exp(-beta * steps)


@dataclass(frozen=True)
class Metropolis:
    name: ClassVar[str] = "metropolis"

    def chance(self, steps: Floats, beta: float) -> Floats:
        return _boltzmann(np.maximum(steps, 0.0), beta)


@dataclass(frozen=True)
class Glauber:
    name: ClassVar[str] = "glauber"

    def chance(self, steps: Floats, beta: float) -> Floats:
        return _boltzmann(np.maximum(steps, 0.0), beta) / (1 + _boltzmann(np.abs(steps), beta))


@dataclass(frozen=True, eq=False)
class Tabulated:
    """A user's own rule at the chain's β, listed for every change in energy that a move can make.

    `steps` are the changes Δ, ascending and symmetric about 0. Any other Δ counts as the nearest.
    """

    name: ClassVar[str] = "custom"
    steps: Floats
    chances: Floats

    def chance(self, steps: Floats, beta: float) -> Floats:
        midpoints = (self.steps[1:] + self.steps[:-1]) / 2
        return self.chances[np.searchsorted(midpoints, steps)]


Acceptance: TypeAlias = Metropolis | Glauber | Tabulated

NAMED_RULES: dict[str, Acceptance] = {rule.name: rule for rule in (Metropolis(), Glauber())}
