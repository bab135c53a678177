"""Qubits and gates of one block or one step, on each standard instance."""

import re
from pathlib import Path

import qasmgen
from benchmarks.instances import BETA, NAMES, Instances
from benchmarks.measuring import print_table

SETTINGS = {
    "hadamard": {"method": "hadamard", "basis": "cx"},
    "coin, qubits": {"method": "coin"},
    "coin, gates": {"method": "coin", "optimize": "gates"},
    "heat-bath": {"method": "heat-bath", "basis": "cx"},
}
FAULT_TOLERANT = {"emit": "walk", "precision": 1e-6}
WIDTHS = (
    ("all-to-all 512", 577),
    ("all-to-all 512", None),
    ("G1", 865),
    ("G1", None),
    ("uf250-01", None),
)


def compiled(path: Path, setting: str, **more: object) -> qasmgen.Program:
    scan = "systematic" if setting == "heat-bath" else None
    return qasmgen.compile(qasmgen.load(path, beta=BETA, scan=scan), **SETTINGS[setting] | more)


def extra_qubits(program: qasmgen.Program) -> int:
    return sum(program.qubits.values()) - program.qubits["sys"]


def count(program: qasmgen.Program, *names: str) -> int:
    return sum(program.gates.get(name, 0) for name in names)


def toffolis(program: qasmgen.Program) -> int:
    return count(program, "ccx", "cswap")


def rotations(program: qasmgen.Program) -> int:
    return count(program, "rx", "ry", "rz", "cry", "crz")


def narrowest(path: Path, setting: str) -> qasmgen.Program:
    """The refusal of a single qubit says what the least is."""
    try:
        return compiled(path, setting, max_qubits=1)
    except qasmgen.QasmgenError as refusal:
        return compiled(path, setting, max_qubits=int(re.search(r"\d+", refusal.hint)[0]))


def report(instances: Instances) -> None:
    paths = {name: instances.standard(name) for name in NAMES}
    headings = ["Instance", "Classes", "Fewest extra qubits", "`coin`'s fewest", "CX then"]
    headings += ["`--optimize gates`: extra qubits", "CX", "Depth"]
    rows = (_heat_bath(name, paths[name]) for name in NAMES[:-1])
    print_table("heat-bath --scan systematic --basis cx, each further step", headings, rows)

    headings = ["Instance", "Qubits", "Toffolis", "With measurement", "Rotations"]
    rows = (_fault_tolerant(name, paths[name], width) for name, width in WIDTHS)
    print_table("coin --emit walk --precision 1e-6", headings, rows)
    rows = (
        _t_count(name, paths[name], setting)
        for name, setting in (("all-to-all 512", "coin, gates"), ("G11", "heat-bath"))
    )
    print_table(
        "--basis clifford+t --uncompute measure", ["Instance", "Method", "Qubits", "T"], rows
    )

    headings = ["Instance", "`hadamard`: scale", "Extra qubits", "CX"]
    headings += ["`coin`: extra qubits", "Toffolis"]
    print_table(
        "One block at the default width", headings, (_usual(*each) for each in paths.items())
    )


def _heat_bath(name: str, path: Path) -> list[object]:
    def further_step(**options: object) -> tuple[int, int, int]:
        two, three = (compiled(path, "heat-bath", emit="walk", steps=n, **options) for n in (2, 3))
        return extra_qubits(three), three.gates["cx"] - two.gates["cx"], three.depth - two.depth

    least = narrowest(path, "heat-bath")
    extra, cx, _ = further_step(max_qubits=sum(least.qubits.values()))
    narrow = [extra, extra_qubits(narrowest(path, "coin, qubits")), cx]
    return [name, len(least.to_dict()["classes"]), *narrow, *further_step(optimize="gates")]


def _fault_tolerant(name: str, path: Path, width: int | None) -> list[object]:
    both = [
        compiled(path, "coin, gates", max_qubits=width, uncompute=how, **FAULT_TOLERANT)
        for how in ("gates", "measure")
    ]
    qubits = max(sum(program.qubits.values()) for program in both)
    return [name, qubits, *map(toffolis, both), max(map(rotations, both))]


def _t_count(name: str, path: Path, setting: str) -> list[object]:
    options = {"basis": "clifford+t", "uncompute": "measure", "optimize": "gates"}
    program = compiled(path, setting, **FAULT_TOLERANT, **options)
    method = f"`{SETTINGS[setting]['method']}`"
    return [name, method, sum(program.qubits.values()), count(program, "t", "tdg")]


def _usual(name: str, path: Path) -> list[object]:
    hadamard, coin = compiled(path, "hadamard"), compiled(path, "coin, qubits")
    sizes = extra_qubits(hadamard), hadamard.gates["cx"], extra_qubits(coin), toffolis(coin)
    return [name, hadamard.scale, *sizes]
