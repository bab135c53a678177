"""An AND that is undone by measurement: written, read back, and judged."""

import re

import numpy as np
import pytest
from qiskit import qasm3, transpile

import qasmgen
from qasmgen.base.options import Options
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Circuit, Named, Repeat, seq
from qasmgen.judge.simulator.branches import Branches
from qasmgen.judge.simulator.plan import plan_gates
from qasmgen.output.qasm import fit
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.listing import WrongCorrection
from qasmgen.output.qasm.reader import IMPORTERS, read_qasm
from tests.qasm.samples import PREAMBLE, text_of

FORMULA = "p cnf 3 3\n1 -3 0\n1 2 3 0\n-1 -2 0\n"
GADGET = re.compile(r"h (\S+);\nscrap\[0\] = measure \1;\nif \(scrap == 1\) cz (\S+), (\S+);\n.*\n")
STEP = Named("step", seq(Named("both", seq(gates.ccx(0, 1, 2))), gates.gate(Op.ERASE, 0, 1, 2)))
TWICE = Circuit({"sys": 2, "work": 1}, Repeat(STEP, 2))
READ_BACK = gates.join(*[gates.ccx(0, 1, 2), gates.ccx(0, 1, 2), gates.gate(Op.ZERO, 2)] * 2)


def test_the_generic_spelling():
    assert text_of(TWICE).splitlines()[4:10] == [
        "bit[1] scrap;",
        "ccx sys[0], sys[1], work[0];",
        "h work[0];",
        "scrap[0] = measure work[0];",
        "if (scrap == 1) cz sys[0], sys[1];",
        "reset work[0];",
    ]
    assert re.findall(r"^(gate|def) (\w+)", text_of(TWICE, layout="nested"), flags=re.M) == [
        ("gate", "both"),
        ("def", "step"),
        ("def", "step_x2"),
    ]


@pytest.mark.parametrize(
    ("target", "layout", "importer"),
    [
        (target, layout, importer)
        for target in ("generic", "braket", "pennylane")
        for layout in ("flat", "nested")
        for importer in (None, "openqasm3")
    ]
    + [(target, "flat", importer) for target in ("generic", "qasm2") for importer in IMPORTERS]
    + [("qasm2", "flat", None)],
)
def test_it_reads_back_as_a_toffoli_and_a_claim(target, layout, importer):
    listing = read_qasm(text_of(TWICE, target, layout), importer=importer)
    assert np.array_equal(flat_table(listing), READ_BACK)
    assert listing.bit_registers == {}


def simulated(statements):
    """On every value of q[0] and q[1] at once."""
    listing = read_qasm(f"{PREAMBLE}qubit[3] q; bit[1] scrap; h q[0]; h q[1]; {statements}")
    return plan_gates(flat_table(listing), 3).run(Branches.of(np.zeros((1, 3), np.bool_)))


AND, MEASURE = "ccx q[0], q[1], q[2];", "h q[2]; scrap[0] = measure q[2];"


@pytest.mark.parametrize(
    "rest",
    [
        "if (scrap == 1) { cz q[1], q[0]; } reset q[2];",
        "reset q[2]; if (scrap[0]) cz q[0], q[1];",
        "h q[1]; if (scrap == 1) cx q[0], q[1]; reset q[2]; h q[1];",
        "cz q[0], q[1]; if (scrap == 0) cz q[0], q[1]; reset q[2];",
        "if (!scrap[0]) { } else { cz q[0], q[1]; } reset q[2];",
    ],
)
def test_another_right_correction_is_accepted(rest):
    end = simulated(f"{AND} {MEASURE} {rest} h q[0]; h q[1];")
    assert not end.bits(np.arange(3)).any() and end.amplitudes == pytest.approx([1])


def test_two_wrong_corrections_do_not_cancel():
    with pytest.raises(WrongCorrection):
        simulated(f"{MEASURE} if (scrap == 1) cz q[0], q[1]; reset q[2];" * 2)


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        ("if (scrap == 1) x q[0];", "before it is measured"),
        (f"{MEASURE} if (scrap == 1) rz(0.5) q[0]; reset q[2];", "without angles"),
        (f"{MEASURE} reset q[2]; x q[2]; if (scrap == 1) x q[0];", "used again before"),
        (
            "def f(qubit a) { h a; scrap[0] = measure a; reset a; }"
            f"{MEASURE} f(q[1]); if (scrap == 1) z q[0]; reset q[2];",
            "between a measurement and its correction",
        ),
        (f"{MEASURE} box {{ bit[1] scrap; if (scrap == 1) z q[0]; }} reset q[2];", "cannot be"),
        ("gate g a { reset a; }", "a `gate` holds only gates"),
        ("def f(qubit a) { scrap[0] = measure a; reset a; } inv @ f q[0];", "no modifiers"),
    ],
)
def test_other_classical_control_is_not_judged(statements, cause):
    with pytest.raises(qasmgen.QasmgenError, match=cause) as refusal:
        simulated(statements)
    assert not isinstance(refusal.value, WrongCorrection)


DAMAGE = {
    "no correction": lambda lines: [*lines[:2], lines[3]],
    "no Hadamard": lambda lines: lines[1:],
    "no reset": lambda lines: lines[:3],
    "one qubit": lambda lines: [*lines[:2], re.sub(r"cz \S+,", "z", lines[2]), lines[3]],
    "another gate": lambda lines: [line.replace("cz", "cx") for line in lines],
    "the other outcome": lambda lines: [line.replace("== 1", "== 0") for line in lines],
    "always": lambda lines: [line.replace("if (scrap == 1) ", "") for line in lines],
}


@pytest.mark.parametrize(
    "options",
    [
        {"method": "coin"},
        {"method": "hadamard", "emit": "walk", "steps": 2, "basis": "cx"},
        {"method": "coin", "emit": "reflect", "error": 0.3},
    ],
    ids=["block", "walk", "program"],
)
def test_verify_fails_when_a_correction_is_damaged(options, tmp_path):
    program = qasmgen.compile(qasmgen.loads(FORMULA), uncompute="measure", **options)
    program.write(path := tmp_path / "measured.qasm")
    assert qasmgen.verify(path).ok
    found = GADGET.search(program.qasm)
    for name, damage in DAMAGE.items():
        damaged = "".join(damage(found[0].splitlines(keepends=True)))
        path.write_text(program.qasm.replace(found[0], damaged, 1))
        assert "failed" in {each.status for each in qasmgen.verify(path).findings}, name


@pytest.mark.parametrize("layout", ["flat", "nested"])
def test_a_program_verifies_in_parts_and_samples_as_the_unitary_one(layout):
    chain, options = qasmgen.loads(FORMULA), {"method": "coin", "emit": "anneal", "error": 0.1}
    program = qasmgen.compile(chain, uncompute="measure", layout=layout, **options)
    assert "reset" in program.qasm
    assert {each.status for each in qasmgen.verify(program).findings} == {"passed"}
    expected = qasmgen.run(qasmgen.compile(chain, **options)).to_dict()["distribution"]
    assert qasmgen.run(program).to_dict()["distribution"] == pytest.approx(expected, abs=1e-9)


@pytest.mark.slow
def test_to_qiskit_is_the_text_and_verifies_after_qiskit_rewrites_it(tmp_path):
    program = qasmgen.compile(qasmgen.loads(FORMULA), method="coin", uncompute="measure")
    program.write(tmp_path / "ours.qasm")
    circuit = program.to_qiskit()
    assert qasm3.dumps(circuit) == qasm3.dumps(qasm3.loads(program.qasm))
    (tmp_path / "theirs.qasm").write_text(qasm3.dumps(transpile(circuit, optimization_level=0)))
    assert qasmgen.verify(tmp_path / "theirs.qasm", manifest=tmp_path / "ours.qasm.json").ok


def test_the_default_layout_needs_subroutines_only_for_a_long_text():
    long = Circuit(TWICE.registers, Repeat(STEP, fit.MOST_FLAT_FOR_PORTABILITY))
    cases = [(TWICE, "generic"), (long, "generic"), (long, "qasm2")]
    layouts = [fit.plan_text(c, Options(target=t), repeats_walk=True).layout for c, t in cases]
    assert layouts == ["flat", "nested", "flat"]
    wanted = Options(target="braket", layout="nested")
    plans = [fit.plan_text(each, wanted, repeats_walk=True) for each in (TWICE, long)]
    assert [plan.layout for plan in plans] == ["flat", "nested"]
    assert all("runs no subroutine" in plan.notes[0] for plan in plans)


@pytest.mark.parametrize(
    ("options", "hint", "remedy"),
    [
        ({"target": "braket-service"}, "gates", {"uncompute": "gates"}),
        ({"target": "braket-service"}, "braket", {"target": "braket"}),
        ({"target": "qasm2", "layout": "nested"}, "flat", {"layout": "flat"}),
        ({"target": "pennylane", "emit": "anneal"}, "generic", {"target": "generic"}),
        (
            {"target": "braket-service", "layout": "nested", "uncompute": "gates"},
            "flat",
            {"layout": "flat"},
        ),
    ],
)
def test_a_target_refuses_what_it_cannot_spell_and_its_hint_helps(options, hint, remedy):
    options = {"method": "coin", "uncompute": "measure"} | options
    with pytest.raises(qasmgen.QasmgenError) as refusal:
        qasmgen.compile(qasmgen.loads(FORMULA), **options)
    assert hint in refusal.value.hint
    assert qasmgen.compile(qasmgen.loads(FORMULA), **options | remedy).qasm
