"""The polynomial that a manifest claims for a filter."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Complexes, Floats
from qasmgen.output.manifest.fields import Field

Operator: TypeAlias = Callable[[Complexes], Complexes]

_MOST_DEGREE = 1 << 20
_LARGEST_EXPONENT = 300


@dataclass(frozen=True)
class Filter:
    """P(b) = T_L(x / γ) / T_L(1 / γ), where x = a + (1 − a) b.

    b is an eigenvalue of U's block or, for half steps, a singular value of A, where Q = A†A.
    """

    degree: int
    """L."""
    width: float
    """√(1 − γ²)."""
    laziness: float
    """a."""

    @classmethod
    def read(cls, entry: Field) -> "Filter":
        degree, width = entry["degree"].whole(1), entry["width"].real()
        laziness = entry["laziness"].real(0)
        entry.require(
            degree <= _MOST_DEGREE
            and 0 < width < 1
            and laziness < 1
            and degree * math.atanh(width) < _LARGEST_EXPONENT,
            "describe a filter",
        )
        return cls(degree, width, laziness)

    @property
    def leak(self) -> float:
        """The most that |P| reaches where |x| ≤ γ. Beyond that, it grows with |x|."""
        return 1 / math.cosh(self.degree * math.atanh(self.width))

    @property
    def slope(self) -> float:
        return self.degree / self.width

    def applied(self, forth: Operator, back: Operator, vector: Complexes) -> Complexes:
        """P of an operator times `vector`, by the Chebyshev recurrence. `back` is its adjoint."""
        edge = math.sqrt((1 - self.width) * (1 + self.width))

        def step(operator: Operator, current: Complexes) -> Complexes:
            return (self.laziness * current + (1 - self.laziness) * operator(current)) / edge

        before, now = vector, step(forth, vector)
        for done in range(1, self.degree):
            before, now = now, 2 * step(back if done % 2 else forth, now) - before
        return now * self.leak

    def squared(self, forth: Operator, back: Operator, vector: Complexes) -> Complexes:
        """P†P times `vector`."""
        return self.applied(back, forth, self.applied(forth, back, vector))

    def at(self, values: Floats) -> Floats:
        def times(vector: Complexes) -> Complexes:
            return values * vector

        return self.applied(times, times, np.ones(len(values), np.complex128)).real
