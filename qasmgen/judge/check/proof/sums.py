"""Replaces each batch of a long count by the addition that it is proved to be.

A count over hundreds of bits has large diagrams, but a batch has small ones.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate
from typing import TypeAlias

import numpy as np

from qasmgen.judge.check.proof.batching import stretches
from qasmgen.judge.check.proof.lanes import Layout
from qasmgen.judge.check.proof.lemma import Lemma, prove_addition
from qasmgen.judge.check.proof.steps import Lifted, Phase, Step, Sum, Toggle, Turn, Zero
from qasmgen.judge.work import Work

_FEWEST_BITS, _MOST_QUBITS = 2, 200

_Shape: TypeAlias = tuple[tuple[type, Step], ...]
"""Each step with its kind, since tuples of different kinds can be equal."""


def with_sums(parts: Sequence[Lifted], layout: Layout, work: Work) -> list[Lifted]:
    """The same operators, wherever each `Sum` finds its clean qubits 0. The parts run in turn."""

    @cache
    def prove(shape: _Shape, bits: int, width: int) -> Lemma | None:
        return prove_addition([step for _, step in shape], bits, width, work)

    steps = [step for part in parts for step in part.steps]
    spans = stretches(steps, layout.sys, layout.width, layout.ones)
    lemmas = {s: found for s in spans if (found := _lemma(steps[s.start : s.stop], layout, prove))}
    whole = max((lemma.addition.register for lemma in lemmas.values()), key=len, default=())
    results = []
    for part, stop in zip(parts, accumulate(len(part.steps) for part in parts), strict=True):
        done, writer, phase, slack = stop - len(part.steps), _Writer(whole), part.phase, part.slack
        for span, lemma in lemmas.items():
            if done <= span.start and span.stop <= stop and writer.takes(lemma.addition):
                writer.extend(steps[done : span.start])
                writer.add(lemma)
                done, phase, slack = span.stop, phase + lemma.phase, slack + lemma.slack
        writer.extend(steps[done:stop])
        writer.settle()
        results.append(replace(part, steps=writer.steps, phase=phase, slack=slack))
    return results


class _Writer:
    """Holds back the phases on the register's bits until it changes, so that they can cancel."""

    def __init__(self, register: tuple[int, ...]) -> None:
        self.steps: list[Step] = []
        self._register, self._angles = register, np.zeros(len(register))

    def takes(self, addition: Sum) -> bool:
        """Adding to the high bits of the register is adding a multiple to all of it."""
        is_high_part = self._register[-len(addition.register) :] == addition.register
        return is_high_part and not set(self._register).intersection(addition.clean)

    def add(self, lemma: Lemma) -> None:
        place = len(self._register) - len(lemma.addition.register)
        self._angles[place:] += lemma.before
        self.settle()
        weights = tuple(weight << place for weight in lemma.addition.weights)
        self.steps.append(lemma.addition._replace(register=self._register, weights=weights))
        self._angles[place:] = lemma.after

    def extend(self, steps: list[Step]) -> None:
        for step in steps:
            if isinstance(step, Toggle | Turn) and step.target in self._register:
                self.settle()
            self.steps.append(step)

    def settle(self) -> None:
        for place in np.flatnonzero(self._angles):
            self.steps.append(Phase(float(self._angles[place]), ((self._register[place],),)))
        self._angles[:] = 0


def _lemma(steps: list[Step], layout: Layout, prove: Callable[..., Lemma | None]) -> Lemma | None:
    """Numbers the qubits from 0, so that batches of one shape share their proof."""
    logical = [step for step in steps if isinstance(step, Toggle | Phase | Zero)]
    touched = {q for s in logical if not isinstance(s, Zero) for term in s.where for q in term}
    qubits = sorted(touched | {step.target for step in logical if not isinstance(step, Phase)})
    bits = sum(qubit < layout.sys for qubit in qubits)
    is_fit = len(logical) == len(steps) and _FEWEST_BITS <= bits < len(qubits) <= _MOST_QUBITS
    if not is_fit or qubits[bits] < layout.sys + layout.anc:
        return None
    places = {qubit: place for place, qubit in enumerate(qubits)}

    def renumbered(step: Toggle | Phase | Zero) -> tuple[type, Step]:
        if isinstance(step, Zero):
            return Zero, Zero(places[step.target])
        where = tuple(tuple(places[qubit] for qubit in term) for term in step.where)
        if isinstance(step, Phase):
            return Phase, Phase(step.angle, where)
        return Toggle, Toggle(places[step.target], where)

    if (lemma := prove(tuple(map(renumbered, logical)), bits, len(qubits))) is None:
        return None
    register, inputs, clean = (tuple(qubits[q] for q in some) for some in lemma.addition[:3])
    return replace(lemma, addition=Sum(register, inputs, clean, lemma.addition.weights))
