"""Turns a syntax tree of the openqasm3 package into a listing, without our grammar."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

from qasmgen.errors import QasmgenError
from qasmgen.qasm.expansion import merged
from qasmgen.qasm.listing import Call, Definition, Listing, Reset, Statement
from qasmgen.qasm.reading.allowance import STEP, Allowance
from qasmgen.qasm.reading.expressions import evaluate
from qasmgen.qasm.reading.library import check_count, check_include
from qasmgen.qasm.reading.modifiers import Modifiers
from qasmgen.qasm.reading.registers import Registers, applications, broadcast
from qasmgen.qasm.reading.scope import Context, Find, argument_finder
from qasmgen.qasm.reading.syntax import Tree

_OPERATORS = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide", "**": "power"}


def read_tree(program: Any) -> Listing:
    return _TreeReader(2 if str(program.version).startswith("2") else 3).read(program.statements)


def kind(node: Any) -> str:
    return type(node).__name__


def _is_one_qubit(argument: Any) -> bool:
    return kind(argument) == "QuantumArgument" and argument.size is None


def _unsupported(node: Any) -> QasmgenError:
    return QasmgenError(
        f"this {kind(node)} cannot be checked",
        hint="a text must come down to registers, gates, measure and reset",
    )


class _TreeReader:
    def __init__(self, version: int) -> None:
        self._allowance = Allowance()
        self._context = Context(self._allowance, Modifiers(self._allowance), version)
        self._qubits = Registers("qubit")
        self._bits = Registers("bit")

    def read(self, nodes: list[Any]) -> Listing:
        body: list[Statement] = []
        for node in nodes:
            try:
                body += self._statement(node)
            except QasmgenError as error:
                error.line = node.span.start_line if node.span else None
                raise
        return Listing(self._qubits.sizes(), self._bits.sizes(), merged(body))

    def _statement(self, node: Any) -> Iterator[Statement]:
        match kind(node):
            case "Include":
                check_include(node.filename)
            case "QubitDeclaration":
                self._qubits.declare(node.qubit.name, self._whole(node.size))
            case "ClassicalDeclaration" if kind(node.type) == "BitType":
                if node.init_expression is not None:
                    raise _unsupported(node)
                self._bits.declare(node.identifier.name, self._whole(node.type.size))
            case "QuantumGateDefinition":
                self._define(node, node.arguments, node.qubits)
            case "SubroutineDefinition" if all(map(_is_one_qubit, node.arguments)):
                self._define(node, [], [argument.name for argument in node.arguments])
            case "QuantumMeasurementStatement" if node.target is not None:
                qubits = self._qubits.find(*self._operand(node.measure.qubit))
                bits = self._operand(node.target)
                yield from self._bits.measurements(qubits, *bits, self._allowance)
            case "QuantumReset":
                qubits = self._qubits.find(*self._operand(node.qubits))
                yield from map(Reset, broadcast([qubits], self._allowance, STEP).ravel().tolist())
            case _:
                yield from self._gate(node, self._qubits.find, {}, len(self._context.defined))

    def _define(self, node: Any, angle_names: list[Any], qubits: list[Any]) -> None:
        name, place = node.name.name, len(self._context.defined)
        parameters = [parameter.name for parameter in angle_names]
        find = argument_finder(name, parameters, [qubit.name for qubit in qubits])

        @cache
        def instantiate(angles: tuple[float, ...]) -> Definition:
            check_count(name, "angle", len(parameters), len(angles))
            self._allowance.spend(STEP * (1 + len(node.body)) if parameters else 0)
            values = dict(zip(parameters, angles, strict=True))
            body = merged(s for line in node.body for s in self._gate(line, find, values, place))
            items = tuple(item for item in body if isinstance(item, Call | np.ndarray))
            return Definition(name, len(qubits), items)

        self._context.define(name, instantiate)

    def _gate(
        self, node: Any, find: Find, parameters: Mapping[str, float], visible: int
    ) -> list[Statement]:
        match kind(node):
            case "QuantumBarrier":
                return []
            case "ExpressionStatement" if kind(call := node.expression) == "FunctionCall":
                gate, _ = self._context.gate(call.name.name, (), (), visible)
                operands = [find(*self._operand(qubit)) for qubit in call.arguments]
                return applications(gate, operands, self._allowance, inline=False)
            case "QuantumPhase":
                name, arguments = "gphase", [node.argument]
            case "QuantumGate":
                name, arguments = node.name.name, node.arguments
            case _:
                raise _unsupported(node)
        angles = tuple(float(self._value(argument, parameters)) for argument in arguments)
        modifiers = [
            (m.modifier.name, m.argument and self._value(m.argument, parameters))
            for m in node.modifiers
        ]
        gate, inline = self._context.gate(name, angles, modifiers, visible)
        operands = [find(*self._operand(qubit)) for qubit in node.qubits]
        return applications(gate, operands, self._allowance, inline=inline)

    def _operand(self, node: Any) -> tuple[str, int | None]:
        match kind(node), vars(node):
            case "Identifier", _:
                return node.name, None
            case "IndexedIdentifier", {"indices": [[index]]}:
                return node.name.name, self._whole(index)
            case "IndexExpression", {"index": [index]} if kind(node.collection) == "Identifier":
                return node.collection.name, self._whole(index)
        raise _unsupported(node)

    def _whole(self, node: Any) -> int | None:
        value = None if node is None else self._value(node, {})
        if isinstance(value, float):
            raise QasmgenError(f"{value} is not a whole number")
        return value

    def _value(self, node: Any, parameters: Mapping[str, float]) -> float:
        return evaluate(_expression(node), parameters, self._context.version)


def _expression(node: Any) -> Tree:
    match kind(node):
        case "FloatLiteral" | "IntegerLiteral":
            return Tree("whole" if isinstance(node.value, int) else "real", [node.value])
        case "Identifier":
            return Tree("name", [node.name])
        case "FunctionCall" if len(node.arguments) == 1:
            return Tree("function", [node.name.name, _expression(node.arguments[0])])
        case "UnaryExpression" if node.op.name == "-":
            return Tree("negate", [_expression(node.expression)])
        case "BinaryExpression" if node.op.name in _OPERATORS:
            return Tree(_OPERATORS[node.op.name], [_expression(node.lhs), _expression(node.rhs)])
    raise _unsupported(node)
