"""Cancels gates across the ends of open parts, and past parts that leave their qubits alone.

A seam saves only a few gates, so long sequences of parts are skipped. A closed part is
left whole, since `verify` may check it alone.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.construct.passes.cancel import with_gaps
from qasmgen.construct.passes.unfold import with_adjoints_written
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.nodes import Adjoint, Circuit, Gates, Measure, Named, Node, Sequence, seq
from qasmgen.ir.traversal import children, distinct_nodes, map_children

_LONGEST = 4096
"""The most gates, outside closed parts, in a sequence that is looked at."""


def cancel_at_seams(circuit: Circuit) -> Circuit:
    """Runs on an unfolded circuit, in which the adjoints of named parts are still to be written."""
    return replace(circuit, body=_Mender(circuit.width).mended(circuit.body))


class _Mender:
    """Mends seams. Equal results are one node, so a program's temperatures still share parts."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._tables: dict[bytes, Gates] = {}
        self._named = cache(lambda name, *parts: Named(name, seq(*parts), is_open=True))
        self.mended = cache(self._mend)

    def _mend(self, node: Node) -> Node:
        has_seams = isinstance(node, Sequence) and any(map(_is_open, node.parts))
        if not has_seams or _open_gates(node) > _LONGEST:
            return map_children(node, self.mended)
        opened = _opened(node)
        tables = list(_tables(opened))
        merged = with_gaps(gates.join(*tables), self._width)
        if (merged["op"] != Op.SKIP).all():
            return map_children(node, self.mended)
        pieces = np.split(merged, np.cumsum([len(table) for table in tables]))
        return seq(*self._refilled(opened, iter(pieces)))

    def _refilled(self, node: Node, pieces: Iterator[Table]) -> list[Node]:
        """The parts of `node`, with the next of `pieces` in place of each of its tables."""
        if isinstance(node, Sequence) or _is_open(node):
            parts = [part for child in children(node) for part in self._refilled(child, pieces)]
            return [self._named(node.name, *parts)] if isinstance(node, Named) and parts else parts
        table = gates.join(next(pieces))
        if not isinstance(node, Gates):
            return [self.mended(node)]
        return [self._tables.setdefault(table.tobytes(), Gates(table))] if len(table) else []


def _is_open(node: Node) -> bool:
    part = node.body if isinstance(node, Adjoint) else node
    return isinstance(part, Named) and part.is_open


def _open_gates(node: Node) -> int:
    if isinstance(node, Sequence) or _is_open(node):
        return sum(map(_open_gates, children(node)))
    return len(node.table) if isinstance(node, Gates) else 0


def _opened(node: Node) -> Node:
    """Writes out the adjoint of each open part, since it meets other gates than the part does."""
    if isinstance(node, Adjoint) and _is_open(node):
        return with_adjoints_written(node)
    return map_children(node, _opened) if isinstance(node, Sequence) or _is_open(node) else node


def _tables(node: Node) -> Iterator[Table]:
    """The gates in order. A closed part stands as a barrier on each of its qubits."""
    if isinstance(node, Gates):
        yield node.table
    elif isinstance(node, Sequence) or _is_open(node):
        for child in children(node):
            yield from _tables(child)
    else:
        yield gates.gate(Op.ZERO, _qubits(node))


def _qubits(node: Node) -> Ints:
    used = [
        part.qubits if isinstance(part, Measure) else gates.qubits_of(part.table)
        for part in distinct_nodes(node)
        if isinstance(part, Gates | Measure)
    ]
    return np.unique(np.concatenate(used))
