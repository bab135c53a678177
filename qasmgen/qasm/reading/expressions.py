"""The value of an angle or of a modifier's argument."""

import math
import operator
from collections.abc import Callable, Mapping

from qasmgen.errors import QasmgenError
from qasmgen.qasm.reading.syntax import Tree, UnknownSyntax, brief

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
}

_OPERATORS: dict[str, Callable[..., float]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negate": operator.neg,
    "power": math.pow,
    "caret": math.pow,
}


def evaluate(tree: Tree, parameters: Mapping[str, float], version: int) -> float:
    """A finite number. It is an `int` where the text holds only whole numbers."""
    try:
        value = _value(tree, parameters, version)
        if math.isfinite(value):
            return value
    except (ArithmeticError, ValueError):
        pass
    raise QasmgenError("an expression has no finite, real value")


def _value(tree: Tree, parameters: Mapping[str, float], version: int) -> float:
    first, *others = tree.children
    match tree.data:
        case "real":
            return float(str(first))
        case "whole":
            return int(str(first))
        case "name" if (name := str(first)) in parameters or name in _CONSTANTS:
            return parameters[name] if name in parameters else _CONSTANTS[name]
        case "function" if first in _FUNCTIONS:
            return _FUNCTIONS[str(first)](_value(others[0], parameters, version))
        case "name" | "function":
            raise UnknownSyntax(f"`{brief(str(first))}` is not defined", hint="write a number")
        case "caret" if version > 2:
            raise QasmgenError("`^` is not a power in OpenQASM 3", hint="write `**`")
    values = [_value(child, parameters, version) for child in tree.children]
    if tree.data == "divide" and version > 2:
        return _quotient(*values)
    value = _OPERATORS[tree.data](*values)
    # Whole numbers grow without limit, and floats do not.
    return value if abs(value) < 2**64 else float(value)


def _quotient(above: float, below: float) -> float:
    """OpenQASM 3's division, refused where importers disagree about it."""
    if not (isinstance(above, int) and isinstance(below, int)):
        return above / below
    if above % below:
        raise QasmgenError(
            f"{above}/{below} is a whole number to some importers and a fraction to others",
            hint=f"write {above}.0/{below}",
        )
    return above // below
