"""Splits a symmetric stochastic matrix into weighted permutations (Birkhoff–von Neumann)."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import linear_sum_assignment

from qasmgen.base.arrays import Floats, Ints, bits_for
from qasmgen.model.moves import Flip, Move, Moves, Permute

MOST_TABLE_ENTRIES = 1 << 19
"""The limit on the entries of all the permutations' tables together."""
_MOST_MATCHED_CELLS = 1 << 26
_ROUNDOFF = 1e-14


def decompose(proposal: Floats) -> Moves | None:
    """Splits a matrix over all 2^n codes into moves, or gives None if too many would be needed.

    Flips are the cheapest moves to run, so they take as much of the weight as they can. A code
    that is no state has 1 on the diagonal, so no move touches it.
    """
    remainder = proposal.copy()
    flips = list(_take_flips(remainder))
    others = _take_permutations(remainder)
    return None if others is None else Moves.of(flips + others)


def _take_flips(remainder: Floats) -> Iterator[tuple[Move, float]]:
    codes = np.arange(len(remainder))
    for mask in np.flatnonzero(remainder[0] > _ROUNDOFF).tolist():
        weight = float(remainder[codes, codes ^ mask].min())
        if weight > _ROUNDOFF:
            remainder[codes, codes ^ mask] -= weight
            yield Flip(tuple(bit for bit in range(mask.bit_length()) if mask >> bit & 1)), weight


def _take_permutations(remainder: Floats) -> list[tuple[Move, float]] | None:
    """Subtracts permutations, each with its inverse, so that the remainder stays symmetric."""
    size, taken = len(remainder), list[tuple[Move, float]]()
    codes, bits = np.arange(size), tuple(range(bits_for(size)))
    most_pairs = min(MOST_TABLE_ENTRIES // (2 * size), _MOST_MATCHED_CELLS // size**2)
    if np.count_nonzero(remainder > _ROUNDOFF, axis=0).max() > 2 * most_pairs:
        return None
    for _ in range(most_pairs + 1):
        images = _heavy_permutation(remainder)
        if images is None:
            return taken
        uses = 1 + (images[images] == codes)
        weight = float((remainder[codes, images] / uses).min())
        remainder[codes, images] -= weight
        remainder[images, codes] -= weight
        move = Permute(bits, tuple(images.tolist()))
        taken += [(move, weight), (move.inverse(), weight)]
    return None


def _heavy_permutation(remainder: Floats) -> Ints | None:
    """Finds a permutation through large entries of the remainder, so that few are needed."""
    costs = np.full(remainder.shape, np.inf)
    np.divide(remainder.max(), remainder, out=costs, where=remainder > _ROUNDOFF)
    try:
        return np.asarray(linear_sum_assignment(costs * costs)[1])
    except ValueError:  # No permutation fits: only roundoff is left.
        return None
