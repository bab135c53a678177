"""A gap far below the rounding of Q's entries, to full relative accuracy.

Eliminating states as Grassmann, Taksar and Heyman do factors I − Q with no subtraction. The gap
is then one over the largest eigenvalue of the pseudo-inverse, which rounding hardly moves.
"""

import numpy as np

from qasmgen.base.arrays import Floats

SMALLEST_GAP = 1e-280


def small_gap(leaving: Floats, amplitudes: Floats) -> float:
    """From dense `departures` and |π⟩. A gap below `SMALLEST_GAP` may come out as 0."""
    from scipy.linalg import eigvalsh, solve_triangular

    # The likeliest state stays to the end: that keeps the inverse close to the pseudo-inverse.
    order = np.argsort(amplitudes, kind="stable")
    rates, top = leaving[np.ix_(order, order)], amplitudes[order]
    size = len(rates)
    pivots = np.full(size, np.inf)
    for k in range(size - 1):
        pivots[k] = rates[k, k + 1 :].sum()
        if pivots[k] < SMALLEST_GAP:
            return 0.0
        rates[k + 1 :, k + 1 :] += np.outer(rates[k + 1 :, k], rates[k, k + 1 :] / pivots[k])
    roots = np.sqrt(rates)
    factor = -np.tril(roots * roots.T, -1) / pivots
    half = solve_triangular(factor, np.eye(size), lower=True, unit_diagonal=True)
    half /= np.sqrt(pivots)[:, None]
    half -= np.outer(half @ top, top)
    return float(1 / eigvalsh(half.T @ half, subset_by_index=(size - 1, size - 1))[0])
