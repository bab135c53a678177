"""The functions that an expression may call. There are no others."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.language.cases import by_cases
from qasmgen.inputs.language.operators import (
    both,
    denied,
    interleaved,
    multiplied,
    rounded_to_doubles,
)
from qasmgen.inputs.language.ragged import spread
from qasmgen.inputs.language.rationals import Ratios
from qasmgen.inputs.language.values import (
    Lists,
    Value,
    as_conditions,
    as_lists,
    as_numbers,
    as_polynomials,
)
from qasmgen.inputs.language.variables import Declarations
from qasmgen.model.weights import MOST_DIGITS

Body: TypeAlias = Callable[[Declarations, list[Value]], Value]

REAL_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "tanh": np.tanh,
    # Dropping the last digits makes cos(pi / 3) exactly 1/2, and so keeps weights narrow.
    "sin": lambda angles: np.round(np.sin(angles), 14),
    "cos": lambda angles: np.round(np.cos(angles), 14),
}


@dataclass(frozen=True)
class Function:
    body: Body
    form: str
    most: float = 1


def _pointwise(function: Callable[..., Value]) -> Body:
    return lambda declarations, arguments: by_cases(
        declarations, arguments, lambda _, numbers: function(*numbers)
    )


def _range(_: Declarations, arguments: list[Value]) -> Value:
    given, size = [as_numbers(argument) for argument in arguments], len(arguments[0])
    wholes = [Ratios(numbers.wholes("an argument of range")) for numbers in given]
    if len(wholes) == 1:
        wholes.insert(0, Ratios.constant(0, size))
    start, stop, step = [*wholes, Ratios.constant(1, size)][:3]
    step.require(step.truths, "the step", "use a step other than 0")
    lengths = np.maximum(-((start - stop) // step).numerators, 0)
    rows, places = spread(lengths, "loop iterations")
    offsets = Ratios(places) * step.take(rows) if len(given) == 3 else Ratios(places)
    items = start.take(rows) + offsets if len(given) > 1 else offsets
    return Lists.cut(items, lengths.astype(np.int64))


def _items(arguments: list[Value]) -> Lists:
    """The flat list that `sum` and the like reduce. f(a, b) means f([a, b])."""
    if len(arguments) == 1:
        return as_lists(arguments[0]).flattened()
    return Lists.across(arguments, len(arguments[0])).flattened()


def _sum(_: Declarations, arguments: list[Value]) -> Value:
    lists = _items(arguments)
    rows, items = np.repeat(np.arange(len(lists)), lists.lengths), lists.items
    return (items if isinstance(items, Ratios) else as_polynomials(items)).totals(rows, len(lists))


def _folded(lists: Lists, combine: Callable[[Value, Value], Value]) -> Value:
    """Reduces each list by combining neighbours in pairs. An empty list gives 1."""
    while (lists.lengths > 1).any():
        halved = (lists.lengths + 1) // 2
        rows, places = spread(halved, "items")
        firsts, has_partner = lists.starts[rows] + 2 * places, 2 * places + 1 < lists.lengths[rows]
        paired = firsts[has_partner]
        pairs = combine(lists.items.take(paired), lists.items.take(paired + 1))
        items = interleaved(has_partner, pairs, lists.items.take(firsts[~has_partner]))
        lists = Lists.cut(items, halved)
    is_full = lists.lengths > 0
    ones = Ratios.constant(1, int((~is_full).sum()))
    return interleaved(is_full, lists.items.take(lists.starts[is_full]), ones)


def _all(_: Declarations, arguments: list[Value]) -> Value:
    lists = _items(arguments)
    return _folded(Lists.cut(as_conditions(lists.items), lists.lengths), both)


def _any(_: Declarations, arguments: list[Value]) -> Value:
    lists = _items(arguments)
    return denied(_folded(Lists.cut(denied(lists.items), lists.lengths), both))


def _extreme(pick: np.ufunc, declarations: Declarations, arguments: list[Value]) -> Value:
    lists = _items(arguments)
    if not lists.lengths.all():
        raise QasmgenError("an empty list has no least or greatest item", hint="add an item")
    of_two = _pointwise(lambda left, right: left.combined(right, pick))
    return _folded(lists, lambda left, right: of_two(declarations, [left, right]))


def _round(numbers: Ratios, digits: Ratios | None = None) -> Value:
    size = len(numbers)
    places = np.zeros(1, np.int64) if digits is None else digits.wholes("the number of digits")
    most = int(places.max(initial=0))
    if (places != most).any() or not 0 <= most <= MOST_DIGITS:
        raise QasmgenError(
            "round needs one fixed number of digits", hint=f"give one from 0 to {MOST_DIGITS}"
        )
    unit = Ratios.constant(Fraction(1, 10**most), size)
    return (numbers + Ratios.constant(Fraction(1, 2 * 10**most), size)) // unit * unit


FUNCTIONS = {
    "range": Function(_range, "range(stop) or range(start, stop, step)", most=3),
    "len": Function(lambda _, given: Ratios(as_lists(given[0]).lengths), "len(list)"),
    "sum": Function(_sum, "sum(x[i] for i in range(n))", most=np.inf),
    "prod": Function(lambda _, given: _folded(_items(given), multiplied), "prod(x)", most=np.inf),
    "all": Function(_all, "all(x[i] for i in range(n))", most=np.inf),
    "any": Function(_any, "any(x[i] for i in range(n))", most=np.inf),
    "min": Function(partial(_extreme, np.minimum), "min(a, b)", most=np.inf),
    "max": Function(partial(_extreme, np.maximum), "max(a, b)", most=np.inf),
    "abs": Function(_pointwise(lambda x: x.combined(-x, np.maximum)), "abs(x)"),
    "round": Function(_pointwise(_round), "round(x) or round(x, digits)", most=2),
} | {
    name: Function(_pointwise(partial(rounded_to_doubles, function)), f"{name}(x)")
    for name, function in REAL_FUNCTIONS.items()
}
