"""The gates of a table in the order that each qubit meets them, for passes that look at neighbours.

Operand p of row r is called slot 4r + p.
"""

from collections.abc import Callable

import numpy as np

from qasmgen.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Table

_ROWS_AT_ONCE = 1 << 16
"""Few enough to stay in the processor's cache. Neighbours across a boundary are missed."""


def in_pieces(table: Table, simplify: Callable[[Table], Table]) -> Table:
    """`simplify` may not lengthen a piece."""
    result, length = np.empty_like(table), 0
    for start in range(0, len(table), _ROWS_AT_ONCE):
        kept = simplify(table[start : start + _ROWS_AT_ONCE])
        gates.paste(result, length, kept)
        length += len(kept)
    return result[:length]


class Wires:
    def __init__(self, table: Table) -> None:
        self.qubit_at = np.full(4 * len(table), gates.NO_QUBIT, dtype=np.int32)
        self.qubit_at.reshape(-1, 4)[:, :3] = table["qubits"]
        slots = np.flatnonzero(self.qubit_at >= 0)
        qubits = self.qubit_at[slots]
        # NumPy sorts by radix when the keys are narrow.
        order = np.argsort(qubits.astype(np.min_scalar_type(qubits.max(initial=0))), kind="stable")
        self.slots: Ints = slots[order]
        """By qubit, and for one qubit in time."""
        self.firsts = np.flatnonzero(np.diff(qubits[order], prepend=-1))
        """Where each qubit begins in `slots`."""

    def links(self) -> tuple[Ints, Ints]:
        """For each slot, the one before it and the one after it on its qubit, or 4 · rows."""
        slots, nowhere = self.slots, len(self.qubit_at)
        before, after = np.empty((2, nowhere + 1), dtype=np.int64)
        after[slots[:-1]], before[slots[1:]] = slots[1:], slots[:-1]
        after[slots[self.firsts - 1]] = before[slots[self.firsts]] = nowhere
        return before, after
