"""Without the prover: right circuits pass and say what was covered; wrong ones say where."""

import json
import re
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

import qasmgen
from qasmgen.base import progress
from qasmgen.inputs.language.reader import read_chain
from qasmgen.judge.check import probes, superposition
from qasmgen.judge.check.verification import verify_text
from qasmgen.judge.simulator import limits
from qasmgen.model.chain import TrotterProposal
from tests.check.texts import MODELS, before, compiled, failed, meets_contract, mutants

pytestmark = pytest.mark.usefixtures("without_proof")


def verify(text, manifest, **settings):
    return verify_text(text, manifest, **{"seconds": 5, **settings})


@pytest.fixture(autouse=True)
def without_search(monkeypatch):
    """The search for rare inputs is tested with the prover."""
    monkeypatch.setattr("qasmgen.judge.check.piece.rare_inputs", lambda *_: [])


@pytest.fixture(params=["one by one", "at once", "by probes"])
def either_way(request, monkeypatch):
    if request.param != "one by one":
        monkeypatch.setattr(superposition, "_WIDEST_ONE_BY_ONE", 0)
    if request.param == "by probes":
        monkeypatch.setattr(superposition, "_WIDEST", 0)


@pytest.mark.parametrize("basis", ["toffoli", "cx"])
@pytest.mark.parametrize("method", ["hadamard", "coin"])
def test_a_small_block_is_checked_on_every_input(method, basis):
    report = verify(*compiled("three bits", method=method, basis=basis))
    assert [(found.check, found.exhaustive) for found in report.findings] == [
        ("block", True),
        ("work", True),
        ("reflection", True),
    ]
    assert "all 8 columns" in report.lines()[0]
    assert report.lines()[-1] == "verified: proved for every input"
    assert json.loads(json.dumps(report.to_dict()))["ok"] is True


@pytest.mark.slow
def test_a_wide_block_is_sampled_and_says_so():
    report = verify(*compiled("wide ring", method="coin", basis="cx"), seconds=2)
    assert report.ok
    assert not any(finding.exhaustive for finding in report.findings)
    assert report.lines()[-1] == "verified on samples, not proved"
    assert f"on {report['block'].covered} sampled of 2^70 columns" in report["block"].detail


@pytest.mark.parametrize("kind", ["drop", "angle", "swap"])
@pytest.mark.parametrize(("method", "basis"), [("hadamard", "toffoli"), ("coin", "cx")])
@pytest.mark.slow
def test_a_mutant_fails_just_if_it_breaks_the_contract(either_way, method, basis, kind):
    text, manifest = compiled("two bits", method=method, basis=basis)
    spoiled = list(mutants(text, kind, 8))
    verdicts = [verify(mutant, manifest).verdict for mutant in spoiled]
    truths = [
        "passed" if meets_contract(mutant, text, manifest) else "failed" for mutant in spoiled
    ]
    assert verdicts == truths
    assert "failed" in verdicts


@pytest.mark.parametrize("kind", ["drop", "angle", "swap"])
@pytest.mark.slow
def test_mutants_of_a_wide_circuit_fail(kind):
    text, manifest = compiled("wide ring", method="hadamard")
    assert [verify(m, manifest).verdict for m in mutants(text, kind, 3)] == ["failed"] * 3


def test_a_mismatch_names_the_entry_and_both_values():
    text, manifest = compiled("two bits", method="coin")
    report = verify(text + "cz sys[0], sys[1];\n", manifest)
    x, expected, found = re.fullmatch(
        r"Q\[y, x\] for x = (\d\d), y = 11: expected (\S+), found (\S+)", report["block"].detail
    ).groups()
    entries = {"10": np.exp(-0.7) / 2, "01": np.exp(-0.35) / 2}
    entries["11"] = 1 - np.exp(-1.4) / 2 - np.exp(-0.7) / 2
    assert (float(expected), float(found)) == pytest.approx((entries[x], -entries[x]))
    assert report.lines()[-1] == "verification FAILED"


def test_work_that_only_another_anc_leaves_dirty(either_way):
    text, manifest = compiled("three bits", method="coin")
    report = verify(text + "ccx anc[0], anc[1], work[1];\n", manifest)
    assert report["block"].status == "passed"
    assert re.search(
        r"from \(sys = \d+, anc = \d+\) .* work\[1\]: expected 0,", report["work"].detail
    )


def test_a_right_block_that_is_no_reflection(either_way):
    text, manifest = compiled("three bits", method="coin")
    report = verify(text + "s anc[0];\n", manifest)
    assert failed(report) == ["reflection"]
    assert re.search(r"from \(sys = .*\) to \(sys = .*\): expected", report["reflection"].detail)


@pytest.mark.slow
def test_inputs_that_spread_too_far_are_not_counted(monkeypatch):
    monkeypatch.setattr(superposition, "_WIDEST", 0)
    monkeypatch.setattr(probes, "_WORD_STAGES_PER_PROBE", 0)
    text, manifest = compiled("wide ring", method="szegedy")
    report = verify(text, manifest, seconds=0.1)
    assert report.ok
    assert "others spread too far" in report["work"].detail


def test_a_column_too_dense_to_keep_is_checked_in_some_rows(monkeypatch):
    monkeypatch.setattr("qasmgen.judge.check.subject._WIDEST_SPREAD", 4)
    monkeypatch.setattr(superposition, "_WIDEST_ONE_BY_ONE", 0)
    monkeypatch.setattr(superposition, "_WIDEST", 0)
    program = qasmgen.compile(replace(read_chain(MODELS["three bits"]), proposal=TrotterProposal()))
    text, manifest = program.qasm, program._compiled.manifest
    report = verify(text, manifest)
    assert report.ok
    assert "all 8 columns, in 2 of the rows of each" in report["block"].detail
    assert not report["block"].exhaustive
    stronger = replace(manifest.model, proposal=TrotterProposal(strength=1.001))
    assert failed(verify(text, replace(manifest, model=stronger))) == ["block"]


def test_a_code_that_is_no_state_must_reach_none():
    text, manifest = compiled("colours", method="coin")
    assert verify(text, manifest)["non-states"].covered == 16 - 9
    # Where c[0] = 3, which is no colour, c[0] becomes 1. No column of a state changes.
    into_anc = "ccx sys[0], sys[1], anc[0];\ncx anc[0], sys[1];\n"
    report = verify(before(into_anc, text), manifest)
    assert report["block"].status == "passed"
    assert "non-states" in failed(report)


def test_the_tolerance_is_1e_9_plus_the_error():
    text, manifest = compiled("two bits", method="coin")
    warmer = replace(manifest.model, beta=0.7 + 1e-7)
    assert failed(verify(text, replace(manifest, model=warmer))) == ["block"]
    assert verify(text, replace(manifest, model=warmer, error=1e-7)).ok


@pytest.mark.parametrize(("steps", "layout"), [(0, "flat"), (3, "flat"), (10, "nested")])
def test_a_walk_has_its_chebyshev_polynomial(steps, layout):
    report = verify(*compiled("two bits", emit="walk", steps=steps, layout=layout))
    assert report.ok
    assert f"T_{steps}(Q / scale) on all 4 columns" in report["chebyshev"].detail


@pytest.mark.parametrize("layout", ["flat", "nested"])
@pytest.mark.parametrize("claimed", [2, 3, 5, 8])
def test_a_walk_with_other_steps_than_claimed_fails(layout, claimed):
    text, manifest = compiled("two bits", emit="walk", steps=4, layout=layout)
    assert failed(verify(text, replace(manifest, options=replace(manifest.options, steps=claimed))))


def test_a_step_called_on_other_qubits_fails():
    text, manifest = compiled("two bits", emit="walk", steps=2, layout="nested")
    head, _, tail = text.rpartition("sys[0], sys[1]")
    assert failed(verify(f"{head}sys[1], sys[0]{tail}", manifest))


def test_a_billion_steps_are_checked_by_their_two_reflections():
    report = verify(*compiled("two bits", emit="walk", steps=10**9, max_gates=10**15))
    assert report.proved
    assert report["reflection"].exhaustive


def test_one_step_with_a_wrong_reflection_fails(either_way):
    text, manifest = compiled("three bits", method="coin", emit="walk")
    assert verify(text, manifest).ok
    spoiled = before("cz anc[0], anc[1];\n", text)
    assert failed(verify(spoiled, manifest)) == ["reflection"]
    block, manifest = compiled("three bits", method="coin")
    as_walk = replace(manifest, options=replace(manifest.options, emit="walk"))
    assert failed(verify(block, as_walk)) == ["reflection"]


@pytest.mark.parametrize("options", [{}, {"basis": "cx", "max_qubits": 83}])
@pytest.mark.slow
def test_a_wide_walk_is_checked_by_its_two_reflections(options):
    text, manifest = compiled("wide ring", method="hadamard", emit="walk", **options)
    report = verify(text, manifest, seconds=0.5)
    assert report.ok
    assert report["opening"].proved
    assert report["reflection"].detail.startswith("U² = I on")


@pytest.mark.slow
def test_a_reflection_that_is_wrong_on_few_values_of_anc_fails():
    text, manifest = compiled("wide ring", method="hadamard", emit="walk")
    ladder = [
        f"ccx anc[{n + 1}], {'work' if n else 'anc'}[{max(n - 1, 0)}], work[{n}];\n"
        for n in range(5)
    ]
    report = verify(before("".join([*ladder, "z work[4];\n", *ladder[::-1]]), text), manifest)
    assert failed(report) == ["reflection"]
    assert re.search(r"from \(sys = \d+, anc = 111111\d*\)", report["reflection"].detail)


@pytest.mark.slow
def test_blocks_of_the_algebra():
    a = qasmgen.encode(np.random.default_rng(0).normal(size=(3, 3)) * (1 + 2j))
    for factor in (1e-12, 1, 1e12):
        program = qasmgen.compile(factor * (a @ a.adjoint() - a).hadamard(a))
        report = qasmgen.verify(program)
        assert report.ok
        assert [finding.check for finding in report.findings] == ["block", "work"]
        assert not verify(program.qasm + "z sys[0];\n", program._compiled.manifest).ok


def test_a_global_phase_fails_our_own_text_and_is_reported_of_another():
    text, manifest = compiled("three bits", method="coin")
    text += "gphase(0.25);\n"
    own, foreign = verify(text, manifest), verify(text, manifest, foreign=True)
    assert failed(own) == ["block"]
    assert "global phase of 0, found 0.25 rad" in own["block"].detail
    assert foreign.ok
    assert foreign.lines()[-1].startswith("verified up to a global phase of 0.25 rad")
    assert not verify(text + "t sys[0];\n", manifest, foreign=True).ok


def test_the_phase_of_a_repeated_step_adds_up():
    step, _ = compiled("two bits", emit="walk")
    _, manifest = compiled("two bits", emit="walk", steps=3)
    head, body = before("§", step + "gphase(0.5);\n").split("§")
    assert verify(head + 3 * body, manifest, foreign=True).global_phase == pytest.approx(1.5)


def test_registers_may_be_one_or_in_another_order():
    text, manifest = compiled("three bits", method="coin")
    starts = dict(zip(manifest.qubits, np.cumsum([0, *manifest.qubits.values()]), strict=False))
    declarations = re.findall(r"^qubit.*\n", text, re.MULTILINE)
    reordered = text.replace("".join(declarations), "".join(declarations[::-1]))
    single = re.sub(r"(sys|anc|work)\[(\d+)\]", lambda m: f"q[{starts[m[1]] + int(m[2])}]", text)
    width = sum(manifest.qubits.values())
    assert verify(single.replace("".join(declarations), f"qreg q[{width}];\n"), manifest).ok
    assert failed(verify(text.replace("] anc;", "0] anc;"), manifest)) == ["registers"]
    assert verify(reordered, manifest).ok


@pytest.mark.filterwarnings("ignore:This is an experimental")
@pytest.mark.parametrize("model", ["two bits", "three bits"])
@pytest.mark.slow
def test_what_qiskit_writes_after_transpiling(model):
    qiskit = pytest.importorskip("qiskit")
    from qiskit import qasm3

    text, manifest = compiled(model, method="hadamard", emit="walk", steps=2, layout="flat")
    circuit = qiskit.transpile(
        qasm3.loads_experimental(text),
        basis_gates=["u", "cx"],
        optimization_level=3,
        seed_transpiler=0,
    )
    report = verify(qasm3.dumps(circuit), manifest, foreign=True)
    assert report.ok
    assert np.exp(1j * (report.global_phase or 0)) == pytest.approx(
        np.exp(-1j * circuit.global_phase)
    )


@pytest.mark.parametrize("importer", ["qiskit", "pyqasm", "openqasm3"])
@pytest.mark.slow
def test_through_another_importer(importer):
    pytest.importorskip(importer)
    text, manifest = compiled("two bits", method="coin", emit="walk")
    assert verify(text, manifest, importer=importer).ok
    assert not verify(text + "z sys[0];\n", manifest, importer=importer).ok


@pytest.mark.slow
def test_what_pyqasm_writes_after_unrolling():
    pyqasm = pytest.importorskip("pyqasm")
    text, manifest = compiled("two bits", method="coin", emit="walk", steps=2, layout="nested")
    module = pyqasm.loads(text)
    module.unroll()
    assert verify(pyqasm.dumps(module), manifest, foreign=True).ok


@pytest.mark.slow
def test_clifford_t_is_verified_with_and_without_dropping_faint_branches(monkeypatch):
    pytest.importorskip("pygridsynth")
    text, manifest = compiled("two bits", method="coin", basis="clifford+t", precision=1e-4)
    for widest in (100, 0):
        monkeypatch.setattr("qasmgen.judge.simulator.plan._WIDEST_WITHOUT_LEEWAY", widest)
        block = verify(text, manifest)["block"]
        assert 1e-9 < block.deviation <= block.tolerance < 1e-3
        assert not any(verify(mutant, manifest).ok for mutant in mutants(text, "drop", 3))


def test_what_does_not_fit_is_not_called_verified(monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 1 << 10)
    report = verify(*compiled("wide ring", method="hadamard"))
    assert report.verdict == "inconclusive"
    assert not report
    assert "COULD NOT CHECK: the state spreads" in report.lines()[0]


@pytest.mark.parametrize("settings", [{"seconds": 0}, {"seconds": np.nan}, {"seed": -1}])
def test_bad_settings_are_refused(settings):
    with pytest.raises(qasmgen.QasmgenError, match=f"--{next(iter(settings))}"):
        verify(*compiled("two bits"), **settings)


def test_progress_is_reported():
    done = {}

    @contextmanager
    def display(title, total):
        yield lambda amount: done.update({title: done.get(title, 0) + amount / (total or 1)})

    with progress.shown_on(display):
        verify(*compiled("three bits"))
    assert done["Checking: block"] == pytest.approx(1)
