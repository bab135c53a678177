"""Checks the state that a program starts from, without ever holding all of a large one."""

import numpy as np

from qasmgen.base.arrays import Complexes, Floats, Ints, pack
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check import wording
from qasmgen.judge.check.programs.machine import Machine, Mismatch, unit
from qasmgen.judge.check.programs.parts import Part, Unrecognised
from qasmgen.judge.simulator.branches import Branches
from qasmgen.judge.simulator.plan import plan_gates
from qasmgen.model.space import FixedOnes, Space


def digit_counts(space: Space) -> list[int]:
    """How many values each variable has in the product state that `uniform` should prepare."""
    counts = list(space.moduli)
    for constraint in space.constraints:
        for place, variable in enumerate(constraint.variables, 1):
            counts[variable] = 1 if isinstance(constraint, FixedOnes) else place
    return counts


def check_uniform(machine: Machine, table: Table, register: Ints, space: Space) -> complex:
    """The state is a product, so each of its factors is simulated alone. Gives the global phase."""
    counts = dict.fromkeys(register.tolist(), 2)
    leaders = np.full(machine.width + 1, -1)
    leaders[register] = register
    for variable, count in enumerate(digit_counts(space)):
        if count < 1 << len(qubits := register[list(space.bits_of(variable))]):
            leaders[qubits], counts[int(qubits[0])] = qubits[0], count
    operands = table["qubits"]
    owners = leaders[operands[:, 0]]
    if ((operands >= 0) & ((leaders[operands] != owners[:, None]) | (owners[:, None] < 0))).any():
        raise Unrecognised("`uniform` joins two variables, or acts outside its register")
    order = np.argsort(owners, kind="stable")
    firsts, widths = np.unique(leaders[register], return_counts=True)
    bounds = np.searchsorted(owners[order], np.append(firsts, machine.width))
    phase = complex(np.exp(1j * table["angle"][owners < 0].sum()))
    known: dict[tuple[bytes, int], complex] = {}
    for first, width, start, stop in zip(firsts, widths, bounds, bounds[1:], strict=False):
        rows, count = table[order[start:stop]], counts[first]
        rows["qubits"] -= np.where(rows["qubits"] < 0, 0, first)
        key = rows.tobytes(), count
        if key not in known:
            wanted = (np.arange(1 << width) < count) * count**-0.5
            known[key] = _check_amplitudes(machine, Part("uniform", rows), int(first), wanted)
        phase *= known[key]
    return phase


def check_state(machine: Machine, part: Part, qubits: Ints, wanted: Complexes | Floats) -> complex:
    """Checks that a part takes these qubits from 0 to a state. Gives the global phase."""
    places = np.full(machine.width, len(qubits))
    places[qubits] = np.arange(len(qubits))
    moved = Part(part.name, gates.relabel(part.table, places))
    return _check_amplitudes(machine, moved, int(qubits[0]), wanted)


def _check_amplitudes(
    machine: Machine, part: Part, first: int, wanted: Complexes | Floats
) -> complex:
    """`part` has the qubits from `first` up renumbered from 0. Gives the global phase."""
    width = len(wanted).bit_length() - 1
    if (part.table["qubits"] >= width).any():
        raise Unrecognised(f"`{part.name}` acts outside its register")
    after = plan_gates(part.table, width).run(Branches.of(np.zeros((1, width), np.bool_)))
    found = np.zeros(1 << width, np.complex128)
    found[pack(after.bits(np.arange(width)))] = after.amplitudes
    phase = unit(complex(np.vdot(wanted, found)))
    worst = int(np.argmax(np.abs(found - phase * wanted)))
    if not abs(found[worst] - phase * wanted[worst]) <= machine.tolerance:
        raise Mismatch(
            f"`{part.name}` should give the value {worst} at {machine.name(first)} the amplitude "
            f"{wording.number(wanted[worst])}, and gives {wording.number(found[worst] / phase)}"
        )
    return phase
