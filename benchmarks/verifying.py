"""How fast the text is read back, and how long each circuit takes to prove."""

import warnings
from collections.abc import Iterator

from qiskit import qasm3

import qasmgen
from benchmarks.instances import NAMES, Instances
from benchmarks.measuring import REPEATS, print_table, timed
from benchmarks.sizes import compiled
from qasmgen.qasm.reader import read_qasm


def report(instances: Instances) -> None:
    def reading(name: str, setting: str) -> list[object]:
        program = compiled(instances.standard(name), setting)
        text = program.qasm
        with warnings.catch_warnings(action="ignore"):
            ours, theirs = (
                min(timed(lambda read=read: read(text))[0] for _ in range(REPEATS))
                for read in (read_qasm, qasm3.loads_experimental)
            )
        return [f"{name}, {setting}", sum(program.gates.values()), ours, theirs / ours]

    rows = (reading("G1", setting) for setting in ("hadamard", "coin, qubits"))
    print_table("Reading", ["Text", "Gates", "Seconds", "× `loads_experimental`"], rows)

    def verifications() -> Iterator[list[object]]:
        for setting, names in (("hadamard", NAMES[:-1]), ("coin, gates", NAMES)):
            for name in names:
                program = compiled(instances.standard(name), setting)
                seconds, found = timed(lambda program=program: qasmgen.verify(program))
                width = sum(program.qubits.values())
                yield [
                    f"{name}, {setting}",
                    width,
                    "proved" if found.proved else found.verdict,
                    seconds,
                ]

    print_table("Verifying", ["Circuit", "Qubits", "Verdict", "Seconds"], verifications())
