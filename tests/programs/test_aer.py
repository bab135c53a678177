"""Another simulator draws the same samples from each kind of program."""

from collections import Counter

import numpy as np
import pytest

import qasmgen
from tests.programs.cases import case
from tests.programs.models import amplified, ferromagnet, labelled_matrix

pytestmark = pytest.mark.slow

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


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("knapsack", {"emit": "mean", "of": "energy", "error": 0.3}),
        ("spins", {"emit": "partition", "start": "uniform", "error": 0.5, "basis": "cx"}),
        (
            "symmetric",
            {"emit": "mean", "of": "energy", "error": 0.6, "start": "fitted", "measure": "last"},
        ),
    ],
)
def test_aer_reads_numbers_as_near_as_promised(kind, options):
    model = case(kind, 1, count=2 + (kind != "symmetric"))
    program = qasmgen.compile(model.chain, **options)
    step = program.manifest["algorithm"]["program"][-1]
    simulator = aer.AerSimulator(seed_simulator=1, max_parallel_threads=1)
    circuit = qiskit.transpile(qiskit.qasm3.loads(program.qasm), simulator, optimization_level=0)
    shots = [
        s.split() for s in simulator.run(circuit, shots=SHOTS, memory=True).result().get_memory()
    ]
    readings = np.array([int(shot[-1], 2) for shot in shots if "1" not in "".join(shot[:-1])])
    values = step["offset"] + step["scale"] * np.cos(2 * np.pi * readings / 2 ** step["bits"])
    truth = model.mean(lambda _, energy: energy)
    if options["emit"] == "partition":
        values, truth = step["centre"] + np.log(values + 1e-99), model.log_partition
    assert len(readings) >= SHOTS / 2
    assert np.mean(np.abs(values - truth) <= options["error"]) >= 0.94


def test_qiskit_estimates_an_amplitude_from_our_state_and_controlled_reflection():
    """Qiskit's phase estimation, with the control that `reflect` offers in place of its own."""
    model = case("spins", 1, count=2)
    state = qasmgen.compile(model.chain, emit="state", error=1e-6).to_qiskit()
    program = qasmgen.compile(model.chain, emit="reflect", error=1e-8, controlled=True)
    reflect, bits = program.to_qiskit(), 4
    control = reflect.num_qubits - program.qubits["clock"]
    circuit = qiskit.QuantumCircuit(reflect.num_qubits + bits).compose(state)
    clock = list(range(reflect.num_qubits, circuit.num_qubits))
    circuit.h(clock)
    for power, qubit in enumerate(clock):
        for _ in range(1 << power):
            circuit.cz(qubit, 0)
            wires = [qubit if wire == control else wire for wire in range(reflect.num_qubits)]
            circuit.compose(reflect, wires, inplace=True)
    circuit.append(qiskit.circuit.library.QFTGate(bits).inverse(), clock)
    circuit.save_probabilities(clock)
    simulator = aer.AerSimulator(max_parallel_threads=1)
    result = simulator.run(qiskit.transpile(circuit, simulator, optimization_level=0)).result()
    angle = 2 * np.arcsin(model.mean(lambda x, _: x[0]) ** 0.5)
    wanted = np.abs(np.fft.fft(np.exp(1j * angle * np.outer([1, -1], range(16)))) / 16) ** 2
    assert np.abs(result.data()["probabilities"] - wanted.mean(axis=0)).max() < 1e-3
