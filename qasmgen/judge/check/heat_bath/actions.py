"""Checks what is done to a turned class, on decision diagrams and so for every input."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import unpack
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.heat_bath.turns import Wrong
from qasmgen.judge.check.heat_bath.y_basis import in_y_basis
from qasmgen.judge.check.programs.parts import Unrecognised
from qasmgen.judge.check.proof.cells import add_phases, distance
from qasmgen.judge.check.proof.lifting import lift
from qasmgen.judge.check.proof.logic import FALSE, TRUE, Logic
from qasmgen.judge.check.proof.machine import paths_needed, run
from qasmgen.judge.work import Work
from qasmgen.model.space import Space

_NOISE = 1e-9
_FEW_NODES = 1 << 24


@dataclass(eq=False)
class ActionChecker:
    """The diagrams number `anc` first, then the control, then `sys`."""

    space: Space
    ancillas: int
    width: int
    control: int | None
    tolerance: float
    work: Work
    slack: float = 0.0

    @cached_property
    def logic(self) -> Logic:
        return Logic(self.ancillas + 1 + self.space.width, self.work, _FEW_NODES)

    @cached_property
    def anc(self) -> list[int]:
        return list(map(int, self.logic.variables[: self.ancillas]))

    def is_on(self, is_controlled: bool) -> int:
        return int(self.logic.variables[self.ancillas]) if is_controlled else TRUE

    def are_zero(self, variables: Sequence[int]) -> int:
        bits = sorted((bit for k in variables for bit in self.space.bits_of(k)), reverse=True)
        return self.logic.all_of(int(self.logic.variables[self.ancillas + 1 + b]) ^ 1 for b in bits)

    def unless_zero(self, functions: Sequence[int], *conditions: int) -> int:
        """The sign of 2|0⟩⟨0| − I on these, where the conditions hold."""
        some = self.logic.all_of(function ^ 1 for function in functions) ^ 1
        return self.logic.all_of([some, *conditions])

    def counted(self, variables: Sequence[int], digits: int, *, is_up: bool = True) -> list[int]:
        """`anc` once its low digits have gained 1, or lost it, unless the variables are all 0."""
        carry, after = self.are_zero(variables) ^ 1, list(self.anc)
        for place, digit in enumerate(self.anc[:digits]):
            after[place] = self.logic.differ(digit, carry)
            carry = self.logic.both(carry, digit ^ (not is_up))
        return after

    def check(self, table: Table, anc: Sequence[int], sign: int) -> float:
        """Gives the global phase of gates that should have this effect."""
        found, phase = self.sign_of(table, anc)
        if (wrong := self.logic.differ(found, sign)) > TRUE:
            raise Wrong(f"has a sign {self._setting(wrong)} that differs from what it should be")
        return phase + math.pi * wrong

    def reflected(self, table: Table, is_on: int) -> tuple[dict[int, int], float]:
        """For gates that apply 2|0⟩⟨0| − I to at most one variable for each value of `anc`: which.

        Also gives their global phase.
        """
        sign, phase = self.sign_of(table, self.anc)
        touched = gates.qubits_of(table)
        holders = (
            np.searchsorted(self.space.starts, touched[touched < self.space.width], "right") - 1
        )
        known = {
            self.unless_zero([self.are_zero([k]) ^ 1], is_on): k for k in set(holders.tolist())
        }
        signs = self.logic.given(sign, unpack(np.arange(1 << self.ancillas), self.ancillas).T)
        if signs[0] not in (FALSE, *known):
            signs, phase = signs ^ 1, phase + math.pi
        for code, function in enumerate(signs.tolist()):
            if function and function not in known:
                raise Wrong(f"is no reflection of a single variable where anc spells {code}")
        return {code: known[f] for code, f in enumerate(signs.tolist()) if f}, phase

    def sign_of(self, table: Table, anc: Sequence[int]) -> tuple[int, float]:
        """For gates that should leave `anc` so and all else as it was, up to a sign and a phase."""
        logic, sys = self.logic, self.space.width
        table, slack = in_y_basis(table, (), (), 0)
        if paths_needed(lifted := lift(table)):
            raise Unrecognised("does more than permute basis states and turn their phases")
        before = np.zeros(self.width, dtype=np.int64)
        before[: sys + self.ancillas] = [*logic.variables[self.ancillas + 1 :], *self.anc]
        if self.control is not None:
            before[self.control] = self.is_on(True)
        trace = run(logic, lifted, list(before[:, None]))
        wanted, found = before.copy(), np.concatenate(trace.wires)
        wanted[sys : sys + self.ancillas] = anc
        for qubit in np.flatnonzero(wanted != found)[:1]:
            wrong = logic.differ(int(wanted[qubit]), int(found[qubit]))
            raise Wrong(f"leaves {self._name(qubit)} with the wrong value {self._setting(wrong)}")
        for claimed in trace.not_zero[:1]:
            raise Wrong(f"corrects a measurement wrongly {self._setting(int(claimed[0]))}")
        constant, terms = trace.phases_in(0)
        phases = add_phases(logic, trace.phase + constant, terms, 0)
        phase, sign = float(next(iter(phases.cells.values()))[0]), FALSE
        for cell, angle in phases.cells.items():
            if distance(angle - phase - math.pi) < _NOISE:
                sign = logic.either(sign, cell)
            elif distance(angle - phase) > max(_NOISE, self.tolerance):
                raise Wrong(f"has a phase {self._setting(cell)} that other inputs do not have")
        self.slack += slack + trace.slack + phases.slack + phases.spread
        return sign, phase

    def _name(self, qubit: int) -> str:
        sys = self.space.width
        if qubit == self.control:
            return "the control"
        register, start = ("sys", 0) if qubit < sys else ("anc", sys)
        register, start = (
            ("work", sys + self.ancillas) if qubit >= sys + self.ancillas else (register, start)
        )
        return f"{register}[{qubit - start}]"

    def _setting(self, where: int) -> str:
        ones = np.flatnonzero(self.logic.example(where)) - self.ancillas - 1
        names = [
            f"sys[{n}]" if n >= 0 else "the control" if n == -1 else f"anc[{n + 1 + self.ancillas}]"
            for n in ones
        ]
        return f"where only {', '.join(names)} is 1" if names else "where every qubit is 0"
