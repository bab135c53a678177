"""Unary iteration (Babbush and others, 2018).

A walk round the binary tree of cases keeps one flag for each level: whether the index agrees with
the path so far. The flag of a leaf controls that case's gates. Where a node has no right child
its bit is not tested, so a code past the last case acts as a real one.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qasmgen.arrays import Bits, Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table, cx, each, rccx, where, x
from qasmgen.ir.nodes import ACTIVE, Select

ALWAYS = -3
"""The flag of a root that has no control. Its children use the index's top bit as theirs."""

_SWITCH = 64
_TURNS = 2 * _SWITCH
"""Between two cases the walk leaves nodes from the lowest up, switches, and enters downwards."""


@dataclass(frozen=True)
class _Level:
    """The nodes at one height of the tree that lie above some gate."""

    numbers: Ints
    flags: Ints
    has_left: Bits
    has_right: Bits
    is_tested: Bits


def walk(select: Select, work: Ints, root_flag: int) -> tuple[Table, Ints]:
    """Visits each subtree of height `len(work)` in turn, with `root_flag` as its flag.

    `work[h]` is the flag of the nodes at height h whose parent is tested. Also gives the number of
    the subtree that each gate belongs to.
    """
    leaves = _distinct(select.cases)
    levels, leaf_flags = _levels(leaves, select.count, work, root_flag)
    keys, tables = [leaves[:0]], []
    for moments, events in _scaffold(levels, select.index, work):
        keys.append(np.repeat(moments, (events["op"] != gates.Op.SKIP).sum(axis=1)))
        tables.append(events)
    key = np.concatenate(keys)
    order = np.argsort(key, kind="stable")
    scaffold_places = np.searchsorted(select.cases, key[order] // _TURNS) + np.arange(len(key))
    is_body = np.ones(len(key) + len(select.table), dtype=np.bool_)
    is_body[scaffold_places] = False
    body_places = np.flatnonzero(is_body)
    scaffold = gates.join(*tables).take(order)
    table = gates.scatter(len(is_body), (scaffold_places, scaffold), (body_places, select.table))
    flag_of_case = np.zeros(select.count, dtype=np.int32)
    flag_of_case[leaves] = leaf_flags
    for slot in range(2):
        active = np.flatnonzero(select.table["qubits"][:, slot] == ACTIVE)
        table["qubits"][body_places[active], slot] = flag_of_case[select.cases[active]]
    subtrees = np.empty(len(table), dtype=np.int64)
    # The gates that leave a node run at the case just past it.
    subtrees[scaffold_places] = (key[order] - _SWITCH) // _TURNS >> len(work)
    subtrees[body_places] = select.cases >> len(work)
    return table, subtrees


def _levels(leaves: Ints, count: int, work: Ints, root_flag: int) -> tuple[list[_Level], Ints]:
    """The inner levels from the root down, and the flag of each leaf."""
    levels = []
    numbers = _distinct(leaves >> len(work))
    flags = np.full(len(numbers), root_flag)
    for below in reversed(range(len(work))):
        children = _distinct(leaves >> below)
        parents = np.searchsorted(numbers, children >> 1)
        has_child = np.zeros((2, len(numbers)), dtype=np.bool_)
        has_child[children & 1, parents] = True
        is_tested = (2 * numbers + 1) << below < count
        levels.append(_Level(numbers, flags, has_child[0], has_child[1], is_tested))
        numbers, flags = children, np.where(is_tested, work[below], flags)[parents]
    return levels, flags


def _scaffold(levels: list[_Level], index: Ints, work: Ints) -> Iterator[tuple[Ints, Table]]:
    """Batches of the gates that keep the flags, each item with the moment when it runs."""
    handed_on = taken_over = np.zeros(1, dtype=np.bool_)
    for depth, level in enumerate(levels):
        below = len(levels) - depth - 1
        bit, child_flag, flags = index[below], work[below], level.flags
        is_free_root = flags[0] == ALWAYS
        first_case = level.numbers << below + 1
        enter = _test(Op.AND, level, bit, level.has_left, child_flag)
        leave = _test(Op.UNAND, level, bit, ~level.has_right, child_flag)
        enter = where((level.is_tested & ~taken_over)[:, None], enter)
        leave = where((level.is_tested & ~handed_on)[:, None], leave)
        yield first_case * _TURNS + _TURNS - 1 - below, enter
        yield (first_case + (2 << below)) * _TURNS + below, leave

        switch = x(child_flag) if is_free_root else cx(flags, child_flag)
        switch = each(where(level.has_left & level.has_right, switch))
        if below:
            # One Toffoli takes the left child's last flag straight to the right child's first.
            is_joined, handed_on, taken_over = _joins(level, levels[depth + 1])
            low_bit, low_flag = index[below - 1], work[below - 1]
            jump = cx(low_bit, low_flag) if is_free_root else rccx(flags, low_bit, low_flag)
            switch = each(
                where(is_joined, jump), switch, where(is_joined, cx(child_flag, low_flag))
            )
        yield (first_case + (1 << below)) * _TURNS + _SWITCH, switch


def _test(op: Op, level: _Level, bit: int, wants_zero: Bits, child_flag: int) -> Table:
    """For each node, the gates that set a child's flag, or clear it again."""
    flip = where(wants_zero, x(bit))
    if level.flags[0] == ALWAYS:
        return each(flip)
    return each(flip, gates.gate(op, level.flags, bit, child_flag), flip)


def _joins(parents: _Level, children: _Level) -> tuple[Bits, Bits, Bits]:
    """The parents whose two middle grandchildren are both used, and their left and right child."""
    is_right = children.numbers & 1 == 1
    faces_inwards = children.is_tested & np.where(is_right, children.has_left, children.has_right)
    parent_of = np.searchsorted(parents.numbers, children.numbers >> 1)
    is_joined = np.bincount(parent_of[faces_inwards], minlength=len(parents.numbers)) == 2
    return is_joined, is_joined[parent_of] & ~is_right, is_joined[parent_of] & is_right


def _distinct(ascending: Ints) -> Ints:
    return np.append(ascending[:1], ascending[1:][ascending[1:] != ascending[:-1]])
