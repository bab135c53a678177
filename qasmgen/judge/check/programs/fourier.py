"""Checks the inverse Fourier transform of a phase estimation, on a clock of any width."""

import numpy as np

from qasmgen.base.arrays import unpack
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check import wording
from qasmgen.judge.check.programs.images import phases_to
from qasmgen.judge.check.programs.machine import Machine, Mismatch
from qasmgen.judge.check.programs.parts import Unrecognised
from qasmgen.judge.check.report import Finding

_READINGS = 16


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
