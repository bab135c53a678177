"""Rewrites steps with a `Sum` in the place of each adder that a lemma covers."""

import math
from bisect import bisect_left
from collections.abc import Collection, Container, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate

from qasmgen.judge.check.proof.adders.flow import Flow, flow_of
from qasmgen.judge.check.proof.adders.lemma import Lemma, Lemmas
from qasmgen.judge.check.proof.adders.restoring import restored
from qasmgen.judge.check.proof.adders.trees import final_tree
from qasmgen.judge.check.proof.logic import spend
from qasmgen.judge.check.proof.steps import Invert, Lifted, Phase, Rotate, Step, Zero, qubits_of
from qasmgen.judge.work import Work

_FEWEST_DIGITS, _FEWEST_STEPS = 3, 4
_MOST_QUBITS, _MOST_TOGGLES_PER_QUBIT = 1100, 12
_MOST_STEPS = 1 << 13
_NOISE = 1e-12
_SECONDS_PER_STEP = 4e-6


@dataclass(eq=False)
class Adders:
    """Rewrites parts of one circuit. Its qubits enter as 0 unless they are `free` or in `ones`."""

    width: int
    free: Container[int]
    ones: Container[int]
    selectors: frozenset[int]
    """No adder touches these qubits."""
    work: Work
    _lemmas: Lemmas = field(init=False)

    def __post_init__(self) -> None:
        self._lemmas = Lemmas(self.work)

    def summed(self, lifted: Lifted, centre: Collection[int] | None = None) -> Lifted:
        """Replaces adders by sums. The operator is the same wherever each sum's claims hold.

        If the steps are a frame F in F† C F, `centre` lists the qubits that C touches. Adders may
        then leave phases or carries behind, and the result stands for F only in that product.
        """
        steps = lifted.steps
        spend(self.work, _SECONDS_PER_STEP * len(steps))
        steps = self._restored(steps)
        flow = flow_of(steps, self.width, self.free, self.ones, self.selectors)
        found = list(self._closed(steps, flow, is_frame=centre is not None))
        registers = {lemma.addition.register for _, lemma in found}
        if centre is not None:
            # A tree's last toggles of its top digit look like adders of their own.
            stops = (span.stop for span, lemma in found if len(lemma.addition.register) > 1)
            first, counter = max(stops, default=0), set().union(*registers)
            if tree := final_tree(steps, flow, first, centre, counter, self.work):
                found = [each for each in found if each[0].stop <= tree[0].start]
                found.append((tree[0], Lemma(tree[1], is_exact=False)))
                registers.add(tree[1].register)
        # Adding to the high digits of a register is adding a multiple to all of it.
        wholes = {r[low:]: r for r in sorted(registers, key=len) for low in range(len(r))}
        writer, done = _Writer(), 0
        for span, lemma in found:
            writer.extend(steps[done : span.start])
            writer.add(lemma, wholes[lemma.addition.register])
            done = span.stop
        writer.extend(steps[done:])
        writer.settle()
        phase = math.fsum([lifted.phase, *(lemma.phase for _, lemma in found)])
        slack = lifted.slack + writer.slack + sum(lemma.slack for _, lemma in found)
        return Lifted(writer.steps, phase, slack)

    def _restored(self, steps: list[Step]) -> list[Step]:
        """Counts in place alone share gates. Their carries turn bits by a product with a bit."""
        bits = {qubit for qubit in range(self.width) if qubit in self.free} - self.selectors
        products = [
            (step.target, set(step.where[-1]))
            for step in set(steps)
            if isinstance(step, Invert) and len(step.where[-1]) > 1
        ]
        if not any(target in bits and factors & bits for target, factors in products):
            return steps
        spend(self.work, _SECONDS_PER_STEP * len(steps))
        carries = {target for target, factors in products if factors <= bits}
        return restored(steps, bits, self.selectors, carries)

    def _closed(
        self, steps: list[Step], flow: Flow, is_frame: bool
    ) -> Iterator[tuple[range, Lemma]]:
        """The adders that restore all but their register, from first to last."""
        bars = [-1, *flow.bars, len(steps)]
        lasting = list(accumulate((qubit >= 0 for qubit in flow.lasting), initial=0))
        known: dict[tuple[tuple[Step, ...], tuple[bool, ...]], Lemma | None] = {}
        highs, tops, done = set[tuple[int, ...]](), set[int](), 0
        for start, target in enumerate(flow.targets):
            if target < 0 or start < done:
                continue
            bar = bisect_left(bars, start)
            limit = min(bars[bar], start + _MOST_STEPS)
            if lasting[limit] == lasting[start]:
                continue
            for stop in flow.stops(start, limit):
                is_long = stop - start >= _FEWEST_STEPS and lasting[stop] - lasting[start] > 1
                targets = flow.targets[start:stop]
                if not (is_long or not tops.isdisjoint(targets)) or not _is_tight(targets):
                    continue
                first = start
                while first > max(done, bars[bar - 1] + 1) and isinstance(steps[first - 1], Phase):
                    first -= 1
                window = tuple(steps[first:stop])
                if (key := (window, tuple(flow.was_zero[first:stop]))) not in known:
                    known[key] = self._lemmas.of(window, _zeros(*key))
                if (lemma := known[key]) is None or not (lemma.is_exact or is_frame):
                    continue
                register = lemma.addition.register
                if any(qubit in self.free for qubit in register):
                    continue
                if len(register) >= _FEWEST_DIGITS and register not in highs:
                    highs.update(register[low:] for low in range(len(register)))
                    tops.add(register[-1])
                if register in highs:
                    yield range(first, stop), lemma
                    done = stop
                    break


def _is_tight(targets: list[int]) -> bool:
    """Many toggles on few qubits are several adders, which are cheaper to prove one by one."""
    qubits = len(set(targets))
    return (
        qubits <= _MOST_QUBITS
        and len(targets) - targets.count(-1) <= _MOST_TOGGLES_PER_QUBIT * qubits
    )


def _zeros(window: tuple[Step, ...], was_zero: tuple[bool, ...]) -> list[int]:
    """The qubits that seem to enter as 0, and are toggled before they are read."""
    is_clean: dict[int, bool] = {}
    for step, is_zero in zip(window, was_zero, strict=True):
        if isinstance(step, Invert | Zero):
            is_clean.setdefault(step.target, is_zero or isinstance(step, Zero))
            for qubit in qubits_of(step):
                is_clean.setdefault(qubit, False)
    return [qubit for qubit, holds in is_clean.items() if holds]


class _Writer:
    """Holds back the phases on the register's digits until it changes, so that they can cancel."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.slack = 0.0
        self._register: tuple[int, ...] = ()
        self._angles: dict[int, float] = {}

    def add(self, lemma: Lemma, whole: tuple[int, ...]) -> None:
        addition, place = lemma.addition, len(whole) - len(lemma.addition.register)
        if not set(whole[:place]).isdisjoint(addition.inputs + addition.clean):
            whole, place = addition.register, 0
        if whole != self._register:
            self.settle()
        self._register = whole
        self.extend(lemma.before)
        if lemma.is_exact:
            self.settle()
        # Otherwise the phases are a part of what the adder leaves to its inverse.
        self._angles.clear()
        weights = tuple(weight << place for weight in addition.weights)
        token = 0 if lemma.is_exact else len(self.steps) + 1
        self.steps.append(addition._replace(register=whole, weights=weights, token=token))
        self.extend(lemma.after)

    def extend(self, steps: Iterable[Step]) -> None:
        for step in steps:
            if isinstance(step, Phase) and len(step.where) == len(step.where[0]) == 1:
                if (qubit := step.where[0][0]) in self._register:
                    self._angles[qubit] = self._angles.get(qubit, 0.0) + step.angle
                    continue
            elif self._angles and isinstance(step, Invert | Rotate) and step.target in self._angles:
                self.settle()
            self.steps.append(step)

    def settle(self) -> None:
        for qubit, total in self._angles.items():
            if abs(angle := math.remainder(total, math.tau)) > _NOISE:
                self.steps.append(Phase(angle, ((qubit,),)))
            else:
                self.slack += abs(angle)
        self._angles.clear()
