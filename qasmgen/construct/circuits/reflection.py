"""The reflection that turns a block encoding into a walk."""

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.nodes import Node, Toggle, seq


def reflect_about_zero(qubits: Ints) -> Node:
    """The reflection 2Π − I, where Π projects `qubits` on 0."""
    if len(qubits) <= 1:
        return seq(gates.z(qubits))
    return seq(Toggle(qubits, np.zeros(len(qubits), np.bool_), None), gates.gphase(np.pi))
