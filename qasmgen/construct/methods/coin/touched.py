"""The terms that each move touches, split into the bits that it moves and those that it leaves."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Ints, rank_within
from qasmgen.construct.circuits.moves import shape_of
from qasmgen.construct.methods.coin.field import Addends, is_affordable
from qasmgen.ir.gates import NO_QUBIT
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.moves import Moves
from qasmgen.model.once import once_per_energy

_WIDEST_MOVE = 62


@dataclass(frozen=True, eq=False)
class Touched:
    """The terms of each move. Move k applies the shape `shape_numbers[k]` at `site_numbers[k]`."""

    sites: Ints
    """The bits of each site. A row ends in gaps where a move has fewer bits than the widest."""
    site_numbers: Ints
    shapes: Moves
    shape_numbers: Ints
    groups: tuple[Addends, ...]
    """The addends of each site. Their terms list only the bits outside the site."""


@once_per_energy
def touched_terms(energy: Energy, moves: Moves, width: int) -> Touched | None:
    """Lists the terms of each move, or returns `None` if that would repeat them too many times."""
    numbered = {bits: n for n, bits in enumerate(dict.fromkeys(move.bits for move in moves.moves))}
    widest = max(map(len, numbered))
    if not 0 < widest <= _WIDEST_MOVE:
        return None
    sites = np.array([(*bits, *[NO_QUBIT] * (widest - len(bits))) for bits in numbered])
    uses = np.bincount(sites[sites >= 0], minlength=width)
    loads = sum(
        int(np.bincount(terms.bits.ravel(), minlength=width) @ uses) * terms.supports.shape[1]
        for terms in energy.groups
    )
    if not is_affordable(loads, energy):
        return None
    each_shape = [shape_of(move) for move in moves.moves]
    shapes = Moves.of((shape, 1) for shape in dict.fromkeys(each_shape))
    shape_numbers = {shape: number for number, shape in enumerate(shapes.moves)}
    return Touched(
        sites,
        np.array([numbered[move.bits] for move in moves.moves]),
        shapes,
        np.array([shape_numbers[shape] for shape in each_shape]),
        tuple(addends for terms in energy.groups for addends in _addends(terms, sites, width)),
    )


def _addends(group: Terms, sites: Ints, width: int) -> Iterator[Addends]:
    """Yields a group of addends for each way in which a term's factors can hold a site's bits."""
    owners, numbers = _meetings(group, sites, width)
    terms = group.take(numbers)
    moved = np.zeros(terms.bits.shape, dtype=np.int64)
    for place, bits in enumerate(sites.T):
        moved[terms.bits == bits[owners, None, None]] = 1 << place
    others = np.sort(np.where(moved, NO_QUBIT, terms.bits), axis=2)[:, :, ::-1]
    rows, order = np.arange(len(terms))[:, None], np.argsort(moved.sum(axis=2), kind="stable")
    terms = Terms(others[rows, order], terms.values[rows, order], terms.weights)
    patterns, pattern_numbers = np.unique(
        moved.sum(axis=2)[rows, order], axis=0, return_inverse=True
    )
    for number, pattern in enumerate(patterns.tolist()):
        chosen = pattern_numbers.ravel() == number
        yield _idle_when_empty(owners[chosen], terms.take(chosen), pattern, len(sites))


def _meetings(group: Terms, sites: Ints, width: int) -> tuple[Ints, Ints]:
    """Lists, in order, each pair of a site and a term that share a bit."""
    bits = group.supports.ravel()
    terms_by_bit = np.argsort(bits, kind="stable") // group.supports.shape[1]
    counts = np.bincount(bits, minlength=width)
    owners, site_bits = np.nonzero(sites >= 0)[0], sites[sites >= 0]
    visits = np.repeat(np.arange(len(owners)), counts[site_bits])
    numbers = terms_by_bit[(np.cumsum(counts) - counts)[site_bits[visits]] + rank_within(visits)]
    return np.divmod(np.unique(owners[visits] * len(group) + numbers), len(group))


def _idle_when_empty(owners: Ints, terms: Terms, pattern: list[int], site_count: int) -> Addends:
    """A lane with no term in it must add nothing, although the moved bits still reach it.

    It does if one factor holds none of them. Failing that, a factor of no bits is added.
    """
    bits, values, weights = terms.bits, terms.values, np.abs(terms.weights)
    is_one_digit = int(np.bitwise_or.reduce(weights)).bit_count() == 1
    is_never_empty = is_one_digit and not np.ptp(np.bincount(owners, minlength=site_count))
    if all(pattern) and not is_never_empty:
        bits = np.pad(bits, ((0, 0), (1, 0), (0, 0)), constant_values=NO_QUBIT)
        values, pattern = np.pad(values, ((0, 0), (1, 0))), [0, *pattern]
    return Addends(owners, Terms(bits, values, weights), terms.weights < 0, tuple(pattern))
