"""The contract of gates that take a narrow register, or each of many, from 0 to a given state."""

import cmath
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from qasmgen.base.arrays import Complexes, Ints, pack
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check import wording
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.programs.machine import Machine, Mismatch, Unrecognised
from qasmgen.judge.simulator.branches import Branches
from qasmgen.judge.simulator.plan import plan_gates


def amplitudes_from_zero(table: Table, qubits: Ints, name: str) -> Complexes:
    """The state that the part `name` gives these qubits, which are all that it may touch."""
    if not np.isin(gates.qubits_of(table), qubits).all():
        raise Unrecognised(f"`{name}` acts outside its register")
    places = np.zeros(qubits.max(initial=0) + 1, np.int64)
    places[qubits] = np.arange(width := len(qubits))
    start = Branches.of(np.zeros((1, width), np.bool_))
    after = plan_gates(gates.relabel(table, places), width).run(start)
    found = np.zeros(1 << width, np.complex128)
    found[pack(after.bits(np.arange(width)))] = after.amplitudes
    return found


def check_state(
    machine: Machine, table: Table, qubits: Ints, wanted: ArrayLike, name: str
) -> GateFit:
    found, right = amplitudes_from_zero(table, qubits, name), np.asarray(wanted)
    phase = cmath.phase(np.vdot(right, found))
    errors = np.abs((found := found * cmath.exp(-1j * phase)) - right)
    if not errors[worst := int(errors.argmax())] <= machine.tolerance:
        raise Mismatch(
            f"`{name}` should give the value {worst} at {machine.name(qubits[0])} the amplitude "
            f"{wording.number(right[worst])}, and gives {wording.number(found[worst])}"
        )
    return GateFit(phase, float(np.linalg.norm(errors)))


def check_product(
    machine: Machine, table: Table, digits: Sequence[tuple[Sequence[int], int]], name: str
) -> GateFit:
    """Checks that each (qubits, count) in `digits` becomes uniform on the values below count."""
    leaders, counts = np.full(machine.width + 1, -1), {}
    for qubits, count in digits:
        is_full = count == 1 << len(qubits)
        for factor in [[qubit] for qubit in qubits] if is_full else [list(qubits)]:
            leaders[factor], counts[factor[0]] = factor[0], (len(factor), 2 if is_full else count)
    operands = table["qubits"]
    owners = leaders[operands[:, 0]]
    if ((operands >= 0) & ((leaders[operands] != owners[:, None]) | (owners[:, None] < 0))).any():
        raise Unrecognised(f"`{name}` joins two variables, or acts outside its register")
    order, firsts = np.argsort(owners, kind="stable"), sorted(counts)
    bounds = np.searchsorted(owners[order], [*firsts, machine.width])
    fit, known = GateFit(float(table["angle"][owners < 0].sum())), dict[object, GateFit]()
    for first, start, stop in zip(firsts, bounds, bounds[1:], strict=False):
        rows, (width, count) = table[order[start:stop]], counts[first]
        shape = gates.relabel(rows, np.arange(first + width) - first).tobytes(), width, count
        if shape not in known:
            wanted = (np.arange(1 << width) < count) * count**-0.5
            known[shape] = check_state(machine, rows, first + np.arange(width), wanted, name)
        fit += known[shape]
    return fit
