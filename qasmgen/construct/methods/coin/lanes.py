"""Puts addends in lanes so that many moves load the same bit into the same slot.

One Toffoli then serves them all. Sets of lanes are held as the bits of Python integers.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.construct.methods.coin.field import Addends


@dataclass(frozen=True, eq=False)
class Bank:
    """An assignment of addends to lanes, in which no move has two addends in one lane."""

    addends: Addends
    lanes: Ints

    @property
    def lane_count(self) -> int:
        return int(self.lanes.max()) + 1

    @cached_property
    def copies(self) -> tuple[Ints, Ints, Ints]:
        """Returns the slot and the bits of each distinct load, and which load each factor uses."""
        terms = self.addends.terms
        parities, sources = _sources(self.addends)
        slots = self.lanes[:, None] * self.addends.lane_size + np.arange(terms.factors)
        keys, numbers = np.unique(slots * len(parities) + sources, return_inverse=True)
        return keys // len(parities), parities[keys % len(parities)], numbers.reshape(slots.shape)

    @property
    def toffolis(self) -> int:
        digits = len(self.addends.places)
        per_lane = self.addends.terms.factors - 1 + (2 * digits if digits > 1 else 1)
        return len(self.copies[0]) + self.lane_count * per_lane


def cheapest_banks(addends: Addends) -> list[Bank]:
    """Assigns addends to lanes, whole or digit by digit, for the fewest Toffolis."""
    splits = [addends.by_digits(digits) for digits in sorted({1, len(addends.places)})]
    ways = (_packed, _coloured) if addends.terms.factors == 1 else (_packed,)
    return min(
        ([min((way(part) for way in ways), key=_toffolis) for part in split] for split in splits),
        key=lambda banks: sum(map(_toffolis, banks)),
    )


def _toffolis(bank: Bank) -> int:
    return bank.toffolis


def _sources(addends: Addends) -> tuple[Ints, Ints]:
    """The distinct parities, and the number of each factor's among them."""
    bits = addends.terms.bits
    if bits.shape[2] == 1:
        return np.arange(bits.max() + 1)[:, None], bits[:, :, 0]
    parities, numbers = np.unique(bits.reshape(-1, bits.shape[2]), axis=0, return_inverse=True)
    return parities, numbers.reshape(bits.shape[:2])


def _coloured(addends: Addends) -> Bank:
    """Gives each source one lane, shared only with sources that no move reads beside it."""
    sources = _sources(addends)[1][:, 0]
    order = np.argsort(sources, kind="stable")
    owners = addends.owners.tolist()
    taken: dict[int, int] = defaultdict(int)
    lanes = [0] * len(addends)
    for readers in np.split(order, np.flatnonzero(np.diff(sources[order])) + 1):
        waiting, blocked = readers.tolist(), 0
        for addend in waiting:
            blocked |= taken[owners[addend]]
        for addend in waiting:
            # A move that reads one source twice finds the lane taken, and goes on to the next.
            lanes[addend] = _lowest(~(blocked | taken[owners[addend]]))
            taken[owners[addend]] |= 1 << lanes[addend]
    return Bank(addends, np.array(lanes))


def _packed(addends: Addends) -> Bank:
    """Uses the fewest lanes. Each addend takes the free one that already has most of its loads.

    An addend of two factors may also exchange them.
    """
    factors, every_lane = addends.terms.factors, (1 << addends.degree) - 1
    lanes_with: list[dict[int, int]] = [defaultdict(int) for _ in range(factors)]
    lanes, exchanged, free = [], [], every_lane
    for rank, sources in zip(addends.ranks.tolist(), _sources(addends)[1].tolist(), strict=True):
        free = free if rank else every_lane
        best = -1, 0, sources
        for ordered in (sources, sources[::-1]) if factors == 2 else (sources,):
            candidates, shared = free, 0
            for known, source in zip(lanes_with, ordered, strict=True):
                if candidates & known[source]:
                    candidates, shared = candidates & known[source], shared + 1
            if shared > best[0]:
                best = shared, _lowest(candidates), ordered
        _, lane, ordered = best
        for known, source in zip(lanes_with, ordered, strict=True):
            known[source] |= 1 << lane
        free ^= 1 << lane
        lanes.append(lane)
        exchanged.append(ordered is not sources)
    terms, turned = addends.terms, np.array(exchanged)
    bits, values = terms.bits.copy(), terms.values.copy()
    bits[turned], values[turned] = bits[turned, ::-1], values[turned, ::-1]
    return Bank(replace(addends, terms=replace(terms, bits=bits, values=values)), np.array(lanes))


def _lowest(lanes: int) -> int:
    return (lanes & -lanes).bit_length() - 1
