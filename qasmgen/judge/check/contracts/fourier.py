"""The contract of the inverse Fourier transform, which is proved on a clock of any width."""

import math
from collections import defaultdict
from itertools import combinations

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.contracts.phase_sums import phase_sum
from qasmgen.judge.check.programs.machine import Machine, Mismatch, Unrecognised
from qasmgen.judge.check.words import as_rotations

_LONGEST_PARITY = 4


def check_fourier(machine: Machine, table: Table, clock: Ints) -> GateFit:
    """Checks that the gates' entry from x to y has the phase −π Σ x_j y_k 2^(k − j)."""
    if not np.isin(gates.qubits_of(table), clock).all():
        raise Unrecognised("`inverse_fourier` acts outside `clock`")
    # This reads Clifford+T words as rotations. `phase_sum` then rejoins each Hadamard gate.
    table, slack = as_rotations(table, machine.approximation)
    found = phase_sum(table, machine.width, 0.0, "inverse_fourier")
    if found.hadamards > len(clock):
        raise Unrecognised("`inverse_fourier` has more Hadamard gates than `clock` has qubits")
    outputs = [found.outputs.get(qubit, 0) for qubit in clock.tolist()]
    if set(outputs) != {2 << machine.width + number for number in range(len(clock))}:
        raise Mismatch("`inverse_fourier` needs one Hadamard on each qubit of `clock`", "fourier")
    products = defaultdict[int, float](float)
    for parity, weight in found.terms.items():
        variables = [1 << bit for bit in range(parity.bit_length()) if parity >> bit & 1]
        if len(variables) > _LONGEST_PARITY:
            raise Unrecognised("`inverse_fourier` has a phase on a long parity")
        for size in range(len(variables) + 1):
            for chosen in combinations(variables, size):
                products[sum(chosen)] += weight * (-2) ** size
    for j, qubit in enumerate(clock.tolist()):
        for k in range(j + 1):
            products[2 << qubit | outputs[k]] += math.pi * 2.0 ** (k - j)
    phase = products.pop(0, 0.0)
    distance = slack + found.slack
    distance += sum(abs(math.remainder(a, math.tau)) for a in products.values())
    if not distance <= machine.tolerance:
        raise Mismatch(
            f"the phases of `inverse_fourier` are off by up to {distance:.3g}", "fourier"
        )
    return GateFit(phase, distance)
