"""Writes a lowered circuit as OpenQASM, in chunks of bytes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from qasmgen.base import progress
from qasmgen.base.errors import printable
from qasmgen.ir import nodes
from qasmgen.ir.counts import gate_counts
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Circuit, Gates, Measure, Named, Node, Repeat
from qasmgen.ir.traversal import children
from qasmgen.output.qasm.fit import check_target, erases
from qasmgen.output.qasm.names import Namer
from qasmgen.output.qasm.nesting import Nesting, erases_directly
from qasmgen.output.qasm.spelling import (
    Speller,
    declarations,
    erasing_subroutine,
    lines,
    merging_comments,
)
from qasmgen.output.qasm.targets import Dialect, dialect_of

_GATES_KEPT = 4_000_000
"""The most gates whose text the flat layout caches, for parts that occur again."""
_CHUNK_BYTES = 1 << 20


def write_qasm(
    circuit: Circuit, *, target: str, layout: str, header: Sequence[str], measure: str = "early"
) -> Iterator[bytes]:
    """Gives the text of a circuit. Each entry of `header` becomes exactly one comment line."""
    check_target(circuit, target, layout)
    dialect = dialect_of(target, measure)
    if not erases(circuit):
        dialect = replace(dialect, erasure=None)
    version, *includes = dialect.preamble
    comments = [*header, *merging_comments(circuit, dialect)]
    top = lines([version, *(f"// {printable(line)}".rstrip() for line in comments), *includes])
    return chain([top], (_nested if layout == "nested" else _flat)(circuit, dialect))


def _flat(circuit: Circuit, target: Dialect) -> Iterator[bytes]:
    yield erasing_subroutine(target) + declarations(circuit, target, uses_scrap=True)
    counts: dict[Node, Counter[Op]] = {}
    with progress.task("Writing", gate_counts(circuit.body, counts).total()) as advance:
        yield from _Flattener(Speller(circuit, target), counts, advance).write(circuit.body)


def _nested(circuit: Circuit, target: Dialect) -> Iterator[bytes]:
    inside = Speller(circuit, target, is_inside=True)
    namer = Namer([*circuit.registers, *circuit.bit_registers, *inside.qubit_names])
    nesting = Nesting(circuit.body, namer)
    yield erasing_subroutine(target)
    with progress.task("Writing", len(nesting.parts)) as advance:
        for part in nesting.parts:
            yield from inside.definition(part)
            advance(1)
    yield b"\n" + declarations(circuit, target, uses_scrap=erases_directly(nesting.items))
    yield from Speller(circuit, target).statements(*nesting.items)


class _Flattener:
    """Writes every gate out. The text of a table is kept from the second time that it is met."""

    def __init__(
        self, speller: Speller, counts: dict[Node, Counter[Op]], advance: progress.Advance
    ) -> None:
        self._speller = speller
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
                self._kept[node] = b"".join(self._speller.statements(node))
                yield from self.write(node)
            case Gates() if node in self._kept:
                yield self._kept[node]
                self._advance(len(node.table))
            case Gates():
                self._met.add(node)
                yield from self._speller.statements(node)
                self._advance(len(node.table))
            case Measure():
                yield from self._speller.statements(node)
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
