"""Turns a syntax tree of the openqasm3 package into a listing, unrolling its loops and constants.

The package only parses. What each statement means is worked out here, by the specification.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any

from qasmgen.base.errors import QasmgenError
from qasmgen.output.qasm.importers.bits import declares_bits, declares_scrap, tested_bit
from qasmgen.output.qasm.importers.names import Names, kind, listed, unsupported
from qasmgen.output.qasm.listing import Definition, Listing, Reset
from qasmgen.output.qasm.reading.allowance import STEP, GateAllowance
from qasmgen.output.qasm.reading.corrections import Step, correction
from qasmgen.output.qasm.reading.definitions import definition
from qasmgen.output.qasm.reading.library import check_count
from qasmgen.output.qasm.reading.modifiers import Modifiers
from qasmgen.output.qasm.reading.program import listing_of
from qasmgen.output.qasm.reading.registers import Operand, Registers, applications, broadcast
from qasmgen.output.qasm.reading.scope import Context, argument_finder
from qasmgen.output.qasm.reading.syntax import brief
from qasmgen.output.qasm.targets import SCRAP


def read_tree(program: Any) -> Listing:
    reader = _TreeReader(2 if str(program.version).startswith("2") else 3)
    return reader.read(program.statements)


class _TreeReader:
    def __init__(self, version: int) -> None:
        self._allowance = GateAllowance()
        self._context = Context(self._allowance, Modifiers(self._allowance), version)
        self._qubits = Registers("qubit")
        self._bits = Registers("bit")
        self._names = Names(self._context, self._qubits.find)
        self._arguments: dict[str, list[Any]] = {}
        """The declared arguments of each subroutine."""

    def read(self, nodes: list[Any]) -> Listing:
        steps = list(self._block(nodes, self._names, math.inf))
        return listing_of(self._qubits, self._bits, steps, self._context)

    def _block(self, nodes: list[Any], names: Names, place: float) -> Iterator[Step]:
        """Reads statements that can see only the first `place` definitions of the text."""
        for node in nodes:
            try:
                if getattr(node, "annotations", None):
                    raise unsupported(node.annotations[0])
                if names is not self._names or not self._declaration(node):
                    yield from self._statement(node, names, place)
            except QasmgenError as error:
                error.line = error.line or (node.span.start_line if node.span else None)
                raise

    def _declaration(self, node: Any) -> bool:
        """Reads `node` if it is a statement allowed only at the top level, and says if it was."""
        match kind(node):
            case "Include":
                self._context.include(node.filename)
            case "QubitDeclaration":
                self._qubits.declare(self._fresh(node.qubit), self._size(node.size))
            case "ClassicalDeclaration" if declares_bits(node):
                self._bits.declare(self._fresh(node.identifier), self._size(node.type.size))
            case "QuantumGateDefinition" | "SubroutineDefinition":
                self._define(node)
            case "Pragma" if node.command.startswith("braket result "):
                pass
            case _:
                return False
        return True

    def _statement(self, node: Any, names: Names, place: float) -> Iterator[Step]:
        match kind(node):
            case "ConstantDeclaration" | "ClassicalDeclaration" if node.init_expression:
                value, is_constant = names.value(node.init_expression), "Const" in kind(node)
                names.declare(
                    self._unused(node.identifier), node.type, value, is_constant=is_constant
                )
            case "ClassicalAssignment":
                names.assign(node)
            case "AliasStatement":
                names.alias(self._unused(node.target), names.qubits(node.value))
            case "ForInLoop":
                for value in names.numbers(node.set_declaration):
                    inner = self._iteration(node.block, names)
                    inner.declare(node.identifier.name, node.type, value)
                    yield from self._block(node.block, inner, place)
            case "WhileLoop":
                while names.value(node.while_condition):
                    yield from self._block(node.block, self._iteration(node.block, names), place)
            case "BranchingStatement":
                yield from self._branches(node, names, place)
            case "Box":
                yield from self._block(node.body, names.in_block(), place)
            case "QuantumMeasurementStatement" if node.target and hasattr(node.measure, "qubit"):
                yield from self._measurements(names.qubits(node.measure.qubit), node.target, names)
            case "QuantumReset":
                rows = broadcast([names.qubits(node.qubits)], self._allowance, STEP)
                yield from map(Reset, rows.ravel().tolist())
            case "QuantumBarrier":
                pass
            case "ExpressionStatement" if kind(node.expression) == "FunctionCall":
                yield from self._call(node.expression, names, place)
            case "QuantumGate" | "QuantumPhase":
                yield from self._gate(node, names, place)
            case _:
                raise unsupported(node)

    def _iteration(self, block: list[Any], names: Names) -> Names:
        self._allowance.spend(STEP * (1 + len(block)))
        return names.in_block()

    def _branches(self, node: Any, names: Names, place: float) -> Iterator[Step]:
        test = tested_bit(node.condition)
        if test is None or test[0] in names:
            block = node.if_block if names.value(node.condition) else node.else_block
            yield from self._block(block, names.in_block(), place)
            return
        register, outcome = test
        for block, value in ((node.if_block, outcome), (node.else_block, 1 - outcome)):
            if any(kind(line) not in ("QuantumGate", "QuantumBarrier") for line in block):
                raise unsupported(node)
            if block:
                yield correction(register, value, list(self._block(block, names.in_block(), place)))

    def _measurements(self, qubits: Operand, target: Any, names: Names) -> Iterator[Step]:
        match kind(target), vars(target):
            case "Identifier", {"name": name}:
                index = None
            case _, {"name": register, "indices": [[number]]}:
                name, index = register.name, names.whole(number)
            case _:
                raise unsupported(target)
        bits = self._bits
        if name == SCRAP and name not in bits and names is not self._names:
            bits = Registers("bit")
            bits.declare(SCRAP, 1)
        yield from bits.measurements(qubits, name, index, self._allowance)

    def _define(self, node: Any) -> None:
        name, place = node.name.name, len(self._context.defined)
        if kind(node) == "SubroutineDefinition":
            self._context.subroutines.add(name)
            self._arguments[name] = node.arguments
            quantum = [each for each in node.arguments if kind(each) == "QuantumArgument"]
            sizes = {each.name.name: self._size(each.size) for each in quantum}
            parameters = [(a.name.name, a.type) for a in node.arguments if hasattr(a, "type")]
            arguments = [each.name.name for each in quantum]
        else:
            arguments = [qubit.name for qubit in node.qubits]
            sizes = dict.fromkeys(arguments)
            parameters = [(parameter.name, None) for parameter in node.arguments]
        argument_finder(name, [parameter for parameter, _ in parameters], arguments)
        qubits, scope = Registers("qubit"), self._names.in_definition()
        has_scrap = name in self._arguments and any(map(declares_scrap, node.body[:1]))
        for argument, size in sizes.items():
            qubits.declare(argument, size)

        def find(argument: str, index: int | None) -> Operand:
            if argument not in sizes:
                raise QasmgenError(f"`{brief(argument)}` is not an argument of `{brief(name)}`")
            return qubits.find(argument, index)

        @cache
        def instantiate(values: tuple[float, ...]) -> Definition:
            check_count(name, "angle", len(parameters), len(values))
            self._allowance.spend(STEP * (1 + len(node.body)) if parameters else 0)
            names = scope(find)
            for (parameter, type_), value in zip(parameters, values, strict=True):
                names.declare(parameter, type_, value)
            steps = list(self._block(node.body[has_scrap:], names, place))
            return definition(name, sum(qubits.sizes().values()), steps, self._context)

        self._context.define(name, instantiate)

    def _call(self, call: Any, names: Names, place: float) -> list[Step]:
        name = call.name.name
        if name not in self._arguments:
            raise QasmgenError(f"the subroutine `{brief(name)}` is not defined")
        check_count(name, "argument", len(self._arguments[name]), len(call.arguments))
        values, operands = [], list[Operand]()
        for wanted, given in zip(self._arguments[name], call.arguments, strict=True):
            if kind(wanted) != "QuantumArgument":
                values.append(names.value(given))
                continue
            qubits = listed(names.qubits(given))
            check_count(name, "qubit", self._size(wanted.size) or 1, len(qubits))
            operands += qubits
        gate, _ = self._context.gate(name, tuple(values), (), place)
        return list(applications(gate, operands, self._allowance, inline=False))

    def _gate(self, node: Any, names: Names, place: float) -> list[Step]:
        is_phase = kind(node) == "QuantumPhase"
        name, arguments = (
            ("gphase", [node.argument]) if is_phase else (node.name.name, node.arguments)
        )
        if name in self._arguments:
            raise unsupported(node)
        angles = tuple(float(names.value(argument)) for argument in arguments)
        modifiers = [
            (m.modifier.name, m.argument and names.value(m.argument)) for m in node.modifiers
        ]
        gate, inline = self._context.gate(name, angles, modifiers, place)
        operands = [names.qubits(qubit) for qubit in node.qubits]
        return list(applications(gate, operands, self._allowance, inline=inline))

    def _size(self, node: Any) -> int | None:
        return None if node is None else self._names.whole(node)

    def _unused(self, identifier: Any) -> str:
        if identifier.name in self._qubits or identifier.name in self._bits:
            raise QasmgenError(f"`{brief(identifier.name)}` is declared twice")
        return str(identifier.name)

    def _fresh(self, identifier: Any) -> str:
        if identifier.name in self._names:
            raise QasmgenError(f"`{brief(identifier.name)}` is declared twice")
        return self._unused(identifier)
