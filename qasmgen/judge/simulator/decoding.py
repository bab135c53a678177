"""Every gate as a 2 × 2 matrix on one target, under at most two controls."""

from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Bits, Complexes, Floats, Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import HAS_ANGLE, KINDS, Op, Table
from qasmgen.judge.simulator.branches import FIRST_QUBIT, TRAP
from qasmgen.judge.simulator.instructions import ONE

PAULIS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_X, _Y, _Z = PAULIS
_EIGHTH_TURN = (1 + 1j) * np.sqrt(0.5)
_MATRICES = {
    (Op.X, Op.CX, Op.CCX, Op.RX, Op.ZERO): _X,
    (Op.Y, Op.RY, Op.CRY): _Y,
    (Op.Z, Op.CZ, Op.RZ, Op.CRZ): _Z,
    (Op.H, Op.CH): (_X + _Z) * np.sqrt(0.5),
    (Op.S,): np.diag([1, 1j]),
    (Op.SDG,): np.diag([1, -1j]),
    (Op.T,): np.diag([1, _EIGHTH_TURN]),
    (Op.TDG,): np.diag([1, np.conj(_EIGHTH_TURN)]),
}
"""For a rotation, its axis."""
_CONTROLS = np.array([KINDS[op].controls for op in Op], dtype=np.int8)

X_KIND, CX_KIND = int(Op.X), int(Op.CX)
ZERO_KIND = int(Op.ZERO)
"""It stands as a CX from its qubit onto `TRAP`."""


@dataclass(frozen=True, eq=False)
class Decoded:
    wires: Ints
    """For each gate, the positions of its target and two controls; a missing control is `ONE`."""
    kinds: Ints
    """For each gate, its place in `matrices`."""
    matrices: Complexes
    global_phase: float

    def __len__(self) -> int:
        return len(self.kinds)

    @property
    def are_uncontrolled(self) -> Bits:
        return np.asarray(self.wires[:, 1] == ONE)


def impurity(matrices: Complexes) -> Floats:
    """How far each unitary is from a monomial one, which has one entry to a row. To first order."""
    return np.asarray(np.minimum(np.abs(matrices[..., 0, 0]), np.abs(matrices[..., 0, 1])))


def decode(table: Table) -> Decoded:
    is_phase = table["op"] == Op.GPHASE
    global_phase = float(table["angle"][is_phase].sum())
    table = without_swaps(table.compress(~is_phase) if is_phase.any() else table)
    ops, positions = table["op"].copy(), table["qubits"] + np.int32(FIRST_QUBIT)
    controls = _CONTROLS[ops]
    wires = np.empty((len(table), 3), dtype=np.int32)
    wires[:, 0] = np.choose(controls, positions.T)
    for place in range(2):
        wires[:, 1 + place] = np.where(controls > place, positions[:, place], ONE)
    claims = np.flatnonzero(ops == ZERO_KIND)
    wires[claims, 0], wires[claims, 1] = TRAP, positions[claims, 0]
    return Decoded(wires, *_distinct_matrices(ops, table), global_phase)


def without_swaps(table: Table) -> Table:
    is_swap = (table["op"] == Op.SWAP) | (table["op"] == Op.CSWAP)
    if not is_swap.any():
        return table
    a, b, c = table["qubits"][is_swap].T
    is_plain = c < 0
    left, right = np.where(is_plain, a, b), np.where(is_plain, b, c)
    middle = gates.gate(np.where(is_plain, Op.CX, Op.CCX), a, b, c)
    spelled = table.repeat(1 + 2 * is_swap)
    spelled[is_swap.repeat(1 + 2 * is_swap)] = gates.each(
        gates.cx(right, left), middle, gates.cx(right, left)
    ).ravel()
    return spelled


def _distinct_matrices(ops: Ints, table: Table) -> tuple[Ints, Complexes]:
    by_op = np.tile(np.eye(2, dtype=np.complex128), (len(Op), 1, 1))
    for group, matrix in _MATRICES.items():
        by_op[list(group)] = matrix
    kinds, matrices = ops.copy(), [by_op]
    for op in np.flatnonzero(HAS_ANGLE):
        chosen = np.flatnonzero(ops == op)
        angles, which = np.unique(table["angle"][chosen], return_inverse=True)
        kinds[chosen] = sum(map(len, matrices)) + which
        halves = angles[:, None, None] / 2
        matrices.append(np.cos(halves) * np.eye(2) - 1j * np.sin(halves) * by_op[op])
    return kinds, np.concatenate(matrices)
