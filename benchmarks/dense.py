"""What a user would do without qasmgen: have Qiskit synthesise the dense one-ancilla encoding."""

import numpy as np
from qiskit import QuantumCircuit, transpile

import qasmgen
from benchmarks.instances import BETA, Instances, ferromagnet
from benchmarks.measuring import print_table


def report(_instances: Instances) -> None:
    def row(spins: int) -> list[object]:
        chain = ferromagnet((spins,), beta=BETA)
        ours = (
            qasmgen.compile(chain, method=method, basis="cx", optimize="gates").gates["cx"]
            for method in ("coin", "heat-bath")
        )
        return [spins, _dense_cx(chain.discriminant().toarray()), *ours]

    print_table(
        "Ising rings, CX", ["Spins", "Qiskit", "`coin`", "`heat-bath`"], map(row, (4, 6, 8))
    )


def _dense_cx(matrix: np.ndarray) -> int:
    values, vectors = np.linalg.eigh(matrix)
    rest = vectors * np.sqrt(np.maximum(1 - values**2, 0)) @ vectors.T
    circuit = QuantumCircuit(len(matrix).bit_length())
    circuit.unitary(np.block([[matrix, rest], [rest, -matrix]]), circuit.qubits)
    return transpile(circuit, basis_gates=["cx", "u"], seed_transpiler=0).count_ops()["cx"]
