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
from qasmgen.ir.counts import distinct_gate_count, gate_counts
from qasmgen.ir.nodes import Circuit, Gates, Named, Node, Repeat
from qasmgen.ir.traversal import children
from qasmgen.jit import compile_loop

_MOST_FOLLOWED = 200_000_000
_GATES_TO_A_VISIT = 2_000
"""What visiting a part costs, in gates followed by compiled code."""
_WORTH_COMPILING = 3_000_000
_ROWS_AT_ONCE = 1 << 16


def depth(circuit: Circuit) -> int:
    """Exact, unless the fronts of a huge program never recur. It is then an upper bound."""
    if gate_counts(circuit.body).total() < 1 << 62:
        follower = _Follower(circuit.width, distinct_gate_count(circuit.body))
        follower.follow(circuit.body)
        if not follower.gave_up:
            return int(follower.front.max(initial=0))
    return _one_after_another(circuit.body, circuit.width, {})


def _one_after_another(node: Node, width: int, known: dict[Node, int]) -> int:
    if node not in known:
        if isinstance(node, Gates):
            known[node] = depth(Circuit({"all": width}, node))
        else:
            once = sum(_one_after_another(child, width, known) for child in children(node))
            known[node] = once * (node.times if isinstance(node, Repeat) else 1)
    return known[node]


class _Follower:
    def __init__(self, width: int, distinct_gates: int) -> None:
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
            operands: Ints = table["qubits"][start : start + _ROWS_AT_ONCE].T.copy()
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


def _advance(front: Any, firsts: Any, seconds: Any, thirds: Any) -> None:
    """Move each qubit's layer past these gates. Runs as plain Python and under Numba."""
    for a, b, c in zip(firsts, seconds, thirds):  # noqa: B905 (Numba's zip takes no `strict`)
        layer = front[a]
        if b < 0:
            front[a] = layer + 1
            continue
        if front[b] > layer:
            layer = front[b]
        if c < 0:
            front[a] = front[b] = layer + 1
            continue
        if front[c] > layer:
            layer = front[c]
        front[a] = front[b] = front[c] = layer + 1


@cache
def _compiled_advance() -> Callable[..., None]:
    return compile_loop(_advance)
