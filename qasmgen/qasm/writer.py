"""Writes a lowered circuit as OpenQASM, in chunks of bytes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from qasmgen import progress
from qasmgen.errors import QasmgenError, printable
from qasmgen.ir import nodes
from qasmgen.ir.counts import gate_counts
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Circuit, Gates, Measure, Named, Node, Repeat
from qasmgen.ir.traversal import children
from qasmgen.qasm.names import Namer
from qasmgen.qasm.nesting import Item, Nesting, Part
from qasmgen.qasm.rendering import Renderer
from qasmgen.qasm.targets import TARGETS, Target

_INDENT = "  "
_GATES_KEPT = 4_000_000
"""The flat layout keeps the text of so many gates, for parts that it will meet again."""
_CHUNK_BYTES = 1 << 20


def write_qasm(
    circuit: Circuit, *, target: str, layout: str, header: Sequence[str]
) -> Iterator[bytes]:
    """Each entry of `header` becomes one comment line, whatever it holds."""
    check_target(circuit, target)
    dialect = TARGETS[target]
    version, *includes = dialect.preamble
    top = _lines([version, *(f"// {printable(line)}".rstrip() for line in header), *includes])
    return chain([top], (_nested if layout == "nested" else _flat)(circuit, dialect))


def check_target(circuit: Circuit, target: str) -> None:
    if circuit.bit_registers and TARGETS[target].measurement is None:
        raise QasmgenError(
            f"this program measures single qubits, which the importer of {target} cannot read",
            hint="choose another --target, or an --emit that does not measure",
        )


def _flat(circuit: Circuit, target: Target) -> Iterator[bytes]:
    yield _declarations(circuit, target)
    counts: dict[Node, Counter[Op]] = {}
    with progress.task("Writing", gate_counts(circuit.body, counts).total()) as advance:
        scope = _Scope(target, _qubit_names(circuit))
        yield from _Flattener(scope, counts, advance).write(circuit.body)


def _nested(circuit: Circuit, target: Target) -> Iterator[bytes]:
    arguments = _qubit_names(circuit, "{}_{}")
    namer = Namer([*circuit.registers, *circuit.bit_registers, *arguments])
    nesting = Nesting(circuit.body, namer)
    inside = _Scope(target, arguments, _INDENT)
    with progress.task("Writing", len(nesting.parts)) as advance:
        for part in nesting.parts:
            yield f"\n{inside.heading(part)} {{\n".encode()
            yield from inside.statements(*part.items)
            yield b"}\n"
            advance(1)
    yield b"\n" + _declarations(circuit, target)
    yield from _Scope(target, _qubit_names(circuit)).statements(*nesting.items)


class _Scope:
    """The program itself or the inside of definitions: they differ in how qubits are named."""

    def __init__(self, target: Target, qubit_names: list[str], indent: str = "") -> None:
        self._target = target
        self._names = qubit_names
        self._indent = indent
        self._renderer = Renderer(target.gate_names, qubit_names, indent)

    def heading(self, part: Part) -> str:
        arguments = ", ".join(map(self._target.argument.format, self._operands(part)))
        return self._target.definition.format(name=part.name, arguments=arguments)

    def _operands(self, item: Part | Measure) -> list[str]:
        return [self._names[qubit] for qubit in item.qubits.tolist()]

    def statements(self, *items: Item) -> Iterator[bytes]:
        for item in items:
            if isinstance(item, Gates):
                yield from self._renderer.chunks(item.table)
            elif isinstance(item, Part):
                qubits = ", ".join(self._operands(item))
                yield _lines(
                    [self._indent + self._target.call.format(name=item.name, qubits=qubits)]
                )
            else:
                yield _lines(self._measurements(item))

    def _measurements(self, node: Measure) -> Iterator[str]:
        assert self._target.measurement is not None
        names = self._operands(node)
        for bit, name in enumerate(names, node.first_bit):
            yield self._target.measurement.format(qubit=name, bit=f"{node.register}[{bit}]")


class _Flattener:
    """Writes every gate out. The text of a table is kept from the second time that it is met."""

    def __init__(
        self, scope: _Scope, counts: dict[Node, Counter[Op]], advance: progress.Advance
    ) -> None:
        self._scope = scope
        self._counts = counts
        self._advance = advance
        self._met: set[Node] = set()
        self._kept: dict[Node, bytes] = {}
        self._room = _GATES_KEPT

    def write(self, node: Node) -> Iterator[bytes]:
        match node:
            case Gates() if node in self._met and len(node.table) <= self._room:
                self._met.remove(node)
                self._room -= len(node.table)
                self._kept[node] = b"".join(self._scope.statements(node))
                yield from self.write(node)
            case Gates() if node in self._kept:
                yield self._kept[node]
                self._advance(len(node.table))
            case Gates():
                self._met.add(node)
                yield from self._scope.statements(node)
                self._advance(len(node.table))
            case Measure():
                yield from self._scope.statements(node)
            case Repeat():
                yield from self._repeat(node)
            case nodes.Sequence() | Named():
                for child in children(node):
                    yield from self.write(child)
            case _:
                raise TypeError(f"{type(node).__name__} was not lowered")

    def _repeat(self, node: Repeat) -> Iterator[bytes]:
        gates = self._counts[node.body].total()
        if node.times < 2 or gates > _GATES_KEPT:
            for _ in range(node.times):
                yield from self.write(node.body)
        elif text := b"".join(self.write(node.body)):
            yield text
            at_once = max(_CHUNK_BYTES // len(text), 1)
            for done in range(1, node.times, at_once):
                copies = min(at_once, node.times - done)
                yield text * copies
                self._advance(gates * copies)


def _qubit_names(circuit: Circuit, form: str = "{}[{}]") -> list[str]:
    return [form.format(name, i) for name, size in circuit.registers.items() for i in range(size)]


def _declarations(circuit: Circuit, target: Target) -> bytes:
    kinds = (target.qubit_register, circuit.registers), (target.bit_register, circuit.bit_registers)
    return _lines(
        form.format(name=name, size=size)
        for form, registers in kinds
        for name, size in registers.items()
        if size
    )


def _lines(lines: Iterable[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()
