"""Small lowered circuits, and what they and the texts that spell them mean."""

import numpy as np

from qasmgen.ir import gates
from qasmgen.ir.gates import KINDS
from qasmgen.ir.nodes import Circuit, Named, Repeat, seq
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.reader import read_qasm
from qasmgen.output.qasm.targets import TARGETS
from qasmgen.output.qasm.writer import write_qasm
from tests.dense import unitary_of
from tests.flatten import flat_tables

PREAMBLE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def random_table(rng, ops, qubits, copies=1):
    """Each of `ops` so many times, shuffled, on random qubits and with random angles."""
    return gates.join(
        *(
            gates.gate(
                op,
                *rng.choice(qubits, KINDS[op].arity, replace=False),
                angle=rng.uniform(-7, 7) * KINDS[op].has_angle,
            )
            for op in rng.permutation(list(ops) * copies)
        )
    )


def sample_circuit(target="generic", seed=0, times=3):
    """Every gate of `target` on four qubits, some of them inside named and repeated parts."""
    rng = np.random.default_rng(seed)
    ops = list(TARGETS[target].gate_names)
    inner = Named("select", seq(random_table(rng, ops[-3:], [0, 2, 3])))
    step = Named("step", seq(inner, random_table(rng, ops[:2], [1, 3])))
    body = seq(random_table(rng, ops, range(4)), Repeat(step, times), inner)
    return Circuit({"sys": 2, "anc": 1, "work": 1}, body)


def text_of(circuit, target="generic", layout="flat", header=()):
    return b"".join(write_qasm(circuit, target=target, layout=layout, header=header)).decode()


def table_of(circuit):
    return gates.join(*flat_tables(circuit.body))


def circuit_unitary(circuit):
    return unitary_of(table_of(circuit), circuit.width)


def text_unitary(text, importer=None):
    listing = read_qasm(text, importer=importer)
    return unitary_of(flat_table(listing), sum(listing.registers.values()))
