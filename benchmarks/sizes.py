"""Qubits and gates of one block, on each standard instance."""

from pathlib import Path

import qasmgen
from benchmarks.instances import BETA, NAMES, Instances
from benchmarks.measuring import print_table

SETTINGS = {
    "hadamard": {"method": "hadamard", "basis": "cx"},
    "coin, qubits": {"method": "coin"},
    "coin, gates": {"method": "coin", "optimize": "gates"},
}


def compiled(path: Path, setting: str, **more: object) -> qasmgen.Program:
    return qasmgen.compile(qasmgen.load(path, beta=BETA), **SETTINGS[setting], **more)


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
        return compiled(path, setting, max_qubits=int(refusal.hint.split()[2]))


def report(instances: Instances) -> None:
    paths = {name: instances.standard(name) for name in NAMES}

    def hadamard(name: str, path: Path) -> list[object]:
        usual, least = compiled(path, "hadamard"), narrowest(path, "hadamard")
        sizes = ((extra_qubits(program), program.gates["cx"]) for program in (usual, least))
        return [name, usual.qubits["sys"], usual.scale, *(size for pair in sizes for size in pair)]

    def coin(name: str, path: Path) -> list[object]:
        few, fast = compiled(path, "coin, qubits"), compiled(path, "coin, gates")
        sizes = extra_qubits(few), toffolis(few), extra_qubits(fast), toffolis(fast)
        return [name, *sizes, fast.gates["cx"], rotations(fast)]

    headings = ["Instance", "Variables", "Scale", "Extra qubits", "CX"]
    rows = (hadamard(*each) for each in paths.items())
    print_table("hadamard --basis cx", [*headings, "Fewest extra qubits", "CX then"], rows)
    headings = ["Instance", "`qubits`: extra qubits", "Toffolis", "`gates`: extra qubits"]
    rows = (coin(*each) for each in paths.items())
    print_table("coin --optimize", [*headings, "Toffolis", "CX", "Rotations"], rows)
