"""Guesses where a circuit computes a value and later uncomputes it. Nothing here is trusted.

The logic is run as polynomials, at a random point of a large field, and with every qubit free. So
no product is 0 by chance, and a qubit returns to an earlier value only where gates undo it.
"""

import random
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass
from itertools import pairwise

from qasmgen.judge.check.proof.steps import NOT, Invert, Rotate, Step, qubits_of, value_of

_SAMPLES = 2048
_DEGREE = 61
"""A value is a polynomial over GF(2), modulo x^61 + 1, with a byte for each coefficient."""
_COEFFICIENTS = int.from_bytes(bytes([1] * _DEGREE))


@dataclass(frozen=True)
class Flow:
    """What the steps seem to compute and undo. Each list but `bars` has an entry for each step."""

    bars: list[int]
    """The steps that no adder holds: rotations, and those that touch a selector."""
    targets: list[int]
    """The qubit that the step toggles, or −1 if it is a plain NOT or no toggle."""
    ends: list[int]
    """Where the step starts a computation: the stop of the shortest range that undoes all that it
    computes. Elsewhere 0."""
    lasting: list[int]
    """The work qubit that the step toggles, unless that later returns to its value; or −1."""
    touched: list[frozenset[int]]
    """The qubits of a toggle."""
    was_zero: list[bool]
    """Whether a toggle's target was 0 beforehand, in samples with the work qubits clean."""
    cleared: list[int | None]
    """For a target that was 0: the step that last cleared it, or −1 if no step toggled it."""

    def is_unused(self, place: int) -> bool:
        """Whether a toggle's target seems to be a clean qubit, and not one that is seldom 1."""
        last = self.cleared[place]
        return last is not None and (last < 0 or self.lasting[last] < 0 or self._is_bar(last))

    def _is_bar(self, place: int) -> bool:
        return bisect_left(self.bars, place) < bisect_right(self.bars, place)

    def stops(self, start: int, limit: int) -> list[int]:
        """Where an adder that starts at this toggle may stop, latest first, and by `limit`.

        It is a row of single toggles and undone computations that share qubits, and that change
        each digit once. The lowest digit may return to an earlier value by chance, and so seem
        to start a computation.
        """
        found: set[int] = set()
        for stop in {max(self.ends[start], start + 1), start + 1}:
            changed, touched = set(self.lasting[start:stop]), set().union(*self.touched[start:stop])
            if stop == start + 1:
                changed.add(self.targets[start])
            while stop <= limit:
                place = stop
                while place < limit and self.targets[place] < 0:
                    place += 1
                found.add(stop)
                if place == limit:
                    break
                if self.targets[place] in touched:
                    found.add(place + 1)
                stop = max(self.ends[place], place + 1)
                more = set(self.lasting[place : min(stop, limit)]) - {-1}
                met = set().union(*self.touched[place : min(stop, limit)])
                if not more or more & changed or not (more & touched or met & changed):
                    break
                changed, touched = changed | more, touched | met
        return sorted(found, reverse=True)


def flow_of(
    steps: Sequence[Step],
    width: int,
    free: Container[int],
    ones: Container[int],
    selectors: frozenset[int],
) -> Flow:
    """Analyses steps. The `free` qubits take any value; the rest are 0, or 1 if in `ones`."""
    qubits = {step: frozenset(qubits_of(step)) for step in set(steps)}
    barred = {
        s for s, own in qubits.items() if isinstance(s, Rotate) or not selectors.isdisjoint(own)
    }
    qubits = {s: own for s, own in qubits.items() if isinstance(s, Invert) and s.where != NOT}
    targets = [step.target if step in qubits else -1 for step in steps]  # type: ignore[union-attr]
    flow = Flow(
        [place for place, step in enumerate(steps) if step in barred],
        targets,
        [0] * len(steps),
        [-1 if target in free else target for target in targets],
        [qubits.get(step, frozenset()) for step in steps],
        *_zeros(steps, width, free, ones),
    )
    for start, stop in pairwise([-1, *flow.bars, len(steps)]):
        if stop - start > 2:
            _match(steps, range(start + 1, stop), flow)
    _close(flow.ends)
    return flow


def _match(steps: Sequence[Step], places: range, flow: Flow) -> None:
    """Pairs each toggle with the one that brings its target back."""
    rng = random.Random(0)
    values = defaultdict[int, int](lambda: rng.getrandbits(8 * _DEGREE) & _COEFFICIENTS)
    left = defaultdict[int, dict[int, int]](dict)
    for place in places:
        if not isinstance(step := steps[place], Invert):
            continue
        old = new = values[step.target]
        for term in step.where:
            product = values[term[0]] if term else 1
            for qubit in term[1:]:
                product *= values[qubit]
                product = (product ^ product >> 8 * _DEGREE) & _COEFFICIENTS
            new ^= product
        values[step.target], earlier = new, left[step.target]
        # A value and its complement count as one, since NOT gates cancel across computations.
        if new | 1 == old | 1:
            continue
        if (start := earlier.get(new | 1)) is None:
            earlier[old | 1] = place
            continue
        flow.ends[start], undone = place + 1, place
        while undone != start:
            flow.lasting[undone], undone = -1, earlier.popitem()[1]
        flow.lasting[start] = -1


def _zeros(
    steps: Sequence[Step], width: int, free: Container[int], ones: Container[int]
) -> tuple[list[bool], list[int | None]]:
    """Runs the logic on samples, for `Flow.was_zero` and `Flow.cleared`."""
    rng, every = random.Random(0), (1 << _SAMPLES) - 1
    values = [rng.getrandbits(_SAMPLES) if q in free else every * (q in ones) for q in range(width)]
    latest: list[int | None] = [None if value else -1 for value in values]
    was_zero, cleared = [False] * len(steps), list[int | None]([None] * len(steps))
    for place, step in enumerate(steps):
        if isinstance(step, Rotate):
            values[step.target] = rng.getrandbits(_SAMPLES)
        elif isinstance(step, Invert):
            old = values[step.target]
            new = old ^ value_of(step.where, values, every)
            was_zero[place], cleared[place] = not old, latest[step.target]
            values[step.target], latest[step.target] = new, place if old and not new else None
    return was_zero, cleared


def _close(ends: list[int]) -> None:
    """Extends each range to the end of every range that starts inside it."""
    for start in reversed(range(len(ends))):
        place = start + 1
        while place < ends[start]:
            ends[start] = max(ends[start], ends[place])
            place = max(ends[place], place + 1)
