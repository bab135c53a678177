"""Prepares every column of a sparse matrix, with a few gates for each entry.

The entries of one column form a binary tree over their bits, highest first, which unary iteration
traverses. Where the tree forks, the flag of the path so far controls a rotation; where it does
not, a CX or nothing.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Floats, Ints
from qasmgen.construct.circuits import unary
from qasmgen.construct.methods.forecast import Size, select_toffolis
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, cx, each, gate, where
from qasmgen.ir.nodes import ACTIVE, Borrow, Node, Select
from qasmgen.ir.scratch import Scratch


@dataclass(frozen=True, eq=False)
class SparseColumns:
    """A sparse matrix: from state `sources[i]`, the bits `changes[i]` flip with `chances[i]`.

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
        """The flag qubits needed: one for each fork on a path, but for one at the lowest bit."""
        return max(int(depths.max()) for _, depths in _levels(self))


def sparse_size(entries: SparseColumns, work: int) -> Size:
    """Predicts the gates of the preparation and its adjoint."""
    forks = len(entries.sources) - entries.states
    once = Size(
        cx=int(np.bitwise_count(entries.changes).sum()),
        toffolis=2 * forks + select_toffolis(entries.states, work - entries.flag_count),
        rotations=forks,
    )
    return once + once


def prepare_by_entries(entries: SparseColumns, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
    """Prepares on `anc` the column of the state that `sys` holds."""
    flags = scratch.take(entries.flag_count)
    by_depth = np.array([ACTIVE, *flags, gates.NO_QUBIT])
    moments, table = unary.in_order(
        batch
        for level, depths in _levels(entries)
        for batch in _split(entries, level, anc, by_depth[depths], by_depth[depths + 1])
    )
    used = flags[np.isin(flags, table["qubits"][:, 2])]
    cases = entries.sources[unary.leaf_beside(moments)]
    return Borrow(used, Select(sys, entries.states, cases, table))


def _levels(entries: SparseColumns) -> Iterator[tuple[unary.Level, Ints]]:
    """Yields each level of the trees, with the number of forks above each of its nodes.

    A node's left child is the one whose bit is 1.
    """
    keys = (entries.sources + 1 << entries.width) - 1 - entries.changes
    forks_above = np.zeros(len(keys), dtype=np.int64)
    for level in unary.levels(keys, entries.width):
        yield level, forks_above[level.starts]
        forks_above += level.for_each_leaf(level.has_left & level.has_right)


def _split(
    entries: SparseColumns, level: unary.Level, anc: Ints, flags: Ints, child_flags: Ints
) -> Iterator[unary.Timed]:
    """The gates that share each node's amplitude between its children."""
    qubit, is_fork = anc[level.place], level.has_left & level.has_right
    bits = entries.changes >> level.place & 1
    ones, zeros = (np.add.reduceat(entries.chances * (bits == b), level.starts) for b in (1, 0))
    turn = gate(Op.CRY, flags, qubit, angle=2 * np.arctan2(np.sqrt(ones), np.sqrt(zeros)))
    # A child needs no gates if even its first and largest entry has no lower bit set.
    busy_1, busy_0 = (
        is_fork & (entries.changes.take(first, mode="clip") % (1 << level.place) > 0)
        for first in (level.starts, level.middles)
    )
    test = where(busy_1 | busy_0, gates.and_(flags, qubit, child_flags))
    switch = where(busy_0, cx(flags, child_flags))
    enter = each(where(~level.has_right, cx(flags, qubit)), where(is_fork, turn), test)
    return level.visit(enter, each(switch), each(switch, gates.inverse(each(test))))
