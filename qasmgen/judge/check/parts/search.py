"""Checks a search's tests for the states sought: one in each round, and one at the end."""

import numpy as np

from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.steps import LowEnergy
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.contracts.permutation import count_unless_zero, phase_on_zero
from qasmgen.judge.check.contracts.threshold import check_threshold
from qasmgen.judge.check.parts.inspection import Inspection, Reader, blaming
from qasmgen.judge.check.programs.machine import Mismatch, Unrecognised


class Tests:
    """A search's tests. Each is an opening part, gates that read one qubit, and a closing part.

    Only the last test is held to the model. The others have the same two parts, so the qubit that
    they read holds the same answer.
    """

    def __init__(self, inspection: Inspection, text: Reader) -> None:
        sought, self._inspection, self._text = inspection.claims.sought, inspection, text
        name, self._has_comparator = "flag_unmarked", False
        if isinstance(sought, LowEnergy):
            name = sought.comparator or "flag_high_energy"
            self._has_comparator = bool(sought.comparator)
        self._opening = inspection.parts[name]
        self._closing = inspection.parts[name + "_dg" * self._has_comparator]
        self._phases: list[tuple[Table, float, str]] = []

    def read_phase(self, angle: float, place: str) -> None:
        """Reads a phase on the states that are not sought. `read_flag` checks it."""
        self._text.idle(self._text.until(self._opening), place)
        self._phases.append((self._text.until(self._closing), angle, place))

    def read_flag(self) -> None:
        """Reads the gates that invert `clock[0]` on the states that are not sought."""
        inspection, text, opening = self._inspection, self._text, self._opening
        machine, pieces = inspection.machine, [opening.table]
        text.idle(text.until(opening), "after the last round")
        answer = flag = machine.clock[:1]
        if self._has_comparator:
            pieces += [text.until(self._closing), self._closing.table]
            answer = np.intersect1d(gates.qubits_of(pieces[1]), machine.work)
            if not len(pieces[1]):
                raise Mismatch(f"the last answer of `{opening.name}` is never read", "threshold")
            if len(answer) != 1 or flag[0] in gates.qubits_of(gates.join(*pieces[::2])):
                raise Unrecognised(f"one qubit of `{opening.name}` should be copied to `clock`")
            copying = count_unless_zero(answer, flag)
            text.fit += inspection.dirty.check(pieces[1], copying, "the gates of the last test")
        tester = inspection.dirty if self._has_comparator else inspection.clean
        for table, angle, place in self._phases:
            text.fit += tester.check(table, phase_on_zero(answer), f"the gates {place}", -angle)
        with blaming("threshold"):
            table, work = gates.join(*pieces), inspection.work.share(1)
            finding, obstacle = check_threshold(inspection.clean, inspection.claims, table, work)
        inspection.findings.append(finding)
        inspection.notes += [f"no proof: {obstacle}"] * bool(obstacle)
        text.fit += GateFit(0.0, finding.deviation) * (1 + 2 * len(self._phases))
