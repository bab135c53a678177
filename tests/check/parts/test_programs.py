"""`verify` passes each program at any size, says what it covered, and fails when one is changed."""

import copy
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from qasmgen.base.errors import QasmgenError, QasmgenWarning
from qasmgen.judge.check.parts.verdict import verify_program
from qasmgen.output.qasm.reader import read_qasm
from tests.check.parts.edits import drop, edited, swap, turn, verify
from tests.programs.models import SMALL, manifest_of, ring

pytestmark = pytest.mark.slow

SETTINGS = {
    "phase": {"bits": 3},
    "reflect": {"gap": 0.2},
    "anneal": {"gap": 0.2, "schedule": 2},
    "search": {"gap": 0.2, "schedule": 1, "below": -2, "overlap": 0.15},
}


@cache
def compiled(emit, layout="nested", is_large=False):
    return (ring(22) if is_large else SMALL).compile(emit=emit, layout=layout, **SETTINGS[emit])


@pytest.mark.parametrize("layout", ["nested", "flat"])
@pytest.mark.parametrize("emit", SETTINGS)
def test_a_small_program_is_checked_whole_and_in_parts(emit, layout):
    report = verify(compiled(emit, layout), seconds=30)
    assert {finding.status for finding in report.findings} == {"passed"}
    assert f"all {sum(compiled(emit, layout).gates.values()):,} gates" in report["program"].detail
    assert report["block"].exhaustive


@pytest.mark.parametrize("layout", ["nested", "flat"])
@pytest.mark.parametrize("emit", SETTINGS)
def test_a_large_program_is_checked_in_parts(emit, layout):
    report = verify(compiled(emit, layout, True), seconds=0.5)
    assert report.ok
    assert report.proved or report["program"].status == "skipped"
    assert report["block"].status == "passed"
    if emit != "phase":
        assert "as assumed by --gap" in str(report)


def test_a_program_is_proved_where_its_blocks_and_the_gates_between_them_are():
    assert verify(compiled("reflect", "nested", True), seconds=600).proved


def test_millions_of_steps_are_not_expanded():
    program = SMALL.compile(emit="phase", bits=22)
    report = verify(program)
    assert report.ok
    assert "each of 4,194,303 " in report["steps"].detail
    assert not verify(program, edited(program.qasm, "step_on_clock3_x64", drop(r"step\w*"))).ok


@pytest.mark.parametrize(
    ("emit", "part", "edit"),
    [
        ("phase", "uniform", drop("h")),
        ("phase", "inverse_fourier", turn),
        ("phase", "inverse_fourier", swap("crz")),
        ("phase", "encoding", drop("select")),
        ("phase", "controlled_select", drop("ccx")),
        ("phase", "step_on_clock0", drop("ccx")),
        ("phase", "step_on_clock0_x2", swap("step")),
        ("phase", None, drop(r"step\w*")),
        ("reflect", "filter", turn),
        ("reflect", "filter", drop("lazy_encoding")),
        ("reflect", "find_zero", drop("ccx")),
        ("reflect", "lazy_encoding", turn),
        ("reflect", "reflect", drop("x")),
        ("reflect", None, drop("filter")),
        ("anneal", "uniform", drop("h")),
        ("anneal", "filter1", turn),
        ("anneal", "filter2", swap("lazy_encoding")),
        ("anneal", "toss", turn),
        ("anneal", "controlled_encoding2", drop(r"prepare\w*")),
        ("anneal", None, lambda line: line.replace("filter1", "filter2")),
        ("anneal", None, drop("fail")),
        ("anneal", None, lambda line: line.replace("measure sys[3]", "measure sys[4]")),
        ("search", "compare_energy", drop("cx")),
        ("search", "compare_energy_dg", drop("cx")),
        ("search", "filter", turn),
        ("search", None, drop("cx")),
        ("search", None, lambda line: turn(line) if "work" in line else line),
        ("search", None, drop("compare_energy")),
    ],
)
def test_a_change_to_any_part_of_a_large_program_fails(emit, part, edit):
    program = compiled(emit, "nested", True)
    assert verify(program, edited(program.qasm, part, edit), seconds=0.2).verdict == "failed"


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("emit", SETTINGS)
def test_a_change_to_one_step_of_a_flat_program_fails(emit, is_large):
    program = compiled(emit, "flat", is_large)
    lines = program.qasm.split("\n")
    rotations = [number for number, line in enumerate(lines) if re.match(r"c?ry\(", line)]
    middle = rotations[len(rotations) // 2]
    for changed in ("", turn(lines[middle])):
        text = "\n".join([*lines[:middle], changed, *lines[middle + 1 :]])
        assert verify(program, text).verdict == "failed"


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("emit", ["phase", "reflect"])
def test_a_global_phase_is_named_as_such(emit, is_large):
    program = compiled(emit, "nested", is_large)
    text = program.qasm + "gphase(0.25);\n"
    assert verify(program, text, seconds=1)["global phase"].status == "failed"
    report = verify(program, text, seconds=1, foreign=True)
    assert report.ok
    assert report.global_phase == pytest.approx(0.25)


@pytest.mark.parametrize(("is_large", "verdict"), [(False, "passed"), (True, "inconclusive")])
def test_a_rewritten_text_can_only_be_checked_whole(is_large, verdict):
    program = compiled("anneal", "flat", is_large)
    text = re.sub(r"\nx (.*);", r"\nh \1; z \1; h \1;", program.qasm)
    assert verify(program, text, seconds=5, foreign=True).verdict == verdict


def test_a_wrong_assumption_breaks_the_promise():
    for emit in ("reflect", "anneal"):
        with pytest.warns(QasmgenWarning):
            program = SMALL.compile(emit=emit, gap=0.95, error=0.01)
        report = verify(program, seconds=10)
        assert report["program"].status == "passed"
        assert report["promise"].status == "failed"
        assert "--gap may be wrong" in report["promise"].detail


def test_the_model_of_the_manifest_is_what_judges():
    program = compiled("reflect", "nested", True)
    warmer = replace(manifest_of(program), model=replace(manifest_of(program).model, beta=0.49))
    assert verify(program, manifest=warmer)["block"].status == "failed"


def test_a_damaged_record_gives_a_report_or_a_refusal():
    program, rng = compiled("search", "flat"), np.random.default_rng(0)
    listing, outcomes = read_qasm(program.qasm), set()
    junk = [None, -1, 0, 1e308, 10**30, "x", [], {}, [0, 10**18], 0.5]
    for _ in range(20):
        holder = record = copy.deepcopy(manifest_of(program).algorithm)
        while True:
            keys = list(holder) if isinstance(holder, dict) else range(len(holder))
            key = keys[rng.integers(len(keys))]
            if not (isinstance(holder[key], dict | list) and holder[key] and rng.random() < 0.8):
                break
            holder = holder[key]
        holder[key] = junk[rng.integers(len(junk))]
        try:
            manifest = replace(manifest_of(program), algorithm=record)
            outcomes.add(verify_program(listing, manifest, seconds=0.01).verdict)
        except QasmgenError as error:
            outcomes.add(error.cause.partition(":")[0])
    assert "not a sound manifest" in outcomes
    assert outcomes <= {"passed", "failed", "inconclusive", "not a sound manifest"}
