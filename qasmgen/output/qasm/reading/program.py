"""Reads a whole text: its declarations, definitions, gates and measurements."""

from qasmgen.base import progress
from qasmgen.base.errors import QasmgenError
from qasmgen.output.qasm.listing import Listing
from qasmgen.output.qasm.reading.allowance import GateAllowance
from qasmgen.output.qasm.reading.corrections import Step, with_gates_for_scrap
from qasmgen.output.qasm.reading.definitions import define
from qasmgen.output.qasm.reading.measuring import (
    conditional,
    is_condition,
    meaning_of,
    statement_tree,
)
from qasmgen.output.qasm.reading.modifiers import Modifiers
from qasmgen.output.qasm.reading.registers import Registers
from qasmgen.output.qasm.reading.runs import Meaning, RunReader
from qasmgen.output.qasm.reading.scope import Context, Scope
from qasmgen.output.qasm.reading.source import Braces, QasmText, Span
from qasmgen.output.qasm.reading.syntax import brief
from qasmgen.output.qasm.targets import SCRAP


def read_program(text: str) -> Listing:
    with progress.task("Reading", len(text)) as advance:
        return _Program(QasmText(text, advance)).read()


def listing_of(qubits: Registers, bits: Registers, steps: list[Step], context: Context) -> Listing:
    kept_bits = {name: size for name, size in bits.sizes().items() if name != SCRAP}
    bare = frozenset(() if context.has_include else context.built_in)
    body = with_gates_for_scrap(steps)
    return Listing(qubits.sizes(), kept_bits, body, tuple(context.notes), bare)


class _Program:
    def __init__(self, source: QasmText) -> None:
        self._source = source
        self._allowance = GateAllowance()
        self._context = Context(self._allowance, Modifiers(self._allowance))
        self._qubits = Registers("qubit")
        self._bits = Registers("bit")
        self._scope = Scope(self._context, self._qubits.find, {})
        self._is_first = True

    def read(self) -> Listing:
        steps: list[Step] = []
        for section in self._source.sections():
            try:
                steps += self._section(section)
            except QasmgenError as error:
                start, _ = section.header if isinstance(section, Braces) else section
                raise self._source.located(error, start) from None
        return listing_of(self._qubits, self._bits, steps, self._context)

    def _section(self, section: Span | Braces) -> list[Step]:
        if not isinstance(section, Braces):
            return RunReader(self._source, self._meaning, self._allowance).read(section)
        header = self._source.text[slice(*section.header)]
        if is_condition(header):
            body = RunReader(self._source, self._action, self._allowance).read(section.body)
            return [conditional(header, body, self._bits)]
        define(section, self._source, self._context, self._bits)
        return []

    def _action(self, statement: str) -> Meaning:
        return meaning_of(statement, self._scope, self._bits, self._allowance)

    def _meaning(self, statement: str) -> Meaning:
        is_first, self._is_first = self._is_first, False
        tree = statement_tree(statement)
        if tree and tree.data in ("qubit", "bit", "assign_measurement"):
            self._context.require_version(3, f"`{brief(statement)}`")
        match (tree.data, tree.children) if tree else None:
            case "version", [number]:
                self._set_version(str(number), is_first)
            case "include", [quoted]:
                self._context.include(str(quoted)[1:-1])
            case ("qubit", [size, name]) | ("qreg", [name, size]):
                self._declare(self._qubits, str(name), size)
            case ("bit", [size, name]) | ("creg", [name, size]):
                self._declare(self._bits, str(name), size)
            case _:
                return self._action(statement)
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
