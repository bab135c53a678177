"""The Dolph-Chebyshev polynomial P(x) = T_L(x / γ) / T_L(1 / γ), and the phases that make it.

P(1) = 1, and no polynomial of degree L with P(1) = 1 is smaller on [−γ, γ]. For odd L its phases
have a closed form, from the fixed-point search of Yoder, Low and Chuang (2014), so that nothing is
solved for at any degree.
"""

import math
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Floats


@dataclass(frozen=True)
class Chebyshev:
    """The polynomial P, by its degree and the width of its peak."""

    degree: int
    """L, which is odd."""
    width: float
    """√(1 − γ²), below 1: the sine of the angle from the peak at x = 1 to the edge γ."""

    @classmethod
    def shortest(cls, width: float, leak: float) -> "Chebyshev":
        """The polynomial of least degree with |P| ≤ `leak` on [−γ, γ]."""
        degree = math.ceil(math.acosh(1 / min(leak, 1.0)) / math.atanh(width))
        return cls(degree | 1, width)

    @property
    def leak(self) -> float:
        """The most that |P| reaches on [−γ, γ]."""
        decay = math.exp(-self.degree * math.atanh(self.width))
        return 2 * decay / (1 + decay * decay)

    @property
    def slope(self) -> float:
        """A bound on P′(1), and so on ‖P(A) − P(B)‖ / ‖A − B‖ for Hermitian contractions."""
        return self.degree / self.width

    def phases(self) -> Floats:
        """φ_1 … φ_(L−1), such that U e^(iφ(Π − ½)) U … U has the block P(ΠUΠ) if U² = I.

        Backwards they are their own negatives, so that product is its own inverse too.
        """
        turns = np.pi * np.arange(1, self.degree // 2 + 1) / self.degree
        first_half = 2 * np.arctan2(np.cos(turns), self.width * np.sin(turns))
        return np.concatenate([first_half, -first_half[::-1]])

    def rounds(self) -> tuple[tuple[float, float], ...]:
        """The phases in pairs, one pair for each round of amplitude amplification."""
        return tuple((first, second) for first, second in self.phases().reshape(-1, 2).tolist())
