"""Chooses how each Toffoli is spelled, so that one of its CX gates merges with a neighbour's."""

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table

MIRRORED, TAKES_CZ, GIVES_CZ, GIVES_CZ_PAST_X = 1, 2, 4, 8
"""The style of a CCX, held as bits in the place of its angle. `basis.py` has the spellings."""


def oriented(table: Table) -> Table:
    """Orders the controls of each Toffoli, and sets its style.

    An RCCX stays as it is, since the order of its controls says which state it may negate.
    """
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
    styles, is_settled = np.zeros((2, len(table)), dtype=np.int64)
    for links, style in ((before, MIRRORED), (after, 0)):
        first, second = links[4 * toffolis], links[4 * toffolis + 1]
        meets = (first >> 2 == second >> 2) & (ops[first >> 2] == Op.CX)
        met = toffolis[meets]
        is_turned[met], styles[met], is_settled[met] = first[meets] & 3 == 1, style, True

    # It begins with a CZ on its second control and its target. If those are the controls of the
    # Toffoli before it, that one's closing controlled S takes the CZ for nothing.
    takers = toffolis[is_settled[toffolis] == 0]
    for place in (0, 1):
        control, target = after[4 * takers + place], after[4 * takers + 1 - place]
        is_past_x = ops[target >> 2] == Op.X
        target[is_past_x] = after[target[is_past_x]]
        meets = (control >> 2 == target >> 2) & (target & 3 == 2) & (ops[target >> 2] == Op.CCX)
        meets[meets] = is_settled[target[meets] >> 2] == 0
        givers = target[meets] >> 2
        styles[takers[meets]] |= TAKES_CZ
        styles[givers] |= np.where(is_past_x[meets], GIVES_CZ_PAST_X, GIVES_CZ)
        is_turned[givers] = control[meets] & 3 == 0
    table["angle"][toffolis] = styles[toffolis]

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
