"""Other tools' spellings, against Qiskit's matrices, and what the reader refuses."""

import numpy as np
import pytest
from qiskit import qasm2, qasm3
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from qasmgen.base.errors import QasmgenError
from qasmgen.ir.gates import KINDS
from qasmgen.output.qasm import reader
from qasmgen.output.qasm.expansion import flat_table, gate_count
from qasmgen.output.qasm.listing import Measurement, Reset
from qasmgen.output.qasm.reader import read_qasm
from qasmgen.output.qasm.reading import syntax
from qasmgen.output.qasm.reading.library import NAMES
from qasmgen.output.qasm.targets import STANDARD_NAMES
from tests.qasm.samples import PREAMBLE, text_unitary

QISKIT_GATES = get_standard_gate_name_mapping()


@pytest.fixture(autouse=True)
def without_fallback(monkeypatch):
    monkeypatch.setattr(reader, "LONGEST_FALLBACK", 0)


def applied(name, angles, width):
    arguments = f"({', '.join(map(str, angles))})" if angles else ""
    return f"{name}{arguments} {', '.join(f'q[{i}]' for i in range(width))};"


@pytest.mark.parametrize("name", sorted(NAMES & QISKIT_GATES.keys()))
def test_a_library_gate_has_qiskits_matrix(name):
    sample = QISKIT_GATES[name]
    angles = [0.3, -1.1, 2.9, 0.7][: len(sample.params)]
    text = f"qubit[{sample.num_qubits}] q; {applied(name, angles, sample.num_qubits)}"
    assert np.allclose(text_unitary(text), Operator(sample.base_class(*angles)).data, atol=1e-14)


@pytest.mark.parametrize("op", STANDARD_NAMES)
@pytest.mark.parametrize("controls", [1, 2, 4])
def test_controls_reach_every_op_with_its_phase(op, controls):
    name, kind = STANDARD_NAMES[op], KINDS[op]
    angles, width = [0.9] * kind.has_angle, controls + kind.arity
    inner = Operator(QISKIT_GATES[name].base_class(*angles)).data
    on = np.diag(np.arange(2**controls) == 2**controls - 1)
    expected = np.eye(2**width) + np.kron(inner - np.eye(len(inner)), on)
    text = f"qubit[{width}] q; ctrl({controls}) @ {applied(name, angles, width)}"
    assert np.allclose(text_unitary(text), expected, atol=1e-13)


SPELLINGS = [
    "rz(pi/2) a[0]; ry(-3*π/4) b[0]; rx(tau - euler*(1 + 2.)) a[1]; rz(.5E+1) a[0]; ry(2) a[1];",
    "U(0.1, 0.2, 0.3) a[1]; gphase(-pi/3); CX a[1], b[0]; id a[0]; phase(1e-3) b[0];",
    "h a; cx a, b[0]; ry(0.4) b; barrier a, b[0]; barrier;",
    "inv @ s a[0]; pow(3) @ t a[1]; pow(-2) @ ry(0.3) b[0]; inv @ ctrl @ sx a[0], a[1];",
    "negctrl @ ctrl @ U(1, 2, 3) b[0], a[0], a[1]; ctrl @ gphase(0.4) a[1];",
    "gate g(u, v) c, d { ry(u/2) c; cx c, d; gphase(v); } gate f(w) c, d { g(w, -w) d, c; t c; }"
    "f(0.3) a[0], b[0]; inv @ f(1.0) a[1], a[0]; ctrl @ pow(5) @ f(0.2) a[1], b[0], a[0];",
    "/* h a[0]; \n */ cx\n\ta [ 1 ] ,b[0] ; // x b; {\r\nry ( 0.5 )a[0];",
]


@pytest.mark.parametrize("importer", [None, "openqasm3", "qiskit"])
@pytest.mark.parametrize("statements", SPELLINGS)
def test_a_foreign_spelling_means_what_it_does_to_qiskit(statements, importer):
    text = f"{PREAMBLE}qubit[2] a; qreg b[1];\n{statements}"
    assert np.allclose(text_unitary(text, importer), Operator(qasm3.loads(text)).data, atol=1e-12)


def test_openqasm_2_divides_reals_and_has_its_own_power():
    text = """OPENQASM 2.0; include "qelib1.inc"; qreg q[2];
        gate g(a) c { u3(a^2, -a^2, 1/2) c; } g(ln(3)) q[0]; cu1(sqrt(2)*cos(1)) q[0],q[1];"""
    expected = Operator(qasm2.loads(text)).data
    assert np.allclose(text_unitary(text), expected, atol=1e-14)
    assert np.allclose(text_unitary(text, "qiskit"), expected, atol=1e-14)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("\ufeffqubit a;\rqubit b;\rcx b, a;", "cx q[1], q[0];"),
        ("qubit[2] q; h q[0];\n#pragma braket result state_vector\n", "h q[0];"),
        ("qubit[2] q; def f(qubit a, qubit b) { cx b, a; } f (q[0],q[1]);", "cx q[1], q[0];"),
        ("qubit[2] q; rz(0.5) q; rz(1.5) q;", "rz(.5) q[0]; rz(.5) q[1]; rz(3./2) q;"),
        ("qubit[2] q; inv @ rz(0.5) q[0]; inv @ rz(1.5) q[0];", "rz(-0.5) q[0]; rz(-1.5) q[0];"),
        ("cx $1, $0;", "cx q[1], q[0];"),
        ("qubit[2] q; gate h a { x a; } h q[0];", "x q[0];"),
        ("qubit[2] q; rz(1.e-10) q[0]; ry(-2**2) q[1];", "rz(1.0e-10) q[0]; ry(-4.0) q[1];"),
        ("qubit[2] q; gate g(pi) a { rz(pi) a; } g(0.5) q[1];", "rz(0.5) q[1];"),
    ],
)
def test_two_spellings_give_the_same_gates(text, plain):
    tables = [flat_table(read_qasm(each)) for each in (text, f"qubit[2] q; {plain}")]
    assert np.array_equal(*tables)


@pytest.mark.parametrize("importer", [None, "openqasm3", "pyqasm", "qiskit"])
def test_whole_registers_are_measured_and_reset(importer):
    text = (
        f"{PREAMBLE}qubit[2] q; bit[1] f; bit[2] c; c = measure q; reset q; measure q[1] -> f[0];"
    )
    assert read_qasm(text, importer=importer).body == (
        Measurement(0, "c", 0),
        Measurement(1, "c", 1),
        Reset(0),
        Reset(1),
        Measurement(1, "f", 0),
    )


def test_a_huge_power_is_counted_and_never_expanded():
    listing = read_qasm("qubit q; pow(1000000000000) @ t q;")
    assert gate_count(listing) == 10**12
    with pytest.raises(QasmgenError, match="1,000,000,000,000 gates"):
        flat_table(listing)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("h q[3];", "q[3] is outside its register of 3"),
        ("h r[0];", "`r` is not a declared qubit register"),
        ("cx q[0], q[0];", "same qubit twice"),
        ("ccx q[0], q[1], q[1];", "same qubit twice"),
        ("cx q, q[1];", "same qubit twice"),
        ("cx q[0];", "takes 2 qubits, and is given 1"),
        ("rz q[0];", "takes 1 angle, and is given 0"),
        ("h(0.5) q[0];", "takes 0 angles"),
        ("hadamard q[0];", "the gate `hadamard` is not defined"),
        ("h q[0] h q[1];", "is not a qubit"),
        ("h q[0]", "no closing `;`"),
        ("/* h q[0];", "no closing `*/`"),
        ("gate g a { h a;", "no closing `}`"),
        ("gate g a { g a; }", "the gate `g` is not defined"),
        ("gate g a { h q[0]; }", "not an argument of `g`"),
        ("gate g a, a { }", "distinct names"),
        ("gate g a { } gate g a { }", "defined twice"),
        ("rz(1.0e999) q[0];", "no finite, real value"),
        ("rz(sqrt(-1)) q[0];", "no finite, real value"),
        ("rz(9**9**9**9) q[0];", "no finite, real value"),
        ("rz(theta) q[0];", "`theta` is not defined"),
        ("rz(1/2) q[0];", "an integer to some tools"),
        ("rz(2^3) q[0];", "not a power in OpenQASM 3"),
        ("pow(0.5) @ x q[0];", "not a whole power"),
        ("ctrl(99) @ x q[0];", "from 1 to 24 controls"),
        ("inv @ " * 33 + "x q[0];", "more than 32 modifiers"),
        ("#pragma braket noise bit_flip(0.1) q[0]\nh q[0];", "is not a statement"),
        ("qubit[2] q;", "declared twice"),
        ("qubit[99999999999] r;", "more than 16,777,216 qubits"),
        ("qubit[16000000] r; h r;", "too many gates"),
        ("bit[2] c; c = measure q;", "as many bits as qubits"),
        ("h $0;", "both declared qubits and physical ones"),
        ('include "other.inc";', "cannot include"),
        ("OPENQASM 3.0;", "must come first"),
    ],
)
def test_a_refusal_names_the_file_the_line_and_the_cause(statement, cause):
    with pytest.raises(QasmgenError) as refusal:
        read_qasm(f"{PREAMBLE}qubit[3] q; /* a\ncomment */ h q[0];\n{statement}\n", path="a.qasm")
    assert str(refusal.value).startswith("a.qasm:5: ")
    assert cause in refusal.value.cause


def test_the_line_is_right_deep_in_a_long_text():
    with pytest.raises(QasmgenError) as refusal:
        read_qasm("qubit[2] q;\n" + "cx q[0], q[1];\n" * 50_000 + "h q[0];  h q[2];\nh q[1];\n")
    assert (refusal.value.line, refusal.value.column) == (50_002, 10)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "declares no qubits"),
        ("OPENQASM 4.0;", "is not known"),
        (f"qubit q; rz({'-' * 5000}1) q;", "nested too deeply"),
        (
            "qubit q; gate g0 a { x a; }"
            + "".join(f"gate g{i + 1} a {{ g{i} a; }}" for i in range(200))
            + "g200 q;",
            "nested too deeply",
        ),
    ],
    ids=["empty", "version", "expression", "calls"],
)
def test_a_whole_text_is_refused(text, cause):
    with pytest.raises(QasmgenError, match=cause):
        read_qasm(text)


@pytest.mark.parametrize(
    ("rule", "piece"),
    [
        *(("statement", s) for s in ("OPENQASM 3.0", 'include "stdgates.inc"', "reset w_0")),
        *(("statement", s) for s in ("qubit[3] sys", "bit[1] c", "qreg q[2]", "creg c[2]")),
        *(("statement", s) for s in ("c[1] = measure q[0]", "measure q[0] -> c", "reset q[1]")),
        *(("header", s) for s in ("gate step a_0, b", "def step(qubit a, qubit b_1)")),
        *(("operation", s) for s in ("step_x2", "inverse", "ry(0.25)")),
    ],
)
def test_the_patterns_give_the_trees_of_the_grammar(rule, piece):
    assert syntax._by_pattern(piece, rule) == syntax.by_grammar(piece, rule)
