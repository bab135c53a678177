"""The depth of a lowered circuit: its longest chain of gates that share a qubit.

The front is the list of each qubit's depth so far. Adding a constant to the front before a named
part adds that constant to the front after it, so a part that repeats is followed only once.
"""

from functools import cache
from typing import Any

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.base.loops.stored import Loop
from qasmgen.ir import gates
from qasmgen.ir.counts import gate_counts, toffolis
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Circuit, Gates, Named, Node, Repeat
from qasmgen.ir.traversal import children, distinct_nodes

_MOST_FOLLOWED = 200_000_000
_GATES_TO_A_VISIT = 2_000
"""Visiting a named part takes as long as following this many gates in compiled code."""
_ONE_EACH = np.ones(len(Op), dtype=np.int64)
_IS_TOFFOLI = np.array([toffolis({op: 1}) for op in Op])


def depth(circuit: Circuit) -> int:
    """The circuit's depth, or an upper bound if it is too long to follow gate by gate."""
    return _longest_chain(circuit, _ONE_EACH)


def toffoli_depth(circuit: Circuit) -> int:
    """The most Toffolis on any chain of gates. Like `depth`, it is a bound for a huge circuit."""
    return _longest_chain(circuit, _IS_TOFFOLI)


def _longest_chain(circuit: Circuit, weights: Ints) -> int:
    """The weight of the heaviest chain of gates, where a gate weighs `weights[op]`."""
    calls = sum(isinstance(c, Named) for n in distinct_nodes(circuit.body) for c in children(n))
    if _GATES_TO_A_VISIT * calls <= _MOST_FOLLOWED and gate_counts(circuit.body).total() < 1 << 62:
        follower = _Follower(circuit.width, weights)
        follower.follow(circuit.body)
        if not follower.gave_up:
            return int(follower.front.max(initial=0))

    @cache
    def one_after_another(node: Node) -> int:
        if isinstance(node, Gates):
            return _longest_chain(Circuit({"all": circuit.width}, node), weights)
        once = sum(map(one_after_another, children(node)))
        return once * (node.times if isinstance(node, Repeat) else 1)

    return one_after_another(circuit.body)


class _Follower:
    def __init__(self, width: int, weights: Ints) -> None:
        self._weights = weights
        self.front = np.zeros(width, dtype=np.int64)
        self.gave_up = False
        self._followed = self._visits = 0
        self._qubits: dict[Node, Ints] = {}
        self._outcomes: dict[tuple[Node, bytes], Ints] = {}

    def follow(self, node: Node) -> None:
        match node:
            case Gates():
                self._followed += len(node.table)
                _follow_table(node.table, self._weights, self.front)
            case Named():
                self._follow_named(node)
            case Repeat():
                self._follow_repeat(node)
            case _:
                for child in children(node):
                    self.follow(child)

    def _follow_named(self, node: Named) -> None:
        self._visits += 1
        self.gave_up |= self._followed + _GATES_TO_A_VISIT * self._visits > _MOST_FOLLOWED
        if self.gave_up:
            return
        qubits = self._qubits_of(node)
        base = self.front[qubits].max(initial=0)
        key = node, (self.front[qubits] - base).tobytes()
        if key not in self._outcomes:
            self.follow(node.body)
            self._outcomes[key] = self.front[qubits] - base
        self.front[qubits] = self._outcomes[key] + base

    def _follow_repeat(self, node: Repeat) -> None:
        qubits = self._qubits_of(node)
        for remaining in reversed(range(node.times)):
            before = self.front[qubits]
            self.follow(node.body)
            gains = self.front[qubits] - before
            if self.gave_up or (gains == gains[:1]).all():
                self.front[qubits] += remaining * gains
                return

    def _qubits_of(self, node: Node) -> Ints:
        if node in self._qubits:
            return self._qubits[node]
        is_used = np.zeros(len(self.front), dtype=np.int64)
        if isinstance(node, Gates):
            _follow_table(node.table, _ONE_EACH, is_used)
        else:
            for child in set(children(node)):
                is_used[self._qubits_of(child)] = 1
        self._qubits[node] = np.flatnonzero(is_used)
        return self._qubits[node]


def _follow_table(table: gates.Table, weights: Ints, front: Ints) -> None:
    rows = np.ascontiguousarray(table).view(np.int32)
    _advance(len(table), rows, weights, front, np.array(front.shape))


@Loop
def _advance(count: int, rows: Any, weights: Any, front: Any, width: Any) -> int:
    """Move each qubit's layer past these gates. A row is six numbers: its op, then its qubits."""
    for at in range(0, 6 * count, 6):
        a, b, c = rows[at + 1], rows[at + 2], rows[at + 3]
        b, c = (a if b < 0 else b), (a if c < 0 else c)
        if not (0 <= a < width[0] and b < width[0] and c < width[0]):
            return -1
        layer = front[a] if front[a] > front[b] else front[b]
        layer = layer if layer > front[c] else front[c]
        front[a] = front[b] = front[c] = layer + weights[rows[at]]
    return 0
