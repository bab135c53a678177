"""Tracks the numbers and qubits that the names of a syntax tree stand for, in one scope."""

import math
from collections import ChainMap
from collections.abc import Callable, Sequence
from typing import Any

from qasmgen.base.errors import QasmgenError
from qasmgen.output.qasm.reading.registers import Operand
from qasmgen.output.qasm.reading.scope import Context, Find
from qasmgen.output.qasm.reading.syntax import Tree, UnknownSyntax, brief

_RULES = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide", "**": "power"}
_RULES |= {sign: sign for sign in ("%", "<", "<=", ">", ">=", "==", "!=", "&&", "||")}


def kind(node: Any) -> str:
    return type(node).__name__


def unsupported(node: Any) -> QasmgenError:
    return UnknownSyntax(
        f"this {kind(node)} cannot be checked", hint="docs/vendors.md lists what qasmgen reads"
    )


def listed(qubits: Operand) -> Sequence[int]:
    return [qubits] if isinstance(qubits, int) else qubits


class Names:
    """The aliases and variables of one scope. No variable may depend on a measurement."""

    def __init__(self, context: Context, find: Find) -> None:
        self._context = context
        self._find = find
        self._values: ChainMap[str, float] = ChainMap()
        self._types: ChainMap[str, Any] = ChainMap()
        """The type of each variable. A constant and an alias have `None`."""
        self._aliases: ChainMap[str, Operand] = ChainMap()

    def in_block(self) -> "Names":
        """Makes the scope inside braces, which sees and may change the variables around it."""
        inner = Names(self._context, self._find)
        inner._values, inner._types = self._values.new_child(), self._types.new_child()
        inner._aliases = self._aliases.new_child()
        return inner

    def in_definition(self) -> Callable[[Find], "Names"]:
        """Makes scopes for a gate or a subroutine, which see only the constants so far."""
        constants = {name: self._values[name] for name in self._values if not self._types[name]}

        def scope(find: Find) -> Names:
            inner = Names(self._context, find)
            inner._values = ChainMap({}, constants)
            inner._types = ChainMap({}, dict.fromkeys(constants))
            return inner

        return scope

    def __contains__(self, name: str) -> bool:
        return name in self._types

    def declare(self, name: str, type_: Any, value: float, *, is_constant: bool = False) -> None:
        self._claim(name, None if is_constant else type_)
        self._values[name] = value if type_ is None else self.converted(value, type_)

    def alias(self, name: str, qubits: Operand) -> None:
        self._claim(name, None)
        self._aliases[name] = qubits

    def _claim(self, name: str, type_: Any) -> None:
        if name in self._types.maps[0]:
            raise QasmgenError(f"`{brief(name)}` is declared twice")
        self._types[name] = type_

    def assign(self, node: Any) -> None:
        name = node.lvalue.name if kind(node.lvalue) == "Identifier" else None
        rule = node.op.name.removesuffix("=")
        if name is None or not self._types.get(name) or (rule and rule not in _RULES):
            raise unsupported(node)
        tree = _expression(node.rvalue)
        tree = Tree(_RULES[rule], [Tree("name", [name]), tree]) if rule else tree
        owner = next(values for values in self._values.maps if name in values)
        owner[name] = self.converted(self._context.value(tree, self._values), self._types[name])

    def value(self, node: Any) -> float:
        return self._context.value(_expression(node), self._values)

    def whole(self, node: Any) -> int:
        value = self.value(node)
        if not (isinstance(value, int) or (self._context.version == 2 and value.is_integer())):
            raise QasmgenError(f"{value} is not an integer")
        return int(value)

    def converted(self, value: float, type_: Any) -> float:
        """Converts to a classical type. Refuses to wrap or round, since tools disagree on how."""
        size = None if getattr(type_, "size", None) is None else self.whole(type_.size)
        limit = 2 ** min(size or 32, 128)
        match kind(type_):
            case "BoolType":
                return int(bool(value))
            case "FloatType" if size in (None, 64):
                return float(value)
            case "AngleType" if size is None and 0 <= value < math.tau:
                return float(value)
            case "IntType" if isinstance(value, int) and -limit <= 2 * value < limit:
                return value
            case "UintType" if isinstance(value, int) and 0 <= value < limit:
                return value
        raise QasmgenError(
            f"the value {value} cannot be checked as this {kind(type_)}",
            hint="use `int` for an integer, and `float` for any other number",
        )

    def numbers(self, node: Any) -> Sequence[float]:
        """Lists the values that a loop runs over. A range includes its end."""
        if kind(node) == "DiscreteSet":
            return [self.value(value) for value in node.values]
        if kind(node) != "RangeDefinition" or None in (node.start, node.end):
            raise unsupported(node)
        return self._range(self.whole(node.start), self.whole(node.end), node.step)

    def _range(self, start: int, end: int, step_node: Any) -> range:
        if not (step := 1 if step_node is None else self.whole(step_node)):
            raise QasmgenError("a range has a step of 0")
        return range(start, end + (1 if step > 0 else -1), step)

    def qubits(self, node: Any) -> Operand:
        match kind(node), vars(node):
            case "Identifier", {"name": name}:
                if name in self._values:
                    raise QasmgenError(f"`{brief(name)}` is a number, where a qubit is needed")
                return self._aliases[name] if name in self._aliases else self._find(name, None)
            case ("IndexedIdentifier", {"name": whole, "indices": [index]}) | (
                "IndexExpression",
                {"collection": whole, "index": index},
            ):
                return self._indexed(self.qubits(whole), index)
            case "Concatenation", _:
                halves = [listed(self.qubits(half)) for half in (node.lhs, node.rhs)]
                self._context.allowance.spend(sum(map(len, halves)))
                return [*halves[0], *halves[1]]
        raise unsupported(node)

    def _indexed(self, register: Operand, index: Any) -> Operand:
        if isinstance(register, int):
            raise QasmgenError("a single qubit takes no index")
        size = len(register)

        def place(node: Any) -> int:
            if not -size <= (number := self.whole(node)) < size:
                raise QasmgenError(f"the index {number} is outside its register of {size}")
            return number % size

        match index:
            case [part] if kind(part) != "RangeDefinition":
                return register[place(part)]
            case [part]:
                start = 0 if part.start is None else place(part.start)
                end = size - 1 if part.end is None else place(part.end)
                places: Sequence[int] = self._range(start, end, part.step)
            case _ if kind(index) == "DiscreteSet":
                places = [place(value) for value in index.values]
            case _:
                raise QasmgenError("a register takes one index")
        if not places:
            raise QasmgenError("a slice holds no qubit")
        self._context.allowance.spend(len(places))
        return [register[place] for place in places]


def _expression(node: Any) -> Tree:
    match kind(node):
        case "FloatLiteral":
            return Tree("real", [node.value])
        case "IntegerLiteral" | "BooleanLiteral" if isinstance(node.value, int):
            return Tree("whole", [int(node.value)])
        case "Identifier":
            return Tree("name", [node.name])
        case "FunctionCall" if len(node.arguments) == 1:
            return Tree("function", [node.name.name, _expression(node.arguments[0])])
        case "Cast" if kind(node.type) == "FloatType" and node.type.size is None:
            return Tree("function", ["float", _expression(node.argument)])
        case "UnaryExpression" if node.op.name in ("-", "!"):
            return Tree("negate" if node.op.name == "-" else "!", [_expression(node.expression)])
        case "BinaryExpression" if node.op.name in _RULES:
            return Tree(_RULES[node.op.name], [_expression(node.lhs), _expression(node.rhs)])
    raise unsupported(node)
