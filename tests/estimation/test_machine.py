"""The physical estimate, against what the QDK itself makes of our text."""

import os
import subprocess
import sys
import warnings
from dataclasses import replace

import pytest

import qasmgen
from qasmgen.driver.estimation import magic, physical
from qasmgen.driver.estimation.budget import RunAllowance
from tests.estimation.test_bill import EXAMPLES, formula, ring

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", autouse=True)
def qre():
    try:
        return physical._estimator()
    except qasmgen.QasmgenError:
        pytest.skip("the extra `estimate` is not installed")


def counted_by_qdk(text):
    from qdk import openqasm

    with warnings.catch_warnings(action="ignore"):
        return openqasm.estimate(text).logical_counts


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("ising2d.chain", {"emit": "anneal"}),
        ("graph.txt", {"emit": "anneal"}),
        ("small.cnf", {"emit": "partition"}),
        ("small.cnf", {"emit": "phase", "bits": 4}),
        ("ring.chain", {"emit": "walk", "steps": 3, "method": "hadamard"}),
    ],
    ids=str,
)
def test_the_counts_handed_over_are_those_that_the_qdk_finds_in_the_text(name, options):
    chain = qasmgen.load(EXAMPLES / name)
    cost, theirs = (
        qasmgen.estimate(chain, **options),
        counted_by_qdk(qasmgen.compile(chain, **options).qasm),
    )
    ours = cost.t_gates, cost.arbitrary_rotations, cost.rotation_depth, cost.toffolis
    assert ours == tuple(
        theirs[k] for k in ("tCount", "rotationCount", "rotationDepth", "cczCount")
    )


def test_the_depth_of_a_long_program_is_scaled_from_a_sample(monkeypatch):
    options = {"emit": "walk", "steps": 300, "method": "coin"}
    whole = qasmgen.estimate(ring(4), **options).rotation_depth
    monkeypatch.setattr(magic, "_MOST_FOLLOWED", 10_000)
    monkeypatch.setattr(magic, "_MOST_JOINED", 100)
    assert qasmgen.estimate(ring(4), **options).rotation_depth == pytest.approx(whole, rel=0.1)


def test_the_machine_is_the_estimators_own_and_its_qubits_add_up(qre):
    from qdk.estimator import LogicalCounts
    from qdk.qre.application import QSharpApplication

    chain, models = qasmgen.load(EXAMPLES / "ising2d.chain"), qre.models
    cost = qasmgen.estimate(chain, emit="anneal")
    machine = cost.physical
    assert machine.qubits == machine.compute_qubits + sum(
        f.copies * f.qubits for f in machine.factories
    )
    assert machine.compute_qubits % (2 * machine.distance**2 - 1) == 0
    assert machine.error <= cost.budget.synthesis + cost.budget.faults
    program = QSharpApplication(
        LogicalCounts(counted_by_qdk(qasmgen.compile(chain, emit="anneal").qasm))
    )
    qubits = models.GateBased(error_rate=1e-3, gate_time=50, measurement_time=100)

    def least(factory):
        layouts = qre.estimate(
            program, qubits, models.SurfaceCode.q() * factory, max_error=machine.error
        )
        return min(each.qubits * each.runtime / 1e9 for each in layouts)

    volume = machine.qubits * machine.seconds
    assert volume == pytest.approx(least(models.GSJ24Factory.q()), rel=0.05)
    assert volume < 0.7 * least(models.Litinski19Factory.q())
    assert f"code distance {machine.distance}" in str(cost)


def test_each_kind_of_hardware_has_its_own_pace():
    fast, slow, atoms = (
        qasmgen.estimate(formula(), emit="anneal", hardware=name)
        for name in ("fast-1e-4", "slow-1e-4", "neutral-atom")
    )
    assert fast.physical.qubits > 10 * fast.qubits
    assert min(slow.physical.seconds, atoms.physical.seconds) > 500 * fast.physical.seconds
    assert slow.speedup == pytest.approx(
        slow.classical.seconds * slow.success / slow.physical.seconds
    )


def test_a_run_of_centuries_gets_a_machine_and_does_not_overflow():
    costs = [qasmgen.estimate(ring(6), emit="walk", steps=10**power) for power in (7, 12, 17)]
    seconds = [cost.physical.seconds for cost in costs]
    assert costs[2].toffolis > 1e18
    assert seconds[2] > 1e5 * seconds[1] > 1e10 * seconds[0]


def test_slices_cost_what_the_whole_does(monkeypatch):
    counts = qasmgen.estimate(ring(6), method="coin", emit="walk", steps=10**4)
    allowed = RunAllowance(1e-3, 1e-3)
    whole = physical.physical_cost(counts, "fast-1e-3", allowed)
    monkeypatch.setattr(physical, "_LONGEST_SLICE", 10**5)
    sliced = physical.physical_cost(counts, "fast-1e-3", allowed)
    assert (sliced.qubits, sliced.seconds) == pytest.approx((whole.qubits, whole.seconds), rel=0.05)
    with pytest.raises(qasmgen.QasmgenError, match="no magic states"):
        physical.physical_cost(replace(counts, toffolis=10**80), "fast-1e-3", allowed)


def test_threads_import_the_estimator_with_its_telemetry_off_and_leave_no_trace():
    program = """
import concurrent.futures, os, qasmgen, sys
def qubits(_): return qasmgen.estimate(qasmgen.ising({0: 1}, {})).physical.qubits
found = set(concurrent.futures.ThreadPoolExecutor(6).map(qubits, range(6)))
print(len(found), sys.modules["qdk.telemetry"].TELEMETRY_ENABLED, "TELEMETRY" in str(os.environ))
"""
    unset = {name: value for name, value in os.environ.items() if "TELEMETRY" not in name}
    found = subprocess.check_output([sys.executable, "-c", program], env=unset, text=True)
    assert found == "1 False False\n"
