"""Reads where a search tells the states sought from the others: in each round, and at its end."""

import numpy as np

from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.steps import LowEnergy
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.glue import Glue
from qasmgen.judge.check.programs.machine import Mismatch
from qasmgen.judge.check.programs.parts import Cursor, Part, Parts, Unrecognised


class Tests:
    """Each test is an opening part, gates that read one qubit, and a closing part.

    Only the last test is simulated on states. The others have the same two parts, so the qubit
    that they read holds the same answer.
    """

    def __init__(self, text: Cursor, parts: Parts, claims: Claims, glue: Glue) -> None:
        name, self._has_comparator = "flag_unmarked", False
        if isinstance(sought := claims.sought, LowEnergy):
            name, self._has_comparator = (
                sought.comparator or "flag_high_energy",
                bool(sought.comparator),
            )
        self._text, self._glue = text, glue
        self._opening, self._closing = parts[name], parts[name + "_dg" * self._has_comparator]
        self._phases: list[tuple[Table, float, str]] = []

    def read_phase(self, angle: float, place: str) -> None:
        self._glue.constant(self._text.until(self._opening), place)
        self._phases.append((self._text.until(self._closing), angle, place))

    def read_flag(self) -> Part:
        """Gives the gates that should invert `clock[0]` on the states not sought."""
        machine, opening = self._glue.machine, self._opening
        self._glue.constant(self._text.until(opening), "after the last round")
        answer, whole = machine.clock[:1], opening
        if self._has_comparator:
            copying = Part("the last test", self._text.until(self._closing))
            answer = np.intersect1d(gates.qubits_of(copying.table), machine.work)
            around = gates.join(opening.table, self._closing.table)
            if len(answer) != 1 or machine.clock[0] in gates.qubits_of(around):
                raise Unrecognised(f"one qubit of `{opening.name}` should be copied to `clock`")
            self._glue.flag(copying, answer, int(machine.clock[0]))
            whole = Part(
                opening.name, gates.join(opening.table, copying.table, self._closing.table)
            )
        for table, angle, place in self._phases:
            if self._has_comparator and not np.isin(gates.qubits_of(table), answer).all():
                raise Unrecognised(f"{place}, the phase is not on the answer of `{opening.name}`")
            sought, others = self._glue.zero_phase(table, answer, place)
            if not abs(others - sought * np.exp(1j * angle)) <= machine.tolerance:
                raise Mismatch(
                    f"{place}, the states not sought should turn by {angle:.10g}, "
                    f"and turn by {np.angle(others / sought):.10g}"
                )
        return whole
