"""Orders the controls of each Toffoli so that a CX of its spelling cancels with a neighbour's."""

import numpy as np

from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.passes.wires import Wires

MIRRORED = -1.0
"""As the angle of a CCX: spell it backwards."""


def oriented(table: Table) -> Table:
    """An RCCX stays as it is, since the order of its controls says which state it may negate."""
    result, ops = gates.join(table), np.append(table["op"], Op.SKIP)
    qubits = result["qubits"]
    before, after = Wires(table).links()
    is_turned = np.zeros(len(table), dtype=np.bool_)

    # An exact Toffoli ends with a CX from its first control to its second.
    toffolis = np.flatnonzero(ops == Op.CCX)
    for links, angle in ((before, MIRRORED), (after, 0.0)):
        first, second = links[4 * toffolis], links[4 * toffolis + 1]
        meets = (first >> 2 == second >> 2) & (ops[first >> 2] == Op.CX)
        is_turned[toffolis[meets]] = first[meets] & 3 == 1
        result["angle"][toffolis[meets]] = angle

    # An AND and its undoing begin and end with a CX from the second control to the target.
    undoings = np.flatnonzero(ops == Op.UNAND)
    following = after[4 * undoings + 2]
    meets = (ops[following >> 2] == Op.AND) & (following & 3 == 2)
    pairs = undoings[meets], following[meets] >> 2
    for own, other in (pairs, pairs[::-1]):
        is_shared = (qubits[own, :2, None] == qubits[other, None, :2]).any(axis=2)
        is_turned[own] = is_shared[:, 0] & ~is_shared[:, 1]

    qubits[is_turned, :2] = qubits[is_turned, 1::-1]
    return result
