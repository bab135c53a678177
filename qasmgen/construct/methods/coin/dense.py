"""The `dense` strategy: the local field of a quadratic energy, on few qubits at any degree.

The chosen move's masks are XORed into `sys` itself, by CX gates, and the ones there are counted in
batches. Spare qubits save Toffolis in two ways: the last batch grows, since it is not undone until
the whole frame is; and a flag for each move can be kept, in place of iterating over the moves.
"""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Ints, bits_for, unpack
from qasmgen.construct.circuits.counting import add_up, adder_counts, one_hot
from qasmgen.construct.circuits.ones import add_ones, plan_batches
from qasmgen.construct.methods.coin.field import LocalField
from qasmgen.construct.methods.coin.gathering import Gathered, swap_out
from qasmgen.construct.methods.coin.signs import Signs
from qasmgen.construct.methods.forecast import Size, select_toffolis
from qasmgen.ir import gates
from qasmgen.ir.nodes import ACTIVE, Borrow, select, seq
from qasmgen.ir.scratch import Scratch

_LAST_TRIED = 16
"""A last batch a little below the largest may leave the others a better size."""


@dataclass(frozen=True)
class _Layout:
    keeps_flags: bool
    room: int
    """The work qubits beside the swapped-out bit, the total and any flags that are kept."""
    last_batch: int


@dataclass(frozen=True, eq=False)
class SignCount:
    field: LocalField
    signs: Signs

    @property
    def least_work(self) -> int:
        return self._width + 2

    def size(self, work: int, measures: bool) -> Size:
        return self._size(self._layout(work, measures), measures)

    def gather(self, sys: Ints, index: Ints, scratch: Scratch, work: int) -> Gathered:
        field, signs, measures = self.field, self.signs, scratch.measures
        layout = self._layout(work, measures)
        first_held, moves = scratch.next, np.arange(len(field))
        bit, total = int(scratch.take(1)[0]), scratch.take(self._width)
        flags = scratch.take(len(field) * layout.keeps_flags)
        active = flags if layout.keeps_flags else np.full(len(field), ACTIVE)
        held, read = np.arange(first_held, scratch.next), sys[signs.read_bits]

        parts = [seq(one_hot(index, flags))] if layout.keeps_flags else []
        constants = unpack(signs.constants, self._width)
        loads = gates.where(constants ^ constants[0], gates.cx(active[:, None], total))
        batches = [(moves, swap_out(active, sys[field.flipped], bit)), (moves, loads)]
        parts.append(seq(gates.x(total[constants[0]])))
        for_all, by_entry = signs.changes()
        for number, (place, count) in enumerate(self._rounds(layout)):
            owners, bits = signs.owners[by_entry[:, number]], signs.bits[by_entry[:, number]]
            batches.append((owners, gates.cx(active[owners], sys[bits])))
            if layout.keeps_flags:
                parts.append(seq(*(table for _, table in batches)))
            else:
                parts.append(select(index, len(field), *batches))
            spare = scratch.take(self._batch_work(place, count, layout, measures))
            adding = add_ones(read[:count], total[place:], spare, measures)
            parts.append(Borrow(spare, seq(gates.where(for_all[number], gates.x(read)), adding)))
            batches = []

        first_carry, place = scratch.next, signs.places[-1]
        columns = list(total[place:, None])
        columns[0] = np.append(columns[0], read[len(read) - layout.last_batch :])
        adders, high = add_up(columns, scratch)
        register = np.append(total[:place], high)[signs.halves :]
        stages = (held, seq(*parts)), (np.arange(first_carry, scratch.next), seq(adders))
        return Gathered.of(bit, register, *stages)

    @property
    def _width(self) -> int:
        return self.field.width + self.signs.halves

    def _rounds(self, layout: _Layout) -> list[tuple[int, int]]:
        """For each round, its binary place and the number of bits that it adds in batches."""
        *places, last = self.signs.places
        count = len(self.signs.read_bits)
        return [*((place, count) for place in places), (last, count - layout.last_batch)]

    def _last_adders(self, count: int, measures: bool) -> tuple[int, int]:
        return adder_counts([count + 1] + [1] * (self._width - self.signs.places[-1] - 1), measures)

    def _batch_work(self, place: int, count: int, layout: _Layout, measures: bool) -> int:
        plan = plan_batches(count, self._width - place, layout.room, measures)
        return max((batch.work for batch, _ in plan), default=0)

    def _layout(self, work: int, measures: bool) -> _Layout:
        layouts, counts = [], range(len(self.signs.read_bits) + 1)
        for keeps_flags in (False, True):
            room = max(work, self.least_work) - 1 - self._width - keeps_flags * len(self.field)
            if room > 0:
                most = bisect_right(counts, room, key=lambda n: self._last_adders(n, measures)[0])
                layouts += [
                    _Layout(keeps_flags, room, last) for last in counts[:most][-_LAST_TRIED:]
                ]
        sizes = {layout: self._size(layout, measures) for layout in layouts}
        return min(sizes, key=lambda layout: (sizes[layout].toffolis, sizes[layout].cx))

    @cached_property
    def _mask_changes(self) -> Ints:
        return np.asarray(self.signs.changes()[1].sum(axis=0))

    def _size(self, layout: _Layout, measures: bool) -> Size:
        moves, undoing = len(self.field), 1 if measures else 2
        flag_count = max(moves - 2, 0)
        if layout.keeps_flags:
            selecting, work, cx = float(undoing * flag_count), 0, (2 + measures) * moves
        else:
            passes = 2 + 2 * int(np.count_nonzero(self._mask_changes[1:]))
            selecting = passes * select_toffolis(moves, layout.room, measures) * flag_count / moves
            work, cx = min(bits_for(moves) - 1, layout.room), passes * (1 + measures) * moves
        carries, last_cx = self._last_adders(layout.last_batch, measures)
        toffolis, work = 2 * moves + selecting + undoing * carries, max(work, carries)
        cx += 2 * (int(self._mask_changes.sum()) + last_cx) + measures * carries
        for place, count in self._rounds(layout):
            for batch, times in plan_batches(count, self._width - place, layout.room, measures):
                toffolis += 2 * times * batch.toffolis(measures)
                cx += 2 * times * batch.cx(measures)
                work = max(work, batch.work)
        return Size(1 + self._width + layout.keeps_flags * moves + work, toffolis, cx)
