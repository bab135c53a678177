"""The qubits of a program by register, and the ways in which a check of its text can stop."""

from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Bits, Ints
from qasmgen.ir.gates import Table
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.simulator.plan import GatePlan, plan_gates
from qasmgen.output.qasm.listing import Listing

REGISTERS = ("sys", "anc", "work", "clock")


class Mismatch(Exception):
    """The text does not do what its manifest says. `check` names the finding that reports it."""

    def __init__(self, detail: str, check: str = "parts") -> None:
        super().__init__(detail)
        self.check = check


class Misplaced(Mismatch):
    """A part or a measurement is missing or altered, and nothing else could stand for it."""


class Unrecognised(Exception):
    """The text is not laid out as qasmgen writes it. It may still be right."""


@dataclass(frozen=True, eq=False)
class Machine:
    """The qubits of a program by register and role, and the tolerance of its checks."""

    sys: Ints
    anc: Ints
    work: Ints
    clock: Ints
    control: Ints
    """The qubit of `clock` that controls the program, if one does."""
    flag: Ints
    """The qubit of `clock` that the filters use, if they use one."""
    turned: Ints
    """The qubits that a direct start turns: `sys`, and then its running sums."""
    approximation: float
    """How far the text as a whole may be from exact gates: 0 unless it is in Clifford+T."""

    @classmethod
    def of(cls, listing: Listing, claims: Claims) -> "Machine":
        """Qubits are known by their place, since another tool may have renamed the registers."""
        manifest = claims.manifest
        sizes = [manifest.qubits.get(name, 0) for name in REGISTERS]
        if (width := sum(listing.registers.values())) != sum(sizes):
            raise Mismatch(f"the text has {width:,} qubits, and its manifest {sum(sizes):,}")
        sys, anc, work, clock = np.split(np.arange(width), np.cumsum(sizes[:-1]))
        is_approximate = manifest.options.basis == "clifford+t"
        control, flag = clock[: claims.layout.flag.start], clock[claims.layout.flag]
        turned = np.append(sys, clock[claims.layout.hidden])
        return cls(sys, anc, work, clock, control, flag, turned, manifest.error * is_approximate)

    @property
    def width(self) -> int:
        return len(self.sys) + len(self.anc) + len(self.work) + len(self.clock)

    @property
    def tolerance(self) -> float:
        """How far an amplitude may be off after one part."""
        return 1e-9 + 8 * self.approximation

    def name(self, qubit: int) -> str:
        register = next(name for name in REGISTERS if qubit in getattr(self, name))
        return f"{register}[{qubit - getattr(self, register)[0]}]"

    def describe(self, code: Bits) -> str:
        """A basis state, by its qubits that are 1."""
        ones = [self.name(qubit) for qubit in np.flatnonzero(code)[:9].tolist()]
        listed = ", ".join(ones if len(ones) < 9 else [*ones[:8], "…"])
        return f"the input with 1 in {listed}" if ones else "the input of all 0"

    def codes(self, qubits: Ints, values: Bits) -> Bits:
        """Basis states with these values in `qubits`, and 0 elsewhere."""
        codes = np.zeros((len(values), self.width), np.bool_)
        codes[:, qubits] = values
        return codes

    def plan(self, table: Table) -> GatePlan:
        return plan_gates(table, self.width, approximation=self.approximation)
