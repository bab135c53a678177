"""Checks a class's turn R_c: for each of its variables, ⟨0| R |v⟩ = ±√p(v | neighbours).

R_c may leave garbage in `work`, and a phase, as long as neither depends on the class itself and
the text undoes R_c exactly. Then R_c† |0⟩⟨0| R_c = Π_c.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import xor

import numpy as np

from qasmgen.base.arrays import Floats, unpack
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.heat_bath.cases import CaseFinder, Cases
from qasmgen.judge.check.heat_bath.graph import ZERO, Form, Graph, Outcome
from qasmgen.judge.check.heat_bath.oracle import ScanOracle
from qasmgen.judge.check.heat_bath.y_basis import in_y_basis
from qasmgen.judge.check.programs.parts import Unrecognised
from qasmgen.judge.check.proof.cutting import unwrapped
from qasmgen.judge.check.proof.lifting import lift

_CELLS_AT_ONCE = 1 << 22
_LAST_DIGITS = 1e-13


class Wrong(Exception):
    """A part does not do what it should."""


@dataclass(eq=False)
class TurnChecker:
    oracle: ScanOracle
    first_work: int
    last_work: int
    """Exclusive."""
    finder: CaseFinder
    tolerance: float
    errors: dict[int, float] = field(default_factory=dict)
    """For each variable, how far the state that is taken to 0 can be from its conditional state."""
    slack: float = 0.0
    """A bound on the rounding in reading the gates."""
    cases: int = 0
    are_all: bool = True

    def check(
        self, table: Table, undoing: Table | None, variables: Sequence[int], clean: Collection[int]
    ) -> float:
        """The work qubits in `clean` must end as 0. Gives the phase of the turn and its undoing."""
        own = [self.oracle.space.bits_of(variable) for variable in variables]
        bits = [bit for each in own for bit in each]
        sys = self.oracle.space.width
        graph = Graph(2 * sys, [*bits, *(sys + bit for bit in bits)])
        outcome = self._run(graph, table, own)
        for qubit, form in outcome.wires.items():
            if qubit < sys:
                self._require_zero(graph, form ^ {qubit + 1}, f"changes sys[{qubit}]")
            elif qubit < self.last_work and (qubit in clean or not graph.marked.isdisjoint(form)):
                self._require_zero(graph, form, f"leaves work[{qubit - self.first_work}] at 1")
        phase = 0.0
        if undoing is not None and not is_mirror_of(undoing, table):
            phase = self._difference(graph, outcome, self._run(graph, gates.inverse(undoing), own))
        graph.expand(outcome, self.tolerance)
        by_bit: dict[int, dict[Form, float]] = defaultdict(dict)
        for form, angle in outcome.angles.items():
            if len(turned := [node - 1 for node in form & graph.marked if node <= sys]) == 1:
                by_bit[turned[0]][form ^ {turned[0] + 1}] = angle
            elif not graph.marked.isdisjoint(form):
                outcome.slack += abs(angle)
        self._add_slack(
            outcome.slack, "is not one rotation about the y axis on each bit of its class"
        )
        for variable, each in zip(variables, own, strict=True):
            self._check_law(graph, variable, [by_bit[bit] for bit in each])
        return phase

    def _run(self, graph: Graph, table: Table, own: list[tuple[int, ...]]) -> Outcome:
        sys, used = self.oracle.space.width, gates.qubits_of(table)
        if ((used >= sys) & (used < self.first_work) | (used >= self.last_work)).any():
            raise Unrecognised("acts on `anc` or `clock`")
        turned, higher = (
            [bit for bits in own for bit in bits],
            [b for bits in own for b in bits[1:]],
        )
        logic, slack = in_y_basis(table, turned, higher, self.last_work)
        self._add_slack(slack, "is not one rotation about the y axis on each bit of its class")
        wires = {qubit: Form({qubit + 1}) for qubit in used[used < sys].tolist()}
        wires |= {self.last_work + bit: Form({sys + bit + 1}) for bit in higher}
        outcome = graph.run(lift(logic), wires)
        for form in outcome.zeros:
            self._require_zero(
                graph, form, "undoes an AND by measurement with the wrong correction"
            )
        return outcome

    def _difference(self, graph: Graph, first: Outcome, second: Outcome) -> float:
        """The global phase by which two runs differ, as they may in nothing else."""
        for qubit in first.wires.keys() | second.wires.keys():
            unused = Form({qubit + 1}) if qubit < self.oracle.space.width else ZERO
            change = first.wires.get(qubit, unused) ^ second.wires.get(qubit, unused)
            self._require_zero(graph, change, "is not undone by its adjoint")
        for form, angle in first.angles.items():
            second.turn(form, -angle)
        # Signs multiply, so they may cancel in the XOR of their forms and not one by one.
        signs = [form for form, angle in second.angles.items() if abs(angle) > math.pi / 2]
        self._require_zero(graph, reduce(xor, signs, ZERO), "has a sign that its adjoint lacks")
        left = math.fsum(abs(math.remainder(angle, math.pi)) for angle in second.angles.values())
        self._add_slack(second.slack + left, "has angles that its adjoint does not undo")
        return first.phase - second.phase

    def _add_slack(self, amount: float, fault: str) -> None:
        self.slack += amount
        if amount > self.tolerance:
            raise Wrong(f"{fault}: it is off by up to {amount:.3g}")

    def _require_zero(self, graph: Graph, form: Form, fault: str) -> None:
        if form:
            cases = self._counted(self.finder.covering(graph, [form], None))
            if cases.forms.any():
                raise Wrong(f"{fault} {cases.setting(int(cases.forms[0].argmax()))}")

    def _counted(self, cases: Cases) -> Cases:
        self.cases += cases.values.shape[1]
        self.are_all &= cases.are_all
        return cases

    def _check_law(self, graph: Graph, variable: int, by_bit: list[dict[Form, float]]) -> None:
        """A bit turns by Σ angle · (−1)^form, and a form may read the variable's own bits."""
        law, sys = self.oracle.around(variable), self.oracle.space.width
        own, size = [sys + bit + 1 for bit in law.own], len(law.own)
        codes, places = unpack(np.arange(1 << size), size), dict[Form, int]()
        terms = [
            (
                bit,
                places.setdefault(form.difference(own), len(places)),
                [z in form for z in own],
                angle,
            )
            for bit, angles in enumerate(by_bit)
            for form, angle in angles.items()
        ]
        spectrum = np.zeros((size, len(codes), len(places)))
        for bit, place, read, angle in terms:
            spectrum[bit, :, place] += (
                angle * (1 - 2 * (codes[:, read].sum(axis=1) % 2)) if any(read) else angle
            )
        cases = self._counted(self.finder.covering(graph, list(places), law))
        step = max(_CELLS_AT_ONCE // max(len(places), 1), 1)
        signs = (
            1.0 - 2 * cases.forms[:, at : at + step] for at in range(0, cases.values.shape[1], step)
        )
        halves: Floats = np.concatenate([spectrum @ some for some in signs], axis=2) / 2
        found = np.where(codes.T[:, :, None], -np.sin(halves), np.cos(halves)).prod(axis=0)
        wanted = law.amplitudes(cases.values[: len(law.others)])
        errors = np.minimum(*(np.linalg.norm(found - sign * wanted, axis=0) for sign in (1, -1)))
        self.errors[variable] = error = float(errors.max())
        if not error <= self.tolerance:
            case = int(errors.argmax())
            raise Wrong(
                f"takes the wrong state of variable {self.oracle.space.labels[variable]} to 0 "
                f"{cases.setting(case)}: expected the amplitudes {_listed(wanted[:, case])}, "
                f"found {_listed(found[:, case])}"
            )


def is_mirror_of(undoing: Table, table: Table) -> bool:
    """Gate for gate, but for the last digit of an angle that was shifted by 2π."""
    found, wanted = unwrapped(undoing), gates.inverse(unwrapped(table))
    is_alike = all(np.array_equal(found[key], wanted[key]) for key in ("op", "qubits"))
    return is_alike and bool(np.abs(found["angle"] - wanted["angle"]).sum() < _LAST_DIGITS)


def _listed(amplitudes: Floats) -> str:
    return ", ".join(f"{amplitude:.10g}" for amplitude in amplitudes[:8])
