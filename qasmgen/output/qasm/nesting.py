"""Plans the nested layout: which gates to define, on which qubits, and in what order.

A part that is repeated n times is doubled again and again (`step_x2`, `step_x4`, …) and called
once for each binary digit of n, so the text grows as log n.
"""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Gates, Measure, Named, Node, Repeat, Sequence
from qasmgen.output.qasm.names import Namer


@dataclass(frozen=True, eq=False)
class GateGroup:
    """A gate definition. It is always called on `qubits`, and its arguments take their names."""

    name: str
    qubits: Ints
    items: tuple["Item", ...]

    @cached_property
    def erases(self) -> bool:
        return erases_directly(self.items)

    @cached_property
    def measures(self) -> bool:
        """Whether it holds a measurement at any depth. If so, it must be a `def` and no `gate`."""
        return self.erases or any(
            isinstance(item, GateGroup) and item.measures for item in set(self.items)
        )


Item: TypeAlias = Gates | GateGroup | Measure


def erases_directly(items: tuple[Item, ...]) -> bool:
    """Whether these items undo an AND by measurement, outside the definitions that they call."""
    return any(isinstance(item, Gates) and item.tally[Op.ERASE] for item in set(items))


class Nesting:
    """The nested layout: `items` is the program, and `parts` its definitions, callees first."""

    def __init__(self, body: Node, namer: Namer) -> None:
        self._namer = namer
        self._items_of: dict[Node, tuple[Item, ...]] = {}
        self._by_content: dict[Hashable, GateGroup] = {}
        self._by_digest: dict[bytes, Gates] = {}
        self.items = self._items(body)
        self.parts = list(self._by_content.values())

    def _items(self, node: Node) -> tuple[Item, ...]:
        if node not in self._items_of:
            self._items_of[node] = self._plan(node)
        return self._items_of[node]

    def _plan(self, node: Node) -> tuple[Item, ...]:
        match node:
            case Gates() if len(node.table):
                digest = hashlib.sha256(np.ascontiguousarray(node.table).data).digest()
                return (self._by_digest.setdefault(digest, node),)
            case Gates() | Repeat(times=0):
                return ()
            case Measure():
                return (node,)
            case Sequence():
                return tuple(chain.from_iterable(map(self._items, node.parts)))
            case Named():
                items = self._items(node.body)
                return (self._part(node.name, items),) if items else ()
            case Repeat():
                items = self._items(node.body)
                return self._repeated(items, node.times) if items else ()
            case _:
                raise TypeError(f"{type(node).__name__} was not lowered")

    def _repeated(self, items: tuple[Item, ...], times: int) -> tuple[Item, ...]:
        first, *others = items
        once = first if isinstance(first, GateGroup) and not others else self._part("body", items)
        powers = [once]
        for digit in range(1, times.bit_length()):
            powers.append(self._part(f"{once.name}_x{1 << digit}", (powers[-1], powers[-1])))
        return tuple(part for digit, part in enumerate(powers) if times >> digit & 1)[::-1]

    def _part(self, name: str, items: tuple[Item, ...]) -> GateGroup:
        """The definition with this name and these items. Equal groups share one definition."""
        if (name, items) not in self._by_content:
            qubits = np.flatnonzero(np.bincount(np.concatenate([_qubits(i) for i in set(items)])))
            self._by_content[name, items] = GateGroup(self._namer.fresh(name), qubits, items)
        return self._by_content[name, items]


def _qubits(item: Item) -> Ints:
    if isinstance(item, Measure):
        raise TypeError("a gate definition cannot measure")
    return gates.qubits_of(item.table) if isinstance(item, Gates) else item.qubits
