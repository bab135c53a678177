"""Index arithmetic for rows that each own a run of items."""

import numpy as np

from qasmgen.base.arrays import Exact, Ints
from qasmgen.inputs.language.limits import MOST_ROWS, check_count, spend


def starts_of(counts: Ints) -> Ints:
    return np.cumsum(counts) - counts


def spread(counts: Exact, things: str) -> tuple[Ints, Ints]:
    """Each item's row and its place in that row: [2, 0, 1] gives [0, 0, 2] and [0, 1, 0]."""
    total = np.minimum(counts, 1 << 60).sum(dtype=np.float64)
    check_count(total, MOST_ROWS, things)
    spend(len(counts) + 2 * int(total))
    counts = counts.astype(np.int64, copy=False)
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - starts_of(counts)[rows]


def inverse(order: Ints) -> Ints:
    """The permutation that undoes `order`."""
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return places
