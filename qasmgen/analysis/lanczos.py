"""Both ends of the spectrum of I − Q, from products with a vector alone.

Plain Lanczos keeps three vectors and never restarts. Lost orthogonality only repeats eigenvalues,
which does no harm at the ends, and each end comes with its own error.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Floats
from qasmgen.base.progress import task

Product: TypeAlias = Callable[[Floats], Floats]

RESOLUTION = 1e-13
_MOST_STEPS = 20_000
_MOST_MULTIPLICATIONS = 5e10
_RELATIVE_ERROR = 1e-7
_STEPS_BETWEEN_CHECKS = 10


@dataclass(frozen=True)
class End:
    """An estimate of the lowest or the highest eigenvalue."""

    value: float
    error: float
    """Some eigenvalue is within this of `value`. The true extreme is at `value` or beyond it."""


def spectrum_ends(
    product: Product, null_vector: Floats, cost: int, *, needs_highest: bool = True
) -> tuple[End, End]:
    """The lowest and highest eigenvalue away from `null_vector`, for a spectrum in [0, 2].

    `cost` is the number of multiplications in one product, which limits the number of steps.
    """
    most_steps = min(int(_MOST_MULTIPLICATIONS / cost), _MOST_STEPS)
    vector = np.random.default_rng(0).standard_normal(len(null_vector))
    vector -= (null_vector @ vector) * null_vector
    vector /= np.linalg.norm(vector)
    previous = np.zeros_like(vector)
    diagonal: list[float] = []
    norms = [0.0]
    low = high = End(1.0, np.inf)
    with task("Finding the gap") as advance:
        for step in range(1, most_steps + 1):
            following = product(vector)
            following -= np.multiply(previous, norms[-1], out=previous)
            diagonal.append(_dot(vector, following))
            following -= np.multiply(vector, diagonal[-1], out=previous)
            following -= np.multiply(null_vector, _dot(null_vector, following), out=previous)
            norms.append(math.sqrt(_dot(following, following)))
            exhausted = norms[-1] < RESOLUTION
            if exhausted or step == most_steps or step % _STEPS_BETWEEN_CHECKS == 0:
                low = _better(low, _ritz_value(diagonal, norms, 0))
                high = _better(high, _ritz_value(diagonal, norms, step - 1))
                if exhausted or _are_settled(low, high if needs_highest else End(0.0, 0.0)):
                    break
            following /= norms[-1]
            previous, vector = vector, following
            advance(1)
    return low, high


def _dot(left: Floats, right: Floats) -> float:
    """A dot product without BLAS, whose idle threads would spin during the matrix product."""
    return float(np.einsum("i,i", left, right))


def _ritz_value(diagonal: list[float], norms: list[float], index: int) -> End:
    from scipy.linalg import eigh_tridiagonal

    values, vectors = eigh_tridiagonal(
        np.array(diagonal), np.array(norms[1:-1]), select="i", select_range=(index, index)
    )
    return End(float(values[0]), abs(norms[-1] * float(vectors[-1, 0])))


def _better(known: End, found: End) -> End:
    """The better of two estimates. A Ritz value's error grows while a spurious copy of it forms."""
    has_moved_on = abs(found.value - known.value) > known.error + RESOLUTION
    return found if has_moved_on or found.error < known.error else known


def _are_settled(low: End, high: End) -> bool:
    def is_sharp(gap: float, error: float) -> bool:
        return gap < RESOLUTION or error <= max(_RELATIVE_ERROR * gap, RESOLUTION)

    far_gap = 2 - high.value
    # The far end need only be known roughly, unless it sets the two-sided gap.
    is_beside_the_point = high.error < 1e-3 * (far_gap - low.value)
    return is_sharp(low.value, low.error) and (is_beside_the_point or is_sharp(far_gap, high.error))
