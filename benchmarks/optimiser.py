"""How many of our CX gates a general optimiser can still remove: Qiskit's, at level 3."""

from collections.abc import Iterator
from pathlib import Path

from qiskit import transpile

import qasmgen
from benchmarks.instances import BETA, Instances
from benchmarks.measuring import print_table

EXAMPLES = Path(__file__).parents[1] / "examples"
METHODS = {
    **{name: (name, None) for name in ("hadamard", "hadamard-svd", "coin", "szegedy", "spectral")},
    **{f"heat-bath, {scan}": ("heat-bath", scan) for scan in ("random", "systematic")},
}
PROGRAMS = {
    "block": {},
    "walk": {"steps": 3},
    "phase": {"bits": 2},
    # Short programs, as Qiskit takes minutes over long ones. Their parts meet in the same ways.
    "reflect": {"error": 0.3, "gap": 0.1},
    "anneal": {"error": 0.3, "gap": 0.1, "schedule": 2},
    "anneal, nothing assumed": {},
    "search": {"error": 0.3, "gap": 0.1, "schedule": 1, "below": 0, "overlap": 0.24},
}


def share_removed(program: qasmgen.Program) -> float:
    """To `cx` and `u`, with no routing."""
    circuit = program.to_qiskit()
    shorter = transpile(circuit, basis_gates=["cx", "u"], optimization_level=3, seed_transpiler=0)
    return 1 - shorter.count_ops()["cx"] / circuit.count_ops()["cx"]


def report(instances: Instances) -> None:
    def cell(path: Path, name: str, emit: str) -> str:
        method, scan = METHODS[name]
        if method.startswith("hadamard") and emit not in ("block", "walk"):
            return ""
        chain = qasmgen.load(path, beta=BETA, scan=scan)
        options = {"method": method, "emit": emit.split(",")[0], **PROGRAMS[emit]}
        return f"{share_removed(qasmgen.compile(chain, basis='cx', layout='flat', **options)):.1%}"

    def rows() -> Iterator[list[str]]:
        for name in METHODS:
            yield ["small.cnf", name, *(cell(EXAMPLES / "small.cnf", name, e) for e in PROGRAMS)]
        for name in METHODS:
            if name != "spectral":
                cells = (cell(instances.standard("uf20-01"), name, e) for e in ("block", "walk"))
                yield ["uf20-01", name, *cells, *[""] * (len(PROGRAMS) - 2)]

    print_table("CX gates that Qiskit removes", ["Input", "Method", *PROGRAMS], rows())
