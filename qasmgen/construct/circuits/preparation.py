"""Conditional state preparation: real amplitudes from a table, one qubit at a time.

Each qubit, highest first, splits the weight that the qubits above it have chosen (Grover and
Rudolph, 2002). PREPARE, Szegedy's update and the heat-bath turn are all made this way.
"""

import numpy as np

from qasmgen.base.arrays import Floats, Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.multiplexor import preparation
from qasmgen.ir.nodes import Multiplex


def splits(qubits: Ints, given: Ints, amplitudes: Floats) -> list[Multiplex]:
    """The table of ry angles for each of `qubits`, in the order in which they run.

    Row i of `amplitudes` is the state to prepare where `given` spell i. It is padded with zeros,
    and need not be normalised.
    """
    norms = np.pad(amplitudes, ((0, 0), (0, (1 << len(qubits)) - amplitudes.shape[1]))).ravel()
    tables = []
    for place, qubit in enumerate(qubits.tolist()):
        zeros, ones = norms[0::2], norms[1::2]
        controls = np.append(qubits[place + 1 :], given)
        tables.append(Multiplex("y", controls, qubit, 2 * np.arctan2(ones, zeros)))
        norms = np.hypot(zeros, ones)
    return tables[::-1]


def prepare(qubits: Ints, given: Ints, amplitudes: Floats) -> Table:
    """Takes `qubits` from 0 to row i of `amplitudes`, where `given` spell i."""
    tables = splits(qubits, given, amplitudes)
    return gates.join(*(preparation(t.controls, t.target, t.angles) for t in tables))
