"""Collects instructions in any order, each with the time of a gate, and then lays them out."""

import heapq
from array import array
from collections import defaultdict

import numpy as np
from numpy.typing import ArrayLike

from qasmgen.base.arrays import Ints
from qasmgen.judge.simulator.branches import TRAP
from qasmgen.judge.simulator.instructions import CLEAR, FLIP, MIX, ONE, Instructions, Mixing
from qasmgen.judge.simulator.polynomials import PRODUCTS, Template


class Emitter:
    """Orders instructions by time, and at one time: copies, windows, their frames, clearings."""

    def __init__(self, first_note: int) -> None:
        self._products = np.arange(first_note, first_note + PRODUCTS)
        self._first_snapshot = first_note + PRODUCTS
        self._parts: list[tuple[Ints, Ints, Ints]] = []
        self._uses: dict[tuple[int, Template], array[int]] = defaultdict(lambda: array("i"))
        self._mixings: list[Mixing] = []
        self._mixing_times: list[int] = []
        self._copies = array("i")
        self._lifetimes: list[tuple[int, int]] = []

    def add(
        self, times: ArrayLike, kind: int, operands: tuple[ArrayLike, ...], turns: ArrayLike = 0
    ) -> None:
        """Adds one instruction for each of `times`."""
        columns = np.broadcast_arrays(times, turns, kind, *operands)
        self._parts.append((columns[0], np.stack(columns[2:], axis=1, dtype=np.int32), columns[1]))

    def trap(self, times: Ints, positions: Ints) -> None:
        """TRAP |= position, so that a second broken claim does not hide the first."""
        product = self._products[0]
        self.add(times, FLIP, (product, positions, TRAP))
        self.add(times, FLIP, (TRAP, positions, ONE))
        self.add(times, FLIP, (TRAP, product, ONE))
        self.add(times, CLEAR, (product, ONE, ONE))

    def stamp(self, time: int, template: Template, operands: list[int]) -> None:
        """Adds copies of a template, whose operands are the variables and then the target."""
        uses = self._uses[len(operands), template]
        uses.append(time)
        uses.extend(operands)

    def mix(self, time: int, mixing: Mixing) -> None:
        self._mixings.append(mixing)
        self._mixing_times.append(time)

    def snapshot(self, reads: list[tuple[int, int]], until: int) -> int:
        """A note that holds the parity of these (time, position) pairs."""
        note = self._first_snapshot + len(self._lifetimes)
        self._lifetimes.append((reads[0][0], until))
        for time, position in reads:
            self._copies.extend((time, note, position))
        return note

    def finish(self) -> Instructions:
        times, notes, sources = np.array(self._copies, dtype=np.int32).reshape(-1, 3).T
        self.add(times, FLIP, (notes, sources, ONE))
        # A frame has only its target for an operand, and so comes after its window.
        for count, template in sorted(self._uses, key=lambda key: -key[0]):
            self._add_uses(template, np.reshape(self._uses[count, template], (-1, count + 1)))
        numbers = np.arange(len(self._mixings))
        self.add(np.array(self._mixing_times, dtype=np.int32), MIX, (ONE, ONE, ONE), numbers)
        ends = np.array([end for _, end in self._lifetimes], dtype=np.int32)
        self.add(ends, CLEAR, (self._first_snapshot + np.arange(len(ends)), ONE, ONE))
        times, rows, turns = map(np.concatenate, zip(*self._parts, strict=True))
        order = np.argsort(times, kind="stable")
        rows = rows.take(order, axis=0)
        is_snapshot = rows >= self._first_snapshot
        rows[is_snapshot] = self._places()[rows[is_snapshot] - self._first_snapshot]
        return Instructions(rows, turns[order], self._mixings)

    def _add_uses(self, template: Template, uses: Ints) -> None:
        shared = np.broadcast_to(np.append(self._products, ONE), (len(uses), PRODUCTS + 1))
        rows = np.hstack([uses[:, 1:], shared], dtype=np.int32)[:, template.rows]
        rows[:, :, 0] = template.rows[:, 0]
        times = uses[:, 0].repeat(len(template.rows))
        self._parts.append((times, rows.reshape(-1, 4), np.tile(template.turns, len(uses))))

    def _places(self) -> Ints:
        """Snapshots that are never alive together share a position."""
        places = np.empty(len(self._lifetimes), dtype=np.int32)
        in_use: list[tuple[int, int]] = []
        for number in sorted(range(len(places)), key=self._lifetimes.__getitem__):
            start, end = self._lifetimes[number]
            is_free = in_use and in_use[0][0] < start
            place = heapq.heappop(in_use)[1] if is_free else self._first_snapshot + len(in_use)
            places[number] = place
            heapq.heappush(in_use, (end, place))
        return places
