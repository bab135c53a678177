"""Reads a circuit of CX gates, diagonal gates and Hadamards as a sum over paths, at any size.

Each qubit holds a parity of variables. A qubit starts with its own variable, and each Hadamard
gives it a new one. The circuit's phase is then a weighted sum of ±1 for such parities.
"""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from qasmgen.ir.gates import Op, Table
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.programs.machine import Machine, Mismatch, Unrecognised
from qasmgen.judge.check.words import as_rotations

_QUARTER = math.pi / 4
_PHASES = {Op.Z: 4, Op.S: 2, Op.SDG: -2, Op.T: 1, Op.TDG: -1}
"""The phase of each gate, in units of π/4."""


@dataclass(frozen=True)
class PhaseSum:
    """A sum over paths. In a parity's mask, bit 0 is the constant 1 and bit q + 1 is qubit q."""

    outputs: dict[int, int]
    """The parity that each touched qubit ends with."""
    terms: dict[int, float]
    """The phase is the sum of each weight times ±1 for its parity. The parity 0 is a global phase.
    """
    hadamards: int
    slack: float


def phase_sum(table: Table, width: int, leeway: float, name: str) -> PhaseSum:
    """Reads the part `name` as a sum over paths. Hadamards add variables numbered from `width`."""
    table, slack = as_rotations(table, leeway)
    held, terms, count = dict[int, int](), defaultdict[int, float](float), 0

    def add(parity: int, weight: float) -> None:
        terms[parity & ~1] += -weight if parity & 1 else weight

    def add_product(first: int, second: int) -> None:
        for parity, sign in ((0, 1), (first, -1), (second, -1), (first ^ second, 1)):
            add(parity, sign * _QUARTER)

    rows = zip(table["op"].tolist(), table["qubits"].tolist(), table["angle"].tolist(), strict=True)
    for op, (a, b, _), angle in rows:
        first, second = (held.setdefault(q, 2 << q) if q >= 0 else 0 for q in (a, b))
        if op in (Op.CX, Op.X):
            held[b if op == Op.CX else a] ^= first if op == Op.CX else 1
        elif op == Op.RZ:
            add(first, -angle / 2)
        elif op == Op.GPHASE:
            add(0, angle)
        elif op == Op.CRZ:
            add(second, -angle / 4)
            add(first ^ second, angle / 4)
        elif op in _PHASES:
            add(0, _PHASES[op] * _QUARTER / 2)
            add(first, -_PHASES[op] * _QUARTER / 2)
        elif op == Op.CZ:
            add_product(first, second)
        elif op == Op.H:
            held[a], count = 2 << width + count, count + 1
            add_product(first, held[a])
        else:
            raise Unrecognised(f"`{name}` holds a gate other than CX, H and phases")
    return PhaseSum(held, dict(terms), count, slack)


def check_parity_phases(
    machine: Machine,
    table: Table,
    wanted: dict[tuple[int, ...], float],
    name: str,
    targets: Collection[int] = (),
) -> GateFit:
    """Checks that the gates add the phase Σ weight · (±1 for the parity of those qubits).

    They may also XOR parities of other qubits into `targets`, and may do nothing else.
    """
    found = phase_sum(table, machine.width, machine.approximation, name)
    if found.hadamards:
        raise Unrecognised(f"`{name}` holds a Hadamard gate")
    of_targets = sum(2 << qubit for qubit in targets)
    for qubit, held in found.outputs.items():
        if (held & of_targets if qubit in targets else held) != 2 << qubit:
            raise Mismatch(f"`{name}` should not change {machine.name(qubit)} as it does")
    errors = defaultdict(float, found.terms)
    for qubits, weight in wanted.items():
        errors[sum(2 << qubit for qubit in qubits)] -= weight
    # A weight of π/2 is i times the sign of its parity, and such signs may cancel each other.
    phase, signs, distance = errors.pop(0, 0.0), 0, found.slack
    for parity, error in errors.items():
        quarters = round(2 * error / math.pi)
        phase, signs = phase + quarters * math.pi / 2, signs ^ parity * (quarters % 2)
        distance += abs(error - quarters * math.pi / 2)
    distance += math.pi * bool(signs)
    if not distance <= machine.tolerance:
        raise Mismatch(f"the phases of `{name}` are off by up to {distance:.3g}")
    return GateFit(phase, distance)
