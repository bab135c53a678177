"""Compiled programs in the vendors' simulators, against matrices from their definitions."""

import re
from pathlib import Path

import dimod
import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.quantum_info import Operator

import qasmgen
from tests.vendors.conftest import VENDORS

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:This is an experimental")]

ENERGIES = np.array([2, 0, 1, 1])
"""Of the page's example. Reversing the bits changes them."""


def discriminant(energies):
    """Q for single flips and Metropolis acceptance at β = 1."""
    states = np.arange(len(energies))
    proposal = (np.bitwise_count(states[:, None] ^ states) == 1) / np.log2(len(states))
    moving = proposal * np.exp(-np.maximum(energies[:, None] - energies, 0))
    transitions = moving + np.diag(1 - moving.sum(axis=0))
    return np.sqrt(transitions * transitions.T)


def state_of(program, page, vendor, start=0):
    """The state that `program` makes from the state number `start`."""
    name = "q" if vendor.target == "braket-service" else "sys"
    flips = "".join(f"x {name}[{bit}];\n" for bit in range(start.bit_length()) if start >> bit & 1)
    *_, declaration = re.finditer(r"^(qubit\[|qreg ).*\n", program.qasm, flags=re.M)
    text = program.qasm[: declaration.end()] + flips + program.qasm[declaration.end() :]
    return page.state(vendor, text, program.manifest["qubits"])


@pytest.mark.parametrize("vendor", [n for n in VENDORS if not VENDORS[n].edit[0]], indirect=True)
def test_the_pages_lines_give_the_first_column(page, vendor):
    page.run("The example")
    state = page.run(vendor.section)["state"]
    assert np.allclose(state[:4], discriminant(ENERGIES)[:, 0], rtol=0, atol=1e-9)


@pytest.mark.parametrize("vendor", ["cirq", "qdk", "qdk-qasm2"], indirect=True)
def test_variables_named_like_gates_walk_to_a_chebyshev_polynomial(page, vendor):
    model = dimod.BQM({"gate": 1, "pi": -1, "s": 0, "x": 0}, {}, 0, "BINARY")
    options = {"method": "coin", "target": vendor.target, "layout": vendor.layouts[-1]}
    program = qasmgen.compile(qasmgen.load(model), emit="walk", steps=2, **options)
    assert program.manifest["variables"] == ["gate", "pi", "s", "x"]
    bits = np.arange(16)[:, None] >> np.arange(4) & 1
    block = discriminant(bits[:, 0] - bits[:, 1]) / program.scale
    expected = (2 * block @ block - np.eye(16))[:, 2]
    assert np.allclose(state_of(program, page, vendor, start=2)[:16], expected, rtol=0, atol=1e-9)


def test_a_sum_of_three_unequal_terms_walks_to_a_chebyshev_polynomial(page, vendor):
    x, y, z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
    block = 0.2 * qasmgen.encode(x) - 0.7 * qasmgen.encode(y) + 1.3 * qasmgen.encode(z)
    options = {"target": vendor.target, "layout": vendor.layouts[-1]}
    program = qasmgen.compile(block.hermitian(), emit="walk", steps=3, **options)
    scaled = (0.2 * x - 0.7 * y + 1.3 * z) / program.scale
    expected = 4 * scaled @ scaled @ scaled - 3 * scaled
    assert np.allclose(state_of(program, page, vendor, 1)[:2], expected[:, 1], rtol=0, atol=1e-9)


def minus_identity(target="generic"):
    return qasmgen.compile(qasmgen.encode(-np.eye(2)), target=target)


def test_minus_the_identity_keeps_its_sign(page, vendor):
    assert state_of(minus_identity(vendor.target), page, vendor)[0] == pytest.approx(-1)


def test_minus_the_identity_is_z_when_qiskit_controls_it():
    program = minus_identity()
    for circuit in (qasm3.loads(program.qasm), program.to_qiskit()):
        assert np.allclose(
            Operator(circuit.control(annotated=False)).data[:4, :4], np.diag([1, -1, 1, -1])
        )


@pytest.mark.parametrize("vendor", ["qiskit", "qdk"], indirect=True)
def test_minus_the_identity_is_z_under_a_ctrl_modifier(page, vendor):
    program = minus_identity()
    sizes = program.manifest["qubits"]
    operands = ", ".join(f"{name}[{i}]" for name, size in sizes.items() for i in range(size))
    head, body = re.fullmatch(r"(.*qubit\[[^\n]*\n)(.*)", program.qasm, flags=re.S).groups()
    definition = re.sub(r"\[(\d+)\]", r"_\1", f"gate block {operands} {{\n{body}}}\n")
    text = f"{head}qubit[1] c;\n{definition}h c[0];\nctrl @ block c[0], {operands};\nh c[0];\n"
    state = page.state(vendor, text, sizes | {"c": 1})
    assert state[len(state) // 2] == pytest.approx(1)


def test_the_pages_round_trip_verifies_and_a_damaged_one_does_not(page):
    page.run("The example")
    page.run("Round trips")
    path = Path("out/transpiled.qasm")
    path.write_text(re.sub(r"^cx .*\n", "", path.read_text(), count=1, flags=re.M))
    assert not qasmgen.verify(path, manifest="out/generic.qasm.json").ok


def test_the_pages_other_commands(page):
    page.run("The example")
    page.run("What `verify` reads")
    page.run("Clifford+T")
    used = set(re.findall(r"^(\w+)\S* \w+\[", Path("out/t.qasm").read_text(), flags=re.M))
    assert {"t", "cx"} <= used <= {"h", "s", "sdg", "t", "tdg", "x", "y", "z", "cx"}


def test_the_round_trip_of_a_nested_walk_on_a_single_register(page):
    page.run("The example")
    qasmgen.compile(qasmgen.load("out/two.cnf"), emit="walk", steps=2).write("out/walk.qasm")
    circuit = qasm3.load("out/walk.qasm")
    single = QuantumCircuit(circuit.num_qubits).compose(circuit)
    for exporter in (qasm2, qasm3):
        Path("out/other.qasm").write_text(exporter.dumps(single))
        assert qasmgen.verify("out/other.qasm", manifest="out/walk.qasm.json").ok


def test_a_pure_change_of_phase_is_reported_as_that(page):
    page.run("The example")
    Path("out/other.qasm").write_text(Path("out/generic.qasm").read_text() + "gphase(0.25);\n")
    report = qasmgen.verify("out/other.qasm", manifest="out/generic.qasm.json")
    assert report.ok and "global phase of 0.25" in "\n".join(report.lines())


@pytest.mark.parametrize("target", ["generic", "qasm2"])
def test_a_file_name_or_a_label_cannot_add_a_statement(target, tmp_path):
    texts = []
    for name in ("plain", "a\nx sys[0]; */ b\rx sys[0];"):
        path = tmp_path / f"{name.replace('/', '')}.cnf"
        path.write_text("p cnf 1 1\n1 0\n")
        for source in (path, dimod.BQM({name: -1}, {}, 1, "BINARY")):
            texts.append(qasmgen.compile(qasmgen.load(source), target=target).qasm)
    statements = [[s for s in text.splitlines() if not s.startswith("//")] for text in texts]
    assert statements[:2] == statements[2:]
