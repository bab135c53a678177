"""Evaluates an expression by the rules of OpenQASM 3, or of 2, where every number is real."""

import math
import operator
from collections.abc import Callable, Mapping

from qasmgen.base.errors import QasmgenError
from qasmgen.output.qasm.reading.syntax import Tree, UnknownSyntax, brief

INTEGER_DIVISION = (
    "a quotient of two integers was rounded down, as the OpenQASM 3 specification says; "
    "Qiskit and pyqasm keep the fraction"
)

_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}
_CONSTANTS |= {"euler": math.e, "ℇ": math.e}

_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "exp": math.exp,
    "log": math.log,
    "ln": math.log,
    "sqrt": math.sqrt,
    "floor": lambda value: float(math.floor(value)),
    "ceiling": lambda value: float(math.ceil(value)),
    "float": float,
}

_OPERATORS: dict[str, Callable[..., float]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negate": operator.neg,
    "power": math.pow,
    "caret": math.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "!": operator.not_,
    "&&": lambda first, second: bool(first and second),
    "||": lambda first, second: bool(first or second),
}
_WIDEST_INTEGER = 64


def evaluate(tree: Tree, names: Mapping[str, float], version: int, notes: dict[str, None]) -> float:
    """Gives a finite number, which is an `int` where its type in the language is an integer."""

    def value_of(tree: Tree) -> float:
        first, *others = tree.children
        match tree.data:
            case "real":
                return float(str(first))
            case "whole":
                return int(str(first))
            case "name" if (name := str(first)) in names or name in _CONSTANTS:
                return names[name] if name in names else _CONSTANTS[name]
            case "function" if first in _FUNCTIONS:
                return _FUNCTIONS[str(first)](value_of(others[0]))
            case "name" | "function":
                raise UnknownSyntax(f"`{brief(str(first))}` is not defined", hint="write a number")
            case "caret" if version > 2:
                raise QasmgenError("`^` is not a power in OpenQASM 3", hint="write `**`")
        values = [value_of(child) for child in tree.children]
        if version > 2 and all(isinstance(value, int) for value in values):
            return _on_integers(tree, [int(value) for value in values], notes)
        if tree.data == "%":
            raise QasmgenError("`%` takes two integers")
        return _OPERATORS[tree.data](*map(float, values))

    try:
        value = value_of(tree)
        if math.isfinite(value):
            return value
    except (ArithmeticError, ValueError):
        pass
    raise QasmgenError("an expression has no finite, real value")


def _on_integers(tree: Tree, values: list[int], notes: dict[str, None]) -> int:
    first, second = values[0], values[-1]
    if tree.data in ("divide", "%"):
        quotient, remainder = divmod(first, second)
        if remainder and min(values) < 0:
            raise QasmgenError(
                f"tools disagree on how to round the division of {first} by {second}",
                hint=f"for the fraction, write {first}.0/{second}",
            )
        if remainder and tree.data == "divide":
            # Whoever writes 1/2 in an angle most likely means a half.
            if all(child.data == "whole" for child in tree.children):
                raise QasmgenError(
                    f"{first}/{second} is an integer to some tools and a fraction to others",
                    hint=f"write {first}.0/{second}",
                )
            notes[INTEGER_DIVISION] = None
        return quotient if tree.data == "divide" else remainder
    if tree.data == "power" and second < 0:
        raise QasmgenError(
            f"{first}**{second} is an integer to some tools and a fraction to others",
            hint=f"write {first}.0**{second}",
        )
    size = _OPERATORS[tree.data](*values)
    if abs(size) >= 1 << _WIDEST_INTEGER:
        raise QasmgenError(f"an integer has more than {_WIDEST_INTEGER} bits", hint="write a real")
    return int(first**second if tree.data == "power" else size)
