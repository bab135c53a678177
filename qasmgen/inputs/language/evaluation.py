"""Evaluates an expression's tree on every row of a scope at once."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.language import operators
from qasmgen.inputs.language.cases import by_cases
from qasmgen.inputs.language.functions import FUNCTIONS
from qasmgen.inputs.language.rationals import Ratios
from qasmgen.inputs.language.scope import Frame
from qasmgen.inputs.language.syntax import Tree, point_at, pointing_at, suggestion, words_of
from qasmgen.inputs.language.values import (
    Lists,
    Value,
    as_conditions,
    as_lists,
    as_numbers,
    as_polynomials,
    described,
)
from qasmgen.inputs.parsing.scanning import counted, quoted
from qasmgen.model.weights import MOST_DIGITS


def evaluate(tree: Tree, scope: Frame) -> Value:
    try:
        return _RULES[tree.data](tree, scope)
    except QasmgenError as error:
        point_at(tree, error)
        raise


def numbers_of(tree: Tree, scope: Frame) -> Ratios:
    with pointing_at(tree):
        return as_numbers(evaluate(tree, scope))


def condition_of(tree: Tree, scope: Frame) -> Value:
    with pointing_at(tree):
        return as_conditions(evaluate(tree, scope))


def enter(loops: Sequence[Tree], scope: Frame) -> Frame:
    """Makes the scope inside a run of `for` and `if` clauses, with a row for each iteration."""
    for loop in loops:
        source = loop.children[-1]
        with pointing_at(source):
            if loop.data == "filter":
                scope = scope.within(np.flatnonzero(numbers_of(source, scope).truths))
                continue
            rows, items = as_lists(evaluate(source, scope)).opened("loop iterations")
            scope, names = scope.within(rows), loop.children[0].children
            columns = [items] if len(names) == 1 else _unpacked(items, len(names))
        for name, column in zip(names, columns, strict=True):
            with pointing_at(name):
                scope.bind(str(name), column)
    return scope


def _unpacked(items: Value, count: int) -> list[Value]:
    if len(items) and not (isinstance(items, Lists) and (items.lengths == count).all()):
        raise QasmgenError(
            f"the loop has {count} names, and not every item is a list of {count}",
            hint="loop over pairs such as [(0, 1), (1, 2)], or give each name its own for",
        )
    lists = as_lists(items)
    return [lists.items.take(lists.starts + place) for place in range(count)]


def _number(tree: Tree, scope: Frame) -> Value:
    text = words_of(tree)[0]
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > 2 * MOST_DIGITS + 1 or len(exponent) > 4:
        raise QasmgenError("this number has too many digits", hint="round or rescale it")
    return Ratios.constant(int(text) if text.isdigit() else Fraction(text), len(scope))


def _list(tree: Tree, scope: Frame) -> Value:
    return Lists.across([evaluate(child, scope) for child in tree.children], len(scope))


def _comprehension(tree: Tree, scope: Frame) -> Value:
    inner = enter(tree.children[1:], scope)
    lengths = np.bincount(inner.rows_in(scope), minlength=len(scope))
    return Lists.cut(evaluate(tree.children[0], inner), lengths)


def _element(tree: Tree, scope: Frame) -> Value:
    whole, *indices = (evaluate(child, scope) for child in tree.children)

    def picked(rows: Ints, places: list[Ratios]) -> Value:
        value = whole.take(rows)
        for place, written in zip(places, tree.children[1:], strict=True):
            with pointing_at(written):
                if len(value) and not isinstance(value, Lists):
                    raise QasmgenError(f"{described(value)} has no items", hint="drop this index")
                value = as_lists(value).at(place)
        return value

    return by_cases(scope.declarations, indices, picked)


def _call(tree: Tree, scope: Frame) -> Value:
    name, arguments = words_of(tree)[0], tree.children[1:]
    if name not in FUNCTIONS:
        hint = suggestion(name, FUNCTIONS, f"the functions are {', '.join(FUNCTIONS)}")
        if scope.holder_of(name) is not None:
            hint = f"write {name}[…] to index, or {name} * (…) to multiply"
        raise QasmgenError(f"there is no function {quoted(name)}", hint=hint)
    function = FUNCTIONS[name]
    if not 1 <= len(arguments) <= function.most:
        cause = f"{name} cannot take {counted(len(arguments), 'argument')}"
        raise QasmgenError(cause, hint=f"write {function.form}")
    return function.body(scope.declarations, [evaluate(each, scope) for each in arguments])


def _operand(tree: Tree, scope: Frame, sign: str = "+") -> Value:
    value = evaluate(tree, scope)
    if isinstance(value, Lists):
        with pointing_at(tree):
            value = as_polynomials(value)
    return operators.negated(value) if sign == "-" else value


def _sum(tree: Tree, scope: Frame) -> Value:
    signed = zip(tree.children[::2], ["+", *words_of(tree)], strict=True)
    return operators.added([_operand(part, scope, sign) for part, sign in signed])


def _from_the_left(tree: Tree, scope: Frame) -> Value:
    value = _operand(tree.children[0], scope)
    for symbol, operand in zip(words_of(tree), tree.children[2::2], strict=True):
        with pointing_at(symbol):
            value = operators.applied(scope.declarations, symbol, value, _operand(operand, scope))
    return value


def _comparison(tree: Tree, scope: Frame) -> Value:
    """a < b < c means a < b and b < c."""
    sides, links = [_operand(side, scope) for side in tree.children[::2]], []
    for symbol, left, right in zip(words_of(tree), sides, sides[1:], strict=False):
        with pointing_at(symbol):
            links.append(operators.applied(scope.declarations, symbol, left, right))
    return reduce(operators.both, links)


def _all_hold(tree: Tree, scope: Frame, transform: Callable[[Value], Value]) -> Value:
    """Evaluates `and` with a short circuit: rows where a number was false skip what follows."""
    is_open, inner = np.ones(len(scope), dtype=np.bool_), scope
    so_far: Value = Ratios.constant(1, len(scope))
    for operand in tree.children:
        condition = transform(condition_of(operand, inner))
        if not isinstance(condition, Ratios):
            so_far = operators.both(so_far, condition)
        elif not condition.truths.all():
            is_open[is_open] = condition.truths
            so_far = so_far.take(np.flatnonzero(condition.truths))
            inner = scope.within(np.flatnonzero(is_open))
    return operators.interleaved(is_open, so_far, Ratios.constant(0, len(scope) - len(inner)))


def _conditional(tree: Tree, scope: Frame) -> Value:
    when_true, test, when_false = tree.children
    condition = condition_of(test, scope)
    if isinstance(condition, Ratios):
        holds = condition.truths
        first = evaluate(when_true, scope.within(np.flatnonzero(holds)))
        second = evaluate(when_false, scope.within(np.flatnonzero(~holds)))
        return operators.interleaved(holds, first, second)
    return operators.selected(condition, _operand(when_true, scope), _operand(when_false, scope))


_RULES: dict[str, Callable[[Tree, Frame], Value]] = {
    "number": _number,
    "name": lambda tree, scope: scope.look_up(words_of(tree)[0]),
    "list": _list,
    "comprehension": _comprehension,
    "element": _element,
    "call": _call,
    "signed": lambda tree, scope: _operand(tree.children[1], scope, words_of(tree)[0]),
    "sum": _sum,
    "product": _from_the_left,
    "power": _from_the_left,
    "comparison": _comparison,
    "denial": lambda tree, scope: operators.denied(condition_of(tree.children[0], scope)),
    "conjunction": lambda tree, scope: _all_hold(tree, scope, lambda condition: condition),
    "disjunction": lambda tree, scope: operators.denied(_all_hold(tree, scope, operators.denied)),
    "conditional": _conditional,
}
