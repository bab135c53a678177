"""A symmetric stochastic matrix as weighted permutations (Birkhoff and von Neumann)."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import linear_sum_assignment

from qasmgen.base.arrays import Floats, Ints, bits_for
from qasmgen.base.errors import QasmgenError
from qasmgen.model.moves import Flip, Move, Moves, Permute

MOST_TABLE_ENTRIES = 1 << 19
"""Of all the permutation tables together."""
_MOST_MATCHED_CELLS = 1 << 26
_ROUNDOFF = 1e-14


def decompose(proposal: Floats) -> Moves:
    """Moves, closed under inverse, that add up to `proposal`, which is over all 2^n codes.

    Flips are the cheapest moves to run, so as much weight as can goes to them first. A code that
    is no state has 1 on the diagonal, and so no move touches it.
    """
    remainder = proposal.copy()
    return Moves.of([*_take_flips(remainder), *_take_permutations(remainder)])


def _take_flips(remainder: Floats) -> Iterator[tuple[Move, float]]:
    codes = np.arange(len(remainder))
    for mask in np.flatnonzero(remainder[0] > _ROUNDOFF).tolist():
        weight = float(remainder[codes, codes ^ mask].min())
        if weight > _ROUNDOFF:
            remainder[codes, codes ^ mask] -= weight
            yield Flip(tuple(bit for bit in range(mask.bit_length()) if mask >> bit & 1)), weight


def _take_permutations(remainder: Floats) -> Iterator[tuple[Move, float]]:
    """Take a permutation with its inverse, so that what remains is still symmetric."""
    size = len(remainder)
    codes, bits = np.arange(size), tuple(range(bits_for(size)))
    most_pairs = min(MOST_TABLE_ENTRIES // (2 * size), _MOST_MATCHED_CELLS // size**2)
    if np.count_nonzero(remainder > _ROUNDOFF, axis=0).max() > 2 * most_pairs:
        raise _too_many(most_pairs, size)
    for _ in range(most_pairs + 1):
        images = _heavy_permutation(remainder)
        if images is None:
            return
        uses = 1 + (images[images] == codes)
        weight = float((remainder[codes, images] / uses).min())
        remainder[codes, images] -= weight
        remainder[images, codes] -= weight
        move = Permute(bits, tuple(images.tolist()))
        yield from ((move, weight), (move.inverse(), weight))
    raise _too_many(most_pairs, size)


def _too_many(most_pairs: int, size: int) -> QasmgenError:
    return QasmgenError(
        f"the proposal does not split into {2 * most_pairs:,} permutations, "
        f"the limit for {size:,} codes",
        hint="use a sparser proposal, or state its moves in a .chain file",
    )


def _heavy_permutation(remainder: Floats) -> Ints | None:
    """One within the remainder whose lightest entry is heavy, so that few are needed."""
    costs = np.full(remainder.shape, np.inf)
    np.divide(remainder.max(), remainder, out=costs, where=remainder > _ROUNDOFF)
    try:
        return np.asarray(linear_sum_assignment(costs * costs)[1])
    except ValueError:  # No permutation fits: only roundoff is left.
        return None
