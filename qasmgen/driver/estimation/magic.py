"""Counts the gates that need magic states, in the way that Microsoft's QDK counts them in a text.

A rotation by a multiple of π/2 is a Clifford gate, and one by an odd multiple of π/4 is a T gate.
Each T gate, Toffoli and other rotation goes into the earliest layer that its qubits allow, and the
rotation depth is the number of layers that hold a rotation.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qasmgen.base.loops.stored import Loop
from qasmgen.ir.counts import gate_counts, toffolis
from qasmgen.ir.gates import ARITY, HAS_ANGLE, Op, Table
from qasmgen.ir.nodes import Circuit, Gates, Node, Repeat
from qasmgen.ir.traversal import children

_CLIFFORD, _T, _TOFFOLI, _ROTATION = range(4)
_KINDS = np.array([_TOFFOLI if toffolis({op: 1}) else _T * (op in (Op.T, Op.TDG)) for op in Op])
_MOST_FOLLOWED = 1 << 25
_MOST_JOINED = 1 << 18
_ROUNDING = 4e-15

_Events = NDArray[np.int32]
"""A row for each gate that bears on the layers: its kind, and three qubits, which may repeat."""


@dataclass(frozen=True)
class MagicCounts:
    t_gates: int
    rotations: int
    rotation_depth: int


def magic_counts(circuit: Circuit) -> MagicCounts:
    """Counts T gates, rotations and rotation depth. A very long circuit's depth is extrapolated."""
    known: dict[Node, Any] = {}
    is_long = gate_counts(circuit.body, known).total() > _MOST_FOLLOWED

    def times(node: Node) -> int:
        return node.times if isinstance(node, Repeat) else 1

    @cache
    def joined(node: Node) -> _Events:
        if isinstance(node, Gates):
            return _events(node.table)
        once = np.concatenate([np.zeros((0, 4), np.int32), *map(joined, children(node))])
        return np.tile(once, (times(node) if len(once) else 0, 1))

    @cache
    def total(node: Node, kind: int) -> int:
        if isinstance(node, Gates):
            return int((joined(node)[:, 0] == kind).sum())
        return times(node) * sum(total(child, kind) for child in children(node))

    def pieces(node: Node) -> Iterator[_Events]:
        if isinstance(node, Gates) or known[node].total() <= _MOST_JOINED:
            yield joined(node)
            return
        for _ in range(min(times(node), 3) if is_long else times(node)):
            for child in children(node):
                yield from pieces(child)

    front, layers = np.zeros(circuit.width, np.int64), np.zeros(0, np.uint8)
    followed = met = 0
    for events in pieces(circuit.body) if total(circuit.body, _ROTATION) else ():
        if len(layers) <= (followed := followed + len(events)):
            layers = np.append(layers, np.zeros(followed + 1, np.uint8))
        met += _place(len(events), events.ravel(), front, layers)
        if is_long and followed > _MOST_FOLLOWED // 8:
            break
    rotations = total(circuit.body, _ROTATION)
    depth = -(-int(layers.sum()) * rotations // met) if met else rotations
    return MagicCounts(total(circuit.body, _T), rotations, depth)


def _events(table: Table) -> _Events:
    """The gates as events. A controlled rotation is two rotations and two CX; CH is T CX T†."""
    ops, qubits = (
        table["op"],
        np.where(table["qubits"] < 0, table["qubits"][:, :1], table["qubits"]),
    )
    is_split = np.isin(ops, (Op.CH, Op.CRY, Op.CRZ))
    angles = np.where(ops == Op.CH, math.pi / 2, table["angle"]) / (1 + is_split)
    eighths = np.round(angles / (math.pi / 4))
    is_exact = np.abs(angles - eighths * (math.pi / 4)) <= _ROUNDING
    kinds = np.where(
        HAS_ANGLE[ops] | is_split, np.where(is_exact, eighths % 2, _ROTATION), _KINDS[ops]
    )
    qubits[ops == Op.ERASE, 2] = qubits[ops == Op.ERASE, 0]
    rows = np.column_stack([kinds, qubits]).astype(np.int32)
    lengths = np.where(is_split, 4 - (ops == Op.CH), (kinds != _CLIFFORD) | (ARITY[ops] > 1))
    events, firsts = rows.repeat(lengths, axis=0), (np.cumsum(lengths) - lengths)[is_split]
    events[np.append(firsts + 1, (firsts + 3)[ops[is_split] != Op.CH]), 0] = _CLIFFORD
    turns = np.append(firsts, firsts + 2)
    events[turns, 1:] = events[turns, 2:3]
    return events


@Loop
def _place(count: int, events: Any, front: Any, layers: Any) -> int:
    """Marks the layers that hold a rotation, and returns how many rotations there were."""
    rotations = 0
    for at in range(0, 4 * count, 4):
        kind, a, b, c = events[at], events[at + 1], events[at + 2], events[at + 3]
        layer = front[a] if front[a] > front[b] else front[b]
        layer = layer if layer > front[c] else front[c]
        if kind == 3:
            layers[layer] = 1
            rotations += 1
        front[a] = front[b] = front[c] = layer + (kind > 0)
    return rotations
