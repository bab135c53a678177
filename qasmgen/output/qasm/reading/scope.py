"""Turns the application of a gate into rows of a table, in the program or in a definition."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from qasmgen.base.errors import QasmgenError
from qasmgen.ir.gates import KINDS, NO_QUBIT
from qasmgen.output.qasm.listing import Definition
from qasmgen.output.qasm.reading.allowance import GateAllowance
from qasmgen.output.qasm.reading.expressions import evaluate
from qasmgen.output.qasm.reading.library import (
    DIRECT,
    DISPUTED_PHASES,
    QISKITS_PHASE,
    included_names,
    library_gate,
)
from qasmgen.output.qasm.reading.modifiers import MOST_MODIFIERS, Modifiers
from qasmgen.output.qasm.reading.registers import Operand, applications, single_qubit
from qasmgen.output.qasm.reading.runs import Meaning, pack_row
from qasmgen.output.qasm.reading.syntax import Tree, UnknownSyntax, brief, parse

# Nearly every statement is one op, with at most a literal angle, on qubits that were met before.
_PLAIN = re.compile(
    r"\s*+(\w++)(?:\((-?[0-9]++\.[0-9]++(?:e[-+]?[0-9]++)?)\))?"
    r" ([^ ,]++)(?:, ?([^ ,]++))?(?:, ?([^ ,]++))?"
)
_OPERATION = re.compile(r"\s*+((?:.*@)?+\s*+\w*+\s*+(?:\(.*\))?+)(.*)", re.DOTALL)
_CALL = re.compile(r"\s*+(\w++)\s*+\(([^()]*+)\)\s*+")
_OPERAND = re.compile(r"\s*+([^\W\d]\w*+|\$[0-9]++)\s*+(?:\[\s*+([0-9]{1,100})\s*+\]\s*+)?")
_NAME = re.compile(r"[^\W\d]\w*")
_PLAIN_OPS = {(name, KINDS[op].has_angle, KINDS[op].arity): int(op) for name, op in DIRECT.items()}

Find = Callable[[str, int | None], Operand]
"""A function that gives the qubits which a name and an index stand for."""
Instantiate = Callable[[tuple[float, ...]], Definition]
"""A function that gives the body of a defined gate for the angles of one use."""


@dataclass
class Context:
    """What all the scopes of one text share."""

    allowance: GateAllowance
    modifiers: Modifiers
    version: int = 3
    defined: dict[str, tuple[int, Instantiate]] = field(default_factory=dict)
    """The gates that the text defines, each with its place in the order of definition."""
    subroutines: set[str] = field(default_factory=set)
    """The names in `defined` that are subroutines, which take their qubits in parentheses."""
    built_in: set[str] = field(default_factory=lambda: {"U", "gphase"})
    """The gates that the text has included, or has used without defining them."""
    has_include: bool = False
    notes: dict[str, None] = field(default_factory=dict)

    def require_version(self, version: int, subject: str) -> None:
        if self.version < version:
            raise QasmgenError(
                f"{subject} is OpenQASM {version}, but the text declares OpenQASM {self.version}, "
                "so no importer would load it",
                hint=f"begin the text with `OPENQASM {version}.0;`",
            )

    def include(self, file: str) -> None:
        names, self.has_include = included_names(file), True
        self.require_version(3 if file == "stdgates.inc" else 2, file)
        if clashes := names & self.defined.keys():
            raise _redefinition(min(clashes))
        self.built_in |= names

    def define(self, name: str, instantiate: Instantiate) -> None:
        if name in self.defined:
            raise QasmgenError(f"the gate `{brief(name)}` is defined twice")
        if name in self.built_in:
            raise _redefinition(name)
        self.defined[name] = len(self.defined), instantiate

    def value(self, tree: Tree, names: Mapping[str, float]) -> float:
        return evaluate(tree, names, self.version, self.notes)

    def gate(
        self,
        name: str,
        angles: tuple[float, ...],
        modifiers: Sequence[tuple[str, float | None]],
        visible: float,
    ) -> tuple[Definition, bool]:
        """Finds a gate and applies its modifiers. Also says whether it is a built-in one."""
        if len(modifiers) > MOST_MODIFIERS:
            raise QasmgenError(f"a gate has more than {MOST_MODIFIERS} modifiers")
        place, instantiate = self.defined.get(name, (math.inf, None))
        if modifiers and name in self.subroutines:
            raise QasmgenError(f"`{brief(name)}` is a subroutine, and takes no modifiers")
        if instantiate and place < visible:
            gate, from_library = instantiate(angles), False
        elif instantiate:
            raise QasmgenError(f"the gate `{brief(name)}` is not defined before its use")
        else:
            gate, from_library = library_gate(name, angles), True
            self.built_in.add(name)
            if self.version > 2 and name in DISPUTED_PHASES:
                self.notes[QISKITS_PHASE] = None
        for kind, argument in reversed(modifiers):
            gate = self.modifiers.apply(kind, argument, gate)
        return gate, from_library


def _redefinition(name: str) -> QasmgenError:
    return QasmgenError(
        f"`{name}` is a built-in gate, and cannot be defined again", hint="give yours another name"
    )


def argument_finder(gate: str, parameters: list[str], arguments: list[str]) -> Find:
    """Looks qubits up inside the definition of `gate`."""
    names = parameters + arguments
    if len(set(names)) < len(names) or not all(map(_NAME.fullmatch, arguments)):
        raise QasmgenError(f"the arguments of `{brief(gate)}` must be distinct names")
    numbers = {argument: number for number, argument in enumerate(arguments)}

    def find(argument: str, index: int | None) -> int:
        if index is not None or argument not in numbers:
            written = argument if index is None else f"{argument}[{index}]"
            raise QasmgenError(f"`{brief(written)}` is not an argument of `{brief(gate)}`")
        return numbers[argument]

    return find


class Scope:
    """Reads the gates of the program or of one body, which sees the first `visible` definitions."""

    def __init__(
        self,
        context: Context,
        find: Find,
        parameters: Mapping[str, float],
        visible: float = math.inf,
    ) -> None:
        self._context = context
        self.find = find
        self._parameters = parameters
        self._visible = visible
        self._qubits: dict[str | None, int] = {None: NO_QUBIT}
        self._operations: dict[str, tuple[Definition, bool]] = {}

    def application(self, statement: str) -> Meaning:
        if plain := _PLAIN.fullmatch(statement):
            name, literal, first, second, third = plain.groups()
            arity = 3 if third else 2 if second else 1
            op = _PLAIN_OPS.get((name, literal is not None, arity))
            if op and name not in self._context.defined:
                a, b, c = self._qubit(first), self._qubit(second), self._qubit(third)
                angle = float(literal or 0)
                is_distinct = a != b and a != c and (b != c or arity == 1)
                if None not in (a, b, c) and is_distinct and math.isfinite(angle):
                    self._context.built_in.add(name)
                    return pack_row(op, a, b, c, angle)
        call = _CALL.fullmatch(statement)
        parts = call if call and call[1] in self._context.subroutines else None
        parts = parts or _OPERATION.fullmatch(statement)
        assert parts is not None
        head, tail = parts.groups()
        if not head:
            raise UnknownSyntax(f"`{brief(statement)};` is not a statement", hint="remove it")
        if head not in self._operations:
            self._operations[head] = self._operation(parse(head, "operation"))
        gate, inline = self._operations[head]
        operands = self.operands(tail)
        if gate.name in self._context.subroutines:
            operands = [single_qubit(operand, gate.name) for operand in operands]
        return applications(gate, operands, self._context.allowance, inline=inline)

    def operands(self, text: str) -> list[Operand]:
        return [self._operand(word.strip()) for word in text.split(",")] if text.strip() else []

    def _qubit(self, word: str | None) -> int | None:
        if word is not None and word not in self._qubits and _OPERAND.fullmatch(word):
            self._operand(word)
        return self._qubits.get(word)

    def _operand(self, word: str) -> Operand:
        if word in self._qubits:
            return self._qubits[word]
        if not (parts := _OPERAND.fullmatch(word)):
            raise UnknownSyntax(
                f"`{brief(word)}` is not a qubit", hint="look for a missing `,` or `;`"
            )
        operand = self.find(parts[1], None if parts[2] is None else int(parts[2]))
        if isinstance(operand, int):
            self._qubits[word] = operand
        return operand

    def _operation(self, tree: Tree) -> tuple[Definition, bool]:
        prefix, name, arguments = tree.children
        angles = tuple(float(self._value(argument)) for argument in arguments.children)
        modifiers = [
            (str(modifier.data), next((self._value(a) for a in modifier.children if a), None))
            for modifier in prefix.children
        ]
        return self._context.gate(str(name), angles, modifiers, self._visible)

    def _value(self, tree: Tree) -> float:
        return self._context.value(tree, self._parameters)
