"""Rewrites multiplexed Ry rotations as a circuit that only permutes basis states and adds phases.

B = (I + iX) / √2 commutes with X and takes Z to Y. So between B and B† on the bits that are turned,
each ry is an rz and each CX onto them is still a CX.
"""

from collections import defaultdict
from collections.abc import Collection
from functools import lru_cache, reduce
from typing import TypeAlias

import numpy as np

from qasmgen.ir import gates
from qasmgen.ir.gates import ARITY, Op, Table
from qasmgen.judge.check.proof.steps import matrix_of

_Word: TypeAlias = tuple[tuple[int, float], ...]
"""One-qubit gates in a row, each with its angle."""

_B = np.array([[1, 1j], [1j, 1]]) / np.sqrt(2)


def in_y_basis(
    table: Table, turned: Collection[int], read_first: Collection[int], copies: int
) -> tuple[Table, float]:
    """The gates with the `turned` bits in the Y basis, and a bound on what that rounded away.

    A bit q in `read_first` may be a control before anything acts on it. That is moved to the qubit
    `copies` + q, which stands for the value that it came in with.
    """
    table = gates.join(table)
    rewriter = _Rewriter(table)
    is_single = (ARITY[table["op"]] == 1) & (table["op"] != Op.ZERO)
    is_turned = np.isin(table["qubits"], list(turned))
    waiting, in_y, unread = defaultdict(list), dict.fromkeys(turned, True), set(read_first)
    rows, places = np.nonzero(is_turned)
    is_flipped = np.isin(table["op"][rows], [Op.CX, Op.CCX]) & (
        places == ARITY[table["op"][rows]] - 1
    )
    columns = rows, places, table["qubits"][rows, places], is_single[rows], is_flipped
    for row, place, qubit, single, flipped in zip(*(c.tolist() for c in columns), strict=True):
        if single:
            waiting[qubit].append(row)
            continue
        word = waiting.pop(qubit, [])
        if qubit in unread and table["op"][row] == Op.CX and not flipped:
            rewriter.replace(word, row, qubit, True, True, as_scalar=True)
            table["qubits"][row, place] += copies
        else:
            rewriter.replace(word, row, qubit, in_y[qubit], flipped)
            in_y[qubit] = flipped
            unread.discard(qubit)
    for qubit in turned:
        rewriter.replace(waiting.pop(qubit, []), len(table), qubit, in_y[qubit], True)
    return rewriter.result(), rewriter.slack


class _Rewriter:
    def __init__(self, table: Table) -> None:
        self._table, self.slack = table, 0.0
        self._gates = list(zip(table["op"].tolist(), table["angle"].tolist(), strict=True))
        self._dropped: list[int] = []
        self._added: list[tuple[int, int, bool, float, float]] = []

    def replace(
        self,
        rows: list[int],
        before: int,
        qubit: int,
        from_y: bool,
        to_y: bool,
        as_scalar: bool = False,
    ) -> None:
        """Replaces these one-qubit gates by the nearest X · rz, placed just `before` a row."""
        if rows or from_y != to_y:
            flips, angle, phase, distance = _nearest(
                tuple(map(self._gates.__getitem__, rows)), from_y, to_y
            )
            if as_scalar:
                flips, angle, distance = False, 0.0, distance + abs(angle) + 2 * flips
            self._dropped += rows
            self._added.append((before, qubit, flips, angle, phase))
            self.slack += distance

    def result(self) -> Table:
        if not self._added:
            return self._table
        before, qubits, flips, angles, phases = map(np.array, zip(*self._added, strict=True))
        runs = gates.each(
            gates.rz(angles, qubits), gates.where(flips, gates.x(qubits)), gates.gphase(phases)
        )
        self._table["op"][self._dropped] = Op.SKIP
        return gates.join(np.insert(self._table, before.repeat(3), runs.ravel()))


@lru_cache(maxsize=1 << 14)
def _nearest(word: _Word, from_y: bool, to_y: bool) -> tuple[bool, float, float, float]:
    """The word as e^(i·phase) · X^flips · rz(angle), with its distance from that."""
    start = _B if from_y else np.eye(2)
    matrix = reduce(lambda product, gate: matrix_of(*gate) @ product, word, start)
    matrix = _B.conj().T @ matrix if to_y else matrix
    flips = bool(abs(matrix[1, 0]) > abs(matrix[0, 0]))
    (first, stray), (_, second) = matrix[::-1] if flips else matrix
    angle = float(np.angle(second / first))
    return flips, angle, float(np.angle(first)) + angle / 2, abs(stray) + 1 - abs(first)
