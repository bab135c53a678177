"""Prepares every column of a sparse matrix, with a few gates for each entry.

The entries of one column form a binary tree over their bits, highest first. A walk round that tree
keeps a flag for the path so far. Where the tree forks, the flag controls a rotation; where it does
not, a CX or nothing. All columns are laid out at once, a level of the tree at a time.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qasmgen.arrays import Floats, Ints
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

    sources: Ints
    changes: Ints
    chances: Floats


def flag_count(entries: Entries, width: int) -> int:
    """The most forks on any path."""
    return min(width, int(np.bincount(entries.sources).max()) - 1)


def sparse_price(entries: Entries, width: int, work: int) -> float:
    states = int(entries.sources[-1]) + 1
    forks = len(entries.sources) - states
    return price(
        cx=int(np.bitwise_count(entries.changes).sum()),
        toffolis=2 * forks + select_toffolis(states, work - flag_count(entries, width)),
        rotations=forks,
    )


def prepare_by_entries(entries: Entries, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
    flags = scratch.take(flag_count(entries, len(anc)))
    moments, tables = [], []
    for when, events in _events(entries, anc, np.append(ACTIVE, flags)):
        moments.append(np.repeat(when, (events["op"] != Op.SKIP).sum(axis=1)))
        tables.append(gates.join(events))
    moment = np.concatenate(moments)
    order = np.argsort(moment, kind="stable")
    # A node is left before the turn of the entry that follows it, which may be another column's.
    cases = entries.sources[(moment[order] - _SWITCH) // _TURNS]
    table = gates.join(*tables).take(order)
    used = flags[np.isin(flags, table["qubits"][:, 2])]
    return Borrow(used, Select(sys, int(entries.sources[-1]) + 1, cases, table))


def _events(entries: Entries, anc: Ints, flags: Ints) -> Iterator[tuple[Ints, Table]]:
    """Batches of gates, each item with the moment when it runs. Branch 1 comes before branch 0."""
    keys = entries.sources << len(anc) | entries.changes
    forks_above = np.zeros(len(keys), dtype=np.int64)
    for place in reversed(range(len(anc))):
        starts = np.flatnonzero(np.diff(keys >> place + 1, prepend=-1))
        ends = np.append(starts[1:], len(keys))
        is_one = keys >> place & 1
        middles = starts + np.add.reduceat(is_one, starts)
        entering = starts * _TURNS + _TURNS - 1 - place
        only_ones = middles == ends
        yield entering[only_ones], each(cx(flags[forks_above[starts[only_ones]]], anc[place]))

        forks = (starts < middles) & ~only_ones
        ones = np.add.reduceat(entries.chances * is_one, starts)[forks]
        zeros = np.add.reduceat(entries.chances * (1 - is_one), starts)[forks]
        depth = forks_above[starts[forks]]
        forks_above += np.repeat(forks, ends - starts)
        flag, inner = flags[depth], flags[depth + 1]
        # A branch needs no gates if even its first and largest entry has no lower bit set.
        busy_1, busy_0 = (keys[first[forks]] % (1 << place) > 0 for first in (starts, middles))
        test = where(busy_1 | busy_0, rccx(flag, anc[place], inner))
        switch = where(busy_0, cx(flag, inner))
        angles = 2 * np.arctan2(np.sqrt(ones), np.sqrt(zeros))
        yield entering[forks], each(gates.gate(Op.CRY, flag, anc[place], angle=angles), test)
        yield middles[forks] * _TURNS + _SWITCH, each(switch)
        yield ends[forks] * _TURNS + place, each(switch, test)
