"""The gaps of a chain, and the phase gap of its walk."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from qasmgen.analysis.elimination import SMALLEST_GAP, small_gap
from qasmgen.analysis.ergodicity import class_count, is_periodic
from qasmgen.analysis.lanczos import RESOLUTION, spectrum_ends
from qasmgen.arrays import Floats
from qasmgen.chains import matrices
from qasmgen.chains.chain import Chain

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_EIGENVALUES = 1 << 10

_LOSES_DIGITS_BELOW = 1e-6
_MOST_STEPS = 20_000
_MOST_MULTIPLICATIONS = 5e10


@dataclass(frozen=True)
class Gaps:
    """For eigenvalues 1 = λ₁ ≥ λ₂ ≥ … ≥ `lowest`. A chain of one state has both gaps 1."""

    one_sided: float
    """1 − λ₂."""
    two_sided: float
    """1 − max(λ₂, −lowest)."""
    lowest: float
    uncertainty: float
    """How far `one_sided` may be from the truth. A gap too small to resolve is given as 0."""
    classes: int
    """The number of sets of states that the chain cannot leave."""
    is_periodic: bool

    def phase_gap(self, scale: float = 1.0) -> float:
        """arccos(λ₂ / scale) − arccos(1 / scale), with no digits lost to the subtraction."""
        if self.one_sided == 0:
            return 0.0
        scale = max(scale, 1.0)
        first, second = (
            2 * math.asin(math.sqrt(min((scale - 1 + gap) / (2 * scale), 1.0)))
            for gap in (0.0, self.one_sided)
        )
        if first == 0:
            return second
        return 2 * math.asin(min(self.one_sided / (2 * scale * math.sin((first + second) / 2)), 1))


def has_spectrum(chain: Chain) -> bool:
    return matrices.obstacle(chain) is None


def eigenvalues(chain: Chain) -> Floats | None:
    """All of them in ascending order, or None above `MOST_EIGENVALUES` states."""
    if not has_spectrum(chain) or chain.space.state_count > MOST_EIGENVALUES:
        return None
    return np.clip(1 - _all_decay_rates(matrices.departures(chain))[::-1], -1, 1)


@lru_cache(maxsize=1)
def gaps(chain: Chain) -> Gaps:
    """Refuses a chain without `has_spectrum`. Asking again for the last chain costs nothing."""
    leaving = matrices.departures(chain)
    if leaving.shape[0] == 1:
        return Gaps(1.0, 1.0, lowest=1.0, uncertainty=0.0, classes=1, is_periodic=False)
    classes = class_count(leaving)
    solve = _dense_ends if leaving.shape[0] <= MOST_EIGENVALUES else _sparse_ends
    gap, uncertainty, fastest = solve(chain, leaving, classes > 1)
    periodic = classes == 1 and is_periodic(leaving)
    far_gap = 0.0 if periodic or fastest > 2 - RESOLUTION else 2 - fastest
    return Gaps(min(gap, 2.0), min(gap, far_gap), far_gap - 1, uncertainty, classes, periodic)


def _all_decay_rates(leaving: "csr_array") -> Floats:
    """The eigenvalues of I − Q."""
    laplacian = np.diag(leaving.sum(axis=1)) - matrices.couplings(leaving).toarray()
    return np.asarray(np.linalg.eigvalsh(laplacian), dtype=np.float64)


def _dense_ends(chain: Chain, leaving: "csr_array", is_split: bool) -> tuple[float, float, float]:
    """The gap, its uncertainty, and the largest eigenvalue of I − Q."""
    rates = _all_decay_rates(leaving)
    gap, uncertainty = (0.0, 0.0) if is_split else (float(rates[1]), RESOLUTION)
    if not is_split and gap < _LOSES_DIGITS_BELOW:
        gap = small_gap(leaving.toarray(), matrices.stationary_amplitudes(chain))
        uncertainty = 1e-10 * gap or SMALLEST_GAP
    return gap, uncertainty, float(rates[-1])


def _sparse_ends(chain: Chain, leaving: "csr_array", is_split: bool) -> tuple[float, float, float]:
    escape, couplings = leaving.sum(axis=1), matrices.couplings(leaving)
    affordable = int(_MOST_MULTIPLICATIONS / (couplings.nnz + 10 * len(escape)))
    low, high = spectrum_ends(
        lambda vector: escape * vector - couplings @ vector,
        matrices.stationary_amplitudes(chain),
        min(affordable, _MOST_STEPS),
    )
    if is_split or low.value < RESOLUTION:
        return 0.0, 0.0 if is_split else RESOLUTION, high.value
    return low.value, max(low.error, RESOLUTION), high.value
