"""Amplitude amplification: the same polynomial, of the angle between |π⟩ and the states not sought.

A round is a phase on those states and then one on |π⟩. After r rounds their amplitude is the
polynomial of degree 2r + 1 at √(1 − p), where p is the Gibbs probability of the states sought.
"""

import math
from dataclasses import dataclass

from qasmgen.errors import QasmgenError
from qasmgen.programs.chebyshev import Chebyshev

MOST_ROUNDS = 5_000


@dataclass(frozen=True)
class Amplification:
    polynomial: Chebyshev
    amplitude: float
    """The least that the states sought have afterwards."""

    @classmethod
    def plan(cls, chance: float, amplitude: float, *, is_exact: bool) -> "Amplification":
        """The fewest rounds that reach `amplitude` < 1 from `chance`, or if inexact, from more."""
        if chance >= amplitude**2:
            return cls(Chebyshev(1, 0.0), math.sqrt(chance))
        if chance < (2 * MOST_ROUNDS) ** -2:
            raise _too_rare(chance)
        planned = (_exact if is_exact else _fixed_point)(chance, amplitude)
        if planned.rounds > MOST_ROUNDS:
            raise _too_rare(chance)
        return planned

    @property
    def rounds(self) -> int:
        return self.polynomial.degree // 2


def _exact(chance: float, amplitude: float) -> Amplification:
    """Grover's own phases, or if those would overshoot, ones that put a root at √(1 − p)."""
    angle = math.asin(math.sqrt(chance))
    degree = math.ceil(math.asin(amplitude) / angle) | 1
    edge = min(math.cos(angle) / math.cos(math.pi / (2 * degree)), 1.0)
    reached = math.sin(min(degree * angle, math.pi / 2))
    return Amplification(Chebyshev(degree, math.sqrt(1 - edge**2)), reached)


def _fixed_point(chance: float, amplitude: float) -> Amplification:
    polynomial = Chebyshev.shortest(math.sqrt(chance), math.sqrt(1 - amplitude**2))
    return Amplification(polynomial, math.sqrt(1 - polynomial.leak**2))


def _too_rare(chance: float) -> QasmgenError:
    return QasmgenError(
        f"the states sought have a Gibbs probability of {chance:.2g}, "
        f"which would take more than {MOST_ROUNDS:,} rounds of search",
        hint="raise --beta or --below",
    )
