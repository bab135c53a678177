"""Every gate that a target writes means the same to its vendors, global phase included."""

import math

import numpy as np
import pytest
from qiskit import qasm2
from qiskit.quantum_info import Operator

from qasmgen.construct.passes.wrapping import survive_wrapping
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Circuit, Measure, seq
from qasmgen.output.qasm.targets import TARGETS
from tests.qasm.samples import circuit_unitary, random_table, sample_circuit, text_of

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:This is an experimental")]


def state_of(circuit, page, vendor, layout="flat"):
    if TARGETS[vendor.target].wraps_angles:
        circuit = survive_wrapping(circuit)
    return page.state(vendor, text_of(circuit, vendor.target, layout), circuit.registers)


def test_every_gate_in_both_layouts(page, vendor):
    sample = sample_circuit(vendor.target, times=2)
    spread = random_table(np.random.default_rng(2), [Op.RY, Op.RZ], range(4), copies=3)
    names = TARGETS[vendor.target].gate_names
    awkward = [
        gates.gate(op, *[1, 2][: gates.ARITY[op]], angle=[-0.3, math.tau])
        for op in (Op.RY, Op.CRY, Op.CRZ)
        if op in names
    ]
    circuit = Circuit(sample.registers, seq(gates.h(range(4)), spread, sample.body, *awkward))
    expected = circuit_unitary(circuit)[:, 0]
    for layout in vendor.layouts:
        assert np.allclose(state_of(circuit, page, vendor, layout), expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("angle", [1e-10, -1e-10])
def test_a_tiny_angle_survives_beside_an_idle_qubit(page, vendor, angle):
    circuit = Circuit({"sys": 2}, seq(gates.h(1), gates.rz(angle, 1)))
    state = state_of(circuit, page, vendor)
    assert np.angle(state[2] / state[0]) == pytest.approx(angle, rel=1e-4, abs=0)


def test_the_qasm2_target_needs_only_the_published_library():
    circuit = sample_circuit("qasm2")
    loaded = qasm2.loads(text_of(circuit, "qasm2", "nested"), strict=True)
    assert np.allclose(Operator(loaded).data, circuit_unitary(circuit), rtol=0, atol=1e-12)


MEASURING = Circuit(
    {"sys": 3, "anc": 1},
    seq(
        gates.x([0, 3]),
        Measure(np.array([3]), "fail", 0),
        gates.x(3),
        gates.cx(3, 1),
        Measure(np.array([3]), "fail", 1),
        Measure(np.arange(3), "out"),
    ),
    bit_registers={"out": 3, "fail": 2},
)


def test_cirq_measures_in_mid_circuit():
    cirq = pytest.importorskip("cirq")
    from cirq.contrib.qasm_import import circuit_from_qasm

    result = cirq.Simulator(seed=0).run(circuit_from_qasm(text_of(MEASURING)))
    assert {key for key, bits in result.measurements.items() if bits.any()} == {"out_0", "fail_0"}


def test_pytket_measures_in_mid_circuit():
    qasm = pytest.importorskip("pytket.qasm")
    commands = qasm.circuit_from_qasm_str(text_of(MEASURING, "qasm2")).get_commands()
    assert [str(command) for command in commands if "anc" in str(command)][1:] == [
        "Measure anc[0] --> fail[0];",
        "X anc[0];",
        "CX anc[0], sys[1];",
        "Measure anc[0] --> fail[1];",
    ]
