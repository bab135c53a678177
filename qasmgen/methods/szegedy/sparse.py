"""Prepares every column of a sparse matrix, with a few gates for each entry.

The entries of one column form a binary tree over their bits, highest first. A walk round that tree
keeps a flag for the path so far. Where the tree forks, the flag controls a rotation; where it does
not, a CX or nothing. All columns are laid out at once, a level of the tree at a time.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qasmgen.arrays import Bits, Floats, Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table, cx, each, rccx, where
from qasmgen.ir.nodes import ACTIVE, Borrow, Node, Select
from qasmgen.ir.scratch import Scratch
from qasmgen.methods.forecast import price, select_toffolis

_SWITCH = 64
_TURNS = 2 * _SWITCH
"""Between two entries the walk leaves nodes from the lowest up, switches, and enters downwards."""


@dataclass(frozen=True, eq=False)
class Entries:
    """From state `sources[i]`, the bits `changes[i]` flip with probability `chances[i]`.

    Sources ascend and include every state. For one source, changes descend.
    """

    width: int
    sources: Ints
    changes: Ints
    chances: Floats

    @property
    def states(self) -> int:
        return int(self.sources[-1]) + 1

    @cached_property
    def flag_count(self) -> int:
        """The most forks on any path. One at the lowest bit controls nothing, and needs no flag."""
        return max(int(level.depths.max()) for level in _levels(self))


@dataclass(frozen=True, eq=False)
class _Level:
    """The nodes that decide bit `place`, each with `depths` forks above it.

    A node's entries with that bit 1 run from `starts` to `middles`, and the rest on to `ends`.
    """

    place: int
    starts: Ints
    middles: Ints
    ends: Ints
    depths: Ints

    @property
    def is_fork(self) -> Bits:
        return (self.starts < self.middles) & (self.middles < self.ends)


def sparse_price(entries: Entries, work: int) -> float:
    forks = len(entries.sources) - entries.states
    return price(
        cx=int(np.bitwise_count(entries.changes).sum()),
        toffolis=2 * forks + select_toffolis(entries.states, work - entries.flag_count),
        rotations=forks,
    )


def prepare_by_entries(entries: Entries, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
    flags = scratch.take(entries.flag_count)
    by_depth = np.array([ACTIVE, *flags, gates.NO_QUBIT])
    moments, tables = [], []
    for level in _levels(entries):
        for when, events in _events(entries, level, int(anc[level.place]), by_depth):
            moments.append(np.repeat(when, (events["op"] != Op.SKIP).sum(axis=1)))
            tables.append(gates.join(events))
    moment = np.concatenate(moments)
    order = np.argsort(moment, kind="stable")
    # A node is left before the turn of the entry that follows it, which may be another column's.
    cases = entries.sources[(moment[order] - _SWITCH) // _TURNS]
    table = gates.join(*tables).take(order)
    used = flags[np.isin(flags, table["qubits"][:, 2])]
    return Borrow(used, Select(sys, entries.states, cases, table))


def _levels(entries: Entries) -> Iterator[_Level]:
    keys = entries.sources << entries.width | entries.changes
    forks_above = np.zeros(len(keys), dtype=np.int64)
    for place in reversed(range(entries.width)):
        starts = np.flatnonzero(np.diff(keys >> place + 1, prepend=-1))
        middles = starts + np.add.reduceat(keys >> place & 1, starts)
        ends = np.append(starts[1:], len(keys))
        level = _Level(place, starts, middles, ends, forks_above[starts])
        yield level
        forks_above += np.repeat(level.is_fork, ends - starts)


def _events(
    entries: Entries, level: _Level, qubit: int, flags: Ints
) -> Iterator[tuple[Ints, Table]]:
    """Batches of gates, each item with the moment when it runs. Branch 1 comes before branch 0."""
    place, forks = level.place, level.is_fork
    entering = level.starts * _TURNS + _TURNS - 1 - place
    only_ones = level.middles == level.ends
    yield entering[only_ones], each(cx(flags[level.depths[only_ones]], qubit))

    bits = entries.changes >> place & 1
    ones, zeros = (np.add.reduceat(entries.chances * (bits == b), level.starts) for b in (1, 0))
    angles = 2 * np.arctan2(np.sqrt(ones[forks]), np.sqrt(zeros[forks]))
    flag, inner = flags[level.depths[forks]], flags[level.depths[forks] + 1]
    # A branch needs no gates if even its first and largest entry has no lower bit set.
    busy_1, busy_0 = (
        entries.changes[first[forks]] % (1 << place) > 0 for first in (level.starts, level.middles)
    )
    test = where(busy_1 | busy_0, rccx(flag, qubit, inner))
    switch = where(busy_0, cx(flag, inner))
    yield entering[forks], each(gates.gate(Op.CRY, flag, qubit, angle=angles), test)
    yield level.middles[forks] * _TURNS + _SWITCH, each(switch)
    yield level.ends[forks] * _TURNS + place, each(switch, test)
