"""The product of consecutive gates on one target, as a table over the values of their controls.

A window's table is F · M[c], where the frame F is its entry for c = 0. If every M[c] is monomial,
then the window moves basis states and splits none, and F is handed on to the gates that follow.
That is how a Toffoli spelled in rotations is found, whatever its spelling, and however its ends
were merged with those of its neighbours.

A circuit has few distinct windows. Each remembers its successors, so that together they are an
automaton, and most gates cost one look-up.
"""

from functools import cache, cached_property

import numpy as np

from qasmgen.base.arrays import Complexes, Ints
from qasmgen.judge.simulator.decoding import impurity
from qasmgen.judge.simulator.polynomials import Template, template_of

MOST_VARIABLES = 6

_MOST_REMEMBERED = 20_000
_FRAME_GRID = 2.0**-47
"""Frames that round alike are taken as one, so that rounding does not build up along a wire."""


class Window:
    def __init__(self, table: Complexes) -> None:
        self.table = table
        self.successors: dict[tuple[int, int], Window] = {}
        self.handed_on: Window | None = None

    @cached_property
    def impurity(self) -> float:
        """How far what is left without the frame is from monomial."""
        return float(impurity(self._unframed).max())

    @cached_property
    def template(self) -> Template:
        return template_of(self._unframed)

    @cached_property
    def _unframed(self) -> Complexes:
        """A window with no controls is all frame, and has none to hand on."""
        return self.table if len(self.table) == 1 else self.table[0].conj().T @ self.table


class Automaton:
    def __init__(self, matrices: Complexes) -> None:
        self._matrices = matrices
        self._frames: dict[bytes, Window] = {}
        self._made: list[Window] = []
        self.identity = self._frame(np.eye(2, dtype=np.complex128))

    def after(self, window: Window, kind: int, needed: int) -> Window:
        """`window`, and then a gate that acts where the variables in the mask `needed` are 1."""
        if found := window.successors.get((kind, needed)):
            return found
        size = max(len(window.table), 1 << needed.bit_length())
        table = np.concatenate([window.table] * (size // len(window.table)))
        rows = _rows_with(needed, size)
        table[rows] = self._matrices[kind] @ table[rows]
        found = Window(table) if size > 1 else self._frame(table[0])
        if len(self._made) > _MOST_REMEMBERED:
            self._forget()
        self._made.append(window)
        window.successors[kind, needed] = found
        return found

    def frame_of(self, window: Window) -> Window:
        if window.handed_on is None:
            window.handed_on = self._frame(window.table[0])
        return window.handed_on

    def _frame(self, matrix: Complexes) -> Window:
        key = np.rint(matrix.view(np.float64) / _FRAME_GRID).astype(np.int64).tobytes()
        return self._frames.setdefault(key, Window(matrix[None]))

    def _forget(self) -> None:
        for window in self._made:
            window.successors.clear()
        self._made.clear()
        self._frames.clear()


@cache
def _rows_with(needed: int, size: int) -> Ints:
    return np.flatnonzero(np.arange(size) & needed == needed)
