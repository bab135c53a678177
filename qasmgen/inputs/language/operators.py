"""The language's operators, applied row by row to columns of numbers or polynomials."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from qasmgen.base.arrays import Bits, Exact, Floats
from qasmgen.inputs.language.cases import by_cases
from qasmgen.inputs.language.polynomials import Polynomials
from qasmgen.inputs.language.ragged import inverse
from qasmgen.inputs.language.rationals import Ratios
from qasmgen.inputs.language.values import Value, as_conditions, as_numbers, as_polynomials, joined
from qasmgen.inputs.language.variables import Declarations, Variables

SYMBOLS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "//": operator.floordiv, "%": operator.mod, "**": operator.pow,
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le,
    ">": operator.gt, ">=": operator.ge,
}  # fmt: skip

_LARGEST_EXPONENT = 10**9
_LONGEST_EXACT_DECAY = 160


def added(parts: Sequence[Value]) -> Value:
    if len(numbers := [part for part in parts if isinstance(part, Ratios)]) == len(parts):
        return reduce(operator.add, numbers)
    return Polynomials.added([as_polynomials(part) for part in parts])


def negated(value: Value) -> Value:
    return -value if isinstance(value, Ratios) else -as_polynomials(value)


def multiplied(left: Value, right: Value) -> Value:
    if isinstance(left, Ratios):
        return left * right if isinstance(right, Ratios) else as_polynomials(right).scaled(left)
    if isinstance(right, Ratios):
        return as_polynomials(left).scaled(right)
    return as_polynomials(left) * as_polynomials(right)


def denied(value: Value) -> Value:
    condition = as_conditions(value)
    if isinstance(condition, Ratios):
        return Ratios.of_truths(~condition.truths)
    return condition.complement()


def both(left: Value, right: Value) -> Value:
    first, second = as_conditions(left), as_conditions(right)
    if isinstance(first, Ratios) and isinstance(second, Ratios):
        return first * second
    return as_polynomials(first) * as_polynomials(second)


def selected(condition: Value, when_true: Value, when_false: Value) -> Value:
    """Evaluates `a if condition else b`, where the condition depends on the state."""
    holds = as_polynomials(condition)
    parts = [holds * as_polynomials(when_true), holds.complement() * as_polynomials(when_false)]
    return replace(Polynomials.added(parts), is_condition=all(p.is_condition for p in parts))


def interleaved(chosen: Bits, where_true: Value, where_false: Value) -> Value:
    """Merges two columns, which hold the rows that are chosen and the rows that are not."""
    if len(chosen) in (len(where_true), len(where_false)):
        return where_true if len(where_true) else where_false
    return joined([where_true, where_false]).take(inverse(np.argsort(~chosen, kind="stable")))


def applied(declarations: Declarations, symbol: str, left: Value, right: Value) -> Value:
    """Applies a binary operator other than `+`, `-`, `and` and `or`."""
    if symbol == "*":
        return multiplied(left, right)
    if not isinstance(left, Ratios) and isinstance(right, Ratios):
        if symbol == "/":
            return multiplied(left, Ratios.constant(1, len(right)) / right)
        if symbol == "**" and _are_whole(right) and (right.numerators >= 0).all():
            return _raised(as_polynomials(left), _exponents(right))
    if symbol in ("==", "!=") and (equality := _direct_equality(left, right)) is not None:
        return equality if symbol == "==" else equality.complement()
    return by_cases(declarations, [left, right], lambda _, pair: _on_numbers(symbol, *pair))


def rounded_to_doubles(function: Callable[..., Floats], *arguments: Ratios) -> Ratios:
    with np.errstate(all="ignore"):
        return Ratios.of_doubles(function(*(argument.doubles() for argument in arguments)))


def _on_numbers(symbol: str, left: Ratios, right: Ratios) -> Value:
    if symbol in ("/", "//", "%"):
        result: Ratios = SYMBOLS[symbol](left, right)
        return result
    if symbol != "**":
        return Ratios.of_truths(SYMBOLS[symbol]((left - right).numerators, 0))
    if not _are_whole(right):
        return rounded_to_doubles(np.power, left, right)
    sizes = abs(_exponents(right))
    if int(sizes.max(initial=0)) * (left.denominator.bit_length() - 1) > _LONGEST_EXACT_DECAY:
        # A decay such as 0.9**r would soon need thousands of digits.
        return rounded_to_doubles(np.power, left, right)
    powers, is_inverse = _raised(left, sizes), right.numerators < 0
    if not is_inverse.any():
        return powers
    rows = np.flatnonzero(is_inverse)
    inverses = Ratios.constant(1, len(rows)) / as_numbers(powers.take(rows))
    return interleaved(is_inverse, inverses, powers.take(np.flatnonzero(~is_inverse)))


def _are_whole(numbers: Ratios) -> bool:
    return not (numbers.with_room_for(numbers.denominator) % numbers.denominator).any()


def _exponents(numbers: Ratios) -> Exact:
    wholes = numbers.wholes("the exponent")
    numbers.require(abs(wholes) <= _LARGEST_EXPONENT, "the exponent", "keep it within ±1e9")
    return wholes


def _raised(base: Value, exponents: Exact) -> Value:
    """Raises to whole powers by repeated squaring, in only the rows that need each square."""

    def or_one(chosen: Bits, value: Value) -> Value:
        return interleaved(chosen, value, Ratios.constant(1, len(chosen) - len(value)))

    is_odd, goes_on = exponents & 1 == 1, exponents > 1
    lowest = or_one(is_odd, base.take(np.flatnonzero(is_odd)))
    if not goes_on.any():
        return lowest
    rest = base.take(np.flatnonzero(goes_on))
    higher = or_one(goes_on, _raised(multiplied(rest, rest), exponents[goes_on] >> 1))
    return multiplied(lowest, higher) if is_odd.any() else higher


def _direct_equality(left: Value, right: Value) -> Polynomials | None:
    """`left == right` as one term, for a variable and a number or a like variable; else None."""
    if isinstance(right, Variables):
        left, right = right, left
    if isinstance(left, Variables) and isinstance(right, Ratios):
        return left.have_values(right)
    if isinstance(left, Variables) and isinstance(right, Variables) and left.are_like(right).all():
        return left.match(right)
    return None
