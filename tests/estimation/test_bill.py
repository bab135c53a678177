"""`estimate`: its counts against the text that `compile` writes, and the two machines."""

import math
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import qasmgen
from qasmgen.base.extras import MissingExtra
from qasmgen.base.options import Options
from qasmgen.driver.compiler.job import Job
from qasmgen.driver.estimation import classical, logical, physical
from qasmgen.ir import counts
from qasmgen.model.chain import scan_name

EXAMPLES = Path(__file__).parents[2] / "examples"


def ring(size, beta=0.5, **settings):
    return qasmgen.ising({}, {(i, (i + 1) % size): -1 for i in range(size)}, beta=beta, **settings)


def make_fastest(scan, monkeypatch):
    measure = classical.steps_per_second

    def speed(chain):
        measure(chain)  # It refuses a chain that cannot run classically.
        return 1e9 if scan_name(chain) == scan else 1

    monkeypatch.setattr(classical, "steps_per_second", speed)


def formula(**settings):
    return qasmgen.load(EXAMPLES / "small.cnf", **settings)


@pytest.fixture
def without_the_extra(monkeypatch):
    def require(*_, **__):
        raise MissingExtra("it needs qdk", hint="install it")

    monkeypatch.setattr(physical, "require", require)


PROGRAMS = [
    {"emit": "block"},
    {"emit": "walk", "steps": 3, "method": "coin", "controlled": True},
    {"emit": "walk", "steps": 2, "method": "heat-bath", "uncompute": "measure"},
    {"emit": "phase", "bits": 2},
    {"emit": "reflect"},
    {"emit": "anneal"},
    {"emit": "anneal", "method": "coin", "optimize": "gates", "uncompute": "measure"},
    {"emit": "search", "below": 0},
]


@pytest.mark.parametrize("options", PROGRAMS, ids=str)
@pytest.mark.usefixtures("without_the_extra")
def test_the_counts_are_those_of_the_text(options):
    cost = qasmgen.estimate(formula(), **options)
    text = qasmgen.compile(formula(), layout="flat", **options).qasm
    lines = [line for line in text.splitlines() if not line.startswith(("//", "if"))]
    names = Counter(re.match(r"\w*", line)[0] for line in lines)
    assert cost.is_exact
    assert cost.qubits == sum(map(int, re.findall(r"^qubit\[(\d+)\]", text, re.MULTILINE)))
    assert cost.toffolis == names["ccx"] + names["cswap"]
    assert cost.rotations == sum("(" in line for line in lines)
    assert cost.measurements == sum("= measure" in line for line in lines)
    assert cost.toffoli_depth <= cost.toffolis == sum(p.toffolis for p in cost.parts.values())
    assert cost.rotations == sum(part.rotations for part in cost.parts.values())
    assert (cost.classical is None) == (options["emit"] not in ("anneal", "search"))
    assert cost.physical is None
    assert "install it" in str(cost)


@pytest.mark.parametrize("emit", ["phase", "reflect", "anneal", "search"])
@pytest.mark.parametrize("method", ["coin", "heat-bath"])
def test_counting_part_by_part_comes_close_to_the_whole(emit, method):
    more = {"phase": {"bits": 4}, "search": {"below": 0}}.get(emit, {})
    chain = formula(beta=2, scan="systematic" if method == "heat-bath" else None)
    job = Job.of(chain, Options(method=method, emit=emit, error=None, **more))
    whole, abridged = (
        counts.gate_counts(each.circuit.body) for each in (job.whole, job.abridged(5))
    )
    for count in (counts.toffolis, counts.rotations):
        assert count(abridged) == pytest.approx(count(whole), rel=0.1)


@pytest.mark.usefixtures("without_the_extra")
def test_the_t_count_is_near_that_of_the_text():
    options = {"emit": "walk", "method": "coin", "precision": 1e-6, "basis": "clifford+t"}
    gates = qasmgen.compile(ring(4), **options).gates
    assert qasmgen.estimate(ring(4), **options).t_count == pytest.approx(
        gates["t"] + gates["tdg"], rel=0.05
    )


@pytest.mark.usefixtures("without_the_extra")
def test_a_program_too_long_to_write_is_priced():
    options = {"emit": "anneal", "gap": 1e-10, "schedule": 10**7}
    with pytest.raises(qasmgen.QasmgenError):
        qasmgen.compile(ring(40), **options)
    cost = qasmgen.estimate(ring(40), **options)
    step = qasmgen.estimate(ring(40), method="coin", emit="walk")
    assert cost.steps > 10**12
    assert not cost.is_exact
    assert cost.toffolis / cost.steps == pytest.approx(step.toffolis, rel=0.2)
    assert cost.assumed == ("gap", "schedule")


@pytest.mark.usefixtures("without_the_extra")
def test_what_is_out_of_reach_is_estimated_and_said_to_be():
    cost = qasmgen.estimate(ring(30, scan="systematic"), emit="anneal", seconds=1)
    assert cost.assumed == ("gap", "schedule")
    assert cost.classical.steps >= math.log(20) / cost.classical.gap
    with pytest.raises(qasmgen.QasmgenError, match="--gap estimate"):
        qasmgen.compile(ring(30), emit="anneal")


@pytest.mark.usefixtures("without_the_extra")
@pytest.mark.parametrize("fastest", [None, "random", "systematic"])
def test_the_classical_steps_do_reach_the_error(fastest, monkeypatch):
    make_fastest(fastest, monkeypatch)
    chain = formula(beta=1.5, accept="metropolis")
    cost = qasmgen.estimate(chain, emit="anneal").classical
    assert (fastest or "metropolis") in cost.chain
    if fastest:
        chain = formula(beta=1.5, accept="glauber", scan=fastest)
    mixed = np.linalg.matrix_power(chain.transition_matrix().toarray(), cost.steps).mean(axis=1)
    assert np.abs(mixed - chain.gibbs_distribution()).sum() / 2 < 0.05


def test_the_machine_is_that_of_the_estimator_and_the_verdict_follows():
    pytest.importorskip("qdk")
    fast, slow = (
        qasmgen.estimate(formula(), emit="anneal", hardware=name)
        for name in ("fast-1e-4", "slow-1e-4")
    )
    assert fast.physical.qubits > 10 * fast.qubits
    assert slow.physical.seconds > 500 * fast.physical.seconds
    ratio = slow.classical.seconds * slow.success / slow.physical.seconds
    assert slow.speedup == pytest.approx(ratio)
    winner = "quantum machine" if slow.speedup > 1 else "classical chain"
    assert slow.lines()[-1].startswith(f"The {winner} wins")


def test_a_run_of_centuries_does_not_overflow():
    pytest.importorskip("qdk")
    seconds = [
        qasmgen.estimate(
            ring(6), emit="walk", steps=10**power, hardware="slow-1e-4"
        ).physical.seconds
        for power in (6, 9, 12)
    ]
    assert seconds[2] > 1e3 * seconds[1] > 1e6 * seconds[0]


def test_slices_cost_what_the_whole_does(monkeypatch):
    pytest.importorskip("qdk")
    tally = logical.logical_counts(
        Job.of(ring(6), Options(method="coin", emit="walk", steps=10**4))
    )
    whole = physical.physical_cost(*tally, "fast-1e-3", 1e-3)
    monkeypatch.setattr(physical, "_LONGEST_SLICE", 10**5)
    sliced = physical.physical_cost(*tally, "fast-1e-3", 1e-3)
    assert (sliced.qubits, sliced.seconds) == pytest.approx((whole.qubits, whole.seconds), rel=0.05)


def test_the_estimator_is_imported_with_its_telemetry_off():
    pytest.importorskip("qdk")
    program = (
        "import qasmgen, sys; qasmgen.estimate(qasmgen.ising({0: 1}, {}));"
        "print(sys.modules['qdk.telemetry'].TELEMETRY_ENABLED)"
    )
    unset = {name: value for name, value in os.environ.items() if "TELEMETRY" not in name}
    found = subprocess.check_output([sys.executable, "-c", program], env=unset, text=True)
    assert found == "False\n"


@pytest.mark.usefixtures("without_the_extra")
def test_a_quantum_proposal_is_raced_by_the_classical_chains(monkeypatch):
    make_fastest("systematic", monkeypatch)
    chain = ring(3, proposal="quantum")
    assert "scan" in qasmgen.estimate(chain, emit="anneal").classical.chain
    assert qasmgen.estimate(chain, emit="anneal", gap=0.01).classical is None
