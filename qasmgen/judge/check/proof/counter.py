"""Keeps a register's additions as a list until it is read, and then as a linear form.

Where a form has too many values for decision diagrams, the register's digits become variables of
their own. Whatever is then shown for every value of those holds for the form's value too.
"""

from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np

from qasmgen.base.arrays import Ints, rank_within
from qasmgen.judge.check.proof.cells import spelling
from qasmgen.judge.check.proof.forms import Splitter, as_monomials
from qasmgen.judge.check.proof.logic import FALSE, TRUE, Logic
from qasmgen.judge.check.proof.unproved import Doubt

WIDEST_REGISTER = 62

_HALF = 32
_SECONDS_PER_ADDEND = 1.5e-7


@dataclass(frozen=True, eq=False)
class Forms:
    """Σ weight × function modulo 2^width, in each lane. A row is an addend, and a column a lane."""

    functions: Ints
    weights: Ints
    width: int

    @classmethod
    def merged(cls, functions: Ints, weights: Ints, width: int) -> "Forms":
        """Brings addends to a normal form: the constant, then each function once, in order."""
        lanes, mask = functions.shape[1], (1 << width) - 1
        # [NOT g] = 1 − [g]. Sums wrap around modulo 2^64, which is a multiple of the modulus.
        is_negated = functions & 1
        constants = (weights * is_negated).sum(axis=0) & mask
        keys, places = np.unique(np.arange(lanes) << _HALF | functions & ~1, return_inverse=True)
        sums = np.zeros(len(keys), dtype=np.int64)
        np.add.at(sums, places.ravel(), (weights * (1 - 2 * is_negated)).ravel())
        owners, distinct = np.divmod(keys, 1 << _HALF)
        is_kept = (distinct != FALSE) & (sums & mask != 0)
        owners, rows = owners[is_kept], 1 + rank_within(owners[is_kept])
        stacked = np.zeros((2, rows.max(initial=0) + 1, lanes), dtype=np.int64)
        stacked[0, 0], stacked[1, 0] = TRUE, constants
        stacked[:, rows, owners] = distinct[is_kept], sums[is_kept] & mask
        return cls(stacked[0], stacked[1], width)

    def of_lane(self, lane: int) -> dict[int, int]:
        pairs = zip(self.functions[:, lane].tolist(), self.weights[:, lane].tolist(), strict=True)
        return {function: weight for function, weight in pairs if function}

    def added_to(self, logic: Logic, bits: list[Ints]) -> list[Ints]:
        for functions, weights in zip(self.functions, self.weights, strict=True):
            bits = added(logic, bits, functions, weights)
        return bits


@dataclass(eq=False)
class Digits:
    """Variables that stand for the digits of one linear form, the top digit first."""

    logic: Logic
    room: range
    """The variables that are set aside for this. The narrow ones and the move's own come before."""
    forms: Forms | None = None
    """The number that the variables spell: the register, less its low digits that are constant."""
    whole: Forms | None = None
    bits: list[Ints] = field(default_factory=list)
    """The whole register's form, and the function of each of its digits."""

    @property
    def variables(self) -> range:
        """The variable for each digit, lowest first."""
        return self.room[: self.forms.width if self.forms else 0][::-1]

    @property
    def functions(self) -> list[int]:
        return list(map(int, self.logic.variables[self.variables]))

    @cached_property
    def _splitter(self) -> Splitter:
        """A sum may be undone case by case: for each value of the coins and of its own sign."""
        return Splitter(self.logic, self.room.start + 1)

    def read(self, start: list[Ints], functions: Ints, weights: Ints) -> list[Ints]:
        """The digits of the number in `start` plus these addends."""
        (others, more), width = self._addends_of(start), len(start)
        forms = Forms.merged(np.vstack([others, functions]), np.vstack([more, weights]), width)
        constants = list(forms.weights[0] >> np.arange(width)[:, None] & 1)
        if not (union := int(np.bitwise_or.reduce(forms.weights[1:], axis=None, initial=0))):
            return constants
        if self.whole is None:
            low = (union & -union).bit_length() - 1
            self.whole, self.forms = (
                forms,
                Forms(forms.functions, forms.weights >> low, width - low),
            )
            self.bits = constants[:low] + [np.full_like(start[0], f) for f in self.functions]
        if _are_equal(forms, self.whole):
            return self.bits
        for lane in range(len(start[0])):
            self._require_zero(forms, lane)
        return [np.zeros_like(bit) for bit in start]

    def _addends_of(self, start: list[Ints]) -> tuple[Ints, Ints]:
        """A number as addends. If it is plus or minus the form, they are the form's own."""
        logic, bits = self.logic, np.array(start)
        if self.whole and len(start) == len(self.bits):
            # Negation changes every odd number.
            if_odd = logic.renaming(np.array(self.variables[:1]), np.array([TRUE]))
            changes = map(logic.differ_each, start, self.bits)
            is_kept = reduce(logic.both_each, (change ^ 1 for change in changes))
            signs = np.array(list(map(if_odd, is_kept.tolist()))) ^ 1
            flipped = [logic.differ_each(signs, bit) for bit in self.bits]
            if np.array_equal(added(logic, flipped, signs, np.ones_like(signs)), bits):
                own, weights = self.whole.functions, self.whole.weights
                negated = [logic.both_each(row, signs) for row in own]
                return np.vstack([own, *negated]), np.vstack([weights, -2 * weights])
        return bits, np.broadcast_to(1 << np.arange(len(start))[:, None], bits.shape)

    def _require_zero(self, forms: Forms, lane: int) -> None:
        variables, rests = self._splitter.split(forms.of_lane(lane), np.int64)
        mask = (1 << forms.width) - 1
        rests = {rest: weights for rest, weights in rests.items() if (weights & mask).any()}
        for rest, weights in as_monomials(self.logic, rests).items():
            if (weights & mask).any():
                case = spelling(self.logic, variables, int(np.argmax(weights & mask)))
                where = self.logic.both(case, rest), self.logic.both(case, rest ^ 1)
                raise Doubt("a sum was not shown to be undone", *where, lane=lane)


class Accumulator:
    """A register whose value is that of `start`, plus the additions that were not undone."""

    def __init__(self, logic: Logic, register: tuple[int, ...], start: list[Ints]) -> None:
        self.register, self.qubits, self.is_behind = register, frozenset(register), False
        self.shown = start
        """The register's functions when they were last worked out."""
        self._logic, self._start = logic, start
        self._log: list[_Addition] = []

    def add(self, inputs: list[Ints], weights: tuple[int, ...], token: int) -> None:
        """Logs an addition. One with a negative `token` must undo that with the opposite token."""
        keys = [each.astype(np.int32).tobytes() for each in inputs]
        undone = _Addition(keys, tuple(-weight for weight in weights), -token)
        if self._log and self._log[-1] == undone:
            self._log.pop()
        elif token < 0:
            raise self._not_undone(undone)
        else:
            self._log.append(_Addition(keys, weights, token))
        self.is_behind = True

    def bits(self, digits: Digits | None) -> list[Ints]:
        """The register's functions: of the inputs, or else of these `digits`."""
        totals: dict[bytes, int] = {}
        for addition in self._log:
            for key, weight in zip(addition.inputs, addition.weights, strict=True):
                totals[key] = (totals.get(key, 0) + weight) % (1 << len(self.register))
        shape = len(totals), len(self._start[0])
        self._logic.spend(_SECONDS_PER_ADDEND * shape[0] * shape[1])
        functions = np.frombuffer(b"".join(totals), np.int32).reshape(shape).astype(np.int64)
        weights = np.broadcast_to(np.array(list(totals.values()), np.int64)[:, None], shape)
        if not totals:
            self.shown = self._start
        elif digits:
            self.shown = digits.read(self._start, functions, weights)
        else:
            forms = Forms.merged(functions, weights, len(self.register))
            self.shown = forms.added_to(self._logic, self._start)
        self.is_behind = False
        return self.shown

    def _not_undone(self, wanted: "_Addition") -> Doubt:
        reason = "an adder was not shown to meet the same values when it is undone"
        if self._log and self._log[-1].token == wanted.token:
            for pair in zip(self._log[-1].inputs, wanted.inputs, strict=True):
                changes = self._logic.differ_each(
                    *(np.frombuffer(key, np.int32).astype(np.int64) for key in pair)
                )
                for lane in np.flatnonzero(changes).tolist():
                    return Doubt(reason, int(changes[lane]), lane=lane)
        return Doubt(reason)


@dataclass
class _Addition:
    inputs: list[bytes] = field(default_factory=list)
    weights: tuple[int, ...] = ()
    token: int = 0


def added(logic: Logic, bits: list[Ints], functions: Ints, weights: Ints) -> list[Ints]:
    """The number in `bits`, lowest first, plus each lane's weight where its function is 1."""
    if not weights.any():
        return bits
    result, carry = [], np.zeros_like(functions)
    for place, bit in enumerate(bits):
        # The sum where the function is 1 does not read it, so its diagrams are shared.
        digit = weights >> place & 1
        change = carry ^ digit
        result.append(logic.differ_each(bit, logic.both_each(functions, change)))
        carry = logic.both_each(bit ^ digit, carry ^ digit) ^ digit
    return result


def _are_equal(one: Forms, other: Forms) -> bool:
    is_alike = one.width == other.width and np.array_equal(one.functions, other.functions)
    return is_alike and np.array_equal(one.weights, other.weights)
