"""Decomposes each `Multiplex` and `Diagonal` into rotations and CX gates."""

from dataclasses import replace

from qasmgen.base.arrays import Floats, Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.multiplexor import rotations
from qasmgen.ir.nodes import Circuit, Diagonal, Multiplex, Node, seq
from qasmgen.ir.traversal import rewrite


def decompose_multiplexors(circuit: Circuit) -> Circuit:
    return replace(circuit, body=rewrite(circuit.body, _decompose))


def _decompose(node: Node) -> Node:
    match node:
        case Multiplex():
            op = Op.RY if node.axis == "y" else Op.RZ
            return seq(rotations(op, node.controls, node.target, node.angles))
        case Diagonal():
            return seq(*_diagonal(node.qubits, node.phases))
        case _:
            return node


def _diagonal(qubits: Ints, phases: Floats) -> list[Table]:
    tables = []
    for place, qubit in enumerate(qubits.tolist()):
        zeros, ones = phases[0::2], phases[1::2]
        tables.append(rotations(Op.RZ, qubits[place + 1 :], qubit, ones - zeros))
        phases = (zeros + ones) / 2
    return [*tables, gates.gphase(phases)]
