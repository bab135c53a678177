"""A gap far below the rounding of Q's entries, to full relative accuracy.

Eliminating states as Grassmann, Taksar and Heyman do factors I − Q with no subtraction. The gap
is then one over the largest eigenvalue of the pseudo-inverse, which rounding hardly moves.
"""

import numpy as np

from qasmgen.base.arrays import Floats

SMALLEST_GAP = 1e-280
_BLOCK = 64


def small_gap(leaving: Floats, amplitudes: Floats) -> float:
    """The gap, from the off-diagonal transitions and |π⟩. Below `SMALLEST_GAP` it may be 0."""
    from scipy.linalg import eigvalsh, lapack

    # The likeliest state stays to the end: that keeps the inverse close to the pseudo-inverse.
    order = np.argsort(amplitudes, kind="stable")
    rates, top = leaving[np.ix_(order, order)], amplitudes[order]
    size = len(rates)
    pivots = np.full(size, np.inf)
    for first in range(0, size - 1, _BLOCK):
        rest = min(first + _BLOCK, size - 1)
        for k in range(first, rest):
            # The block's earlier states are eliminated from this row and column only now.
            done = slice(first, k)
            rates[k, k + 1 :] += (rates[k, done] / pivots[done]) @ rates[done, k + 1 :]
            rates[k + 1 :, k] += rates[k + 1 :, done] @ (rates[done, k] / pivots[done])
            pivots[k] = rates[k, k + 1 :].sum()
            if pivots[k] < SMALLEST_GAP:
                return 0.0
        block = slice(first, rest)
        rates[rest:, rest:] += rates[rest:, block] @ (rates[block, rest:] / pivots[block, None])
    roots = np.sqrt(rates)
    factor = -np.tril(roots * roots.T, -1) / pivots
    half = lapack.dtrtri(factor + np.eye(size), lower=True, unitdiag=True)[0]
    half /= np.sqrt(pivots)[:, None]
    half -= np.outer(half @ top, top)
    return float(1 / eigvalsh(half.T @ half, subset_by_index=(size - 1, size - 1))[0])
