"""Multiplexed rotation decomposition: a table of 2^n angles becomes 2^n rotations and CX gates.

The Walsh transform of the table gives one rotation for each parity of the controls, and the
Gray code steps from one parity to the next with a single CX (Möttönen and others, 2004).
"""

from dataclasses import replace

import numpy as np

from qasmgen.arrays import Floats, Ints, walsh
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.nodes import Circuit, Diagonal, Multiplex, Node, seq
from qasmgen.ir.traversal import rewrite

_NEGLIGIBLE_IN_ALL = 1e-13
"""The angles dropped from one table as rounding noise add up to less than this."""


def decompose_multiplexors(circuit: Circuit) -> Circuit:
    return replace(circuit, body=rewrite(circuit.body, _decompose))


def _decompose(node: Node) -> Node:
    match node:
        case Multiplex():
            op = Op.RY if node.axis == "y" else Op.RZ
            return seq(_rotations(op, node.controls, node.target, node.angles))
        case Diagonal():
            return seq(*_diagonal(node.qubits, node.phases))
        case _:
            return node


def _diagonal(qubits: Ints, phases: Floats) -> list[Table]:
    tables = []
    for place, qubit in enumerate(qubits.tolist()):
        zeros, ones = phases[0::2], phases[1::2]
        tables.append(_rotations(Op.RZ, qubits[place + 1 :], qubit, ones - zeros))
        phases = (zeros + ones) / 2
    return [*tables, gates.gphase(phases)]


def _rotations(op: Op, controls: Ints, target: int, angles: Floats) -> Table:
    steps = np.arange(len(angles))
    parities = steps ^ (steps >> 1)
    turns = walsh(angles)[parities] / len(angles)
    needed = np.abs(turns) > _NEGLIGIBLE_IN_ALL / len(angles)
    visited = np.concatenate([[0], parities[needed], [0]])
    changes = visited[1:] ^ visited[:-1]
    step_of_cx, bit_of_cx = np.nonzero(changes[:, None] & (1 << np.arange(len(controls))))
    cx_before = np.cumsum(np.bitwise_count(changes), dtype=np.int64)[:-1]
    return gates.scatter(
        len(step_of_cx) + len(cx_before),
        (np.arange(len(step_of_cx)) + step_of_cx, gates.cx(controls[bit_of_cx], target)),
        (np.arange(len(cx_before)) + cx_before, gates.gate(op, target, angle=turns[needed])),
    )
