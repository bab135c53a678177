import numpy as np
import pytest
from qiskit import qasm3
from qiskit.quantum_info import Operator

from qasmgen.base.errors import QasmgenError
from qasmgen.ir.nodes import Circuit, Measure, seq
from qasmgen.output.qasm.qiskit_circuit import to_qiskit
from tests.qasm.samples import circuit_unitary, sample_circuit, text_of


def test_it_is_the_same_unitary():
    circuit = sample_circuit()
    assert np.allclose(Operator(to_qiskit(circuit)).data, circuit_unitary(circuit), atol=1e-13)


def test_it_is_the_circuit_that_qiskit_reads_from_the_flat_text():
    sample = sample_circuit(times=2)
    body = seq(Measure(np.array([3, 2]), "fail", 1), sample.body, Measure(np.arange(2), "out"))
    circuit = Circuit({**sample.registers, "clock": 0}, body, bit_registers={"out": 2, "fail": 3})
    assert to_qiskit(circuit) == qasm3.loads(text_of(circuit))


def test_too_many_gates_are_refused_before_any_is_built():
    with pytest.raises(QasmgenError, match="at most 20,000,000"):
        to_qiskit(sample_circuit(times=10**9))
