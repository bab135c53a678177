"""Circuits far too wide to simulate are proved, and an edit that harms few inputs is caught."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import qasmgen
from qasmgen.cli.main import main
from qasmgen.judge.check import inputs, probes
from qasmgen.judge.check.verification import verify_text
from qasmgen.judge.simulator.branches import Branches
from tests.check.texts import MODELS, before, compiled, failed, on_pattern, sys_bits

pytestmark = pytest.mark.slow

AMPLE = 1e4


def verify(text, manifest, **settings):
    return verify_text(text, manifest, **{"seconds": AMPLE, **settings})


@pytest.mark.parametrize("method", ["coin", "hadamard"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"basis": "cx", "optimize": "gates", "emit": "walk", "steps": 1000},
        {"basis": "cx", "uncompute": "measure"},
        {"controlled": True, "emit": "walk", "steps": 3, "layout": "flat"},
    ],
)
def test_a_wide_circuit_is_proved(method, options):
    report = verify(*compiled("ring", method=method, **options), prove=True)
    assert report.lines()[-1] == "verified: proved for every input"
    assert "on all 2^32 columns, by proof" in report["block"].detail
    assert json.loads(json.dumps(report.to_dict()))["proved"] is True


@pytest.mark.parametrize("model", ["wide colours", "half filled", "long clause", "real ring"])
def test_other_moves_spaces_and_weights_are_proved(model):
    report = verify(*compiled(model, method="coin"))
    assert report.proved, report.notes
    assert ("non-states" in str(report)) == (model in ("wide colours", "half filled"))


@pytest.mark.parametrize("method", ["coin", "hadamard"])
@pytest.mark.parametrize("where", [0.0, 0.5, 1.0])
@pytest.mark.parametrize(
    "edit",
    [
        on_pattern("z", sys_bits(29), "sys[29]", "sys[31]"),
        on_pattern("x", sys_bits(30), "work[0]", "sys[31]"),
        on_pattern("z", [*sys_bits(20), *(f"anc[{bit}]" for bit in range(4))], "anc[4]", "sys[31]"),
    ],
    ids=["sign", "dirt", "no reflection"],
)
def test_an_edit_on_one_long_pattern_is_caught(method, where, edit):
    text, manifest = compiled("ring", method=method)
    head, body = before("§", text).split("§")
    lines = body.splitlines(keepends=True)
    # Off the centre, where a sign is part of another reflection with the same block.
    lines.insert(int(where * len(lines) * (0.8 if where < 1 else 1)), edit)
    report = verify(head + "".join(lines), manifest, seconds=12)
    assert report.verdict == "failed"
    assert re.search(r"(x|sys) = [01]{32}", str(report))


@pytest.mark.parametrize("method", ["coin", "hadamard"])
def test_one_literal_inverted_in_a_long_clause_is_caught(method):
    text, _ = compiled("long clause", method=method)
    _, manifest = compiled("other long clause", method=method)
    assert failed(verify(text, manifest)) == ["block"]


@pytest.mark.parametrize("spoil", ["", "if (scrap == 1) cz sys[0], sys[1];"])
def test_a_missing_or_wrong_correction_fails(spoil):
    text, manifest = compiled("ring", method="coin", uncompute="measure")
    report = verify(re.sub(r"if \(scrap == 1\) cz .*;", spoil, text, count=1), manifest)
    assert failed(report) == ["measurements"]


@pytest.mark.parametrize("model", ["two bits", "ring"])
@pytest.mark.parametrize(("emit", "steps"), [("block", 1), ("walk", 2)])
@pytest.mark.parametrize("gate", ["z clock[0];", "negctrl @ z clock[0], sys[1];"])
def test_a_control_that_leaks_fails(model, emit, steps, gate):
    options = {"emit": emit} | ({"steps": steps, "layout": "flat"} if emit == "walk" else {})
    text, manifest = compiled(model, method="coin", controlled=True, **options)
    assert verify(f"{text}{gate}\n", manifest, seconds=0.3, foreign=True).verdict == "failed"


def test_prove_accepts_no_samples(tmp_path, capsys):
    chain = qasmgen.loads(MODELS["ring"].replace("32", "13"))
    qasmgen.compile(chain, method="szegedy").write(path := tmp_path / "wide.qasm")
    assert main(["verify", str(path), "--seconds", "0.1"]) == 0
    assert capsys.readouterr().out.endswith("verified on samples, not proved\n")
    assert main(["verify", str(path), "--seconds", "0.1", "--prove", "--json"]) == 1
    report = json.loads(capsys.readouterr().out)
    assert (report["proved"], report["verdict"]) == (False, "inconclusive")
    assert "szegedy is proved only where" in report["notes"][0]


def test_a_proof_that_runs_out_of_time_says_how_to_get_it():
    text, manifest = compiled("ring", method="coin")
    hurried = verify(text, manifest, seconds=1e-9)
    assert hurried.ok
    assert hurried.notes == ("no proof: the budget of work ran out; allow more with --seconds",)
    assert verify(text, manifest).proved


@pytest.mark.parametrize("is_proving", [True, False])
def test_rounded_weights_excuse_only_what_they_can_cause(request, is_proving):
    if not is_proving:
        request.getfixturevalue("without_proof")
    text, manifest = compiled("real ring", method="coin", precision=0.02)
    manifest = replace(manifest, error=0.02)
    assert verify(text, manifest, seconds=0.5).ok
    assert failed(verify(before("z sys;\n", text) + "z sys;\n", manifest, seconds=0.5)) == ["block"]
    assert "work" in failed(verify(text + "ry(0.02) work[0];\n", manifest, seconds=0.5))


def test_the_seed_alone_fixes_the_samples():
    few, many = (inputs.any_codes(40, 9, count, np.random.default_rng(3)) for count in (20, 500))
    assert (few.rows(range(20)) == many.rows(range(20))).all()

    def outcomes(numbers):
        codes = np.tile(np.eye(6, dtype=bool), (len(numbers), 1))
        spread = Branches.of(codes, np.arange(len(numbers)).repeat(6), np.ones(len(codes), complex))
        seen = np.zeros((len(numbers), 6), dtype=bool)
        probes.measuring(seen, 3, numbers)(spread, np.arange(6))
        return seen

    together = outcomes(range(40))
    assert (together == np.vstack([outcomes(range(7)), outcomes(range(7, 40))])).all()
    assert (together.sum(axis=1) == 1).all()
    assert together.any(axis=0).all()


def test_dirt_on_few_values_of_anc_fails_alike_whatever_the_time():
    text, manifest = compiled("real ring", method="coin")
    text += on_pattern("x", [*(f"anc[{bit}]" for bit in range(6)), "sys[0]"], "work[0]", "sys[31]")
    reports = [verify(text, manifest, seconds=seconds) for seconds in (100, 1000)]
    assert reports[0].verdict == "failed"
    assert reports[0] == reports[1]
