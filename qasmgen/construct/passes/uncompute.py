"""Undoes each AND by measurement, with no Toffoli.

Gidney (2018) measures the target t = a·b in the X basis. Both outcomes are equally likely whatever
a and b hold. Outcome 1 leaves the phase (−1)^(a·b), which a CZ on a and b removes.
"""

from collections.abc import Collection
from dataclasses import replace

from qasmgen.construct.passes.basis import lower_basis
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Circuit, Gates, Node
from qasmgen.ir.traversal import rewrite


def measure_ands(circuit: Circuit, kept: Collection[Op]) -> Circuit:
    """Replaces each UNAND by an ERASE. It runs late, since a measurement has no adjoint."""

    def rule(node: Node) -> Node:
        if isinstance(node, Gates) and node.tally[Op.UNAND]:
            return Gates(gates.renamed(node.table, {Op.UNAND: Op.ERASE}))
        return node

    return lower_basis(replace(circuit, body=rewrite(circuit.body, rule)), kept)
