"""State preparation: `Prepare` becomes one multiplexed rotation for each qubit."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.construct.circuits.preparation import prepare
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.nodes import Circuit, Node, Prepare, seq
from qasmgen.ir.traversal import rewrite


def decompose_preparations(circuit: Circuit) -> Circuit:
    return replace(circuit, body=rewrite(circuit.body, _decompose))


def _decompose(node: Node) -> Node:
    if not isinstance(node, Prepare):
        return node
    amplitudes = np.trim_zeros(np.asarray(node.amplitudes, dtype=np.float64), "b")
    if amplitudes[0] > 0 and (amplitudes == amplitudes[0]).all():
        return seq(_uniform(node.qubits, len(amplitudes)))
    if not len(node.qubits):
        return seq(gates.gphase(np.pi))
    return seq(prepare(node.qubits, node.qubits[:0], amplitudes[None]))


def _uniform(qubits: Ints, count: int) -> Table:
    """Prepares equal amplitudes on the numbers below `count`, in O(log count) gates.

    Each set bit of `count` stands for a run of 2^bit numbers, as in Shukla and Vedula (2024).
    """
    set_bits = [bit for bit in range(count.bit_length()) if count >> bit & 1]
    steps = [gates.h(qubits[: set_bits[0]])]
    remaining = count
    for low, high in pairwise(set_bits):
        # Qubit `high` is held inverted, as a marker of the runs still to be filled.
        angle = 2 * np.arccos(np.sqrt((1 << low) / remaining))
        if low == set_bits[0]:
            steps.append(gates.ry(angle, qubits[high]))
        else:
            steps.append(gates.gate(Op.CRY, qubits[low], qubits[high], angle=angle))
            steps.append(gates.x(qubits[low]))
        steps.append(gates.gate(Op.CH, qubits[high], qubits[low:high]))
        remaining -= 1 << low
    return gates.join(*steps, gates.x(qubits[set_bits[1:][-1:]]))
