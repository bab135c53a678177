"""Checks the parts that spread a register over all its values, without ever holding them all."""

import numpy as np

from qasmgen.arrays import Ints, pack, unpack
from qasmgen.chains.space import Space
from qasmgen.check import wording
from qasmgen.check.programs.glue import phases_to
from qasmgen.check.programs.machine import Machine, Mismatch, unit
from qasmgen.check.programs.parts import Unrecognised
from qasmgen.check.report import Finding
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.simulator.branches import Branches
from qasmgen.simulator.plan import plan_gates

_READINGS = 16


def check_uniform(
    machine: Machine, table: Table, register: Ints, space: Space
) -> tuple[Finding, complex]:
    """The uniform state is a product, so each of its factors is simulated alone."""
    counts = dict.fromkeys(register.tolist(), 2)
    leaders = np.full(machine.width + 1, -1)
    leaders[register] = register
    for variable in space.partial_variables:
        qubits = register[list(space.bits_of(variable))]
        leaders[qubits], counts[int(qubits[0])] = qubits[0], space.moduli[variable]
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
        rows = table[order[start:stop]]
        rows["qubits"] -= np.where(rows["qubits"] < 0, 0, first)
        key = rows.tobytes(), counts[first]
        if key not in known:
            known[key] = _factor(machine, rows, int(first), int(width), counts[first])
        phase *= known[key]
    detail = "the uniform state is prepared, variable by variable"
    return Finding("start", "passed", detail, 1, True, tolerance=machine.tolerance), phase


def _factor(machine: Machine, table: Table, first: int, width: int, count: int) -> complex:
    after = plan_gates(table, width).run(Branches.of(np.zeros((1, width), np.bool_)))
    found = np.zeros(1 << width, np.complex128)
    found[pack(after.bits(np.arange(width)))] = after.amplitudes
    phase = unit(complex(found[0]))
    wanted = phase * (np.arange(1 << width) < count) * count**-0.5
    worst = int(np.argmax(np.abs(found - wanted)))
    if not abs(found[worst] - wanted[worst]) <= machine.tolerance:
        raise Mismatch(
            f"`uniform` should give the value {worst} at {machine.name(first)} the amplitude "
            f"{wording.number(wanted[worst])}, and gives {wording.number(found[worst])}"
        )
    return phase


def check_fourier(
    machine: Machine, table: Table, rng: np.random.Generator
) -> tuple[Finding, complex]:
    """Each qubit of a Fourier state is prepared just before its first gate, so few ever split."""
    clock, size = machine.clock, 1 << len(machine.clock)
    if not np.isin(gates.qubits_of(table), clock).all():
        raise Unrecognised("`inverse_fourier` acts outside `clock`")
    readings = np.arange(min(size, _READINGS))
    if size > _READINGS:
        readings = np.unique([0, size - 1, *rng.integers(size, size=_READINGS - 2)])
    uses = [np.flatnonzero((table["qubits"] == qubit).any(axis=1)) for qubit in clock]
    first_uses = np.repeat([rows[0] if len(rows) else 0 for rows in uses], 3)
    periods, zero = 2 << np.arange(len(clock)), np.zeros((1, machine.width), np.bool_)
    phases = []
    for reading in readings.tolist():
        angles = 2 * np.pi * (reading % periods) / periods
        fourier = gates.each(gates.h(clock), gates.rz(angles, clock), gates.gphase(angles / 2))
        both = np.insert(table, first_uses, fourier.ravel())
        image = machine.codes(clock, unpack(np.array([reading]), len(clock)))
        what = f"the Fourier state of {reading} and then `inverse_fourier`"
        phases.append(complex(phases_to(machine, both, zero, image, what)[0]))
        if not abs(phases[-1] - phases[0]) <= machine.tolerance:
            raise Mismatch(
                f"{what} should give {wording.number(phases[0])}, "
                f"and give {wording.number(phases[-1])}"
            )
    detail = f"{len(readings):,} of the {size:,} phases are read as their own number"
    finding = Finding("fourier", "passed", detail, len(readings), len(readings) == size)
    return finding, phases[0]
