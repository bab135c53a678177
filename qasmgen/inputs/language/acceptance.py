"""An `accept` statement: the name of a rule, or a formula in `delta` and `beta`.

A formula is evaluated in floating point, and not exactly, so an overflow in e^(−βΔ) is harmless.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias

import lark
import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.language.evaluation import numbers_of
from qasmgen.inputs.language.functions import REAL_FUNCTIONS
from qasmgen.inputs.language.limits import check_count
from qasmgen.inputs.language.operators import SYMBOLS
from qasmgen.inputs.language.scope import Frame
from qasmgen.inputs.language.syntax import Tree, point_at, pointing_at, suggestion, words_of
from qasmgen.inputs.parsing.scanning import quoted
from qasmgen.model.acceptance import NAMED_RULES, Acceptance
from qasmgen.model.chain import EnergyChain
from qasmgen.model.custom_rule import tabulate

Rule: TypeAlias = Callable[[EnergyChain], Acceptance]
_Formula: TypeAlias = Callable[[np.float64, np.float64], Any]

_MOST_PARTS = 200
_INPUTS = ("delta", "beta")
_OF_ONE = REAL_FUNCTIONS | {"abs": np.abs}
_OF_MANY = {"min": np.minimum, "max": np.maximum}


def rule_from(tree: Tree, scope: Frame) -> Rule:
    """Reads a rule. A formula is tabulated later, once the energy, moves and β are known."""
    if tree.data == "name":
        name = words_of(tree)[0]
        if name in NAMED_RULES:
            return lambda _: NAMED_RULES[name]
        if name not in _INPUTS and scope.holder_of(name) is None:
            otherwise = f"use {', '.join(NAMED_RULES)} or a formula in delta and beta"
            hint = suggestion(name.lower(), NAMED_RULES, otherwise)
            raise point_at(tree, QasmgenError(f"there is no rule {quoted(name)}", hint=hint))
    if scope.holder_of("delta") is not None:
        raise QasmgenError("'delta' is ambiguous in a formula", hint="rename your own delta")
    parts = sum(1 for _ in tree.iter_subtrees())
    check_count(parts, _MOST_PARTS, "parts of a formula", "move its constant parts into a param")
    formula = _compiled(tree, scope)

    def tabulated(chain: EnergyChain) -> Acceptance:
        with pointing_at(tree), np.errstate(all="ignore"):
            return tabulate(lambda delta, beta: formula(np.float64(delta), np.float64(beta)), chain)

    return tabulated


def _compiled(tree: Tree, scope: Frame) -> _Formula:
    if not any(node.children[0] in _INPUTS for node in tree.find_data("name")):
        with pointing_at(tree):
            constant = numbers_of(tree, scope).doubles()[0]
        return lambda *_: constant
    words = [str(word) for word in words_of(tree)]
    if tree.data == "name":
        place = _INPUTS.index(words[0])
        return lambda *inputs: inputs[place]
    branches = [child for child in tree.children if isinstance(child, lark.Tree)]
    operation = _operation(tree, words, len(branches))
    operands = [_compiled(branch, scope) for branch in branches]
    return lambda *inputs: np.float64(operation([operand(*inputs) for operand in operands]))


def _operation(tree: Tree, words: list[str], count: int) -> Callable[[list[Any]], Any]:
    match tree.data:
        case "sum" | "product" | "power":
            return lambda xs: reduce(
                lambda left, step: SYMBOLS[step[0]](left, step[1]),
                zip(words, xs[1:], strict=True),
                xs[0],
            )
        case "comparison":
            return lambda xs: all(SYMBOLS[word](*xs[i : i + 2]) for i, word in enumerate(words))
        case "signed":
            return lambda xs: SYMBOLS[words[0]](0, xs[0])
        case "conditional":
            return lambda xs: xs[0] if xs[1] else xs[2]
        case "conjunction" | "disjunction":
            return all if tree.data == "conjunction" else any
        case "denial":
            return lambda xs: not xs[0]
        case "call" if words[0] in _OF_ONE and count == 1:
            return lambda xs: _OF_ONE[words[0]](xs[0])
        case "call" if words[0] in _OF_MANY and count > 1:
            return _OF_MANY[words[0]].reduce
    hint = f"a formula may use operators, if, min(a, b), max(a, b) and {', '.join(_OF_ONE)}"
    raise point_at(tree, QasmgenError("this cannot be applied to delta or beta", hint=hint))
