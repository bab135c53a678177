"""`verify` on a right text with something appended, on which tools disagree."""

import pytest

import qasmgen

pytestmark = pytest.mark.slow


@pytest.fixture
def verified(tmp_path):
    program = qasmgen.compile(qasmgen.loads("p cnf 2 3\n1 0\n1 2 0\n-1 -2 0\n"), method="coin")

    def verified(appended):
        program.write(path := tmp_path / "block.qasm")
        path.write_text(program.qasm + appended)
        return qasmgen.verify(path)

    return verified


@pytest.mark.parametrize(
    ("appended", "is_right"),
    [
        ("for int i in [0:2:1] { x sys[0]; }", False),
        ("for int i in [0:2:2] { x sys[0]; }", True),
        ("let r = sys[0:1]; ctrl @ s sys[0], sys[1]; cp(-pi/2) sys[0], sys[1];", True),
        ("#pragma braket result probability /*\nx sys[0];\n// */\n", False),
        ("/* #pragma braket result probability */ x sys[0];\n", False),
        ("#pragma braket result probability\nfor int i in [0:1] { x sys[0]; }", True),
    ],
)
def test_the_specification_decides(verified, appended, is_right):
    assert verified(appended).ok == is_right


@pytest.mark.parametrize(
    ("appended", "is_right"),
    [
        ("const int n = 1; rx(pi*(n/2)) sys[0]; rx(-pi/2) sys[0];", False),
        ("rx(2**0/2) sys[0]; rx(-0.5) sys[0];", False),
        ("const int n = 3; rx(n/2) sys[0]; rx(-1.0) sys[0];", True),
    ],
)
def test_integers_divide_as_integers_and_the_report_says_so(verified, appended, is_right):
    report = verified(appended)
    assert report.ok == is_right
    assert "quotient of two integers" in "\n".join(report.lines())


@pytest.mark.parametrize(
    "appended",
    [
        "ctrl @ U(pi,0,pi) sys[0], sys[1]; cx sys[0], sys[1];",
        "ctrl @ u3(pi,0,pi) sys[0], sys[1]; cx sys[0], sys[1];",
        "ctrl @ u2(0,pi) sys[0], sys[1]; ch sys[0], sys[1];",
        "gate g a { U(pi,0,pi) a; } ctrl @ g sys[0], sys[1]; cx sys[0], sys[1];",
    ],
)
def test_the_report_names_the_convention_for_the_phase_of_u(verified, appended):
    report = verified(appended)
    assert report.ok and "Qiskit's convention" in "\n".join(report.lines())
    assert "convention" not in "\n".join(verified("").lines())


@pytest.mark.parametrize(
    ("appended", "cause"),
    [
        ("gate h a { x a; }", "`h` is a built-in gate"),
        ("gate cy a, b { }", "`cy` is a built-in gate"),
        ("const int n = 1; def swap(qubit a, qubit b) { }", "`swap` is a built-in gate"),
        ("rzz(0.0) sys[0], sys[1]; gate rzz(t) a, b { x a; }", "`rzz` is a built-in gate"),
        ("#pragma other /*\nx sys[0];\n// */\n", "Pragma cannot be checked"),
        ("@note /*\nx sys[0];\n// */\n", "Annotation cannot be checked"),
        ("def f(qubit a) { x a; } f(sys); f(sys);", "takes single qubits"),
        ("rx(2**-1) sys[0]; rx(-0.5) sys[0];", "an integer to some tools"),
    ],
)
def test_a_text_that_cannot_be_judged_is_refused(verified, appended, cause):
    with pytest.raises(qasmgen.QasmgenError, match=cause):
        verified(appended)


@pytest.mark.parametrize("as_foreign", [False, True])
@pytest.mark.parametrize(
    ("target", "old", "new", "cause"),
    [
        ("generic", 'include "stdgates.inc";', "", "includes no file"),
        ("qasm2", 'include "qelib1.inc";', "", "includes no file"),
        ("generic", "OPENQASM 3.0;", "OPENQASM 2.0;", "declares OpenQASM 2"),
        ("braket", "OPENQASM 3.0;", "OPENQASM 2.0;", "declares OpenQASM 2"),
    ],
)
def test_a_text_that_no_importer_would_load_is_refused(
    tmp_path, target, old, new, cause, as_foreign
):
    path = tmp_path / "a.qasm"
    program = qasmgen.compile(qasmgen.loads("p cnf 2 1\n1 2 0\n"), target=target)
    program.write(path)
    path.write_text(program.qasm.replace(old, new))
    with pytest.raises(qasmgen.QasmgenError, match=cause):
        qasmgen.verify(path, manifest=f"{path}.json" if as_foreign else None)
