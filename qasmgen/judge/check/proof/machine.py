"""Runs steps on qubits that hold Boolean functions of the input, and gives a sum over paths.

Many cases, called lanes, run side by side: a wire is an array with one function for each. A
rotation gives its target a fresh variable p, and the amplitude a factor ⟨p| matrix |old value⟩:

    |input⟩ → Σ_paths  Π factors · e^(i Σ angle · [function])  |wires⟩
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from qasmgen.base import progress
from qasmgen.base.arrays import Complexes, Floats, Ints
from qasmgen.judge.check.proof.counter import Accumulator, Digits
from qasmgen.judge.check.proof.logic import Logic
from qasmgen.judge.check.proof.steps import Invert, Lifted, Phase, Polynomial, Rotate, Sum

_STEPS_AT_ONCE = 1024
_SECONDS_PER_STEP, _SECONDS_PER_LANE = 5e-6, 4e-9


@dataclass
class Opening:
    """Rotations of one qubit, with nothing in between that touches it."""

    target: int
    variable: int
    before: Ints
    factors: list[tuple[list[Ints], Complexes]] = field(default_factory=list)
    """In order: the functions that control each, and its matrices."""


class Rotation(NamedTuple):
    """An `Opening` in one lane."""

    variable: int
    before: int
    controls: tuple[tuple[int, ...], ...]


@dataclass
class Trace:
    """The sum over paths that a run gives."""

    wires: list[Ints]
    phase: float
    slack: float
    """The global phase and the rounding error, as in `Lifted`."""
    openings: list[Opening] = field(default_factory=list)
    """Each rotation depends only on the variables of the rotations before it."""
    phases: dict[bytes, float] = field(default_factory=dict)
    """The angle on each array of functions."""
    not_zero: list[Ints] = field(default_factory=list)
    """The functions that were claimed to be 0, and are not 0 in every lane."""

    def rotations_in(self, lane: int) -> tuple[Rotation, ...]:
        return tuple(
            Rotation(
                opening.variable,
                opening.before.item(lane),
                tuple(
                    tuple(each.item(lane) for each in controls) for controls, _ in opening.factors
                ),
            )
            for opening in self.openings
        )

    @property
    def matrices(self) -> list[list[Complexes]]:
        """For each opening, the matrices that go with each list of controls."""
        return [[matrices for _, matrices in opening.factors] for opening in self.openings]

    @property
    def functions(self) -> list[Ints]:
        """Every array of functions that the sum over paths is made of."""
        found = [*self.wires, *(np.frombuffer(key, np.int32) for key in self.phases)]
        for opening in self.openings:
            found += [opening.before, *(each for some, _ in opening.factors for each in some)]
        return found

    def phases_in(self, lane: int, less: "Trace | None" = None) -> tuple[float, dict[int, float]]:
        """The phase in one lane, less another run's: a constant, and an angle on each function."""
        functions, angles = self._phase_table[0][lane], self._phase_table[1]
        if less:
            functions = np.append(functions, less._phase_table[0][lane])
            angles = np.append(angles, -less._phase_table[1])
        is_negated = functions & 1 == 1
        distinct, places = np.unique(functions & ~1, return_inverse=True)
        sums = np.bincount(places, np.where(is_negated, -angles, angles), len(distinct))
        kept = (distinct != 0) & (sums != 0)
        terms = dict(zip(distinct[kept].tolist(), sums[kept].tolist(), strict=True))
        return math.fsum(angles[is_negated].tolist()), terms

    @cached_property
    def _phase_table(self) -> tuple[Ints, Floats]:
        functions = np.frombuffer(b"".join(self.phases), np.int32).reshape(-1, len(self.wires[0]))
        return functions.T.copy(), np.array(list(self.phases.values()))


def paths_needed(lifted: Lifted) -> int:
    """A bound on the number of path variables that a run of the steps takes."""
    return sum(isinstance(step, Rotate) for step in lifted.steps)


def run(
    logic: Logic,
    lifted: Lifted,
    wires: Sequence[Ints],
    first_path_variable: int = 0,
    advance: progress.Advance = lambda _share: None,
    digits: Digits | None = None,
) -> Trace:
    """Runs the steps from these wires. With `digits`, a sum is read as those variables."""
    trace, ones = Trace(list(wires), lifted.phase, lifted.slack), np.ones_like(wires[0])
    values, untouched = trace.wires, dict[int, Opening]()
    constants = {qubit for qubit, wire in enumerate(values) if wire.max() <= 1}
    counter: Accumulator | None = None

    def catch_up() -> None:
        if counter and counter.is_behind:
            for qubit, functions in zip(counter.register, counter.bits(digits), strict=True):
                values[qubit] = functions
                untouched.pop(qubit, None)

    def read(qubit: int) -> Ints:
        if counter and qubit in counter.qubits:
            catch_up()
        untouched.pop(qubit, None)
        return values[qubit]

    def counter_on(register: tuple[int, ...]) -> Accumulator:
        """The accumulator that is open, if nothing else has changed its register for good."""
        if counter and counter.register == register:
            pairs = zip(register, counter.shown, strict=True)
            if counter.is_behind or all((values[qubit] == old).all() for qubit, old in pairs):
                return counter
        catch_up()
        return Accumulator(logic, register, [values[qubit] for qubit in register])

    def product(term: tuple[int, ...]) -> Ints:
        if counter and counter.is_behind and not counter.qubits.isdisjoint(term):
            # A product with a clean qubit is no reason to work out the register.
            for qubit in set(term) - counter.qubits:
                if not values[qubit].any():
                    return values[qubit]
        return reduce(logic.both_each, map(read, term)) if term else ones

    def function(where: Polynomial) -> Ints:
        return reduce(logic.differ_each, map(product, where))

    for number, step in enumerate(lifted.steps):
        if number % _STEPS_AT_ONCE == 0:
            coming = min(_STEPS_AT_ONCE, len(lifted.steps) - number)
            logic.spend(coming * (_SECONDS_PER_STEP + _SECONDS_PER_LANE * len(ones)))
            advance(coming / len(lifted.steps))
        if isinstance(step, Invert):
            if len(step.where) == 1 and constants.issuperset(step.where[0]):
                # Most gates only select, and their controls are constants in every lane.
                where = reduce(np.bitwise_and, [values[q] for q in step.where[0]] or [ones])
                values[step.target] = read(step.target) ^ where
                continue
            values[step.target] = new = logic.differ_each(read(step.target), function(step.where))
            (constants.add if new[0] <= 1 and new.max() <= 1 else constants.discard)(step.target)
        elif isinstance(step, Phase):
            if (where := function(step.where)).any():
                key = where.astype(np.int32).tobytes()
                if angle := math.remainder(trace.phases.pop(key, 0.0) + step.angle, math.tau):
                    trace.phases[key] = angle
        elif isinstance(step, Sum):
            trace.not_zero += [values[qubit] for qubit in step.clean if read(qubit).any()]
            addends, counter = list(map(read, step.inputs)), counter_on(step.register)
            constants -= counter.qubits
            counter.add(addends, step.weights, step.token)
        elif isinstance(step, Rotate):
            if counter and step.target in counter.register:
                catch_up()
            constants.discard(step.target)
            if opening := untouched.get(step.target):
                trace.openings = [each for each in trace.openings if each is not opening]
            else:
                variable = first_path_variable + len(trace.openings)
                opening = Opening(step.target, variable, values[step.target])
                values[step.target] = ones * logic.variables[variable]
            opening.factors.append((list(map(read, step.controls)), step.matrices))
            trace.openings.append(opening)
            untouched[step.target] = opening
        elif read(step.target).any():
            trace.not_zero.append(values[step.target])
    catch_up()
    return trace
