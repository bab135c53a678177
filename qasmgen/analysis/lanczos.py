"""Both ends of the spectrum of I − Q, from products with a vector alone.

Plain Lanczos keeps three vectors and never restarts. Lost orthogonality only repeats eigenvalues,
which does no harm at the ends, and each end comes with its own error.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qasmgen.arrays import Floats
from qasmgen.progress import task

RESOLUTION = 1e-13
_RELATIVE_ERROR = 1e-7
_STEPS_BETWEEN_CHECKS = 10


@dataclass(frozen=True)
class End:
    value: float
    error: float
    """Some eigenvalue lies within this of `value`, and the true end is no further in."""


def spectrum_ends(
    product: Callable[[Floats], Floats],
    null_vector: Floats,
    most_steps: int,
    *,
    needs_highest: bool = True,
) -> tuple[End, End]:
    """The lowest and highest eigenvalue away from `null_vector`, for a spectrum in [0, 2]."""
    vector = np.random.default_rng(0).standard_normal(len(null_vector))
    vector -= (null_vector @ vector) * null_vector
    vector /= np.linalg.norm(vector)
    previous = np.zeros_like(vector)
    diagonal: list[float] = []
    norms = [0.0]
    low = high = End(1.0, np.inf)
    with task("Finding the gap") as advance:
        for step in range(1, most_steps + 1):
            following = product(vector) - norms[-1] * previous
            diagonal.append(float(vector @ following))
            following -= diagonal[-1] * vector
            following -= (null_vector @ following) * null_vector
            norms.append(float(np.linalg.norm(following)))
            exhausted = norms[-1] < RESOLUTION
            if exhausted or step == most_steps or step % _STEPS_BETWEEN_CHECKS == 0:
                low = _better(low, _ritz_value(diagonal, norms, 0))
                high = _better(high, _ritz_value(diagonal, norms, step - 1))
                if exhausted or _are_settled(low, high if needs_highest else End(0.0, 0.0)):
                    break
            previous, vector = vector, following / norms[-1]
            advance(1)
    return low, high


def _ritz_value(diagonal: list[float], norms: list[float], index: int) -> End:
    from scipy.linalg import eigh_tridiagonal

    values, vectors = eigh_tridiagonal(
        np.array(diagonal), np.array(norms[1:-1]), select="i", select_range=(index, index)
    )
    return End(float(values[0]), abs(norms[-1] * float(vectors[-1, 0])))


def _better(known: End, found: End) -> End:
    """While a second copy of a value forms its estimate looks poor, so the first one is kept."""
    has_moved_on = abs(found.value - known.value) > known.error + RESOLUTION
    return found if has_moved_on or found.error < known.error else known


def _are_settled(low: End, high: End) -> bool:
    def is_sharp(gap: float, error: float) -> bool:
        return gap < RESOLUTION or error <= max(_RELATIVE_ERROR * gap, RESOLUTION)

    far_gap = 2 - high.value
    # The far end need only be known roughly, unless it sets the two-sided gap.
    is_beside_the_point = high.error < 1e-3 * (far_gap - low.value)
    return is_sharp(low.value, low.error) and (is_beside_the_point or is_sharp(far_gap, high.error))
