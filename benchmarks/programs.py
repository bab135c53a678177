"""Whole sampling programs, and how long ordinary commands take."""

import re
from collections.abc import Iterator

import numpy as np

import qasmgen
from benchmarks.instances import EXAMPLES, Instances, ferromagnet
from benchmarks.measuring import print_table, qasmgen_command


def report(instances: Instances) -> None:
    print_table(
        "anneal --basis cx", ["Model", "β", "Method", "Qubits", "Steps", "CX"], _annealing()
    )
    headings = ["Spins", "Temperatures", "Steps", "Toffolis"]
    print_table("Rings at β = 0.5, systematic scan, by `estimate`", headings, _rings())
    print_table("Waits", ["Command", "Seconds", "Peak MB"], _waits(instances))


def _annealing() -> Iterator[list[object]]:
    for name, shape, beta in (("ring of 4", (4,), 0.5), ("4 × 4 torus", (4, 4), 0.44)):
        for method in ("auto", "coin"):
            chain = ferromagnet(shape, beta=beta)
            program = qasmgen.compile(chain, emit="anneal", basis="cx", method=method)
            facts = program.to_dict()
            sizes = sum(program.qubits.values()), facts["algorithm"]["steps"], program.gates["cx"]
            yield [name, beta, f"`{facts['method']}`", *sizes]


def _rings() -> Iterator[list[object]]:
    for spins in (400, 6400):
        cost = qasmgen.estimate(ferromagnet((spins,), beta=0.5, scan="systematic"), emit="anneal")
        temperatures = re.search(r"temperatures: ([\d,]*\d)", str(cost))[1]
        yield [spins, temperatures, cost.steps, cost.toffolis]


def _waits(instances: Instances) -> Iterator[list[object]]:
    output = instances.folder / "wait.qasm"
    paths = {name: instances.standard(name) for name in ("g05_60.0", "uf250-01")}
    paths["graph.txt"] = EXAMPLES / "graph.txt"
    paths["energies.npy"] = instances.folder / "energies.npy"
    np.save(paths["energies.npy"], np.random.default_rng(0).normal(size=1 << 20))
    paths["torus.qasm"] = instances.folder / "torus.qasm"
    torus = qasmgen.compile(ferromagnet((4, 4), beta=0.44), emit="anneal", basis="cx")
    torus.write(paths["torus.qasm"])
    for line, status in (
        ("compare g05_60.0 --beta 2", 0),
        ("compile g05_60.0 --beta 2 --emit anneal --gap 1e-4 --schedule 275 --optimize gates", 0),
        ("compile energies.npy --max-gates 1000000", 2),
        ("run torus.qasm", 0),
        ("estimate graph.txt --emit anneal", 0),
        ("estimate uf250-01 --emit anneal", 0),
        ("estimate G1 --emit walk --method coin --steps 1000000000000", 0),
    ):
        words = [paths.get(word, word) for word in line.split()]
        words = [instances.standard(word) if word == "G1" else word for word in words]
        words += ["-o", output] * line.startswith("compile")
        cost = qasmgen_command(*words, repeats=1, status=status)
        yield [f"`{line}`", cost.seconds, cost.megabytes]
