"""Runs classical logic on formulas of XORs and ANDs, in which equal subformulas are one node.

A computation and its inverse then cancel, however many bits they read. A `Form` is the XOR of a
set of nodes. Node 0 is the constant 1, node 1 + q is what qubit q came in with, and the others are
ANDs of earlier forms. In long arithmetic the forms would grow without end, so there a long form
becomes a node too: its AND with 1.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from operator import xor
from typing import TypeAlias

from qasmgen.judge.check.programs.machine import Unrecognised
from qasmgen.judge.check.proof.steps import Invert, Lifted, Phase, Polynomial, Zero

Form: TypeAlias = frozenset[int]

ZERO, ONE = Form(), Form({0})
_NOISE = 1e-11
"""An angle below this is rounding. It is still counted in the slack."""
_MOST_TERMS_TO_A_GATE = 8


@dataclass
class PhasedMap:
    """|x⟩ → e^(i · (phase + Σ angle · [form])) |wires⟩, if each of `zeros` is 0."""

    wires: dict[int, Form]
    phase: float = 0.0
    angles: dict[Form, float] = field(default_factory=dict)
    zeros: set[Form] = field(default_factory=set)
    slack: float = 0.0

    def turn(self, form: Form, angle: float) -> None:
        if 0 in form:
            form, self.phase, angle = form ^ ONE, self.phase + angle, -angle
        if form and (angle := math.remainder(self.angles.pop(form, 0.0) + angle, math.tau)):
            self.angles[form] = angle


class Graph:
    """An XOR-AND graph. A form that reads no `marked` qubit becomes a node past `longest` terms."""

    def __init__(self, inputs: int, marked: Iterable[int], longest: float = math.inf) -> None:
        self.first_and, self._longest = inputs + 1, longest
        self.marked = {qubit + 1 for qubit in marked}
        """The nodes that read a marked qubit."""
        self._ands: list[tuple[Form, Form]] = []
        self._numbers: dict[frozenset[Form], Form] = {}

    def both(self, f: Form, g: Form) -> Form:
        linear = ZERO
        if 0 in f:
            f, linear = f ^ ONE, g
        if 0 in g:
            g, linear = g ^ ONE, linear ^ f
        if not f or not g or f == g:
            return linear ^ f if f == g else linear
        return linear ^ self._node(f, g) if linear else self._node(f, g)

    def _node(self, f: Form, g: Form) -> Form:
        if (node := self._numbers.get(key := frozenset((f, g)))) is None:
            node = self._numbers[key] = Form({self.first_and + len(self._ands)})
            self._ands.append((f, g))
            if not (self.marked.isdisjoint(f) and self.marked.isdisjoint(g)):
                self.marked |= node
        return node

    def _toggled(self, form: Form, change: Form, history: list[tuple[Form, Form]]) -> Form:
        """XORs `change` into `form`. Repeating the last change restores the form from before it."""
        constant, form, change = (form ^ change) & ONE, form - ONE, change - ONE
        if history and history[-1][0] == change:
            return history.pop()[1] | constant
        if change:
            history.append((change, form))
            if len(form := form ^ change) > self._longest and self.marked.isdisjoint(form):
                form = self._node(form, ONE)
        return form | constant

    def run(self, lifted: Lifted, wires: Mapping[int, Form]) -> PhasedMap:
        """Runs the steps from these wires. Qubits that are not in `wires` come in as 0."""
        values: dict[int, Form] = defaultdict(Form, wires)
        result, read = PhasedMap(values, lifted.phase, slack=lifted.slack), values.__getitem__

        histories: dict[int, list[tuple[Form, Form]]] = defaultdict(list)

        def form(where: Polynomial) -> Form:
            terms = [reduce(self.both, map(read, term)) if term else ONE for term in where]
            return reduce(xor, terms) if terms else ZERO

        for step in lifted.steps:
            if type(step) is Invert and self._longest < math.inf:
                before, history = values[step.target], histories[step.target]
                values[step.target] = self._toggled(before, form(step.where), history)
            elif type(step) is Invert:
                values[step.target] ^= form(step.where)
            elif type(step) is Phase:
                result.turn(form(self._simplified(step.where, read)), step.angle)
            elif type(step) is Zero:
                result.zeros.add(values[step.target])
            else:
                raise Unrecognised("has a rotation on a qubit outside its class")
        return result

    def expand(self, result: PhasedMap, tolerance: float) -> None:
        """Rewrites the angles until no form holds a marked AND.

        For v = P·Q and any B: 2 [v ⊕ B] = [B] + [B ⊕ P] + [B ⊕ Q] − [B ⊕ P ⊕ Q]. That is a full
        adder's a + b + c = sum + 2 · carry, so an angle on a count becomes one on each bit counted.
        Approximated rotations leave a little over at each adder, which goes to the slack.
        """
        angles = result.angles
        rotations = sum(abs(angle) > _NOISE for angle in angles.values())
        negligible = tolerance / max(rotations, 1)

        def entry(form: Form) -> tuple[int, Form]:
            return -max(form & self.marked, default=0), form

        waiting, allowed = sorted(map(entry, angles)), _MOST_TERMS_TO_A_GATE * len(self._ands)
        while waiting and -waiting[0][0] >= self.first_and:
            latest, form = heapq.heappop(waiting)
            if abs(angle := angles.pop(form, 0.0)) <= negligible:
                result.slack += abs(angle)
                continue
            if (allowed := allowed - 1) < 0:
                raise Unrecognised("has a phase that is no sum of one angle for each variable")
            (p, q), rest = self._ands[-latest - self.first_and], form ^ {-latest}
            terms = (rest, 1), (rest ^ p, 1), (rest ^ q, 1), (rest ^ p ^ q, -1)
            # An angle has two halves modulo 2π. Either is right, and one cancels the sum bit's.
            half = min(
                (angle / 2, angle / 2 + math.pi),
                key=lambda half: min(
                    (
                        abs(math.remainder(angles[f] + s * half, math.tau))
                        for f, s in terms
                        if f in angles
                    ),
                    default=0.0,
                ),
            )
            for part, sign in terms:
                result.turn(part, sign * half)
                heapq.heappush(waiting, entry(part))

    def cone(self, forms: Iterable[Form]) -> tuple[list[int], list[int]]:
        """The qubits that these forms read, and the ANDs on the way, in order."""
        seen = set().union(*forms)
        waiting = [node for node in seen if node >= self.first_and]
        for node in waiting:
            f, g = self._ands[node - self.first_and]
            seen |= (fresh := (f | g) - seen)
            waiting += [each for each in fresh if each >= self.first_and]
        return sorted(node - 1 for node in seen if 0 < node < self.first_and), sorted(waiting)

    def operations(self, ands: list[int]) -> int:
        """How many operations `evaluate` takes for these ANDs."""
        return sum(len(f) + len(g) for f, g in (self._ands[n - self.first_and] for n in ands))

    def evaluate(
        self,
        forms: Iterable[Form],
        ands: list[int],
        inputs: Mapping[int, int],
        one: int,
        both: Callable[[int, int], int],
        differ: Callable[[int, int], int],
    ) -> list[int]:
        """The value of each form, in any Boolean algebra of integers whose zero is 0."""
        values = {0: one} | {qubit + 1: value for qubit, value in inputs.items()}

        def total(form: Form) -> int:
            return reduce(differ, map(values.__getitem__, sorted(form))) if form else 0

        for node in ands:
            f, g = self._ands[node - self.first_and]
            values[node] = total(f) if g == ONE else both(total(f), total(g))
        return list(map(total, forms))

    def _simplified(self, where: Polynomial, read: Callable[[int], Form]) -> Polynomial:
        """Rewrites a polynomial in three qubits without the one that holds the others' AND."""
        if len(where) > 1 and len(qubits := {qubit for term in where for qubit in term}) == 3:
            for target in qubits:
                pair = qubits - {target}
                product = self.both(*map(read, pair))
                if read(target) == self._toggled(ZERO, product, []):
                    terms = ({tuple(sorted(pair if target in term else term))} for term in where)
                    return tuple(reduce(xor, terms))
        return where
