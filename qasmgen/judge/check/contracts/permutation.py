"""The contract of gates that take each basis state to one other, with a known phase.

Reflections, counters, flags and the gates between two parts are all of this kind. The prover
decides it for every input. Only where the prover gives up are inputs simulated.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from qasmgen.base.arrays import Bits, Floats, Ints, unpack
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.programs.machine import Machine, Mismatch
from qasmgen.judge.check.proof.logic import FALSE, TRUE, Logic
from qasmgen.judge.check.proof.network import Network
from qasmgen.judge.check.proof.unproved import Refuted, Unproved
from qasmgen.judge.check.sampling import GRACE_SECONDS
from qasmgen.judge.simulator.branches import Branches
from qasmgen.judge.simulator.limits import TooLarge
from qasmgen.judge.work import Work

_WIDEST_LISTED = 11
_SAMPLES, _FEW_SAMPLES, _FEWEST_SAMPLES = 512, 32, 2
"""Fewer inputs are tried where their states spread too far."""
_SIMULATED_SECONDS, _MOST_BRANCHES = 3, 1 << 21


class Action(NamedTuple):
    """What gates should do, in Boolean functions of their input."""

    outputs: Mapping[int, int] = {}
    """The value that each qubit ends with, if it changes."""
    marked: int = FALSE
    """The inputs that gain a phase relative to the others."""
    where: int = TRUE
    """The inputs that can occur."""


Claim: TypeAlias = Callable[[Logic, list[int]], Action]
"""A contract: it maps each qubit's initial value, as a Boolean function, to the action wanted."""


class _Cases(NamedTuple):
    """Sets of inputs that each gain one phase."""

    angles: Floats
    are_marked: Bits
    example: Callable[[int], Bits]
    slack: float


def are_zero(logic: Logic, inputs: Sequence[int], qubits: Iterable[int]) -> int:
    return logic.all_of(sorted((inputs[qubit] ^ 1 for qubit in qubits), reverse=True))


def identity(zeros: Iterable[int] = ()) -> Claim:
    """The claim that nothing happens to an input in which the qubits `zeros` are 0."""
    return lambda logic, inputs: Action(where=are_zero(logic, inputs, zeros))


def phase_on_zero(qubits: Ints) -> Claim:
    return lambda logic, inputs: Action(marked=are_zero(logic, inputs, qubits))


def reflection(qubits: Ints, controls: Iterable[int] = (), *, negates_zero: bool = False) -> Claim:
    """2|0⟩⟨0| − I on `qubits`, or its negative, where all `controls` are 1."""

    def claim(logic: Logic, inputs: list[int]) -> Action:
        negated = are_zero(logic, inputs, qubits) ^ (not negates_zero)
        return Action(marked=logic.all_of([negated, *(inputs[qubit] for qubit in controls)]))

    return claim


def count_unless_zero(qubits: Ints, counter: Ints, *, is_up: bool = True) -> Claim:
    """Adds 1 to `counter`, or subtracts it, unless `qubits` are all 0."""

    def claim(logic: Logic, inputs: list[int]) -> Action:
        carry, outputs = are_zero(logic, inputs, qubits) ^ 1, {}
        for digit in counter.tolist():
            outputs[digit] = logic.differ(inputs[digit], carry)
            carry = logic.both(carry, inputs[digit] ^ (not is_up))
        return Action(outputs)

    return claim


class Permutations:
    """Checks gates on every value of the `free` qubits, while all others enter as 0.

    `what` names the gates in a message. `start` maps the inputs onto those that can occur.
    """

    def __init__(
        self,
        machine: Machine,
        free: Ints,
        rng: np.random.Generator,
        start: Callable[[Logic, list[int]], list[int]] = lambda _logic, inputs: inputs,
    ) -> None:
        self.machine, self._free, self.rng, self._start = machine, free, rng, start
        self.sampled: list[str] = []
        """For each check that rests on samples, a line that names its gates and says why."""

    @cached_property
    def network(self) -> Network:
        machine, work = self.machine, Work(GRACE_SECONDS)
        network = Network(machine.width, self._free.tolist(), work, leeway=machine.approximation)
        network.inputs = self._start(network.logic, network.inputs)
        return network

    def check(self, table: Table, claim: Claim, what: str, angle: float = math.pi) -> GateFit:
        """Checks that the gates keep `claim`, and give its marked inputs the phase `angle`."""
        return self._fitted(self._cases(table, claim, what), angle, what)

    def measure(self, table: Table, claim: Claim, what: str) -> tuple[GateFit, float]:
        """Checks that the gates keep `claim`, and finds the phase that its marked inputs gain."""
        angles, are_marked, *_ = cases = self._cases(table, claim, what)
        angle = float(angles[are_marked.argmax()] - angles[are_marked.argmin()])
        return self._fitted(cases, angle, what), angle

    def check_diagonal(self, table: Table, what: str) -> GateFit:
        """Checks that the gates are diagonal, with any phases."""
        return GateFit(0.0, self._cases(table, identity(), what).slack)

    def sign(self, table: Table, what: str) -> tuple[GateFit, int]:
        """Checks that the gates are diagonal with entries ±1, and finds the inputs of one sign."""
        cells, slack = self._cells(table, Action(), what)
        first, logic, sign = next(iter(cells.values())), self.network.logic, FALSE
        for cell, angle in cells.items():
            sign = logic.either(sign, cell) if math.cos(angle - first) < 0 else sign
        return self._fitted(self._split(cells, sign, slack), math.pi, what), sign

    def _cases(self, table: Table, claim: Claim, what: str) -> _Cases:
        action = claim(self.network.logic, self.network.inputs)
        try:
            cells, slack = self._cells(table, action, what)
            return self._split(cells, action.marked, slack)
        except Unproved as stop:
            return self._simulated(table, claim, action, what, stop)

    def _cells(self, table: Table, action: Action, what: str) -> tuple[dict[int, float], float]:
        network, logic, machine = self.network, self.network.logic, self.machine
        try:
            effect = network.effect(table, action.where)
        except Refuted as fault:
            code = machine.describe(fault.suspects[0])
            raise Mismatch(f"in {what}, {fault.reason} on {code}") from None
        for qubit, (before, after) in enumerate(zip(network.inputs, effect.outputs, strict=True)):
            wanted = action.outputs.get(qubit, before)
            if after != wanted and (wrong := logic.both(action.where, logic.differ(after, wanted))):
                code = machine.describe(network.example(wrong))
                raise Mismatch(f"{what} leave {machine.name(qubit)} wrong on {code}")
        return effect.cells, effect.slack

    def _split(self, cells: dict[int, float], marked: int, slack: float) -> _Cases:
        network = self.network
        sides = [
            (side, angle, is_marked)
            for cell, angle in cells.items()
            for is_marked in (False, True)
            if (side := network.logic.both(cell, marked ^ (not is_marked)))
        ]
        functions, angles, are_marked = zip(*sides, strict=True)
        return _Cases(
            np.array(angles), np.array(are_marked), lambda n: network.example(functions[n]), slack
        )

    def _simulated(
        self, table: Table, claim: Claim, action: Action, what: str, stop: Unproved
    ) -> _Cases:
        machine, logic, read = self.machine, self.network.logic, 0
        for function in (action.marked, action.where, *action.outputs.values()):
            read |= logic.support(function)
        is_read = np.array([read >> place & 1 for place in range(len(self._free))], np.bool_)
        qubits = self._free[is_read | np.isin(self._free, gates.qubits_of(table))]
        if is_all := len(qubits) <= _WIDEST_LISTED:
            values = unpack(np.arange(1 << len(qubits)), len(qubits))
        else:
            # A test for 0 goes wrong on values with few 1s, so those are most of the samples.
            densities = np.geomspace(2 / len(qubits), 0.9, _SAMPLES)[:, None]
            drawn = self.rng.random((_SAMPLES, len(qubits))) < densities
            values = np.vstack([np.eye(len(qubits) + 1, len(qubits), dtype=np.bool_), drawn])
        rows = np.vstack([*stop.suspects, machine.codes(qubits, self.rng.permutation(values))])
        starts = (self._start(logic, row) for row in rows.astype(int).tolist())
        kept = [(row, each) for row in starts if (each := claim(logic, row)).where]
        codes = np.array([row for row, _ in kept], np.bool_)
        images = codes.copy()
        for image, (_, each) in zip(images, kept, strict=True):
            image[list(each.outputs)] = list(each.outputs.values())

        def tried(count: int, seconds: float) -> tuple[Floats, float]:
            return _angles_to(machine, table, codes[:count], images[:count], what, Work(seconds))

        angles, slack = tried(_FEWEST_SAMPLES, GRACE_SECONDS)
        for count in (len(codes), _FEW_SAMPLES):
            with suppress(TooLarge):
                angles, slack = tried(count, _SIMULATED_SECONDS)
                break
        if not is_all or len(angles) < len(codes):
            self.sampled.append(f"{what} were tried on {len(angles):,} inputs: {stop.reason}")
        are_marked = np.array([each.marked for _, each in kept[: len(angles)]], np.bool_)
        return _Cases(angles, are_marked, codes.__getitem__, slack)

    def check_on(self, table: Table, codes: Bits, images: Bits, what: str) -> GateFit:
        """Simulates only these `codes`, which must go to their `images` with one phase."""
        angles, slack = _angles_to(self.machine, table, codes, images, what, None)
        cases = _Cases(angles, np.zeros(len(codes), np.bool_), codes.__getitem__, slack)
        return self._fitted(cases, 0.0, what)

    def _fitted(self, cases: _Cases, angle: float, what: str) -> GateFit:
        wanted = angle * cases.are_marked
        errors = cases.angles - wanted
        gaps = np.abs(np.exp(1j * errors) - np.exp(1j * errors[0]))
        if not gaps[worst := int(gaps.argmax())] <= self.machine.tolerance:
            one, other = (self.machine.describe(cases.example(n)) for n in (worst, 0))
            found, right = (
                math.remainder(a[worst] - a[0], math.tau) for a in (cases.angles, wanted)
            )
            raise Mismatch(
                f"{what} give {one} a phase of {found:.10g} relative to {other}, and it should be "
                f"{right:.10g}"
            )
        return GateFit(float(errors[0]), cases.slack + float(gaps[worst]))


def _angles_to(
    machine: Machine, table: Table, codes: Bits, images: Bits, what: str, work: Work | None
) -> tuple[Floats, float]:
    """The phase with which each code goes to its image, and the most amplitude lost elsewhere."""
    after, _ = machine.plan(table).trace(Branches.of(codes), work, room=_MOST_BRANCHES)
    labels = after.labels
    is_wrong = after.bits(np.arange(machine.width)) != images[labels]
    is_image = ~is_wrong.any(axis=1)
    strays = np.sqrt(after.take(~is_image).weights(len(codes)))
    if not strays.max() <= machine.tolerance:
        label = int(np.argmax(strays))
        largest = np.argmax(np.abs(after.amplitudes) * (~is_image & (labels == label)))
        raise Mismatch(
            f"{what} leave {machine.name(int(np.argmax(is_wrong[largest])))} wrong on "
            f"{machine.describe(codes[label])}, with an amplitude of {strays[label]:.3g}"
        )
    angles = np.zeros(len(codes))
    angles[labels[is_image]] = np.angle(after.amplitudes[is_image])
    return angles, float(strays.max())
