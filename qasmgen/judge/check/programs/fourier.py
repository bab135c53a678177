"""Proves the inverse Fourier transform of a phase estimation, on a clock of any width."""

import math
from collections import defaultdict
from itertools import combinations

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.phase_sums import phase_sum
from qasmgen.judge.check.programs.machine import Machine, Mismatch
from qasmgen.judge.check.programs.parts import Unrecognised
from qasmgen.judge.check.report import Finding

_LONGEST_PARITY = 4


def check_fourier(machine: Machine, table: Table, clock: Ints) -> tuple[Finding, complex]:
    """The entry from x to y must have the phase −π Σ x_j y_k 2^(k − j). Also gives the global
    phase.
    """
    if not np.isin(gates.qubits_of(table), clock).all():
        raise Unrecognised("`inverse_fourier` acts outside `clock`")
    found = phase_sum(table, machine.width, machine.approximation, "inverse_fourier")
    outputs = [found.outputs.get(qubit, 0) for qubit in clock.tolist()]
    fresh = {2 << machine.width + number for number in range(len(clock))}
    if found.hadamards != len(clock) or set(outputs) != fresh:
        raise Mismatch("`inverse_fourier` should spread each qubit of `clock` once, and does not")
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
    distance = found.slack + sum(abs(math.remainder(a, math.tau)) for a in products.values())
    if not distance <= machine.tolerance:
        raise Mismatch(f"the phases of `inverse_fourier` are off by up to {distance:.3g}")
    size = 1 << len(clock)
    detail = f"each of the {size:,} phases is read as its own number"
    finding = Finding(
        "fourier", "passed", detail, min(size, 1 << 53), True, distance, machine.tolerance
    )
    return finding, complex(np.exp(1j * phase))
