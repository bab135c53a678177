"""Checks that a heat-bath scan's block encoding is the right product of its named parts.

systematic   U = G M G†     G = turn1 count1 turn1†
             M = V turnχ mirror turnχ† V†     V = turnc countc turnc†, for c = 2 … χ − 1
half step    T = first_turn† V last_turn
random       U = prepare (turnc selectc turnc†, for each c) prepare†

Classes count from 1. `controls` is the qubit that controls U, or is empty.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import count, takewhile
from typing import NamedTuple, TypeAlias

import numpy as np

from qasmgen.base import progress
from qasmgen.base.arrays import Floats, Ints, bits_for, unpack
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.judge.check import wording
from qasmgen.judge.check.contracts import permutation
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.contracts.preparation.resampling import Resampler, Turned
from qasmgen.judge.check.contracts.preparation.states import amplitudes_from_zero
from qasmgen.judge.check.parts.cutting import Part
from qasmgen.judge.check.parts.inspection import CheckedPart, Inspection, blaming
from qasmgen.judge.check.programs.machine import Mismatch, Unrecognised
from qasmgen.judge.check.proof.logic import FALSE, Logic
from qasmgen.judge.check.report import Finding
from qasmgen.judge.work import Work
from qasmgen.model.chain import EnergyChain, RandomScan, SystematicScan
from qasmgen.model.scan import fault_in_classes

Controls: TypeAlias = tuple[int, ...]

FIRST, LAST = 1, 0
"""The class numbers that stand for the first and the last class of a systematic scan."""

_MOST_ANCILLAS = 24


class Sandwich(NamedTuple):
    """The parts of U in order: `opening`, `middle` and `closing`."""

    opening: list[CheckedPart]
    middle: list[CheckedPart]
    closing: list[CheckedPart]

    @property
    def whole(self) -> list[CheckedPart]:
        return self.opening + self.middle + self.closing


class ScanParts:
    """The checked parts of a scan at one temperature, whose names end in `suffix`."""

    def __init__(self, inspection: Inspection, chain: EnergyChain, suffix: str, work: Work) -> None:
        self._inspection, self.chain, self._suffix = inspection, chain, suffix
        self._machine, self._anc = inspection.machine, inspection.machine.anc
        if chain.space.width != len(self._machine.sys) or len(self._anc) > _MOST_ANCILLAS:
            raise Unrecognised("the registers do not suit the model")
        self._rounding, self._weight_error = inspection.claims.manifest.error, 0.0
        # An approximated rotation counts in its angle, and again where it is read as an exact one.
        self._tolerance = 1e-9 + self._rounding + 3 * self._machine.approximation
        self._resampler = Resampler(chain, self._machine, self._tolerance, work, inspection.rng)
        self._turns: dict[tuple[str, frozenset[int]], tuple[CheckedPart, CheckedPart, Turned]] = {}
        self._chosen: dict[int, int] | None = None
        """In a random scan, the variable that each value of `anc` selects."""
        self._tests: dict[tuple[int, int, bool], list[CheckedPart]] = {}

    @cached_property
    def classes(self) -> Sequence[Sequence[int]]:
        chain, scan = self.chain, self.chain.proposal
        assert isinstance(scan, SystematicScan)
        if fault := fault_in_classes(chain.space, chain.energy, scan.classes):
            raise Unrecognised(f"the manifest's classes do not {fault}")
        return scan.classes

    def bits(self, number: int) -> Ints:
        space = self.chain.space
        return np.array(sorted(bit for k in self.classes[number - 1] for bit in space.bits_of(k)))

    def formula(self, controls: Controls) -> Sandwich:
        if isinstance(scan := self.chain.proposal, RandomScan):
            prepare, undoing, chances = self._prepare(self._anc)
            return Sandwich([], [prepare, *self._selections(scan, chances, controls), undoing], [])
        last, is_lazy = len(self.classes), self.chain.lazy
        tested = np.append(self.bits(last), self._counter(bits_for(last), is_lazy))
        claim = permutation.reflection(tested, [*controls, *self._anc[-1:].tolist() * is_lazy])
        mirror = self._around(last, self.classes[-1], self._action("mirror", claim, controls))
        middle = self.middle(1, is_up=True) + mirror + self.middle(1, is_up=False)
        if is_lazy:
            prepare, undoing, chances = self._prepare(self._anc[-1:])
            self._compare_weights(chances, np.full(2, 0.5))
            middle = [prepare, *middle, undoing]
        if last == 1:
            return Sandwich([], middle, [])
        return Sandwich(self._test(1, 1, True), middle, self._test(1, 1, False))

    def middle(self, counted_before: int, *, is_up: bool) -> list[CheckedPart]:
        """The parts of V or V†. After n tests the counter is at most n, so it cannot overflow."""
        numbers = range(2, len(self.classes))[:: 1 if is_up else -1]
        return [p for n in numbers for p in self._test(n, bits_for(n + counted_before), is_up)]

    def bounce(self, controls: Controls) -> list[CheckedPart]:
        """The parts that merge the end of U, 2Π − I and the start of the next U under one turn."""

        def claim(logic: Logic, inputs: list[int]) -> permutation.Action:
            counting = permutation.count_unless_zero(self.bits(1), self._anc[:1])(logic, inputs)
            counted = [counting.outputs.get(qubit, f) for qubit, f in enumerate(inputs)]
            return permutation.reflection(self._anc, controls)(logic, counted)

        return self._around(1, self.classes[0], self._action("bounce", claim, controls))

    def end_turns(self, stage: str, clean: Ints) -> list[tuple[CheckedPart, CheckedPart]]:
        """The first and last turn of a half step, each with its adjoint. Both leave `clean` 0."""
        ends = ("first_turn", self.classes[0]), ("last_turn", self.classes[-1])
        return [self._turn(name + stage, variables, clean) for name, variables in ends]

    def first_turn(self) -> tuple[CheckedPart, CheckedPart]:
        """The turn that opens U, and its adjoint. They must leave `work` at 0."""
        if not isinstance(self.chain.proposal, SystematicScan) or len(self.classes) == 1:
            raise Unrecognised("this scan has no turn that its steps could share")
        return self._turn(self._name("turn1"), self.classes[0], self._machine.work)

    def conclude(self) -> GateFit:
        """Records the findings, and gives how far one step may be off beyond the stated error."""
        resampler, errors = self._resampler, list(self._resampler.errors.values())
        is_mean = isinstance(self.chain.proposal, RandomScan)
        # A state that is off by δ moves its projector by δ, and A†A has each projector twice.
        moved = max(errors, default=0.0) if is_mean else 2 * math.fsum(errors)
        deviation = float(moved + self._weight_error + resampler.slack / 2)
        if deviation > self._tolerance:
            detail = f"each turn is nearly right, but together they can move Q by {deviation:.3g}"
            raise Mismatch(detail, "turns")
        inputs, is_all = "for all values of its neighbours", not resampler.finder.obstacle
        if not is_all:
            inputs = f"on {resampler.finder.count:,} sampled values of the neighbours"
            self._inspection.notes.append(f"no proof: {resampler.finder.obstacle}")
        detail = f"{wording.each(len(errors), 'variable')} is resampled correctly, {inputs}"
        measures = resampler.finder.count, is_all, deviation, self._tolerance, is_all
        self._inspection.findings.append(Finding("turns", "passed", detail, *measures))
        detail = "each class of variables is tested correctly, and `work` returns to 0"
        self._inspection.passed("tests", detail)
        return GateFit(0.0, max(deviation + 1e-9 - self._tolerance, 0.0))

    def _name(self, name: str, controls: Controls = ()) -> str:
        return "controlled_" * len(controls) + name + self._suffix

    def _counter(self, digits: int, spared: int = 0) -> Ints:
        if len(self._anc) < digits + spared:
            raise Unrecognised("`anc` is too small to count the classes")
        return self._anc[:digits]

    def _action(self, name: str, claim: permutation.Claim, controls: Controls) -> CheckedPart:
        with blaming("tests"):
            return self._inspection.permutation(self._name(name, controls), claim)

    def _test(self, number: int, digits: int, is_up: bool) -> list[CheckedPart]:
        if (key := (number, digits, is_up)) not in self._tests:
            counter, name = (
                self._counter(digits),
                self._name(f"count{number}") + "_dg" * (not is_up),
            )
            claim = permutation.count_unless_zero(self.bits(number), counter, is_up=is_up)
            with blaming("tests"):
                counting = self._inspection.permutation(name, claim)
            self._tests[key] = self._around(number, self.classes[number - 1], counting)
        return self._tests[key]

    def _around(
        self, number: int, variables: Sequence[int], action: CheckedPart
    ) -> list[CheckedPart]:
        used = gates.qubits_of(action.part.table)
        turn, undoing = self._turn(self._name(f"turn{number}"), variables, used)
        return [turn, action, undoing]

    def _turn(
        self, name: str, variables: Sequence[int], clean: Ints
    ) -> tuple[CheckedPart, CheckedPart]:
        """Checks a turn and its adjoint. It may leave garbage in `work`, but not in `clean`."""
        forth, back = self._inspection.parts[name], self._inspection.parts[f"{name}_dg"]
        with blaming("turns", name), progress.task(f"Checking {name}"):
            if (key := (name, frozenset(variables))) not in self._turns:
                turned = self._resampler.check(forth.table, back.table, variables)
                self._turns[key] = (
                    CheckedPart(forth, GateFit()),
                    CheckedPart(back, turned.undoing),
                    turned,
                )
            self._resampler.require_clean(self._turns[key][2], clean)
        return self._turns[key][:2]

    def _prepare(self, qubits: Ints) -> tuple[CheckedPart, CheckedPart, Floats]:
        """PREPARE, its adjoint, and the chance that it gives each value of `qubits`."""
        prepare = CheckedPart(self._inspection.parts[self._name("prepare")], GateFit())
        with blaming("tests"):
            amplitudes = amplitudes_from_zero(prepare.part.table, qubits, prepare.part.name)
            return prepare, self._inspection.adjoint(prepare), np.abs(amplitudes) ** 2

    def _selections(
        self, scan: RandomScan, chances: Floats, controls: Controls
    ) -> list[CheckedPart]:
        parts, space = self._inspection.parts, self.chain.space
        named = (parts[self._name(f"select{number}", controls)] for number in count(1))
        selects = list(takewhile(lambda part: part.size, named))
        touched = [self._variables_of(part.table) for part in selects]
        # Gates may have cancelled from one SELECT to the next, past the turns. If no two share a
        # variable, the turns commute with all that one leaves to the next.
        are_apart = sum(map(len, touched)) == len(set[int]().union(*touched))
        numbers = list(range(len(selects)))
        chosen, fits, classes = dict[int, int](), list[GateFit](), list[list[int]]()
        for group in [numbers] if are_apart and numbers else [[number] for number in numbers]:
            table = gates.join(*(self._guarded(selects[n], n + 1) for n in group))
            with blaming("tests"):
                fit, found = self._reflected(table, controls)
            if twice := chosen.keys() & found.keys():
                raise Mismatch(f"two variables are reflected where `anc` is {min(twice)}", "tests")
            chosen, fits = chosen | found, [*fits, fit, *[GateFit()] * (len(group) - 1)]
            classes += [sorted(touched[n].intersection(found.values())) for n in group]
        if fault := fault_in_classes(space, self.chain.energy, classes):
            raise Unrecognised(f"the classes that the `select` parts reflect do not {fault}")
        # A walk that uses both the plain and the controlled U needs them equal outside the block.
        if self._chosen not in (None, chosen):
            raise Mismatch(
                "the plain and the controlled `select` parts differ in a variable", "tests"
            )
        self._chosen = chosen
        weights = np.bincount(list(chosen.values()), chances[list(chosen)], len(scan.weights))
        self._compare_weights(weights.astype(np.float64), scan.weights / (1 + self.chain.lazy))
        actions = map(CheckedPart, selects, fits)
        return [p for n, a in enumerate(actions) for p in self._around(n + 1, classes[n], a)]

    def _guarded(self, select: Part, number: int) -> Table:
        """A SELECT's gates, between assertions that the work qubits of its turn are 0."""
        turn, parts = self._name(f"turn{number}"), self._inspection.parts
        used = gates.qubits_of(gates.join(parts[turn].table, parts[f"{turn}_dg"].table))
        zeros = gates.gate(Op.ZERO, np.intersect1d(used, self._machine.work))
        return gates.join(zeros, select.table, zeros)

    def _variables_of(self, table: Table) -> set[int]:
        bits, space = gates.qubits_of(table), self.chain.space
        return set((np.searchsorted(space.starts, bits[bits < space.width], "right") - 1).tolist())

    def _reflected(self, table: Table, controls: Controls) -> tuple[GateFit, dict[int, int]]:
        """For each value of `anc`, the variable that gets 2|0⟩⟨0| − I. There may be only one."""
        permutations, what = self._inspection.clean, "the gates of the `select` parts"
        (fit, sign), network = permutations.sign(table, what), permutations.network
        reflections = {
            permutation.reflection(np.array(self.chain.space.bits_of(variable)), controls)(
                network.logic, network.inputs
            ).marked: variable
            for variable in self._variables_of(table)
        }
        values = unpack(np.arange(1 << len(self._anc)), len(self._anc)).T
        signs = network.logic.given(sign, values)
        if signs[0] not in (FALSE, *reflections):
            signs, fit = signs ^ 1, fit + GateFit(math.pi)
        for code, function in enumerate(signs.tolist()):
            if function and function not in reflections:
                raise Mismatch(f"{what} do not reflect a single variable where `anc` is {code}")
        return fit, {code: reflections[f] for code, f in enumerate(signs.tolist()) if f}

    def _compare_weights(self, found: Floats, wanted: Floats) -> None:
        self._weight_error = float(np.abs(found - wanted).sum())
        if self._weight_error > self._tolerance:
            worst, name = int(np.abs(found - wanted).argmax()), self._name("prepare")
            detail = f"gives a chance of {found[worst]:.12g} where {wanted[worst]:.12g} is right"
            raise Mismatch(f"`{name}` {detail}", "tests")
