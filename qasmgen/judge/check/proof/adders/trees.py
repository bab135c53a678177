"""Proves that a tree of full adders leaves Σ weight × input in a register, by a linear identity.

The register's value, Σ 2^i bit_i, is rewritten backwards through the steps as a polynomial over the
integers modulo 2^width, with t XOR g = t + g − 2tg. Each full adder gives a + b + c = s + 2·carry,
so between adders the polynomial is linear, and the cost is in proportion to their number.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from qasmgen.judge.check.proof.adders.flow import Flow
from qasmgen.judge.check.proof.counter import WIDEST_REGISTER
from qasmgen.judge.check.proof.logic import spend
from qasmgen.judge.check.proof.steps import Invert, Phase, Step, Sum, Zero, qubits_of
from qasmgen.judge.work import Work

_LONGEST_TAIL = 512
_NEAR = 48
"""So many steps hold any one adder, with its phases."""
_MOST_PRODUCTS = 64
_FEWEST_INPUTS = 4
_SECONDS_PER_STEP = 5e-6


@dataclass
class _Polynomial:
    """The final value of `register`, in terms of the qubits just before the step `place`."""

    place: int
    register: list[int] = field(default_factory=list)
    linear: dict[int, int] = field(default_factory=dict)
    others: dict[frozenset[int], int] = field(default_factory=dict)
    clean: frozenset[int] = frozenset()
    """The qubits that were taken to be 0 there."""
    written: set[int] = field(default_factory=set)

    def copy(self) -> "_Polynomial":
        linear, others, written = self.linear.copy(), self.others.copy(), self.written.copy()
        return replace(self, linear=linear, others=others, written=written)

    def widened(self, digit: int) -> "_Polynomial":
        """The polynomial with one more low digit, which no later step may have written."""
        linear = {qubit: 2 * weight for qubit, weight in self.linear.items()}
        others = {product: 2 * weight for product, weight in self.others.items()}
        linear[digit] = linear.get(digit, 0) + 1
        register, written = [digit, *self.register], self.written.copy()
        return replace(self, register=register, linear=linear, others=others, written=written)

    def substitute(self, step: Invert) -> None:
        self.written.add(step.target)
        for term in filter(self.clean.isdisjoint, step.where):
            for rest, weight in self._holding(step.target):
                self._add(rest.union(term), weight)
                self._add(rest.union(term, [step.target]), -2 * weight)

    def set_to_zero(self, qubit: int) -> None:
        self.clean |= {qubit}
        for rest, weight in self._holding(qubit):
            self._add(rest | {qubit}, -weight)

    def _holding(self, qubit: int) -> list[tuple[frozenset[int], int]]:
        """Each monomial that holds the qubit, without it, and with its weight."""
        found = [(each - {qubit}, weight) for each, weight in self.others.items() if qubit in each]
        return [*found, (frozenset(), self.linear[qubit])] if qubit in self.linear else found

    def _add(self, product: frozenset[int], weight: int) -> None:
        size = 1 << len(self.register)
        if len(product) == 1:
            (qubit,) = product
            if total := (self.linear.pop(qubit, 0) + weight) % size:
                self.linear[qubit] = total
        elif total := (self.others.pop(product, 0) + weight) % size:
            self.others[product] = total


@dataclass(frozen=True)
class _Search:
    steps: Sequence[Step]
    flow: Flow
    first: int
    """No tree starts before this step."""
    needed: set[int]
    """The qubits that are touched between the tree and its inverse. It may only sum into them."""
    counter: Collection[int]
    work: Work

    def grown(self, master: _Polynomial) -> _Polynomial:
        """Follows a tree back from its top digit, and finds the lower digits column by column."""
        reach = self._furthest(master.copy())
        while len(master.register) < WIDEST_REGISTER:
            self._go_to(master, reach + _NEAR)
            near = self.flow.targets[max(reach - _NEAR, self.first) : master.place]
            digits = {q for q in near if q in self.needed or q in self.counter}
            digits -= master.written.union(master.register)
            tried = [(self._furthest(master.widened(digit)), digit) for digit in digits]
            if not tried or min(tried)[0] >= reach:
                break
            reach, master = min(tried)[0], master.widened(min(tried)[1])
        self._go_to(master, reach)
        return master

    def _go_to(self, polynomial: _Polynomial, place: int) -> None:
        while polynomial.place > place and self._step_back(polynomial):
            pass

    def _furthest(self, polynomial: _Polynomial) -> int:
        """The earliest place at which the polynomial is linear, or else the end of all steps."""
        start = last = polynomial.place
        found = len(self.steps) if polynomial.others else start
        while last - polynomial.place < _NEAR and self._step_back(polynomial):
            if not polynomial.others:
                found = last = polynomial.place
        spend(self.work, _SECONDS_PER_STEP * (start - polynomial.place + 1))
        return found

    def _step_back(self, polynomial: _Polynomial) -> bool:
        place = polynomial.place - 1
        if place < self.first or len(polynomial.others) > _MOST_PRODUCTS:
            return False
        step = self.steps[place]
        if any(q in self.needed and q not in polynomial.register for q in qubits_of(step)):
            return False
        if isinstance(step, Invert) and step.target not in polynomial.clean:
            polynomial.substitute(step)
            if self.flow.is_unused(place) and step.target not in self.counter:
                polynomial.set_to_zero(step.target)
        elif isinstance(step, Zero):
            polynomial.set_to_zero(step.target)
        elif not isinstance(step, Phase):
            return False
        polynomial.place = place
        return True


def final_tree(
    steps: Sequence[Step],
    flow: Flow,
    first: int,
    needed: Collection[int],
    counter: Collection[int],
    work: Work,
) -> tuple[range, Sum] | None:
    """Finds a tree near the end of the steps, and after `first`, with the sum that it makes.

    Of the qubits that are `needed` afterwards, or that later steps touch, it touches only its
    register. `counter` lists qubits that may hold an earlier sum.
    """
    for search, top in _ends(steps, flow, first, needed, counter, work):
        stop, found = top.place, search.grown(top)
        register, weights = found.register, found.linear
        is_in_place = all(
            q in found.clean or weights.get(q) == 1 << digit for digit, q in enumerate(register)
        )
        inputs = sorted(weights.keys() - register)
        if is_in_place and not found.others and len(register) > 1 and len(inputs) >= _FEWEST_INPUTS:
            clean, ordered = tuple(sorted(found.clean)), tuple(weights[q] for q in inputs)
            return range(found.place, stop), Sum(tuple(register), tuple(inputs), clean, ordered)
    return None


def _ends(
    steps: Sequence[Step],
    flow: Flow,
    first: int,
    needed: Collection[int],
    counter: Collection[int],
    work: Work,
) -> Iterator[tuple[_Search, _Polynomial]]:
    """Each place at which a tree may end, latest first, with each qubit that may be its top."""
    later = set(needed)
    for stop in range(len(steps), max(len(steps) - _LONGEST_TAIL, first), -1):
        if flow.targets[stop - 1] >= 0:
            recent = [q for q in flow.targets[max(stop - 12, first) : stop][::-1] if q in later]
            for top in list(dict.fromkeys(recent))[:2]:
                search = _Search(steps, flow, first, later, counter, work)
                yield search, _Polynomial(stop).widened(top)
        later.update(qubits_of(steps[stop - 1]))
