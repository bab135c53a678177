"""Unitary synthesis: each dense `Unitary` becomes O(4^n) gates, exactly, with its global phase."""

from dataclasses import replace
from functools import cache

from qasmgen.ir.nodes import Circuit, Controlled, Node, Unitary, Within
from qasmgen.ir.traversal import distinct_nodes, map_children


def synthesise_unitaries(circuit: Circuit) -> Circuit:
    if not any(isinstance(node, Unitary) for node in distinct_nodes(circuit.body)):
        return circuit
    # SciPy is slow to import, and most circuits hold no dense matrix.
    from qasmgen.construct.passes.unitary.structure import synthesise

    @cache
    def lowered(node: Node, is_controlled: bool) -> Node:
        match node:
            case Unitary():
                return synthesise(node.qubits, node.matrix, is_controlled=is_controlled)
            case Within():
                return Within(lowered(node.frame, False), lowered(node.action, is_controlled))
            case _:
                below = is_controlled or isinstance(node, Controlled)
                return map_children(node, lambda child: lowered(child, below))

    return replace(circuit, body=lowered(circuit.body, False))
