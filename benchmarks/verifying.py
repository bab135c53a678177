"""How fast the text is read back, and how long each circuit takes to prove."""

import warnings
from itertools import chain

import numpy as np
from qiskit import qasm3

import qasmgen
from benchmarks.instances import NAMES, Instances
from benchmarks.measuring import REPEATS, print_table, timed
from benchmarks.sizes import SETTINGS, compiled
from qasmgen.output.qasm.reader import read_qasm

ALLOWANCE = 60


def biq_mac_qubo(variables: int = 100):
    """A seeded dense QUBO with integer weights from −100 to 100, as in Biq Mac's `gka` set."""
    weights = np.random.default_rng(variables).integers(-100, 101, (variables, variables))
    return qasmgen.qubo(np.triu(weights), beta=0.01)


def seconds_to_prove(program: qasmgen.Program) -> str:
    seconds, found = timed(lambda: qasmgen.verify(program, seconds=ALLOWANCE))
    return f"{seconds:.1f}" + ("" if found.proved else f" ({found.verdict}, not proved)")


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

    def proofs(name: str) -> list[object]:
        # A scan of 512 all-to-all spins reads every coupling in each step.
        settings = [each for each in SETTINGS if (name, each) != (NAMES[-1], "heat-bath")]
        times = [seconds_to_prove(compiled(instances.standard(name), each)) for each in settings]
        return [name, *times, *[""] * (len(SETTINGS) - len(settings))]

    coins = (
        qasmgen.compile(biq_mac_qubo(), **SETTINGS[f"coin, {aim}"]) for aim in ("qubits", "gates")
    )
    rows = chain([["QUBO 100", "", *map(seconds_to_prove, coins), ""]], map(proofs, NAMES))
    print_table("Seconds to prove one block", ["Instance", *SETTINGS], rows)
