"""How fast the text is read back, and how long each circuit takes to prove."""

import warnings

from qiskit import qasm3

import qasmgen
from benchmarks.instances import NAMES, Instances
from benchmarks.measuring import REPEATS, print_table, timed
from benchmarks.sizes import SETTINGS, compiled
from qasmgen.output.qasm.reader import read_qasm

PROVED_BY_DEFAULT, WIDEST = NAMES[:4], NAMES[-1]
LONG_ALLOWANCE = 300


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

    def proof(name: str, setting: str) -> str:
        if name == WIDEST and setting != "coin, qubits":
            return ""
        program = compiled(instances.standard(name), setting)
        allowed = {} if name in PROVED_BY_DEFAULT else {"seconds": LONG_ALLOWANCE}
        seconds, found = timed(lambda: qasmgen.verify(program, **allowed))
        return f"{seconds:.1f}" + ("" if found.proved else f" ({found.verdict}, not proved)")

    rows = ([name, *(proof(name, setting) for setting in SETTINGS)] for name in NAMES)
    print_table("Seconds to prove one block", ["Instance", *SETTINGS], rows)
