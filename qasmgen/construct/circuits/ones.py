"""Adds the Hamming weight of many qubits to a register, within a limit on work qubits.

The qubits are counted in batches: full adders count one batch, the count is added to the register,
and the adders are undone. That takes about two Toffolis a qubit, or one if ANDs are undone by
measurement. Larger batches share the cost of the addition among more qubits.
"""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cache

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.construct.circuits.arithmetic import add_register
from qasmgen.construct.circuits.counting import add_up, adder_counts
from qasmgen.construct.circuits.increment import carries_wanted, increment_toffolis
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.scratch import Scratch


@dataclass(frozen=True)
class Batch:
    """A plan to add `size` qubits to a total of `width` bits. One enters as the lowest carry."""

    size: int
    width: int
    ands: int
    """The number of clean qubits that hold carries of the addition."""
    carries: int
    """The number of clean qubits for the increment of the total's higher bits."""

    @property
    def counting(self) -> int:
        """The number of carry qubits that the full adders take."""
        return adder_counts(self._columns)[0]

    @property
    def _columns(self) -> list[int]:
        return [self.size - 1, *[0] * self._count_width][: self._count_width]

    @property
    def work(self) -> int:
        return self.counting + self.ands + self.carries

    @property
    def ripple(self) -> int:
        return min(self._count_width, self.width - 1)

    @property
    def _count_width(self) -> int:
        return min((self.size - 1).bit_length(), self.width)

    def toffolis(self, measures: bool) -> int:
        ands = (self.counting + self.ands) * (1 if measures else 2)
        above = increment_toffolis(self.width - self.ripple, self.carries, measures)
        return ands + 2 * (self.ripple - self.ands) + above

    def cx(self, measures: bool) -> int:
        """The number of two-qubit gates, including the CZ that follows each measurement."""
        adding = 4 * self.ripple + 2 * self.ands + self.width - self.ripple
        return 2 * adder_counts(self._columns, measures)[1] + adding + measures * self.work

    def gates(self, measures: bool) -> Table:
        """The gates, on qubits numbered in the order: batch, total, work."""
        scratch = Scratch(0, measures=measures)
        bits, total = scratch.take(self.size), scratch.take(self.width)
        adders, count = add_up([bits[1 : 1 + size] for size in self._columns], scratch)
        adding = add_register(count, 0, total, scratch.take(self.ands), scratch.take(self.carries))
        return gates.join(adders, adding, gates.inverse(adders))


@cache
def plan_batches(count: int, width: int, room: int, measures: bool) -> list[tuple[Batch, int]]:
    """The cheapest batches that fit `room` work qubits, each with the times that it is used."""
    if not count:
        return []
    largest = bisect_right(range(count), room, key=lambda bits: bits - bits.bit_count())
    tried = {*(1 << place for place in range(largest.bit_length())), *range(largest + 1)[-24:]}
    plans = []
    for size in sorted(tried - {0}):
        if batch := _cheapest_batch(size, width, room, measures):
            times, left = divmod(count, size)
            rest = _cheapest_batch(left, width, room, measures) if left else None
            plans.append([(batch, times), *([(rest, 1)] if rest else [])])
    return min(plans, key=lambda plan: sum(b.toffolis(measures) * times for b, times in plan))


def add_ones(bits: Ints, total: Ints, work: Ints, measures: bool) -> Table:
    """Adds the number of ones in `bits` to `total`, modulo its size. It needs some clean `work`."""
    runs = []
    for batch, times in plan_batches(len(bits), len(total), len(work), measures):
        own, bits = np.split(bits, [batch.size * times])
        shared = np.tile(np.append(total, work[: batch.work]), (times, 1))
        runs.append(gates.stamp(batch.gates(measures), np.hstack([own.reshape(times, -1), shared])))
    return gates.join(*runs)


@cache
def _cheapest_batch(size: int, width: int, room: int, measures: bool) -> Batch | None:
    bare = Batch(size, width, 0, 0)
    free, wanted = room - bare.work, carries_wanted(width - bare.ripple)
    ways = (
        Batch(size, width, min(free - carries, bare.ripple) * measures, carries)
        for carries in range(min(wanted, 1), min(wanted, free) + 1)
    )
    return min(ways, key=lambda batch: batch.toffolis(measures), default=None)
