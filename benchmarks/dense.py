"""What a user would do without qasmgen: have Qiskit synthesise the dense one-ancilla encoding."""

from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit, transpile

import qasmgen
from benchmarks.instances import BETA, Instances, ring
from benchmarks.measuring import print_table, timed
from qasmgen.chains.matrices import discriminant
from qasmgen.plots import style

SPINS = range(4, 9)
_LONGER_RINGS = (12, 16, 24, 32, 48, 64)
_METHODS = ("hadamard", "coin")


def report(instances: Instances, picture: Path | None) -> None:
    def chain(spins: int):
        return qasmgen.load(instances.saved(f"ring{spins}", ring(spins)), beta=BETA)

    def ours(spins: int, method: str) -> qasmgen.Program:
        return qasmgen.compile(chain(spins), method=method, basis="cx", optimize="gates")

    rows = []
    for spins in SPINS:
        seconds, theirs = timed(lambda spins=spins: _dense_cx(discriminant(chain(spins)).toarray()))
        our_seconds = timed(lambda spins=spins: ours(spins, "coin").qasm)[0]
        counts = [ours(spins, method).gates["cx"] for method in _METHODS]
        rows.append([spins, theirs, seconds, *counts, our_seconds])
    headings = ["Spins", "Qiskit: CX", "Seconds", "`hadamard`: CX", "`coin`: CX", "Seconds"]
    print_table("Ising rings", headings, rows)
    if picture:
        sizes = [*SPINS, *_LONGER_RINGS]
        lines = {f"qasmgen {m}": (sizes, [ours(n, m).gates["cx"] for n in sizes]) for m in _METHODS}
        _draw({"Qiskit, dense synthesis": (SPINS, [row[1] for row in rows]), **lines}, picture)


def _dense_cx(matrix: np.ndarray) -> int:
    values, vectors = np.linalg.eigh(matrix)
    rest = vectors * np.sqrt(np.maximum(1 - values**2, 0)) @ vectors.T
    circuit = QuantumCircuit(len(matrix).bit_length())
    circuit.unitary(np.block([[matrix, rest], [rest, -matrix]]), circuit.qubits)
    return transpile(circuit, basis_gates=["cx", "u"], seed_transpiler=0).count_ops()["cx"]


def _draw(lines: dict, picture: Path) -> None:
    with style.new_figure(6.8, 3.6) as figure:
        axes = figure.add_subplot(xscale="log", yscale="log", xlabel="spins", ylabel="CX gates")
        for colour, (label, points) in zip(
            (style.GREY, *style.COLOURS), lines.items(), strict=False
        ):
            axes.plot(*points, "o-", color=colour, label=label, markersize=4)
        axes.set_xticks([4, 8, 16, 32, 64], labels=["4", "8", "16", "32", "64"])
        axes.set_xticks([], minor=True)
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.set_title("One block encoding of an Ising ring's Metropolis chain")
        axes.legend()
    picture.write_bytes(style.render(figure, picture.suffix))
