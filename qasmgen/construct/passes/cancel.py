"""Cancellation: two like gates merge, or vanish, where all that lies between commutes with them.

On each of its qubits a gate is diagonal in Z (a control, a phase), in X (the target of a CX or a
Toffoli), in Y, or in none of them. Two gates commute if they are diagonal in the same basis on
every qubit that they share. A control also passes an X gate, which inverts it; and a NOT on both
values of a control is a NOT without that control.

This pass works on each table alone. `seams.py` cancels across the ends of named parts.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from qasmgen.base.loops.stored import Loop
from qasmgen.ir import gates
from qasmgen.ir.gates import INVERSE, KINDS, Op, Table
from qasmgen.ir.nodes import Circuit, Gates, Node
from qasmgen.ir.traversal import rewrite

_TARGET_REACH, _CONTROL_REACH = 32, 512
"""How many gates back a partner is sought, on each qubit."""
_FULL_TURN = 4 * np.pi
_NOISE = 4e-15
_MOST_OPS = 32
"""The length of a row of `_PRODUCTS`. A compiled loop may not ask another module for it."""

_NONE, _X, _Y, _Z, _FLIP = 0, 1, 2, 4, 8
_EIGHTHS = {Op.SKIP: 0, Op.T: 1, Op.S: 2, Op.Z: 4, Op.SDG: 6, Op.TDG: 7}
_TARGET_BASIS = {
    Op.X: _X | _FLIP,
    **dict.fromkeys((Op.CX, Op.CCX, Op.RX), _X),
    **dict.fromkeys((Op.Y, Op.RY, Op.CRY), _Y),
    **dict.fromkeys((*_EIGHTHS, Op.RZ, Op.CZ, Op.CRZ), _Z),
}


def _product(first: Op, second: Op) -> int:
    """The op that two on the same qubits amount to, their angles added; −1 if there is none."""
    if first == Op.ZERO:
        return -1
    if first in _EIGHTHS and second in _EIGHTHS:
        turn = (_EIGHTHS[first] + _EIGHTHS[second]) % 8
        return next((op for op, eighths in _EIGHTHS.items() if eighths == turn), -1)
    return first * KINDS[first].has_angle if INVERSE.item(first) == second else -1


_BASES = np.array(
    [_Z if p < KINDS[op].controls else _TARGET_BASIS.get(op, _NONE) for op in Op for p in range(4)],
    dtype=np.int32,
)
_PRODUCTS = np.full((len(Op), _MOST_OPS), -1, dtype=np.int32)
_PRODUCTS[:, : len(Op)] = [[_product(first, second) for second in Op] for first in Op]
_WITH_FEWER_CONTROLS = np.array(
    [{Op.CX: Op.X, Op.CCX: Op.CX, Op.AND: Op.CX}.get(op, -1) for op in Op], dtype=np.int32
)


def cancel(circuit: Circuit) -> Circuit:
    def rule(node: Node) -> Node:
        if not isinstance(node, Gates):
            return node
        return Gates(gates.close_gaps(with_gaps(node.table, circuit.width)))

    return replace(circuit, body=rewrite(circuit.body, rule))


def with_gaps(table: Table, width: int) -> Table:
    """Simplifies a table, and leaves a gap in the row of each gate that is removed."""
    table, rules = gates.join(table), (_BASES, _PRODUCTS.ravel(), _WITH_FEWER_CONTROLS)
    while True:
        earlier = np.full(4 * len(table) + 2 * width, -1, dtype=np.int32)
        rows, angles = table.view(np.int32), table.view(np.float64)
        if not _merge(len(table), rows, angles, earlier, np.array([width]), *rules):
            return table


def _merge_rows(
    count: int,
    rows: Any,
    angles: Any,
    earlier: Any,
    width: Any,
    bases: Any,
    products: Any,
    fewer: Any,
) -> int:
    """Merges each gate with the earlier ones that it can reach, which become gaps.

    Returns how many X gates were passed, since those may cancel in another sweep.

    Row r has its op at `rows[6r]`, then its qubits, and its angle at `angles[3r + 2]`. Its operand
    p is called slot 4r + p. `earlier` links each slot to the one before it on its qubit, and from
    4 · count on it holds each qubit's latest slot, and then the latest row that stops a control.
    """

    def before(slot: int) -> Any:
        found = earlier[slot]
        while found >= 0 and rows[6 * (found >> 2)] == 0:
            found = earlier[found]
        earlier[slot] = found
        return found

    def horizon(row: int, last: int) -> int:
        """A row that the controls of `row` cannot pass, so that no partner lies before it."""
        latest = 0
        for place in range(last):
            stop = earlier[4 * count + width[0] + rows[6 * row + 1 + place]]
            is_control = bases[4 * rows[6 * row] + place] == _Z
            if is_control and stop > latest and rows[6 * stop] != 0:
                latest = stop
        return latest

    def flips_since(partner: int, qubit: int, basis: int) -> int:
        """The number of X gates on `qubit` after row `partner`; −1 if a gate is in the way."""
        flips, slot = 0, before(4 * count + qubit)
        for _ in range(_CONTROL_REACH):
            if slot >> 2 == partner:
                return flips
            met = bases[4 * rows[6 * (slot >> 2)] + (slot & 3)]
            if basis == _Z and met & _FLIP:
                flips += 1
            elif not met & basis:
                break
            slot = before(slot)
        return -1

    def absorbs(row: int, other: int, last: int) -> int:
        """The number of X gates passed; −1 if the two do not merge."""
        own, theirs = 6 * row + 1, 6 * other + 1
        op, product = rows[own - 1], products[_MOST_OPS * rows[theirs - 1] + rows[own - 1]]
        if product < 0 or rows[own + last] != rows[theirs + last]:
            return -1
        is_same = rows[own] == rows[theirs] and rows[own + 1] == rows[theirs + 1]
        is_exchanged = rows[own] == rows[theirs + 1] and rows[own + 1] == rows[theirs]
        if not (is_same or (is_exchanged and fewer[op] >= 0)):
            return -1
        inverted, passed = -1, 0
        for place in range(last + 1):
            flips = flips_since(other, rows[own + place], bases[4 * op + place])
            if flips < 0 or (flips & 1 and (inverted >= 0 or fewer[op] < 0)):
                return -1
            passed += flips
            if flips & 1:
                inverted, product = place, fewer[op]
        if inverted >= 0:
            for place in range(inverted, last):
                rows[own + place] = rows[own + place + 1]
            rows[own + last] = -1
        angle = angles[3 * row + 2] + angles[3 * other + 2]
        is_rotation = products[_MOST_OPS * op + op] == op
        if is_rotation and (abs(angle) < _NOISE or abs(abs(angle) - _FULL_TURN) < _NOISE):
            product = 0
        rows[own - 1], rows[theirs - 1], angles[3 * row + 2] = product, 0, angle
        return passed

    passed_in_all = 0
    for row in range(count):
        op, last, is_merged = rows[6 * row], 0, True
        if products[_MOST_OPS * op + op] == op and angles[3 * row + 2] == 0:
            rows[6 * row] = 0
            continue
        for place in range(3):
            if not (-1 if place else 0) <= rows[6 * row + 1 + place] < width[0]:
                return -1
        while is_merged and rows[6 * row] != 0:
            last = (rows[6 * row + 2] >= 0) + (rows[6 * row + 3] >= 0)
            basis, is_merged = bases[4 * rows[6 * row] + last], False
            slot = before(4 * count + rows[6 * row + 1 + last])
            first = horizon(row, last)
            for _ in range(_TARGET_REACH):
                if slot < 4 * first:
                    break
                met = bases[4 * rows[6 * (slot >> 2)] + (slot & 3)]
                passed = absorbs(row, slot >> 2, last)
                if passed >= 0:
                    is_merged, passed_in_all = True, passed_in_all + passed
                if is_merged or not (met & basis or (basis == _Z and met & _FLIP)):
                    break
                slot = before(slot)
        if rows[6 * row] != 0:
            for place in range(last + 1):
                head = 4 * count + rows[6 * row + 1 + place]
                earlier[4 * row + place], earlier[head] = earlier[head], 4 * row + place
                if not bases[4 * rows[6 * row] + place] & (_Z | _FLIP):
                    earlier[head + width[0]] = row
    return passed_in_all


_merge = Loop(_merge_rows, weight=10)
