import numpy as np
import pytest

from qasmgen.errors import QasmgenError, QasmgenWarning
from qasmgen.qasm.reader import IMPORTERS, read_qasm
from tests.qasm.samples import PREAMBLE, circuit_unitary, sample_circuit, text_of, text_unitary


@pytest.mark.parametrize("layout", ["flat", "nested"])
@pytest.mark.parametrize(
    ("importer", "target"),
    [(importer, target) for importer in IMPORTERS for target in ("generic", "qasm2")]
    + [("pyqasm", "braket"), ("pyqasm", "pennylane"), ("openqasm3", "pennylane")],
)
def test_an_importer_finds_the_same_unitary_with_its_phase(importer, target, layout):
    circuit = sample_circuit(target)
    found = text_unitary(text_of(circuit, target, layout), importer)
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
    ],
)
def test_what_our_reader_lacks_falls_back_with_a_warning(text, plain):
    with pytest.warns(QasmgenWarning, match="line 4 .* pyqasm"):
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


def test_an_unknown_importer_is_refused():
    with pytest.raises(QasmgenError, match="qiskit or pyqasm or openqasm3"):
        read_qasm("qubit q;", importer="cirq")
