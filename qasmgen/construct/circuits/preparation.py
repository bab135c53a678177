"""Real amplitudes from a table, by one multiplexed rotation for each qubit."""

import numpy as np

from qasmgen.base.arrays import Floats, Ints
from qasmgen.ir.nodes import Multiplex, Node, seq


def prepare_by_halves(qubits: Ints, amplitudes: Floats, given: int = 0) -> Node:
    """Each qubit, highest first, splits the weight that the ones above it have chosen.

    The highest `given` qubits are only read, and choose the state that the others take.
    """
    norms = np.pad(amplitudes, (0, (1 << len(qubits)) - len(amplitudes)))
    rotations = []
    for place, qubit in enumerate(qubits[: len(qubits) - given].tolist()):
        zeros, ones = norms[0::2], norms[1::2]
        rotations.append(Multiplex("y", qubits[place + 1 :], qubit, 2 * np.arctan2(ones, zeros)))
        norms = np.hypot(zeros, ones)
    return seq(*reversed(rotations))
