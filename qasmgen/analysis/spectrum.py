"""The gaps of a chain, and the phase gap of its walk."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from qasmgen.analysis.ergodicity import (
    Departures,
    class_count,
    departures,
    is_periodic,
    never_stays,
)
from qasmgen.analysis.hypercube import Hypercube
from qasmgen.analysis.lanczos import RESOLUTION, End, Product, spectrum_ends
from qasmgen.analysis.small_gap import SMALLEST_GAP, small_gap
from qasmgen.analysis.symmetry import Symmetry, symmetry_of
from qasmgen.base.arrays import Floats, Ints
from qasmgen.model import matrices
from qasmgen.model.chain import Chain, EnergyChain, SystematicScan
from qasmgen.model.enumeration import has_at_most
from qasmgen.model.scan_matrices import systematic_product

MOST_EIGENVALUES = 1 << 10

_LOSES_DIGITS_BELOW = 1e-6


@dataclass(frozen=True)
class Gaps:
    """The gaps of a chain with eigenvalues 1 = λ₁ ≥ λ₂ ≥ … ≥ `lowest`. One state has gaps of 1."""

    one_sided: float
    """1 − λ₂."""
    two_sided: float
    """1 − max(λ₂, −lowest)."""
    lowest: float
    uncertainty: float
    """How far `one_sided` may be from the truth. A gap too small to resolve is given as 0."""
    classes: int
    """The number of communicating classes, which is 1 for an irreducible chain."""
    is_periodic: bool

    def phase_gap(self, scale: float = 1.0) -> float:
        """The walk's phase gap arccos(λ₂ / scale) − arccos(1 / scale), without cancellation."""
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


_ONE_STATE = Gaps(1.0, 1.0, lowest=1.0, uncertainty=0.0, classes=1, is_periodic=False)


def obstacle(chain: Chain) -> str | None:
    """Why the gaps cannot be computed, if they cannot."""
    is_listed = _systematic_scan(chain) and has_at_most(chain.space, matrices.MOST_STATES)
    return None if is_listed else matrices.obstacle(chain)


def has_spectrum(chain: Chain) -> bool:
    """Whether the chain is small enough for its gaps to be computed."""
    return obstacle(chain) is None


def eigenvalues(chain: Chain) -> Floats | None:
    """The chain's eigenvalues in ascending order, or None above `MOST_EIGENVALUES` states."""
    if not has_spectrum(chain) or chain.space.state_count > MOST_EIGENVALUES:
        return None
    return np.clip(1 - _all_decay_rates(_dense(departures(chain)))[::-1], -1, 1)


def gaps(chain: Chain, symmetric: bool = False) -> Gaps:
    """The chain's gaps; with `symmetric`, those among the vectors that its symmetry fixes.

    A chain for which `has_spectrum` is false is refused. Recent results are cached.
    """
    return _gaps(chain, symmetry_of(chain) if symmetric and has_spectrum(chain) else None)


@lru_cache(maxsize=4)
def _gaps(chain: Chain, symmetry: Symmetry | None) -> Gaps:
    orbits = symmetry.orbits(chain.space) if symmetry else None
    if has_spectrum(chain) and chain.space.state_count > MOST_EIGENVALUES:
        if isinstance(chain, EnergyChain) and (scan := _systematic_scan(chain)):
            return _systematic_gaps(chain, scan, orbits)
        if cube := Hypercube.of(chain):
            return _hypercube_gaps(chain, cube, orbits)
    leaving, top = departures(chain), matrices.stationary_amplitudes(chain)
    if orbits is not None:
        leaving, top = _between_orbits(leaving, orbits), np.sqrt(np.bincount(orbits, top**2))
    if len(top) == 1:
        return _ONE_STATE
    classes = class_count(leaving)
    solve = _dense_ends if len(top) <= MOST_EIGENVALUES else _sparse_ends
    gap, uncertainty, fastest = solve(leaving, top, classes > 1)
    return _from_ends(gap, uncertainty, fastest, classes, classes == 1 and is_periodic(leaving))


def _from_ends(
    gap: float, uncertainty: float, fastest: float, classes: int, periodic: bool
) -> Gaps:
    far_gap = 0.0 if periodic or fastest > 2 - RESOLUTION else 2 - fastest
    return Gaps(min(gap, 2.0), min(gap, far_gap), far_gap - 1, uncertainty, classes, periodic)


def _systematic_scan(chain: Chain) -> SystematicScan | None:
    if isinstance(chain, EnergyChain) and isinstance(chain.proposal, SystematicScan):
        return chain.proposal
    return None


def _between_orbits(leaving: Departures, orbits: Ints) -> Departures:
    """The off-diagonal transitions of the chain lumped by orbit, which has the symmetric gaps."""
    rows = leaving[np.unique(orbits, return_index=True)[1]]
    if isinstance(rows, np.ndarray):
        members = np.eye(len(rows))
        return np.asarray(rows @ members[orbits] * (1 - members))
    from scipy.sparse import csr_array

    lumped = csr_array((rows.data, orbits[rows.indices], rows.indptr), shape=(rows.shape[0],) * 2)
    lumped.sum_duplicates()
    return matrices.off_diagonal(lumped)


def _systematic_gaps(chain: EnergyChain, scan: SystematicScan, orbits: Ints | None) -> Gaps:
    """The gaps of a systematic scan, which is irreducible and has Q = A† A ≥ 0."""
    if orbits is not None and not orbits.any():
        return _ONE_STATE
    product, top = systematic_product(chain, scan), matrices.stationary_amplitudes(chain)
    decay, null = _within_orbits(lambda vector: vector - product(vector), top, orbits)
    low, _ = spectrum_ends(decay, null, 10 * len(scan.classes) * len(top), needs_highest=False)
    gap, uncertainty = _resolved(low)
    fastest = 0.5 if chain.lazy else 1.0
    return _from_ends(min(gap, fastest), uncertainty, fastest, 1, False)


def _hypercube_gaps(chain: Chain, cube: Hypercube, orbits: Ints | None) -> Gaps:
    decay, null = _within_orbits(cube.decay, matrices.stationary_amplitudes(chain), orbits)
    low, high = spectrum_ends(decay, null, cube.couplings.size + 10 * len(null))
    # Each step changes the parity of the ones, and flipping an even number of bits keeps it.
    alternates = never_stays(cube.escape) and (orbits is None or chain.space.width % 2 == 0)
    return _from_ends(*_resolved(low), high.value, 1, alternates)


def _within_orbits(product: Product, top: Floats, orbits: Ints | None) -> tuple[Product, Floats]:
    """The same operator and |π⟩, in the basis of the uniform vectors on each orbit."""
    if orbits is None:
        return product, top
    roots = np.sqrt(np.bincount(orbits))
    return (
        lambda vector: np.bincount(orbits, product((vector / roots)[orbits])) / roots,
        np.bincount(orbits, top) / roots,
    )


def _dense(leaving: Departures) -> Floats:
    return leaving if isinstance(leaving, np.ndarray) else leaving.toarray()


def _all_decay_rates(leaving: Floats) -> Floats:
    """The eigenvalues of I − Q."""
    laplacian = np.diag(leaving.sum(axis=1)) - np.sqrt(leaving * leaving.T)
    return np.asarray(np.linalg.eigvalsh(laplacian), dtype=np.float64)


def _dense_ends(leaving: Departures, top: Floats, is_split: bool) -> tuple[float, float, float]:
    """The gap, its uncertainty, and the largest eigenvalue of I − Q. `top` is |π⟩."""
    rates = _all_decay_rates(leaving := _dense(leaving))
    gap, uncertainty = (0.0, 0.0) if is_split else (float(rates[1]), RESOLUTION)
    if not is_split and gap < _LOSES_DIGITS_BELOW:
        gap = small_gap(leaving, top)
        uncertainty = 1e-10 * gap or SMALLEST_GAP
    return gap, uncertainty, float(rates[-1])


def _sparse_ends(leaving: Departures, top: Floats, is_split: bool) -> tuple[float, float, float]:
    from scipy.sparse import csr_array

    leaving = csr_array(leaving)
    escape, couplings = leaving.sum(axis=1), matrices.couplings(leaving)
    cost = couplings.nnz + 10 * len(escape)
    low, high = spectrum_ends(lambda vector: escape * vector - couplings @ vector, top, cost)
    return (0.0, 0.0, high.value) if is_split else (*_resolved(low), high.value)


def _resolved(low: End) -> tuple[float, float]:
    return (0.0, RESOLUTION) if low.value < RESOLUTION else (low.value, max(low.error, RESOLUTION))
