"""The values of expressions: numbers, variables, polynomials and lists, with one to a row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.language.limits import MOST_ROWS, check_count, check_nesting, spend
from qasmgen.inputs.language.polynomials import Polynomials
from qasmgen.inputs.language.ragged import spread, starts_of
from qasmgen.inputs.language.rationals import Ratios
from qasmgen.inputs.language.variables import Variables

NO_ROWS = np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Lists:
    """One list to a row: `lengths[r]` entries of `items` from `starts[r]`. Lists may overlap."""

    starts: Ints
    lengths: Ints
    items: "Value"

    def __post_init__(self) -> None:
        depth, inner = 1, self.items
        while isinstance(inner, Lists):
            depth, inner = depth + 1, inner.items
        check_nesting(depth)

    @classmethod
    def cut(cls, items: "Value", lengths: Ints) -> "Lists":
        return cls(starts_of(lengths), lengths, items)

    @classmethod
    def across(cls, columns: Sequence["Value"], size: int) -> "Lists":
        """Zips columns into lists: row r lists entry r of every column."""
        rows, places = spread(np.full(size, len(columns)), "items")
        return cls.cut(joined(columns).take(places * size + rows), np.full(size, len(columns)))

    def __len__(self) -> int:
        return len(self.starts)

    def take(self, rows: Ints) -> "Lists":
        spend(2 * len(rows))
        return Lists(self.starts[rows], self.lengths[rows], self.items)

    def opened(self, things: str = "items") -> tuple[Ints, "Value"]:
        """Every item of every list, in order, and the row that each came from."""
        rows, places = spread(self.lengths, things)
        return rows, self.items.take(self.starts[rows] + places)

    def flattened(self) -> "Lists":
        rows, items = self.opened()
        while isinstance(items, Lists):
            inner, items = items.opened()
            rows = rows[inner]
        return Lists.cut(items, np.bincount(rows, minlength=len(self)))

    def at(self, index: Ratios) -> "Value":
        places = index.wholes("the index")
        is_inside = (places >= 0) & (places < self.lengths)
        if not is_inside.all():
            length = self.lengths[is_inside.argmin()]
            hint = f"indices run from 0 to {length - 1} here; to wrap around, use % {length}"
            index.require(is_inside, "the index", hint if length else "this list is empty")
        return self.items.take(self.starts + places.astype(np.int64))


Value: TypeAlias = Ratios | Variables | Polynomials | Lists


def as_lists(value: Value) -> Lists:
    if isinstance(value, Lists):
        return value
    _refuse(value, "a list", "use range(n), [a, b, c] or an array of variables")
    return Lists(NO_ROWS, NO_ROWS, Ratios(NO_ROWS))


def as_numbers(value: Value) -> Ratios:
    if isinstance(value, Ratios):
        return value
    _refuse(value, "a number", "only numbers, parameters and loop indices are known here")
    return Ratios(NO_ROWS)


def as_polynomials(value: Value) -> Polynomials:
    if isinstance(value, Polynomials):
        return value
    if isinstance(value, Variables):
        return value.polynomials()
    if isinstance(value, Lists):
        _refuse(value, "a single value", "pick an item with [i], or add them up with sum()")
    return Polynomials.constants(as_numbers(value))


def as_conditions(value: Value) -> Ratios | Polynomials:
    """Converts a value to one that is 0 or 1 in every row. Any number but 0 counts as true."""
    if isinstance(value, Ratios):
        return Ratios.of_truths(value.truths)
    polynomials = as_polynomials(value)
    if len(value) and not polynomials.is_condition:
        raise QasmgenError(
            "a condition is needed, and this may be other than 0 or 1",
            hint="compare it with something, as in s[i] == 1",
        )
    return polynomials


def joined(parts: Sequence[Value]) -> Value:
    """Concatenates columns: the rows of each part, one part after another."""
    parts = [part for part in parts if len(part)] or [Ratios(NO_ROWS)]
    if len(parts) == 1:
        return parts[0]
    size = sum(map(len, parts))
    check_count(size, MOST_ROWS, "items")
    spend(size)
    if len(numbers := [part for part in parts if isinstance(part, Ratios)]) == len(parts):
        return Ratios.joined(numbers)
    if len(variables := [part for part in parts if isinstance(part, Variables)]) == len(parts):
        return replace(variables[0], firsts=np.concatenate([part.firsts for part in variables]))
    if len(lists := [part for part in parts if isinstance(part, Lists)]) == len(parts):
        items = joined([part.opened()[1] for part in lists])
        return Lists.cut(items, np.concatenate([part.lengths for part in lists]))
    if lists:
        raise QasmgenError("lists are mixed with single values", hint="make them all lists")
    return Polynomials.joined([as_polynomials(part) for part in parts])


def described(value: Value) -> str:
    if isinstance(value, Variables):
        return f"the variable {value.label(0)}"
    if isinstance(value, Polynomials):
        return "a value that depends on the state"
    return "a list" if isinstance(value, Lists) else "a number"


def _refuse(value: Value, wanted: str, hint: str) -> None:
    """Refuses a value of the wrong kind, unless it is in a loop that never runs."""
    if len(value):
        raise QasmgenError(f"{wanted} is needed, and this is {described(value)}", hint=hint)
