"""Reads a whole text: its declarations, definitions, gates and measurements."""

import re

from qasmgen import progress
from qasmgen.errors import QasmgenError
from qasmgen.qasm.listing import Listing, Reset, Statement
from qasmgen.qasm.reading.allowance import STEP, Allowance
from qasmgen.qasm.reading.definitions import define
from qasmgen.qasm.reading.library import check_include
from qasmgen.qasm.reading.modifiers import Modifiers
from qasmgen.qasm.reading.registers import Registers, broadcast
from qasmgen.qasm.reading.runs import Meaning, RunReader
from qasmgen.qasm.reading.scope import Context, Scope
from qasmgen.qasm.reading.source import Braces, Source
from qasmgen.qasm.reading.syntax import Tree, brief, parse

_KEYWORD = re.compile(r"\s*+(?:OPENQASM|include|qubit|bit|qreg|creg|measure|reset|barrier)\b")


def read_program(text: str) -> Listing:
    with progress.task("Reading", len(text)) as advance:
        return _Program(Source(text, advance)).read()


class _Program:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._allowance = Allowance()
        self._context = Context(self._allowance, Modifiers(self._allowance))
        self._qubits = Registers("qubit")
        self._bits = Registers("bit")
        self._scope = Scope(self._context, self._qubits.find, {})
        self._is_first = True

    def read(self) -> Listing:
        body: list[Statement] = []
        for section in self._source.sections():
            try:
                if isinstance(section, Braces):
                    define(section, self._source, self._context)
                    # The new gate may hide one of the library's, so forget what names meant.
                    self._scope = Scope(self._context, self._qubits.find, {})
                else:
                    body += RunReader(self._source, self._meaning, self._allowance).read(section)
            except QasmgenError as error:
                start, _ = section.header if isinstance(section, Braces) else section
                raise self._source.located(error, start) from None
        return Listing(self._qubits.sizes(), self._bits.sizes(), tuple(body))

    def _meaning(self, statement: str) -> Meaning:
        is_first, self._is_first = self._is_first, False
        if "=" not in statement and not _KEYWORD.match(statement):
            return self._scope.application(statement)
        tree = parse(statement, "statement")
        match tree.data, tree.children:
            case "version", [number]:
                self._set_version(str(number), is_first)
            case "include", [quoted]:
                check_include(str(quoted)[1:-1])
            case ("qubit", [size, name]) | ("qreg", [name, size]):
                self._declare(self._qubits, str(name), size)
            case ("bit", [size, name]) | ("creg", [name, size]):
                self._declare(self._bits, str(name), size)
            case ("measure", [qubit, bit]) | ("assign_measurement", [bit, qubit]):
                qubits = self._qubits.find(*_operand(qubit))
                return self._bits.measurements(qubits, *_operand(bit), self._allowance)
            case "reset", [qubit]:
                rows = broadcast([self._qubits.find(*_operand(qubit))], self._allowance, STEP)
                return [Reset(number) for number in rows.ravel().tolist()]
            case "barrier", [operands]:
                self._scope.operands(str(operands or ""))
                return b""
        return None

    def _set_version(self, number: str, is_first: bool) -> None:
        major = number.partition(".")[0]
        if not is_first:
            raise QasmgenError("the OPENQASM line must come first")
        if major not in ("2", "3"):
            raise QasmgenError(f"OpenQASM {brief(number)} is not known", hint="2 and 3 are read")
        self._context.version = int(major)

    def _declare(self, registers: Registers, name: str, size: object) -> None:
        if name in self._qubits or name in self._bits:
            raise QasmgenError(f"`{brief(name)}` is declared twice")
        registers.declare(name, None if size is None else int(str(size)))


def _operand(tree: Tree) -> tuple[str, int | None]:
    name, index = tree.children
    return str(name), None if index is None else int(str(index))
