"""Cancellation: neighbours that undo each other go, and neighbouring rotations merge.

Two gates are neighbours when no gate lies between them on any of their qubits. Each round takes
all such pairs at once, and the next looks only beside what it removed. Named parts are left
whole, so that both layouts have the same gates.
"""

from dataclasses import replace

import numpy as np

from qasmgen.arrays import Floats, Ints
from qasmgen.ir.gates import HAS_ANGLE, INVERSE, Op, Table
from qasmgen.ir.nodes import Circuit, Gates, Node
from qasmgen.ir.traversal import rewrite
from qasmgen.passes.commutation import merge_commuting
from qasmgen.passes.wires import Wires, in_pieces


def cancel(circuit: Circuit) -> Circuit:
    return replace(circuit, body=rewrite(circuit.body, _cancel))


def _cancel(node: Node) -> Node:
    return Gates(in_pieces(node.table, _simplified)) if isinstance(node, Gates) else node


def _simplified(table: Table) -> Table:
    while True:
        table = _Wiring(table, Wires(table)).simplified()
        if (merged := merge_commuting(table, Wires(table))) is None:
            return table
        table = merged


class _Wiring:
    """Each qubit's gates as a doubly linked list of slots."""

    def __init__(self, table: Table, wires: Wires) -> None:
        self._table = table
        self._ops = np.append(table["op"], np.int32(Op.SKIP))
        self._angles: Floats = table["angle"].copy()
        self._wires = wires.qubit_at
        self._before, self._after = wires.links()

    def simplified(self) -> Table:
        rows: Ints = np.arange(len(self._table))
        self._remove(rows[HAS_ANGLE[self._ops[:-1]] & (self._angles == 0)])
        while len(rows):
            firsts, seconds = self._pairs(rows)
            waits = np.isin(firsts, seconds, kind="table")
            later, firsts, seconds = firsts[waits], firsts[~waits], seconds[~waits]
            self._angles[seconds] += self._angles[firsts]
            is_identity = np.abs(np.sin(self._angles[seconds] / 4)) < 1e-15
            beside = self._remove(np.concatenate([firsts, seconds[is_identity]]))
            rows = np.union1d(later, beside[beside < len(self._table)])
        kept = np.flatnonzero(self._ops)
        table = self._table.take(kept)
        table["angle"] = self._angles[kept]
        return table

    def _pairs(self, rows: Ints) -> tuple[Ints, Ints]:
        """Those of `rows` whose next gate is of the inverse kind on the same operands, and it."""
        ops, following = self._ops[rows], self._after[4 * rows]
        matches = (self._ops[following >> 2] == INVERSE[ops]) & (following & 3 == 0) & (ops != 0)
        slots, following = 4 * rows[matches], following[matches]
        for place in (1, 2):
            is_unused = self._wires[slots + place] < 0
            matches = is_unused | (self._after[slots + place] == following + place)
            slots, following = slots[matches], following[matches]
        return slots >> 2, following >> 2

    def _remove(self, rows: Ints) -> Ints:
        """Unlink `rows`, and return the rows that came just before them."""
        is_gone = np.zeros(len(self._ops), dtype=np.bool_)
        is_gone[rows] = True
        self._ops[rows] = Op.SKIP
        slots = (4 * rows[:, None] + np.arange(3)).ravel()
        slots = slots[self._wires[slots] >= 0]
        for links in (self._before, self._after):
            stale = slots
            while len(stale := stale[is_gone[links[stale] >> 2]]):
                links[stale] = links[links[stale]]
        before, after = self._before[slots], self._after[slots]
        self._after[before], self._before[after] = after, before
        return np.asarray(before >> 2)
