"""Another simulator draws the same samples from each kind of program."""

from collections import Counter

import pytest

import qasmgen
from tests.programs.models import amplified, ferromagnet, labelled_matrix

qiskit = pytest.importorskip("qiskit")
aer = pytest.importorskip("qiskit_aer")

SHOTS = 2000
NARROW = {"emit": "anneal", "max_qubits": 11}


def amplifying(_folder):
    with amplified():
        return qasmgen.compile(ferromagnet(4, 1, 0.5, scan="systematic"), emit="anneal")


KINDS = {
    "two classes": lambda _: qasmgen.compile(ferromagnet(4, 1, 0.5), emit="anneal", basis="cx"),
    "three classes": lambda _: qasmgen.compile(
        ferromagnet(3, 1, 0.2, scan="systematic"), emit="search", below=-3
    ),
    "random": lambda _: qasmgen.compile(ferromagnet(3, 1, 0.5, scan="random"), emit="anneal"),
    "amplified": amplifying,
    "ones": lambda _: qasmgen.compile(qasmgen.loads("bits x[3] ones 1\nenergy x[0]"), **NARROW),
    "orders": lambda _: qasmgen.compile(qasmgen.loads("permutation p[2]\nenergy p[0]"), **NARROW),
    "marked": lambda folder: qasmgen.compile(
        labelled_matrix(folder)[0], emit="search", marked="b,c"
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_aer_samples_what_run_says(tmp_path, kind):
    program = KINDS[kind](tmp_path)
    simulator = aer.AerSimulator(
        seed_simulator=1, shot_branching_enable=True, max_parallel_threads=1
    )
    circuit = qiskit.transpile(qiskit.qasm3.loads(program.qasm), simulator, optimization_level=0)
    shots = simulator.run(circuit, shots=SHOTS, memory=True).result().get_memory()
    found = Counter(out[::-1] for fail, out in map(str.split, shots) if "1" not in fail)
    wanted = qasmgen.run(program)
    assert set(found) <= set(wanted.distribution)
    for state, chance in wanted.distribution.items():
        mean = SHOTS * wanted.success * chance
        assert abs(found[state] - mean) <= 4 * mean**0.5 + 1
