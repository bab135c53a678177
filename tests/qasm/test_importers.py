import re

import numpy as np
import pytest

from qasmgen.base.errors import QasmgenError
from qasmgen.output.qasm import reader
from qasmgen.output.qasm.expansion import gate_count
from qasmgen.output.qasm.reader import IMPORTERS, read_qasm
from tests.qasm.samples import PREAMBLE, circuit_unitary, sample_circuit, text_of, text_unitary

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("importer", "target"),
    [(importer, target) for importer in IMPORTERS for target in ("generic", "qasm2")]
    + [("pyqasm", "braket"), ("pyqasm", "pennylane"), ("openqasm3", "pennylane")],
)
def test_an_importer_finds_the_same_unitary_with_its_phase(importer, target):
    """The nested text holds every gate too, and the flat one has no other syntax."""
    circuit = sample_circuit(target)
    found = text_unitary(text_of(circuit, target, "nested"), importer)
    assert np.allclose(found, circuit_unitary(circuit), atol=1e-12)


@pytest.mark.parametrize("importer", IMPORTERS)
def test_an_importer_keeps_the_registers(importer):
    listing = read_qasm(f"{PREAMBLE}qubit[2] sys; qubit[1] anc; bit[2] out;", importer=importer)
    assert (listing.registers, listing.bit_registers) == ({"sys": 2, "anc": 1}, {"out": 2})


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("for int i in [0:1] { ry(0.5 * i + 1) q[i]; }", "ry(1.0) q[0]; ry(1.5) q[1];"),
        ("const int n = 2; const float a = 0.25; rz(a) q[n - 1];", "rz(0.25) q[1];"),
        ("for int i in [1:1] { inv @ p(i) q[i]; U(1, 2, 3) q; }", "p(-1) q[1]; U(1, 2, 3) q;"),
        ("const int n = 1; gate rzz(t) a, b { ry(t) b; } rzz(n) q[0], q[n];", "ry(1) q[1];"),
        ("let pair = q[1:2]; h pair;", "h q[1]; h q[2];"),
        ("h q[0:1]; x q[{0, 2}];", "h q[0]; h q[1]; x q[0]; x q[2];"),
        ("def turn(qubit a, float b) { rx(b) a; } turn(q[2], 0.5);", "rx(0.5) q[2];"),
        ("if (1 < 2) { x q[0]; } else { x q[1]; }", "x q[0];"),
        ("for int i in [0:2:1] { x q[0]; }", "x q[0];"),
        (
            "for int i in [2:-1:1] { ry(i) q[i]; } for int i in [1:0] x q[0];",
            "ry(2) q[2]; ry(1) q[1];",
        ),
        ("for float a in {0.5, 2} { for uint i in [0:1] rx(a / 4) q[i]; }", "rx(0.625) q[0:1];"),
        ("const int n = 1; rx(pi * (n / 2) + 1) q[0];", "rx(1) q[0];"),
        ("const int n = 5; x q[n / 2]; h q[n % 2]; t q[-3];", "x q[2]; h q[1]; t q[0];"),
        ("let r = q[0:1]; ctrl @ s r[0], r[1];", "cp(pi / 2) q[0], q[1];"),
        ("let r = q[2:-2:0] ++ q[1]; ccx r[0], r[2], r[1];", "ccx q[2], q[1], q[0];"),
        ("int i = 0; while (i < 3) { if (i != 1) h q[i]; i += 1; }", "h q[0]; h q[2];"),
        ("int i = 2; for int i in [0:0] { x q[i]; } h q[i];", "x q[0]; h q[2];"),
        ("def f(qubit[2] r, int n) { cx r[n], r[1 - n]; } f(q[1:2], 1);", "cx q[2], q[1];"),
        ("const float a = 0.5; gate g b { rz(a) b; } box { g q[1]; }", "rz(0.5) q[1];"),
    ],
)
def test_what_our_grammar_lacks_is_unrolled_by_the_specification(text, plain):
    found = text_unitary(f"{PREAMBLE}qubit[3] q;\n{text}")
    assert np.allclose(found, text_unitary(f"qubit[3] q; {plain}"))


@pytest.mark.parametrize("importer", [None, *IMPORTERS])
@pytest.mark.parametrize(
    "statements",
    [
        "h q[0] h q[1];",
        "h q[5];",
        "nothing q[0];",
        "h q[0]; ?",
        'include "other.inc";',
        "bit[1] c; c[0] = measure q[0]; if (c[0]) { x q[1]; }",
        "input float a; rz(a) q[0];",
    ],
)
def test_a_bad_text_gets_one_message_and_nothing_is_printed(statements, importer, capfd):
    with pytest.raises(QasmgenError, match=r"^a\.qasm"):
        read_qasm(f"{PREAMBLE}qubit[2] q;\n{statements}", path="a.qasm", importer=importer)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        ("const int[2] n = 5; x q[n];", "cannot be checked as this IntType"),
        ("const int n = 1.5;", "cannot be checked as this IntType"),
        ("const angle[4] a = 0.1;", "cannot be checked as this AngleType"),
        ("const int n = -1; rx(n / 2) q[0];", "how to round"),
        ("const int n = 1; n = 2;", "ClassicalAssignment cannot be checked"),
        ("float a = 1; gate g b { rz(a) b; } g q[0];", "`a` is not defined"),
        ("for int i in [0:0:1] x q[0];", "step of 0"),
        ("for int i in [0:1] { break; }", "BreakStatement cannot be checked"),
        ("x q[1:0];", "holds no qubit"),
        ("x q[0:2];", "outside its register"),
        ("for int i in [0:99999] { for int j in [0:99999] {} }", "too many gates"),
        ("@noise\nx q[0];", "Annotation cannot be checked"),
    ],
)
def test_what_the_specification_leaves_open_is_not_judged(statements, cause):
    with pytest.raises(QasmgenError, match=cause):
        read_qasm(f"{PREAMBLE}qubit[2] q;\n{statements}")


def test_each_hint_names_an_importer_that_reads_the_text(monkeypatch):
    def hint_for(text):
        with pytest.raises(QasmgenError) as refusal:
            read_qasm(text)
        return re.search(r"--importer (\w+)", refusal.value.hint)[1]

    text = f"{PREAMBLE}qubit[2] q; ecr q[0], q[1];"
    assert gate_count(read_qasm(text, importer=hint_for(text))) > 0
    monkeypatch.setattr(reader, "LONGEST_FALLBACK", 10)
    text = f"{PREAMBLE}qubit[2] q; h q[0:1];"
    assert gate_count(read_qasm(text, importer=hint_for(text))) == 2


def test_an_unknown_importer_is_refused():
    with pytest.raises(QasmgenError, match="qiskit or pyqasm or openqasm3"):
        read_qasm("qubit q;", importer="cirq")
