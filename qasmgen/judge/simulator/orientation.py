"""Swaps the control and target of a CX or CZ, where that leaves the control in a basis state.

CZ is symmetric, and so is CX between Hadamards. A transpiler picks either way round, but windows
follow targets, and each control that is not in a basis state doubles the branches.
"""

from dataclasses import replace

import numpy as np

from qasmgen.base.arrays import Bits
from qasmgen.ir.gates import Op
from qasmgen.judge.simulator.decoding import PAULIS, Decoded
from qasmgen.judge.simulator.instructions import ONE
from qasmgen.judge.simulator.wiring import merge_runs

_AXES = {int(Op.CX): 0, int(Op.CZ): 2}
"""Of the Bloch sphere, on which the target acts as a control would."""
_UP = (0.0, 0.0, 1.0)
_ALIGNED = 1 - 1e-12


def orient(gates: Decoded) -> Decoded:
    """Reorients gates, and keeps the unitary. Runs of one-qubit gates must already be merged."""
    is_backward = _backward_gates(gates)
    if not is_backward.any():
        return gates
    wires = gates.wires.copy()
    wires[is_backward, :2] = wires[is_backward, 1::-1]
    is_wrapped = is_backward & (gates.kinds == Op.CX)
    counts = 1 + 4 * is_wrapped
    wires, kinds = wires.repeat(counts, axis=0), gates.kinds.repeat(counts)
    firsts = (np.cumsum(counts) - counts)[is_wrapped]
    for offset, place in ((0, 0), (1, 1), (3, 0), (4, 1)):
        wires[firsts + offset, 0], wires[firsts + offset, 1] = wires[firsts + 2, place], ONE
        kinds[firsts + offset] = Op.H
    return merge_runs(replace(gates, wires=wires, kinds=kinds))


def _backward_gates(gates: Decoded) -> Bits:
    """Follows where each qubit's one-qubit gates have taken its Z axis since it was a control.

    A gate that meets its target askew entangles it, until the same control does so again.
    """
    used, kinds = np.unique(gates.kinds, return_inverse=True)
    m = gates.matrices[used]
    turns = np.einsum("iab,kbc,jcd,kad->kij", PAULIS, m, PAULIS, m.conj(), optimize=True).real / 2
    rotations, axes = turns.ravel().data, [_AXES.get(kind) for kind in used.tolist()]
    size = int(gates.wires.max(initial=0)) + 2
    pointing, partners = [_UP] * size, [ONE] * size
    is_backward = np.zeros(len(gates), dtype=np.bool_)
    columns = (column.data for column in gates.wires.T.copy())
    for gate, (kind, target, first, second) in enumerate(zip(kinds.data, *columns, strict=True)):
        if first == ONE:
            x, y, z = pointing[target]
            a, b, c, d, e, f, g, h, i = rotations[9 * kind : 9 * kind + 9]
            pointing[target] = a * x + b * y + c * z, d * x + e * y + f * z, g * x + h * y + i * z
        elif (axis := axes[kind]) is None:
            pointing[first] = pointing[second] = _UP
        else:
            along, along_control = abs(pointing[target][axis]), abs(pointing[first][2])
            is_definite = along >= _ALIGNED and partners[target] == ONE
            if is_definite and (along_control < _ALIGNED or partners[first] != ONE):
                is_backward[gate], target, first, along = True, first, target, along_control
            else:
                pointing[first], partners[first] = _UP, ONE
            if 1 - _ALIGNED < along < _ALIGNED and partners[target] in (ONE, first):
                partners[target] = first if partners[target] == ONE else ONE
    return is_backward
