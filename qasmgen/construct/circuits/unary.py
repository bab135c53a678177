"""Unary iteration (Babbush and others, 2018): a depth-first traversal of a binary tree.

The leaves are the cases, and each level of the tree has a flag qubit, which is 1 where the index
agrees with the path so far. The flag of a leaf controls that case's gates. All the nodes of a level
are laid out at once, and their gates are then sorted into the order of the traversal.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Bits, Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table, cx, each, rccx, where, x
from qasmgen.ir.nodes import ACTIVE, Select

ALWAYS = -3
"""The flag of a root that has no control. Its children use the index's top bit as theirs."""

_SWITCH = 64
_MOMENTS = 2 * _SWITCH
"""The moments between two leaves: nodes are left upwards, switched, and then entered downwards."""

Timed: TypeAlias = tuple[Ints, Table]
"""A moment for each item, and that item's gates."""


@dataclass(frozen=True, eq=False)
class Level:
    """The nodes that branch on bit `place` of the keys, which are the leaves in ascending order.

    A node's left leaves run from `starts` to `middles`, and its right ones on to `ends`.
    """

    place: int
    starts: Ints
    middles: Ints
    ends: Ints

    @property
    def has_left(self) -> Bits:
        return self.starts < self.middles

    @property
    def has_right(self) -> Bits:
        return self.middles < self.ends

    def for_each_leaf(self, of_nodes: Bits) -> Bits:
        return np.repeat(of_nodes, self.ends - self.starts)

    def visit(self, enter: Table, switch: Table, leave: Table) -> Iterator[Timed]:
        """Each node's gates before its left child, between its children, and after both."""
        yield self.starts * _MOMENTS + _MOMENTS - 1 - self.place, enter
        yield self.middles * _MOMENTS + _SWITCH, switch
        yield self.ends * _MOMENTS + self.place, leave


def levels(keys: Ints, height: int) -> Iterator[Level]:
    """Yields the levels from the roots down. Keys that differ above `height` are in other trees."""
    for place in reversed(range(height)):
        starts = np.flatnonzero(np.diff(keys >> place + 1, prepend=-1))
        ends = np.append(starts[1:], len(keys))
        yield Level(place, starts, ends - np.add.reduceat(keys >> place & 1, starts), ends)


def in_order(batches: Iterable[Timed]) -> Timed:
    """Sorts batches of gates by moment. Returns each gate's moment, and the flat table."""
    moments, tables = [np.zeros(0, dtype=np.int64)], []
    for when, table in batches:
        moments.append(np.repeat(when, (each(table)["op"] != Op.SKIP).sum(axis=1)))
        tables.append(gates.join(table))
    moment = np.concatenate(moments)
    order = np.argsort(moment, kind="stable")
    return moment[order], gates.join(*tables).take(order)


def leaf_beside(moments: Ints) -> Ints:
    """The leaf that the traversal is entering or leaving, counted from 0."""
    return (moments - _SWITCH) // _MOMENTS


def iterate(select: Select, work: Ints, root_flag: int) -> tuple[Table, Ints]:
    """Visits each subtree of height `len(work)` in turn, with `root_flag` as its flag.

    `work[h]` is the flag of the nodes at height h. Where a node has no right child below
    `select.count` its bit is not tested, so a code past the last case acts as a real one. Also
    gives the number of the subtree that each gate belongs to.
    """
    firsts = np.flatnonzero(np.diff(select.cases, prepend=-1))
    leaves, bounds = select.cases[firsts], np.append(firsts, len(select.cases))
    tree, leaf_flags = [], np.full(len(leaves), root_flag)
    for level in levels(leaves, len(work)):
        is_tested = (leaves[level.starts] >> level.place | 1) << level.place < select.count
        tree.append(_Flagged(level, leaf_flags[level.starts], is_tested))
        leaf_flags[level.for_each_leaf(is_tested)] = work[level.place]
    moments, scaffold = in_order(_scaffold(tree, select.index, work))

    scaffold_places = bounds[moments // _MOMENTS] + np.arange(len(moments))
    is_body = np.ones(len(moments) + len(select.table), dtype=np.bool_)
    is_body[scaffold_places] = False
    body_places = np.flatnonzero(is_body)
    table = gates.scatter(len(is_body), (scaffold_places, scaffold), (body_places, select.table))
    row_flags = np.repeat(leaf_flags, np.diff(bounds))
    for slot in range(2):
        active = np.flatnonzero(select.table["qubits"][:, slot] == ACTIVE)
        table["qubits"][body_places[active], slot] = row_flags[active]
    cases = np.empty(len(table), dtype=np.int64)
    cases[scaffold_places], cases[body_places] = leaves[leaf_beside(moments)], select.cases
    return table, cases >> len(work)


@dataclass(frozen=True, eq=False)
class _Flagged:
    nodes: Level
    flags: Ints
    is_tested: Bits


def _scaffold(tree: list[_Flagged], index: Ints, work: Ints) -> Iterator[Timed]:
    """The gates that keep the flags."""
    handed_on = taken_over = np.zeros(1, dtype=np.bool_)
    for depth, level in enumerate(tree):
        nodes, flags, place = level.nodes, level.flags, level.nodes.place
        bit, child_flag, is_free_root = index[place], work[place], flags[0] == ALWAYS
        enter = _test(Op.AND, flags, bit, nodes.has_left, child_flag)
        leave = _test(Op.UNAND, flags, bit, ~nodes.has_right, child_flag)
        enter = where((level.is_tested & ~taken_over)[:, None], enter)
        leave = where((level.is_tested & ~handed_on)[:, None], leave)
        switch = x(child_flag) if is_free_root else cx(flags, child_flag)
        switch = each(where(nodes.has_left & nodes.has_right, switch))
        if place:
            # One Toffoli takes the left child's last flag straight to the right child's first.
            is_joined, handed_on, taken_over = _joins(nodes, tree[depth + 1])
            low_bit, low_flag = index[place - 1], work[place - 1]
            jump = cx(low_bit, low_flag) if is_free_root else rccx(flags, low_bit, low_flag)
            switch = each(
                where(is_joined, jump), switch, where(is_joined, cx(child_flag, low_flag))
            )
        yield from nodes.visit(enter, switch, leave)


def _test(op: Op, flags: Ints, bit: int, wants_zero: Bits, child_flag: int) -> Table:
    """For each node, the gates that set a child's flag, or clear it again."""
    flip = where(wants_zero, x(bit))
    if flags[0] == ALWAYS:
        return each(flip)
    return each(flip, gates.gate(op, flags, bit, child_flag), flip)


def _joins(parents: Level, children: _Flagged) -> tuple[Bits, Bits, Bits]:
    """The parents whose two middle grandchildren are both used, and their left and right child."""
    nodes = children.nodes
    parent_of = np.searchsorted(parents.starts, nodes.starts, side="right") - 1
    is_right = nodes.starts == parents.middles[parent_of]
    faces_inwards = children.is_tested & np.where(is_right, nodes.has_left, nodes.has_right)
    is_joined = np.bincount(parent_of[faces_inwards], minlength=len(parents.starts)) == 2
    return is_joined, is_joined[parent_of] & ~is_right, is_joined[parent_of] & is_right
