"""Adds up the weighted conditions of a conditional law in a register.

Each adder leaves the neighbours as it found them, so that the variables of a class can be turned at
once.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Exact, Ints, unpack
from qasmgen.construct.circuits.counting import add_up
from qasmgen.construct.circuits.energy import add_terms, indicators, literals
from qasmgen.construct.circuits.increment import carries_wanted
from qasmgen.construct.circuits.ones import add_ones
from qasmgen.construct.methods.heat_bath.laws import Condition, Law, as_terms
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.scratch import Scratch
from qasmgen.model.energy import Terms


@dataclass(frozen=True, eq=False)
class ConditionSum:
    """The number Σ multiples[j] · [condition j holds], held in a register modulo 2^`width`.

    Each unit of it adds `direction[v]` to the level of value v. A condition with a negative
    multiple is added where it fails, so the register is offset by the sum of those multiples.
    """

    conditions: tuple[Condition, ...]
    multiples: tuple[int, ...]
    direction: Exact

    @cached_property
    def width(self) -> int:
        return (self._range[1] - self._range[0]).bit_length()

    def values(self) -> Exact:
        """The number that each code of the register stands for."""
        lowest, offset = self._range[0], sum(min(multiple, 0) for multiple in self.multiples)
        codes = np.arange(1 << self.width).astype(object)
        return np.asarray((codes + offset - lowest) % len(codes) + lowest)

    @cached_property
    def _range(self) -> tuple[int, int]:
        """Conditions that test the same bits are entries of one table, so at most one holds."""
        tables: dict[object, list[int]] = defaultdict(lambda: [0])
        for condition, multiple in zip(self.conditions, self.multiples, strict=True):
            tables[tuple(bits for bits, _ in condition)].append(multiple)
        return sum(map(min, tables.values())), sum(map(max, tables.values()))

    @cached_property
    def groups(self) -> list[Terms]:
        return as_terms(self.conditions, self.multiples)

    @property
    def flags(self) -> int:
        """The clean qubits that `add_one_by_one` needs to tell whether a condition holds."""
        return min(max(map(len, self.conditions), default=1) - 1, 2)

    def without_last(self) -> "list[ConditionSum]":
        """Splits off the last condition, since counting 2^m − 1 of them needs no half adder."""
        rest = replace(self, conditions=self.conditions[:-1], multiples=self.multiples[:-1])
        return [rest, ConditionSum(self.conditions[-1:], (1,), self.direction * self.multiples[-1])]


def sums_of(law: Law, *, of_equal_weights: bool) -> list[ConditionSum]:
    """Groups a law's conditions into sums, by weights that are proportional or equal up to sign."""
    found: dict[tuple[int, ...], list[tuple[Condition, int]]] = defaultdict(list)
    for condition, weights in zip(law.conditions, law.weights.tolist(), strict=True):
        multiple = 1 if of_equal_weights else math.gcd(*weights)
        multiple *= 1 if next(filter(None, weights)) > 0 else -1
        found[tuple(weight // multiple for weight in weights)].append((condition, multiple))
    sums = []
    for direction, members in found.items():
        conditions, multiples = zip(*members, strict=True)
        common = math.gcd(*multiples)
        scaled = np.array(direction, dtype=object) * common
        sums.append(
            ConditionSum(conditions, tuple(multiple // common for multiple in multiples), scaled)
        )
    return sums


def add_by_full_adders(total: ConditionSum, scratch: Scratch) -> tuple[Table, Ints]:
    """Gives each condition a qubit for each binary digit of its weight, and adds them all up."""
    runs, columns = [], [[scratch.take(0)] for _ in range(total.width)]
    for terms in total.groups:
        frames, holds = _loaded(terms, scratch)
        runs += [frames, gates.x(holds[terms.weights < 0])]
        digits = unpack(np.abs(terms.weights), total.width)
        rows, places = np.nonzero(digits)
        qubits, is_copy = holds[rows], np.diff(rows, prepend=-1) == 0
        qubits[is_copy] = scratch.take(int(is_copy.sum()))
        runs.append(gates.cx(holds[rows[is_copy]], qubits[is_copy]))
        for place, column in enumerate(columns):
            column.append(qubits[places == place])
    adders, register = add_up(list(map(np.concatenate, columns)), scratch)
    return gates.join(*runs, adders), register


def _loaded(terms: Terms, scratch: Scratch) -> tuple[Table, Ints]:
    """Gates, and for each term the fresh qubit that they set where it holds."""
    if terms.factors == 1:
        holds = scratch.take(len(terms))
        return gates.cx(terms.supports, holds[:, None]), holds
    frames, factors = literals(terms, np.arange(terms.bits.max() + 1))
    partial = scratch.take(factors[:, 1:].size).reshape(len(terms), -1)
    ands = gates.and_(np.hstack([factors[:, :1], partial[:, :-1]]), factors[:, 1:], partial)
    return gates.each(frames, ands, gates.inverse(frames)), partial[:, -1]


def add_one_by_one(total: ConditionSum, register: Ints, flags: Ints, carries: Ints) -> Table:
    """Adds each condition to as many low bits of `register` as the sum so far can reach."""
    runs, reach = [], 0
    local = np.arange(max(terms.bits.max() for terms in total.groups) + 1)
    for terms in total.groups:
        terms = terms.take(np.argsort(np.abs(terms.weights), kind="stable"))
        reaches = reach + np.cumsum(np.abs(terms.weights).astype(object))
        widths, reach = np.array([number.bit_length() for number in reaches]), reaches[-1]
        for width in np.unique(widths).tolist():
            some = terms.take(widths == width)
            frames, holds = indicators(some, local, flags)
            frames = gates.each(frames, gates.where(some.weights < 0, gates.x(holds)))
            spare = carries[: carries_wanted(width)]
            runs.append(add_terms(frames, holds, np.abs(some.weights), register[:width], spare))
    return gates.join(*runs)


def add_in_batches(total: ConditionSum, register: Ints, work: Ints, measures: bool) -> Table:
    """Counts, for each binary digit of the weights, the conditions that hold and have that digit.

    A lone bit is counted where it stands. Other conditions are loaded, some at a time, in `work`.
    """
    runs = []
    for terms in total.groups:
        slots = 0 if terms.supports.shape[1] == 1 else max(terms.factors - 1, 1)
        size = max(len(work) // (slots + 1), 1) if slots else len(terms)
        for start in range(0, len(terms), size):
            some, loaded = terms.take(np.arange(len(terms))[start : start + size]), Scratch(work[0])
            frame, holds = _loaded(some, loaded) if slots else (gates.EMPTY, some.supports[:, 0])
            frame, free = gates.join(frame, gates.x(holds[some.weights < 0])), work >= loaded.next
            digits = unpack(np.abs(some.weights), len(register)).T
            counts = (
                add_ones(holds[column], register[place:], work[free], measures)
                for place, column in enumerate(digits)
            )
            runs += [frame, *counts, gates.inverse(frame)]
    return gates.join(*runs)
