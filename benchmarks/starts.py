"""Samplers with a direct or a fitted start, beside annealing and beside Qiskit."""

import importlib.util
from collections.abc import Iterator
from pathlib import Path

import qasmgen
from benchmarks.instances import EXAMPLES, FINDINGS, Instances, ferromagnet, random_sat
from benchmarks.measuring import print_table, qasmgen_command

DIAGNOSIS = {"xray": "yes", "dysp": "yes"}


def report(instances: Instances) -> None:
    headings = ["Model", "Start", "Qubits", "CX", "Proved"]
    print_table("sample --basis cx", headings, map(_row, _models(instances)))
    print_table("|π⟩ of a ring of 15", ["Tool", "CX", "Overlap"], _preparing())
    if instances.corpus and importlib.util.find_spec("qiskit_machine_learning"):
        headings = ["Tool", "Qubits", "CX"]
        print_table("Asia given xray and dysp", headings, _diagnosing(instances.corpus))
    print_table("Waits", ["Command", "Seconds", "Peak MB"], _waits(instances))


def _models(instances: Instances) -> Iterator[tuple[str, object, dict[str, str]]]:
    corpus, estimated = instances.corpus, {"gap": "estimate"}
    for size in (4, 100):
        yield f"ring of {size}, β = 0.5", ferromagnet((size,), beta=0.5), {}
    yield "small.cnf, β = 1.5", qasmgen.load(EXAMPLES / "small.cnf", beta=1.5), {}
    for side in (4, 6, 16):
        chain = ferromagnet((side, side), beta=0.44)
        yield f"{side} × {side} torus, β = 0.44", chain, estimated if side == 16 else {}
    yield "G11, β = 0.7", qasmgen.load(instances.standard("G11"), beta=0.7), {}
    formula = corpus / "cnf/uf50-01.cnf" if corpus else instances.saved("50", random_sat(50, 218))
    yield "uf50-01, β = 1", qasmgen.load(formula), estimated | {"optimize": "gates"}
    if corpus:
        for name, known in (
            ("bif/asia.bif", {"given": DIAGNOSIS}),
            ("bif/alarm.bif", {"given": FINDINGS}),
            ("bif/insurance.bif", {}),
            ("uai/Promedus_24.uai", {"evidence": corpus / "uai/Promedus_24.uai.evid"}),
            ("lp/gurobi_knapsack.lp", {}),
            ("lp/gurobi_assignment.lp", {}),
        ):
            yield Path(name).name, qasmgen.load(corpus / name, **known), {}


def _row(model: tuple[str, object, dict[str, str]]) -> list[object]:
    name, chain, options = model
    program = qasmgen.compile(chain, emit="sample", basis="cx", **options)
    record = program.manifest["algorithm"]
    verdict = f"assumes {' and '.join(record['assumed'])}"
    if not record["assumed"]:
        verdict = "yes" if qasmgen.verify(program).proved else "no"
    return [name, record["start"], sum(program.qubits.values()), program.gates["cx"], verdict]


def _lowered(circuit, level: int):
    from qiskit import transpile

    return transpile(circuit, basis_gates=["cx", "u"], optimization_level=level, seed_transpiler=0)


def _preparing() -> Iterator[list[object]]:
    from qiskit import QuantumCircuit
    from qiskit.circuit.library import StatePreparation
    from qiskit.quantum_info import Statevector

    chain = ferromagnet((15,), beta=0.5)
    circuits, wanted = {}, chain.gibbs_distribution() ** 0.5
    for label, error in (("within 0.05", 0.05), ("exact", 1e-9)):
        program = qasmgen.compile(chain, emit="state", basis="cx", error=error)
        circuits[f"qasmgen, {label}"] = program.to_qiskit()
    generic = QuantumCircuit(15).compose(StatePreparation(wanted))
    circuits["Qiskit's `StatePreparation`"] = _lowered(generic, 0)
    for name, circuit in circuits.items():
        yield [name, circuit.count_ops()["cx"], f"{abs(Statevector(circuit).data @ wanted):.4f}"]


def _diagnosing(corpus: Path) -> Iterator[list[object]]:
    """`QBayesian` is given our own exact circuit of the network, and amplifies the evidence."""
    from qiskit import QuantumCircuit, QuantumRegister
    from qiskit.primitives import StatevectorSampler
    from qiskit_machine_learning.algorithms import QBayesian

    class Recording(StatevectorSampler):
        def run(self, pubs, **settings):
            self.last = pubs[0]
            return super().run(pubs, **settings)

    path = corpus / "bif/asia.bif"
    ours = qasmgen.compile(qasmgen.load(path, given=DIAGNOSIS), emit="sample", basis="cx")
    yield ["qasmgen", sum(ours.qubits.values()), ours.gates["cx"]]
    prior, sampler = qasmgen.load(path), Recording(seed=0)
    network = QuantumCircuit(*(QuantumRegister(1, name) for name in prior.variables))
    network.compose(qasmgen.compile(prior, emit="state", error=1e-9).to_qiskit(), inplace=True)
    # The file lists "yes" first, so its code is 0.
    QBayesian(network, sampler=sampler).rejection_sampling(dict.fromkeys(DIAGNOSIS, 0))
    theirs = _lowered(sampler.last, 3).count_ops()["cx"]
    yield ["Qiskit's `QBayesian`, optimization level 3", network.num_qubits, theirs]


def _waits(instances: Instances) -> Iterator[list[object]]:
    paths = {name: instances.standard(name) for name in ("G11", "G1")}
    paths["sampler.qasm"] = instances.folder / "sampler.qasm"
    for line, status in (
        ("compile G11 --beta 0.7 --emit sample --basis cx -o sampler.qasm", 0),
        ("verify sampler.qasm --prove", 0),
        ("compile G1 --beta 0.7 --emit sample --start direct -o sampler.qasm", 2),
    ):
        words = [paths.get(word, word) for word in line.split()]
        cost = qasmgen_command(*words, repeats=1, status=status)
        yield [f"`{line}`", cost.seconds, cost.megabytes]
