"""Right circuits are proved at any temperature and length, and a long walk hides no fault."""

import subprocess
import sys

import numpy as np
import pytest

import qasmgen
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.judge.check import sampling
from qasmgen.judge.check.verification import verify_text
from qasmgen.judge.check.words import as_rotations
from tests.check.circuits import random_gates
from tests.check.texts import MODELS, before, compiled, failed
from tests.dense import apply_table

LONG = {"emit": "walk", "steps": 1 << 30, "max_gates": 10**15}


@pytest.mark.parametrize("method", ["coin", "hadamard", "szegedy"])
@pytest.mark.parametrize("fault", ["rz(4e-10) sys_0;", "gphase(4e-10);"])
def test_the_tolerance_is_divided_among_the_steps(method, fault):
    text, manifest = compiled("two bits", method=method, **LONG)
    assert verify_text(text, manifest).proved
    start = text.index("{", text.index("gate step ")) + 1
    assert verify_text(text[:start] + fault + text[start:], manifest).verdict == "failed"


def test_steps_past_the_reach_of_floating_point_are_not_called_proved():
    options = LONG | {"steps": 1 << 60, "max_gates": 10**30}
    report = verify_text(*compiled("two bits", method="hadamard", **options))
    assert report.ok
    assert not report.proved
    assert "floating point" in report.notes[0]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:every move is accepted")
@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.slow) for n in range(6, 12))]
)
def test_a_block_is_proved_at_any_temperature(seed):
    rng = np.random.default_rng(seed)
    method = ["coin", "coin", "hadamard", "szegedy", "spectral", "hadamard-svd"][seed % 6]
    size, density = (16, 0.3) if method in ("coin", "hadamard") else (3, 1)
    pairs = [(i, j) for i in range(size) for j in range(i) if rng.random() < density]
    couplings = {pair: int(rng.choice([-1, 1, 2])) for pair in pairs}
    for beta in ([0, 1e6], [10 ** rng.uniform(-6, 0), 10 ** rng.uniform(0, 6)])[seed // 6]:
        rule = ["metropolis", "glauber"][seed % 2]
        chain = qasmgen.ising({0: 1}, couplings, beta=beta, accept=rule)
        report = qasmgen.verify(qasmgen.compile(chain, method=method))
        assert report.proved, (beta, str(report))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["szegedy", "hadamard-svd"])
def test_a_dense_method_is_proved_and_a_fault_on_one_input_is_found(method):
    chain = qasmgen.loads(MODELS["ring"].replace("32", "6"))
    program = qasmgen.compile(chain, method=method)
    assert qasmgen.verify(program).proved
    qubits = [f"{name}[{n}]" for name in ("sys", "anc") for n in range(program.qubits[name])]
    fault = f"ctrl({len(qubits) - 1}) @ s {', '.join(qubits)};\n"
    assert failed(verify_text(before(fault, program.qasm), program._compiled.manifest)) == [
        "reflection"
    ]


def test_a_report_does_not_depend_on_the_threads(without_proof, monkeypatch):
    text, manifest = compiled("wide ring", method="coin")
    reports = [verify_text(text, manifest, seconds=1, seed=3)]
    threaded = sampling._in_thread

    def one_at_a_time(work, batch):
        (future := threaded(work, batch)).exception()
        return future

    monkeypatch.setattr(sampling, "_in_thread", one_at_a_time)
    assert verify_text(text, manifest, seconds=1, seed=3) == reports[0]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it limits the address space")
def test_a_verdict_is_given_in_little_memory(tmp_path):
    qasmgen.compile(qasmgen.loads(MODELS["ring"]), method="coin").write(path := tmp_path / "a.qasm")
    command = 'ulimit -v 4000000 && exec "$0" -m qasmgen verify "$1" --prove'
    done = subprocess.run(
        ["sh", "-c", command, sys.executable, path], capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("leeway", [0, 1e-9, 0.05])
def test_runs_read_as_rotations_are_within_the_distance_given(leeway):
    rng, identity = np.random.default_rng(0), np.eye(4, dtype=complex)
    letters = [Op.H, Op.H, Op.T, Op.T, Op.S, Op.TDG, Op.X]
    for _ in range(8):
        runs = [random_gates(rng, 1, rng.integers(1, 40), letters) for _ in range(2)]
        table = gates.join(runs[0], gates.cx(0, 1), gates.relabel(runs[1], np.array([1])))
        short, distance = as_rotations(table, leeway)
        gap = apply_table(short, identity) - apply_table(table, identity)
        assert np.linalg.norm(gap, 2) <= distance + 1e-13
