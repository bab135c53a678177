"""How many of our CX gates a general optimiser can still remove: Qiskit's, at level 3."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qiskit import transpile

import qasmgen
from benchmarks.instances import BETA, EXAMPLES, Instances
from benchmarks.measuring import print_table
from qasmgen.model.chain import Chain

SMALL = EXAMPLES / "small.cnf"
METHODS = {
    **{name: (name, None) for name in ("hadamard", "hadamard-svd", "coin", "szegedy", "spectral")},
    **{f"heat-bath, {scan}": ("heat-bath", scan) for scan in ("random", "systematic")},
}
PROGRAMS: dict[str, dict[str, Any]] = {
    "block": {},
    "walk": {"steps": 3},
    "phase": {"bits": 2},
    # Short programs, as Qiskit takes minutes over long ones. Their parts meet in the same ways.
    "reflect": {"error": 0.3, "gap": 0.1},
    "anneal": {"error": 0.3, "gap": 0.1, "schedule": 2},
    "anneal, nothing assumed": {},
    "search": {"error": 0.3, "gap": 0.1, "schedule": 1, "below": 0, "overlap": 0.24},
}
FROM_A_START: dict[str, dict[str, Any]] = {
    "sample": {},
    "sample, fitted": {"start": "fitted", "parents": 1},
    "state": {},
    "mean": {"of": "energy", "error": 0.5},
    "partition": {"error": 0.5},
    "partition, uniform": {"start": "uniform", "error": 0.5},
}


def share_removed(program: qasmgen.Program) -> float:
    """The share of a program's CX gates that Qiskit removes, to `cx` and `u` with no routing."""
    circuit = program.to_qiskit()
    shorter = transpile(circuit, basis_gates=["cx", "u"], optimization_level=3, seed_transpiler=0)
    before, after = (each.count_ops().get("cx", 0) for each in (circuit, shorter))
    return (before - after) / max(before, 1)


def compiled(chain: Chain, program: str, **options: Any) -> qasmgen.Program:
    options |= (PROGRAMS | FROM_A_START)[program]
    return qasmgen.compile(chain, emit=program.split(",")[0], basis="cx", layout="flat", **options)


def report(instances: Instances) -> None:
    uf20 = instances.standard("uf20-01")

    def cell(path: Path, program: str, method: str = "auto", scan: str | None = None) -> str:
        if method.startswith("hadamard") and program not in ("block", "walk"):
            return ""
        chain = qasmgen.load(path, beta=BETA, scan=scan)
        return f"{share_removed(compiled(chain, program, method=method)):.1%}"

    def rows() -> Iterator[list[str]]:
        for name, method in METHODS.items():
            yield ["small.cnf", name, *(cell(SMALL, each, *method) for each in PROGRAMS)]
        for name, method in METHODS.items():
            if name != "spectral":
                cells = (cell(uf20, each, *method) for each in ("block", "walk"))
                yield ["uf20-01", name, *cells, *[""] * (len(PROGRAMS) - 2)]

    def starts() -> Iterator[list[str]]:
        for path in (SMALL, SMALL.with_name("graph.txt")):
            yield [path.name, *(cell(path, each) for each in FROM_A_START)]

    print_table("CX gates that Qiskit removes", ["Input", "Method", *PROGRAMS], rows())
    print_table("The same, for programs with a start", ["Input", *FROM_A_START], starts())
