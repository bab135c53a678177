"""Sums are proved by linear forms alone, and a fault on one input in millions is found in each."""

import re
from dataclasses import replace

import numpy as np
import pytest

import qasmgen
from qasmgen.judge.check import piece
from qasmgen.judge.check.proof.block import prove
from qasmgen.judge.check.proof.unproved import Unproved
from qasmgen.judge.check.tolerance import Tolerance
from qasmgen.judge.check.verification import verify_text
from qasmgen.judge.work import Work
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.reader import read_qasm
from tests.check.texts import MODELS, before, compiled, failed, on_pattern, sys_bits

pytestmark = pytest.mark.slow

KINDS = {
    "tally": ("exchanges", {"method": "coin"}),
    "batches": ("wide weights", {"method": "coin"}),
    "tree": ("wide weights", {"method": "coin", "optimize": "gates"}),
    "rounded": ("real weights", {"method": "coin", "precision": 1e-3}),
    "phases": ("dense", {"method": "hadamard"}),
    "words": ("sparse", {"method": "coin", "basis": "clifford+t", "optimize": "gates"}),
}
PATTERN = sys_bits(22)


def circuit(kind):
    model, options = KINDS[kind]
    if kind == "words":
        pytest.importorskip("pygridsynth")
    return compiled(model, **options)


@pytest.fixture
def forms_only(monkeypatch):
    """The prover may not fall back on decision diagrams for a sum."""
    monkeypatch.setattr(piece, "prove", lambda *given: prove(*given[:-1], lambda _suspects: True))


def with_lines(text, *edits):
    """Each edit is a share of the way through the gates, and the lines to put there."""
    head, body = before("§", text).split("§")
    lines = body.splitlines(keepends=True)
    for share, edit in sorted(edits, reverse=True):
        lines.insert(int(share * len(lines)), edit)
    return head + "".join(lines)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_proved(forms_only, kind):
    text, manifest = circuit(kind)
    report = verify_text(text, manifest)
    assert report.proved, report.notes
    assert report["block"].deviation <= manifest.error + 1e-9
    assert manifest.strategy == {"tally": "tally", "batches": "dense", "tree": "wide"}.get(
        kind, manifest.strategy
    )


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("real weights", {"optimize": "gates"}),
        ("wide weights", {"basis": "cx", "uncompute": "measure"}),
        ("wide weights", {"basis": "cx", "controlled": True}),
        ("wide colours", {"basis": "cx"}),
    ],
)
def test_other_spellings_are_proved(forms_only, model, options):
    report = verify_text(*compiled(model, method="coin", **options))
    assert report.proved, report.notes


@pytest.mark.parametrize("rule", [{"accept": "glauber"}, {"lazy": True}])
def test_other_rules_are_proved(forms_only, rule):
    program = qasmgen.compile(qasmgen.loads(MODELS["exchanges"], **rule), method="coin")
    assert (report := qasmgen.verify(program)).proved, report.notes


@pytest.mark.parametrize("kind", KINDS)
def test_a_sign_on_one_pattern_inside_the_arithmetic_is_found(kind):
    text, manifest = circuit(kind)
    edit = on_pattern("z", PATTERN, "sys[22]", "sys[23]")
    assert verify_text(with_lines(text, (0.37, edit)), manifest, seconds=3).verdict == "failed"


@pytest.mark.parametrize("kind", KINDS)
def test_a_term_of_the_model_that_the_text_lacks_is_found(kind):
    text, manifest = circuit(kind)
    product = " * ".join(f"(s[{bit}] == {(-1) ** bit})" for bit in range(23))
    source = MODELS[KINDS[kind][0]].replace("energy ", f"energy 7 * {product} + ")
    report = verify_text(text, replace(manifest, model=qasmgen.loads(source)), seconds=3)
    assert failed(report) == ["block"]


def test_a_coin_that_is_wrong_on_one_value_of_the_step_is_not_proved():
    text, manifest = compiled("real weights", method="coin", optimize="gates")
    turns = list(re.finditer(r"^ccx anc\[\d+\], (work\[\d+\]), anc\[\d+\];\n", text, re.MULTILINE))
    digits, middle = [turn[1] for turn in turns[:22]], turns[len(turns) // 2 - 1].end()
    edit = on_pattern("z", digits, f"anc[{manifest.qubits['anc'] - 1}]", "sys[0]")
    table = flat_table(read_qasm(text[:middle] + edit + text[middle:]))
    circuit = table, sum(manifest.qubits.values()), manifest, "block", ()
    with pytest.raises(Unproved, match=r"not shown|too many bits"):
        prove(*circuit, Work(30), Tolerance.of(manifest, 1, len(table)), lambda _suspects: True)


@pytest.mark.parametrize("kind", ["batches", "rounded", "phases"])
def test_a_weight_or_a_temperature_that_is_off_is_not_proved(forms_only, kind):
    text, manifest = circuit(kind)
    factor = 1 + 1e-6 + 40 * manifest.error
    warmer = replace(manifest.model, beta=manifest.model.beta * factor)
    assert failed(verify_text(text, replace(manifest, model=warmer), seconds=2)) == ["block"]


def test_a_word_that_is_further_from_its_angle_than_stated_fails():
    text, manifest = circuit("words")
    start = [found.start() for found in re.finditer(r"^t anc", text, re.MULTILINE)][-40]
    assert (
        verify_text(text[:start] + "tdg" + text[start + 1 :], manifest, seconds=2).verdict
        == "failed"
    )


@pytest.mark.parametrize("is_proving", [True, False])
@pytest.mark.parametrize("side", ["model", "text"])
def test_a_long_clause_on_one_side_only_is_found(request, is_proving, side):
    if not is_proving:
        request.getfixturevalue("without_proof")
    rng = np.random.default_rng(0)
    clauses = [(rng.choice(50, 3, replace=False) + 1) * rng.choice([-1, 1], 3) for _ in range(40)]
    short = "".join(f"{a} {b} {c} 0\n" for a, b, c in clauses)
    plain = qasmgen.loads(f"p cnf 50 40\n{short}")
    long = qasmgen.loads(f"p cnf 50 41\n{short}{' '.join(map(str, range(1, 23)))} 0\n")
    built, claimed = (plain, long) if side == "model" else (long, plain)
    program = qasmgen.compile(built, method="coin")
    manifest = replace(program._compiled.manifest, model=claimed)
    assert failed(verify_text(program.qasm, manifest, seconds=5)) == ["block"]
