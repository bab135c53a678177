"""The depth of a lowered circuit: its longest chain of gates that share a qubit."""

from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from qasmgen.arrays import Ints
from qasmgen.ir.counts import gate_counts
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Circuit, Gates, Named, Node, Repeat
from qasmgen.ir.traversal import children

MOST_FOLLOWED = 100_000_000
"""Past so many gates as if flat, the depth is an upper bound: named parts do not overlap."""

_WORTH_COMPILING = 4_000_000
_ROWS_AT_ONCE = 1 << 16


def depth(circuit: Circuit) -> int:
    counts: dict[Node, Counter[Op]] = {}
    total = gate_counts(circuit.body, counts).total()
    if total <= MOST_FOLLOWED:
        return _followed_depth(circuit.body, circuit.width, total > _WORTH_COMPILING)
    return _depth_bound(circuit.body, circuit.width, counts, {})


def _followed_depth(node: Node, width: int, compiled: bool) -> int:
    front: Any = np.zeros(width, dtype=np.int64) if compiled else [0] * width

    def follow(part: Node) -> None:
        if isinstance(part, Gates):
            for start in range(0, len(part.table), _ROWS_AT_ONCE):
                operands: Ints = part.table["qubits"][start : start + _ROWS_AT_ONCE].T.copy()
                if compiled:
                    _compiled_advance()(front, *operands)
                else:
                    _advance(front, *map(memoryview, operands))
        for _ in range(part.times if isinstance(part, Repeat) else 1):
            for child in children(part):
                follow(child)

    follow(node)
    return int(max(front, default=0))


def _depth_bound(
    node: Node, width: int, counts: dict[Node, Counter[Op]], known: dict[Node, int]
) -> int:
    if node not in known:
        total = counts[node].total()
        if isinstance(node, Gates) or (isinstance(node, Named) and total <= _ROWS_AT_ONCE):
            known[node] = _followed_depth(node, width, total > _WORTH_COMPILING)
        else:
            once = sum(_depth_bound(child, width, counts, known) for child in children(node))
            known[node] = once * (node.times if isinstance(node, Repeat) else 1)
    return known[node]


def _advance(front: Any, firsts: Any, seconds: Any, thirds: Any) -> None:
    """Move each qubit's layer past these gates. Runs as plain Python and under Numba."""
    for a, b, c in zip(firsts, seconds, thirds):  # noqa: B905 (Numba's zip takes no `strict`)
        if b < 0:
            front[a] += 1
            continue
        layer, other = front[a], front[b]
        if other > layer:
            layer = other
        if c < 0:
            front[a] = front[b] = layer + 1
        else:
            front[a] = front[b] = front[c] = max(layer, front[c]) + 1


@cache
def _compiled_advance() -> Callable[..., None]:
    import numba

    compiled: Callable[..., None] = numba.njit(cache=True, nogil=True)(_advance)
    return compiled
