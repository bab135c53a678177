"""Plans the rounds of amplitude amplification in a search.

A round is a phase on the states not sought, and then one on |π⟩. After r rounds, their amplitude is
the Chebyshev polynomial of degree 2r + 1 at √(1 − p), where p is the probability of those sought.
"""

import math
from dataclasses import dataclass

from qasmgen.base.errors import QasmgenError, warn
from qasmgen.construct.programs.chebyshev import Chebyshev

_LEAST_CHANCE = 1e-200


@dataclass(frozen=True)
class Amplification:
    """The rounds of a search, as the polynomial whose phases they take."""

    polynomial: Chebyshev
    amplitude: float
    """A lower bound on the amplitude of the states sought after the last round."""

    @classmethod
    def plan(cls, chance: float, amplitude: float, *, is_exact: bool) -> "Amplification":
        """The fewest rounds that take states of probability `chance` to an `amplitude` below 1.

        Unless `chance` is exact, they form a fixed-point sequence, which serves for any larger one.
        """
        if chance >= amplitude**2:
            return cls(Chebyshev(1, 0.0), math.sqrt(chance))
        if chance < _LEAST_CHANCE:
            raise QasmgenError(
                f"the states sought have a probability of {chance:.2g}, too small to amplify",
                hint="seek more states, or give a larger --overlap if you gave one",
            )
        return (_exact if is_exact else _fixed_point)(chance, amplitude)

    @property
    def rounds(self) -> int:
        return self.polynomial.degree // 2


def _exact(chance: float, amplitude: float) -> Amplification:
    """Grover's rounds for a known probability p, with smaller phases if they would overshoot."""
    angle = math.asin(math.sqrt(chance))
    degree = math.ceil(math.asin(amplitude) / angle) | 1
    edge = min(math.cos(angle) / math.cos(math.pi / (2 * degree)), 1.0)
    reached = math.sin(min(degree * angle, math.pi / 2))
    return Amplification(Chebyshev(degree, math.sqrt(1 - edge**2)), reached)


def _fixed_point(chance: float, amplitude: float) -> Amplification:
    polynomial = Chebyshev.shortest(math.sqrt(chance), math.sqrt(1 - amplitude**2))
    return Amplification(polynomial, math.sqrt(1 - polynomial.leak**2))


def chance_used(exact: float, given: float | str | None) -> float:
    """The probability of the states sought, unless the user gave a lower bound on it."""
    if not isinstance(given, float):
        return min(exact, 1.0)
    if given > exact * (1 + 1e-9):
        warn(
            f"--overlap is {given:g}, but the states sought have probability {exact:.3g}, so "
            "fewer shots may count: leave --overlap out to have it computed"
        )
    return given
