"""Pairs clauses that cannot both be violated, so that one ladder of rotations serves two.

If one has a variable and the other its negation, that variable says which to test.
"""

from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Ints, bits_for, rank_within
from qasmgen.model.energy import Terms

_ROUNDS = 40
_TRIES_FOR_EACH = 3
_TRIES_AT_LEAST = 50_000
_LONGEST = 5
"""The longest clause that is paired. Past it, choosing costs more than the ladder saved."""


@dataclass(frozen=True, eq=False)
class ClausePairs:
    """Pairs of clauses of equal weight, whose first bit is 0 in `lows` and 1 in `highs`.

    The two clauses of a pair have no other bit in common.
    """

    lows: Terms
    highs: Terms


def paired(terms: Terms) -> tuple[ClausePairs, Terms]:
    """Finds many pairs greedily, and returns them with the terms left over."""
    waiting = np.arange(len(terms))
    fronts, found = np.zeros(len(terms), dtype=np.int64), [np.zeros((2, 0), dtype=np.int64)]
    kinds = np.unique(terms.weights, return_inverse=True)[1] * (int(terms.bits.max()) + 1)
    is_pairable = terms.parity_length == 1 and terms.factors <= _LONGEST
    tries_left = max(_TRIES_FOR_EACH * len(terms), _TRIES_AT_LEAST)
    for number in range(_ROUNDS if is_pairable else 0):
        if (tries_left := tries_left - len(waiting)) < 0:
            break
        waiting = waiting[_stable_order(_scrambled(waiting, 2 * number))]
        fronts[waiting] = chosen = _scrambled(waiting, 2 * number + 1) % terms.factors
        keys = kinds[waiting] + terms.supports[waiting, chosen]
        pairs = waiting[_matches(2 * keys + terms.values[waiting, chosen])]
        lows, highs = terms.supports.take(pairs, axis=0)
        found.append(pairs[:, (lows[:, :, None] == highs[:, None, :]).sum(axis=(1, 2)) == 1])
        waiting = waiting[np.isin(waiting, found[-1], invert=True, kind="table")]
    columns = (fronts[:, None] + np.arange(terms.factors)) % terms.factors
    rows = np.arange(len(terms))[:, None]
    turned = Terms(terms.bits[rows, columns], terms.values[rows, columns], terms.weights)
    return ClausePairs(*map(turned.take, np.hstack(found))), terms.take(np.sort(waiting))


def _matches(keys: Ints) -> Ints:
    """Matches the i-th place with an even key to the i-th with the odd key above it."""
    order = _stable_order(keys)
    ordered = keys[order]
    highs = np.flatnonzero(ordered & 1)
    lows = np.searchsorted(ordered, ordered[highs] - 1) + rank_within(ordered)[highs]
    is_match = ordered[lows] == ordered[highs] - 1
    return np.stack([order[lows[is_match]], order[highs[is_match]]])


def _stable_order(keys: Ints) -> Ints:
    """A stable argsort of keys ≥ 0. NumPy sorts numbers several times as fast as it ranks them."""
    shift = bits_for(len(keys))
    if int(keys.max(initial=0)) >> 63 - shift:
        return np.argsort(keys, kind="stable")
    return np.sort(keys << shift | np.arange(len(keys))) & (1 << shift) - 1


def _scrambled(numbers: Ints, seed: int) -> Ints:
    """A fixed hash. NumPy's generators may change between versions, and our output may not."""
    mixed = numbers.astype(np.uint64) + np.uint64(seed << 32)
    for _ in range(2):
        mixed *= np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    return (mixed >> np.uint64(33)).astype(np.int64)
