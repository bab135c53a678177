"""The checks of a scan pass what is right, and fail what is wrong, at any width."""

import itertools
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import qasmgen
from qasmgen.base.options import Options
from qasmgen.driver.compiler.compilation import compile_chain
from qasmgen.judge.check.oracle.scans import ScanOracle
from qasmgen.judge.check.parts import verdict
from qasmgen.judge.check.verification import verify_text
from qasmgen.model.chain import RandomScan, SystematicScan
from qasmgen.model.scan import scanned
from tests.analysis import reference
from tests.check.texts import failed, meets_contract, mutants

pytestmark = pytest.mark.slow


def clauses(width, count, length):
    chance = np.random.default_rng(0)
    rows = (1 + chance.permutation(width)[:length] for _ in range(count))
    lines = (" ".join(map(str, [*row * chance.choice([-1, 1], length), 0])) for row in rows)
    return qasmgen.loads("\n".join([f"p cnf {width} {count}", *lines, ""]), beta=0.7)


MODELS = {
    "glass": lambda: reference.glass(4, 1, beta=1.3),
    "colours": lambda: reference.potts(3, 3, [(0, 1), (1, 2)], beta=0.8),
    "ring": lambda: reference.ring(60, beta=0.5),
    "hot ring": lambda: reference.ring(24, beta=1e-3),
    "sat": lambda: clauses(18, 24, 3),
    "long clauses": lambda: clauses(30, 2, 20),
    "wide colours": lambda: reference.potts(12, 3, [(k, (k + 1) % 12) for k in range(12)]),
}


@cache
def compiled(model, systematic=True, lazy=False, **options):
    chain = replace(scanned(MODELS[model](), systematic=systematic), lazy=lazy)
    result = compile_chain(chain, Options(**options))
    return result.text(), result.stored_manifest()


@pytest.fixture
def only_by_parts(monkeypatch):
    for limit in ("_ALSO_WHOLE", "_WIDEST_WHOLE"):
        monkeypatch.setattr(verdict, limit, 0)


def edited(text, part, pattern, replacement):
    """With the first match in a part's definition replaced."""
    start = re.search(rf"^(gate|def) {part}\b", text, re.MULTILINE).end()
    changed = re.sub(pattern, replacement, text[start:], count=1)
    assert changed != text[start:]
    return text[:start] + changed


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("model", ["glass", "colours"])
def test_the_oracle_agrees_with_the_transition_matrix(model, systematic, lazy):
    chain = replace(scanned(MODELS[model](), systematic=systematic), lazy=lazy)
    codes, is_state, _ = reference.listed(chain)
    columns = ScanOracle(chain).columns(codes[is_state])
    found = np.zeros((len(codes), is_state.sum()))
    rows = columns.bits(np.arange(codes.shape[1])) @ 2 ** np.arange(codes.shape[1])
    found[rows, columns.labels] = columns.amplitudes.real
    np.testing.assert_allclose(found, reference.discriminant(chain)[:, is_state], atol=1e-14)


@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("sat", {"basis": "cx", "emit": "walk", "steps": 10**6}),
        ("sat", {"basis": "cx", "uncompute": "measure", "optimize": "gates", "lazy": True}),
        ("long clauses", {"emit": "walk", "steps": 3, "controlled": True, "layout": "flat"}),
        ("ring", {"uncompute": "measure", "optimize": "gates", "controlled": True}),
        ("wide colours", {"emit": "walk", "steps": 2, "controlled": True}),
    ],
)
def test_a_wide_scan_is_proved(model, options, systematic):
    assert verify_text(*compiled(model, systematic, **options)).proved


@pytest.mark.parametrize(("model", "uncompute"), [("ring", "gates"), ("hot ring", "measure")])
def test_approximated_rotations_are_within_their_error(model, uncompute):
    pytest.importorskip("pygridsynth")
    options = {"basis": "clifford+t", "precision": 1e-3, "optimize": "gates"}
    text, manifest = compiled(model, uncompute=uncompute, **options)
    assert verify_text(text, manifest).proved
    assert not verify_text(text, replace(manifest, error=1e-7)).ok


@cache
def star(**options):
    """One spin with real couplings to many, whose turn is worked out by CORDIC."""
    couplings = np.random.default_rng(0).normal(size=20) / 4
    couplings = {(0, k): round(j, 9) for k, j in enumerate(couplings, 1)}
    chain = qasmgen.ising({}, couplings, scan="systematic", beta=0.5)
    result = compile_chain(chain, Options(precision=1e-3, **options))
    return result.text(), result.stored_manifest()


def test_a_turn_by_cordic_is_proved_on_every_value_of_its_neighbours():
    text, manifest = star()
    assert manifest.qubits["work"] > 300 and manifest.error > 1e-4
    report = verify_text(text, manifest)
    assert report.proved and report["turns"].covered > 2**20


def test_a_turn_with_too_many_values_for_the_budget_says_that_it_was_sampled():
    report = verify_text(*star(), seconds=0.1)
    assert report.ok and not report.proved and "reads 20 bits" in report.notes[0]


def test_a_turn_that_is_wrong_for_one_value_in_a_million_is_found():
    text, manifest = star(layout="nested")
    centre = "turn1" if manifest.model.proposal.classes[0] == (0,) else "turn2"
    nots = "".join(f"x sys_{k}; " for k in range(1, 21) if k not in (2, 3, 7, 8, 11, 13, 14))
    flip = f"{nots}ctrl(20) @ x {', '.join(f'sys_{k}' for k in range(1, 21))}, sys_0; {nots}"
    text = edited(edited(text, centre, "{", "{" + flip), f"{centre}_dg", "}", flip + "}")
    assert failed(verify_text(text, manifest)) == ["turns"]


def test_every_column_of_a_small_scan_is_simulated_too():
    report = verify_text(*compiled("glass"))
    assert report.proved and report["block"].covered == 16 and report["turns"].proved


@pytest.mark.parametrize("kind", ["drop", "angle", "swap"])
@pytest.mark.parametrize(
    ("model", "systematic"), [("glass", True), ("glass", False), ("colours", True)]
)
def test_the_parts_pass_no_edit_that_the_simulator_finds_harmful(
    only_by_parts, model, systematic, kind
):
    text, manifest = compiled(model, systematic, layout="flat", basis="cx")
    harmful = [each for each in mutants(text, kind, 5) if not meets_contract(each, text, manifest)]
    assert len(harmful) > 1
    assert not any(verify_text(each, manifest).ok for each in harmful)


@pytest.mark.parametrize(
    ("model", "part", "pattern", "replacement", "check"),
    [
        ("ring", "turn2", r"ry\(-", "ry(", "turns"),
        ("ring", "turn2_dg", r"ry\((-?)0\.", r"ry(\g<1>1.", "turns"),
        ("ring", "turn1", r"cx (\w+), (\w+);", "", "turns"),
        ("ring", "count1", r"  x \w+;", "", "tests"),
        ("ring", "count1_dg", r"ccx (\w+), (\w+), ", r"cx \1, ", "tests"),
        ("ring", "mirror", r"  x (\w+);", r"  z \1; x \1;", "tests"),
        ("ring", "bounce", r"  z \w+;", "", "tests"),
        ("ring", "reflect", r"  z ", "  s ", "tests"),
        ("sat", "count3", r"  cx \w+, \w+;", "", "tests"),
        ("sat", "turn3", r"  x \w+;", "", "turns"),
        ("wide colours", "turn1", r"ry\(-", "ry(", "turns"),
    ],
)
def test_a_wrong_part_fails_by_name(model, part, pattern, replacement, check):
    text, manifest = compiled(model, emit="walk", steps=3)
    report = verify_text(edited(text, part, pattern, replacement), manifest)
    assert failed(report) == [check] and f"`{part.removesuffix('_dg')}" in report[check].detail


def test_one_literal_of_a_long_clause_is_noticed():
    text, manifest = compiled("long clauses")
    (terms,) = manifest.model.energy.groups
    values = terms.values.copy()
    values[0, 7] ^= True
    energy = replace(manifest.model.energy, groups=(replace(terms, values=values),))
    report = verify_text(text, replace(manifest, model=replace(manifest.model, energy=energy)))
    assert failed(report) == ["turns"] and "where sys is" in report["turns"].detail


@pytest.mark.parametrize(
    "change",
    [
        lambda chain: replace(chain, beta=chain.beta + 1e-8),
        lambda chain: replace(chain, lazy=True),
        lambda chain: replace(chain, proposal=SystematicScan(chain.proposal.classes[::-1])),
    ],
)
def test_a_text_is_no_scan_of_another_chain(change):
    text, manifest = compiled("ring")
    assert not verify_text(text, replace(manifest, model=change(manifest.model))).ok


def test_the_weights_of_a_random_scan_are_checked():
    text, manifest = compiled("ring", False)
    weights = manifest.model.proposal.weights + 1e-7 * np.resize([1, -1], 60)
    model = replace(manifest.model, proposal=RandomScan(weights))
    assert failed(verify_text(text, replace(manifest, model=model))) == ["tests"]


def test_parts_must_be_joined_as_the_formula_says():
    text, manifest = compiled("sat", layout="nested")
    lines = text.splitlines()
    calls = [n for n, line in enumerate(lines) if re.match(r"(turn|count|mirror)", line)]
    for first, second in itertools.islice(itertools.pairwise(calls), 0, None, 12):
        swapped = list(lines)
        swapped[first], swapped[second] = lines[second], lines[first]
        assert not verify_text("\n".join(swapped), manifest).ok
    assert not verify_text(text + "z sys[5];\n", manifest).ok


def test_a_global_phase_fails_unless_the_text_is_another_tools():
    text, manifest = compiled("ring", layout="nested")
    text += "x sys[0]; z sys[0]; x sys[0]; z sys[0];\n"
    assert failed(verify_text(text, manifest)) == ["joins"]
    assert abs(verify_text(text, manifest, foreign=True).global_phase) == pytest.approx(np.pi)


def test_a_wrong_correction_after_a_measurement_fails():
    text, manifest = compiled("sat", uncompute="measure", optimize="gates")
    for found in list(re.finditer(r"cz \S+, \S+;", text))[:150:49]:
        wrong = text[: found.start()] + "cz sys[0], sys[1];" + text[found.end() :]
        assert not verify_text(wrong, manifest).ok


def test_a_small_text_that_is_not_in_parts_is_simulated_whole():
    text, manifest = compiled("glass")
    assert verify_text(text + "h sys[0];\nh sys[0];\n", manifest).ok
    assert verify_text(text + "h sys[0];\n", manifest).verdict == "failed"
