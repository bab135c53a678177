"""Orders the controls of each Toffoli so that a CX of its spelling cancels with a neighbour's."""

import numpy as np

from qasmgen.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table

MIRRORED = -1.0
"""As the angle of a CCX: spell it backwards."""


def oriented(table: Table) -> Table:
    """An RCCX stays as it is, since the order of its controls says which state it may negate."""
    result = gates.join(table)
    for piece in gates.pieces(result):
        _orient(piece)
    return result


def _orient(table: Table) -> None:
    ops, qubits = np.append(table["op"], Op.SKIP), table["qubits"]
    before, after = _links(table)
    is_turned = np.zeros(len(table), dtype=np.bool_)

    # An exact Toffoli ends with a CX from its first control to its second.
    toffolis = np.flatnonzero(ops == Op.CCX)
    for links, angle in ((before, MIRRORED), (after, 0.0)):
        first, second = links[4 * toffolis], links[4 * toffolis + 1]
        meets = (first >> 2 == second >> 2) & (ops[first >> 2] == Op.CX)
        is_turned[toffolis[meets]] = first[meets] & 3 == 1
        table["angle"][toffolis[meets]] = angle

    # An AND and its undoing begin and end with a CX from the second control to the target.
    undoings = np.flatnonzero(ops == Op.UNAND)
    following = after[4 * undoings + 2]
    meets = (ops[following >> 2] == Op.AND) & (following & 3 == 2)
    pairs = undoings[meets], following[meets] >> 2
    for own, other in (pairs, pairs[::-1]):
        is_shared = (qubits[own, :2, None] == qubits[other, None, :2]).any(axis=2)
        is_turned[own] = is_shared[:, 0] & ~is_shared[:, 1]

    qubits[is_turned, :2] = qubits[is_turned, 1::-1]


def _links(table: Table) -> tuple[Ints, Ints]:
    """For operand p of row r, called slot 4r + p, the slots before and after it on its qubit."""
    wires = np.pad(table["qubits"], ((0, 0), (0, 1)), constant_values=gates.NO_QUBIT).ravel()
    slots = np.flatnonzero(wires >= 0)
    # NumPy sorts by radix when the keys are narrow.
    keys = wires[slots].astype(np.min_scalar_type(wires.max()))
    slots = slots[np.argsort(keys, kind="stable")]
    is_linked = wires[slots[:-1]] == wires[slots[1:]]
    earlier, later = slots[:-1][is_linked], slots[1:][is_linked]
    before, after = np.full((2, len(wires)), len(wires))
    before[later], after[earlier] = earlier, later
    return before, after
