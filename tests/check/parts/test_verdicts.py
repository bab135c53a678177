"""A proof holds for the whole text, a failure means a wrong circuit, and a seed fixes a report."""

import os
import re
import sys
import threading
import time
import warnings

import numpy as np
import pytest

import qasmgen
from qasmgen.judge.check.contracts import permutation
from qasmgen.judge.check.proof.unproved import Unproved
from tests.check.parts.edits import before_reading, edited, opening, ring, verify, with_step

GIVEN = {"gap": 0.3, "schedule": 1}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "options", "part"),
    [
        ({}, {"method": "heat-bath", "emit": "walk", "steps": 2**30}, "step"),
        ({}, {"method": "heat-bath", "emit": "walk", "steps": 2**30}, "turn1"),
        ({"scan": "systematic"}, {"emit": "walk", "steps": 2**30}, "step"),
        ({"scan": "systematic"}, {"emit": "phase", "bits": 30}, "step_on_clock0"),
        ({}, {"method": "coin", "emit": "walk", "steps": 2**30}, "step"),
        ({}, {"method": "coin", "emit": "phase", "bits": 30}, "encoding"),
        ({}, {"method": "spectral", "emit": "phase", "bits": 30}, "encoding"),
    ],
)
def test_what_a_part_may_be_off_by_is_divided_among_its_uses(settings, options, part):
    chain = qasmgen.ising({0: 0.5}, {(0, 1): 1, (1, 2): -1}, **settings)
    program = qasmgen.compile(chain, **options)
    first = re.search(rf"^gate {part} (\w+)", program.qasm, re.MULTILINE)[1]
    assert verify(program, seconds=5).ok
    for gate in (f"rz(4e-10) {first};", "gphase(4e-10);"):
        text = edited(program.qasm, part, opening(gate))
        assert verify(program, text, seconds=5).verdict == "failed"


def test_an_error_in_each_round_of_an_estimate_adds_up():
    program = qasmgen.compile(ring(24), emit="mean", of="s[0]", error=1e-3)
    assert verify(program).proved
    assert not verify(program, edited(program.qasm, "round", opening("rz(4e-10) sys_0;"))).ok


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("p cnf 3 3\n-1 0\n-2 0\n-3 0\n", {"beta": 2000}),
        ("0 0 0.5\n", {"format": "qubo", "beta": 10000, "scan": "systematic"}),
    ],
)
def test_a_frozen_model_verifies(text, settings):
    assert verify(
        qasmgen.compile(qasmgen.loads(text, **settings), emit="anneal", error=1e-4)
    ).proved


def random_request(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    a, b, c = (pick(1, -1, 2, 0.5, -0.37) for _ in range(3))
    text = pick(
        f"bits x[1]\nenergy {a} * x[0]",
        f"spins x[2]\nenergy {a} * x[0] + {b} * x[0] * x[1]",
        f"bits x[3]\nenergy {a} * x[0] + {b} * x[0] * x[1] + {c} * x[1] * x[2]",
        f"ints x[1] mod 3\nenergy {a} * (x[0] == 1)",
        f"bits x[2]\nenergy {a} * x[0] + {b} * x[1]\nrequire x[0] or x[1]",
    )
    emits = ("block", "walk", "phase", "reflect", "anneal", "search", "sample", "state", "mean")
    methods = ("coin", "hadamard", "hadamard-svd", "szegedy", "spectral", "heat-bath", "auto")
    emit, is_systematic = (*emits, "partition")[seed % 10], rng.random() < 0.25
    starts, errors = pick("auto", "fitted", "uniform"), pick(0.1, 1e-4, 1e-7)
    options = {
        "walk": {"steps": pick(1, 3, 2**20), "controlled": pick(False, True)},
        "phase": {"bits": 2},
        "reflect": {"error": errors, "controlled": pick(False, True)},
        "search": {"below": 0, "start": starts, "measure": pick("early", "last")},
        "mean": {"of": "energy", "error": 0.5, "start": starts},
        "partition": {"error": 0.5, "start": starts},
        "block": {"uncompute": pick("gates", "measure")},
    }.get(emit, {"error": errors, "start": starts})
    options |= {"emit": emit, "basis": pick("toffoli", "cx"), "max_gates": 8000}
    settings = {"beta": (0, 1e-9, 1e-3, 0.7, 40, 700, 2000, 1e4, 1e6)[seed % 9]}
    if is_systematic:
        return text, settings | {"scan": "systematic"}, options
    return text, settings, options | {"method": pick(*methods)}


@pytest.mark.slow
def test_our_own_output_verifies_at_any_temperature():
    compiled = set()
    for seed in range(45):
        text, settings, options = random_request(seed)
        try:
            with warnings.catch_warnings(action="ignore", category=qasmgen.QasmgenWarning):
                program = qasmgen.compile(qasmgen.loads(text, **settings), **options)
        except qasmgen.QasmgenError:
            continue
        compiled.add((options["emit"], settings["beta"]))
        assert (report := verify(program, seconds=0.5)).ok, (text, settings, options, str(report))
    assert len({emit for emit, _ in compiled}) == 10 and len({beta for _, beta in compiled}) == 9


def inlined(text, name):
    """With the first call of a gate replaced by its body."""
    formal, body = re.search(rf"^gate {name} (.*) {{\n([^}}]*)}}", text, re.MULTILINE).groups()
    call = re.search(rf"^ *{name} (.*);", text, re.MULTILINE)
    actual = dict(zip(formal.split(", "), call[1].split(", "), strict=True))
    body = re.sub(r"\w+", lambda word: actual.get(word[0], word[0]), body)
    return text[: call.start()] + body + text[call.end() :]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("layout", "edit", "verdict"),
    [
        ("nested", lambda text: before_reading(text, "h sys[3]; h sys[3];"), "passed"),
        ("nested", lambda text: before_reading(text, "z sys[3];"), "passed"),
        ("nested", lambda text: text + "x sys[3];\n", "passed"),
        ("nested", lambda text: re.sub(r"(out\[0\].*\n)(.*\n)", r"\2\1", text), "passed"),
        ("nested", lambda text: re.sub(r" x (\w+);", r" h \1; z \1; h \1;", text), "passed"),
        ("nested", lambda text: text.replace("filter1", "sieve"), "inconclusive"),
        ("nested", lambda text: inlined(text, "filter1"), "inconclusive"),
        ("nested", lambda text: inlined(text, "half_step1"), "inconclusive"),
        ("flat", lambda text: before_reading(text, "h sys[3]; h sys[3];"), "inconclusive"),
    ],
)
def test_a_harmless_edit_never_fails(layout, edit, verdict):
    program = qasmgen.compile(
        ring(25, scan="systematic", beta=0.1), emit="anneal", layout=layout, **GIVEN
    )
    assert edit(program.qasm) != program.qasm
    assert verify(program, edit(program.qasm)).verdict == verdict


def test_a_step_of_a_later_release_is_left_unchecked():
    program = qasmgen.compile(ring(4), emit="sample")
    report = verify(program, manifest=with_step(program, 0, kind=lambda _: "teleport"))
    assert report.verdict == "inconclusive" and "upgrade qasmgen" in str(report)


def test_more_qubits_in_another_tools_text_are_no_failure():
    program = qasmgen.compile(ring(4), emit="state")
    assert verify(program, program.qasm + "qubit[3] idle;", foreign=True).verdict == "inconclusive"


def test_a_proof_that_gives_up_says_what_was_sampled(monkeypatch):
    def give_up(*_):
        raise Unproved("none was tried")

    monkeypatch.setattr(permutation.Network, "effect", give_up)
    program = qasmgen.compile(ring(25, scan="systematic", beta=0.1), emit="anneal", **GIVEN)
    report = verify(program)
    assert report.ok and not report.proved and "none was tried" in report.notes[0]
    assert not verify(program, prove=True).ok
    assert verify(program, edited(program.qasm, "count2", opening("z anc_0;"))).verdict == "failed"


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"emit": "phase", "bits": 2}, {"emit": "reflect", "gap": 0.1}])
def test_a_report_depends_on_the_input_and_the_seed_alone(monkeypatch, without_proof, options):
    program = qasmgen.compile(ring(24), method="coin", **options)
    first = verify(program, seconds=0.2, seed=3)
    assert first.ok and not first.proved
    with monkeypatch.context() as patch:
        # Every clock races, there is one core, and threads take turns as often as they can.
        ticks = iter(range(0, 10**12, 1000))
        for clock in ("time", "monotonic", "perf_counter", "process_time", "thread_time"):
            patch.setattr(time, clock, lambda: next(ticks))
        patch.setattr(os, "cpu_count", lambda: 1)
        interval, reports = sys.getswitchinterval(), []
        sys.setswitchinterval(1e-6)
        threads = [
            threading.Thread(target=lambda: reports.append(verify(program, seconds=0.2, seed=3)))
            for _ in range(2)
        ]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        sys.setswitchinterval(interval)
    assert [report.to_dict() for report in reports] == [first.to_dict()] * 2
