"""The depth of a lowered circuit: its longest chain of gates that share a qubit.

The front holds the layer of each qubit's last gate. If a part meets the same front again but for
a constant, it leaves the same front but for that constant, so its gates are followed only once.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from qasmgen.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.counts import distinct_gate_count, gate_counts, toffolis
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Circuit, Gates, Named, Node, Repeat
from qasmgen.ir.traversal import children
from qasmgen.jit import compile_loop

_MOST_FOLLOWED = 200_000_000
_GATES_TO_A_VISIT = 2_000
"""What visiting a part costs, in gates followed by compiled code."""
_WORTH_COMPILING = 3_000_000
_ROWS_AT_ONCE = 1 << 16
_IS_TOFFOLI = np.array([toffolis({op: 1}) for op in Op])


def depth(circuit: Circuit) -> int:
    """Exact, unless the fronts of a huge program never recur. It is then an upper bound."""
    return _longest_chain(circuit, np.ones(len(Op), dtype=np.int64))


def toffoli_depth(circuit: Circuit) -> int:
    """The most Toffolis on any chain of gates. Like `depth`, a bound for a huge program."""
    return _longest_chain(circuit, _IS_TOFFOLI)


def rotation_depth(circuit: Circuit) -> int:
    """The most rotations on any chain of gates."""
    return _longest_chain(circuit, gates.HAS_ANGLE.astype(np.int64))


def _longest_chain(circuit: Circuit, weights: Ints) -> int:
    """`weights` says what each op adds to a chain."""
    if gate_counts(circuit.body).total() < 1 << 62:
        follower = _Follower(circuit.width, distinct_gate_count(circuit.body), weights)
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
    def __init__(self, width: int, distinct_gates: int, weights: Ints) -> None:
        self._weights = weights
        self._distinct_gates = distinct_gates
        self.front = np.zeros(width, dtype=np.int64)
        self.gave_up = False
        self._followed = self._visits = 0
        self._qubits: dict[Node, Ints] = {}
        self._outcomes: dict[tuple[Node, bytes], Ints] = {}

    def follow(self, node: Node) -> None:
        match node:
            case Gates():
                self._follow_table(node.table)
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

    def _follow_table(self, table: gates.Table) -> None:
        self._followed += len(table)
        is_compiled = max(self._followed, self._distinct_gates) > _WORTH_COMPILING
        front: Any = self.front if is_compiled else self.front.tolist()
        for start in range(0, len(table), _ROWS_AT_ONCE):
            rows = table[start : start + _ROWS_AT_ONCE]
            operands = self._weights.take(rows["op"]), *rows["qubits"].T.copy()
            if is_compiled:
                _compiled_advance()(front, *operands)
            else:
                _advance(front, *(row.data for row in operands))
        self.front[:] = front

    def _qubits_of(self, node: Node) -> Ints:
        if node in self._qubits:
            return self._qubits[node]
        if isinstance(node, Gates):
            self._qubits[node] = gates.qubits_of(node.table)
        else:
            is_used = np.zeros(len(self.front), dtype=np.bool_)
            for child in set(children(node)):
                is_used[self._qubits_of(child)] = True
            self._qubits[node] = np.flatnonzero(is_used)
        return self._qubits[node]


def _advance(front: Any, weights: Any, firsts: Any, seconds: Any, thirds: Any) -> None:
    """Move each qubit's layer past these gates. Runs as plain Python and under Numba."""
    for weight, a, b, c in zip(weights, firsts, seconds, thirds):  # noqa: B905 (Numba's zip takes no `strict`)
        layer = front[a]
        if b < 0:
            front[a] = layer + weight
            continue
        if front[b] > layer:
            layer = front[b]
        if c < 0:
            front[a] = front[b] = layer + weight
            continue
        if front[c] > layer:
            layer = front[c]
        front[a] = front[b] = front[c] = layer + weight


@cache
def _compiled_advance() -> Callable[..., None]:
    return compile_loop(_advance)
