"""Proves that steps do register += Σ weight × input, on decision diagrams of their own."""

import random
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from qasmgen.judge.check.proof.cells import add_phases
from qasmgen.judge.check.proof.counter import WIDEST_REGISTER, added
from qasmgen.judge.check.proof.logic import FALSE, Logic, spend
from qasmgen.judge.check.proof.machine import Trace, run
from qasmgen.judge.check.proof.steps import (
    Invert,
    Lifted,
    Phase,
    Step,
    Sum,
    qubits_of,
    relabelled,
    value_of,
)
from qasmgen.judge.check.proof.unproved import Doubt, Unproved
from qasmgen.judge.work import Work

_NODES = 1 << 20
_SAMPLES = 256
_SECONDS_PER_STEP, _SECONDS_PER_LEMMA = 3e-6, 1e-3


@dataclass(frozen=True)
class Lemma:
    """The steps are phases on single qubits, the addition, and such phases again.

    Those phases are left where gates of neighbouring adders have cancelled.
    """

    addition: Sum
    before: tuple[Step, ...] = ()
    after: tuple[Step, ...] = ()
    phase: float = 0.0
    slack: float = 0.0
    is_exact: bool = True
    """An inexact adder leaves other phases too, which only its inverse is known to undo."""


class Lemmas:
    """Proves each shape of adder once, whichever qubits it is on."""

    def __init__(self, work: Work) -> None:
        self._work = work
        self._known: dict[tuple[tuple[Step, ...], tuple[int, ...]], Lemma | None] = {}

    def of(self, steps: Sequence[Step], zeros: Collection[int]) -> Lemma | None:
        """The lemma, if the steps are an adder. They may rely on the qubits in `zeros` being 0."""
        spend(self._work, _SECONDS_PER_STEP * len(steps))
        # A phase on qubits that stay as they are may belong to other gates, and can go first.
        written = {step.target for step in steps if isinstance(step, Invert)}
        is_apart = [isinstance(s, Phase) and written.isdisjoint(qubits_of(s)) for s in steps]
        apart = tuple(compress(steps, is_apart))
        steps = [step for step, is_out in zip(steps, is_apart, strict=True) if not is_out]
        # The qubit that is met last goes on top of the diagrams, which keeps a running sum small.
        logic_first = sorted(steps, key=lambda step: not isinstance(step, Invert))
        qubits = list(dict.fromkeys(q for step in logic_first for q in qubits_of(step)))[::-1]
        places = {qubit: place for place, qubit in enumerate(qubits)}
        shape = tuple(relabelled(step, places) for step in steps)
        if (key := (shape, tuple(sorted(places[q] for q in zeros)))) not in self._known:
            self._known[key] = None
            with suppress(Unproved, Doubt):
                self._known[key] = _proved(shape, len(qubits), key[1], self._work)
        if (lemma := self._known[key]) is None:
            return None
        register, inputs, clean = (tuple(qubits[q] for q in some) for some in lemma.addition[:3])
        back = dict(enumerate(qubits))
        before, after = (
            tuple(relabelled(s, back) for s in some) for some in (lemma.before, lemma.after)
        )
        addition = Sum(register, inputs, clean, lemma.addition.weights)
        return replace(lemma, addition=addition, before=apart + before, after=after)


def _proved(steps: Sequence[Step], width: int, zeros: Collection[int], work: Work) -> Lemma | None:
    """The register, its order and the weights are guessed, and then checked."""
    changed = _likely_register(steps, width, zeros)
    if not 0 < len(changed) <= WIDEST_REGISTER:
        return None
    spend(work, _SECONDS_PER_LEMMA)
    lifted, logic = Lifted(list(steps), 0.0, 0.0), Logic(width, work, _NODES)
    clean = sorted(set(zeros).difference(changed))
    inputs = sorted(set(range(width)).difference(changed, clean), reverse=True)
    start = logic.variables.copy()
    start[clean] = 0
    trace = run(logic, lifted, list(start[:, None]))
    end, own = np.concatenate(trace.wires), sum(1 << qubit for qubit in changed)
    register = sorted(changed, key=lambda q: (logic.support(int(end[q])) & own).bit_count())
    if not inputs or trace.not_zero:
        return None
    units = np.array(run(logic, lifted, list(np.eye(width, dtype=np.int64)[:, inputs])).wires)
    weights = (1 << np.arange(len(register))) @ units[register]
    addend = list(np.zeros((len(register), 1), dtype=np.int64))
    for qubit, weight in zip(inputs, weights, strict=True):
        addend = added(logic, addend, start[[qubit]], weight[None])
    wanted, carry = start.copy(), FALSE
    for qubit, (digit,) in zip(register, np.array(addend).tolist(), strict=True):
        either = logic.differ(bit := int(start[qubit]), digit)
        wanted[qubit] = logic.differ(either, carry)
        carry = logic.either(logic.both(bit, digit), logic.both(either, carry))
    if (wanted != end).any():
        return None
    addition = Sum(tuple(register), tuple(inputs), tuple(clean), tuple(weights.tolist()))
    with suppress(Doubt):
        return _with_phases(logic, trace, addition, start.tolist(), end.tolist())
    return Lemma(addition, is_exact=False)


def _likely_register(steps: Sequence[Step], width: int, zeros: Collection[int]) -> list[int]:
    """The qubits that the steps change on random values; or none, if they plainly do not add."""
    rng, toggles = random.Random(0), [step for step in steps if isinstance(step, Invert)]
    every = (1 << _SAMPLES) - 1

    def after(values: list[int]) -> list[int]:
        values = values.copy()
        for step in toggles:
            values[step.target] ^= value_of(step.where, values, every)
        return values

    start, other = ([rng.getrandbits(_SAMPLES) for _ in range(width)] for _ in range(2))
    changed = [
        q for q, (old, new) in enumerate(zip(start, after(start), strict=True)) if old != new
    ]

    def added_to(register: list[int], inputs: list[int]) -> list[int]:
        values = [0 if q in zeros else value for q, value in enumerate(inputs)]
        for qubit in changed:
            values[qubit] = register[qubit]
        return after(values)

    # Adding two sets of inputs that share no 1 is adding their union.
    halves = [[a & (b ^ flip) for a, b in zip(start, other, strict=True)] for flip in (0, every)]
    in_turn, at_once = added_to(added_to(start, halves[0]), halves[1]), added_to(start, start)
    return changed if all(in_turn[qubit] == at_once[qubit] for qubit in changed) else []


def _with_phases(
    logic: Logic, trace: Trace, addition: Sum, start: list[int], end: list[int]
) -> Lemma:
    constant, terms = trace.phases_in(0)
    sides: tuple[list[Step], ...] = [], []
    for side, functions in zip(sides, (start, end), strict=True):
        for qubit, function in enumerate(functions):
            if angle := terms.pop(function & ~1, 0.0):
                # [NOT g] = 1 − [g]
                constant += angle * (function & 1)
                side.append(Phase(-angle if function & 1 else angle, ((qubit,),)))
    rest = add_phases(logic, constant, terms, 0, most_cells=64)
    if len(rest.cells) > 1:
        return Lemma(addition, is_exact=False)
    (phase,), (before, after) = *rest.cells.values(), map(tuple, sides)
    return Lemma(addition, before, after, float(phase), rest.slack + rest.spread)
