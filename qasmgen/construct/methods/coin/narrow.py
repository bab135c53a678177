"""The `narrow` strategy: the local field on few qubits, where each bit is in few terms."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Ints, unpack
from qasmgen.construct.methods.coin.field import LocalField
from qasmgen.construct.methods.coin.gathering import Gathered, swap_out
from qasmgen.construct.methods.coin.summation import Summation
from qasmgen.construct.methods.forecast import Size
from qasmgen.ir import gates
from qasmgen.ir.nodes import ACTIVE, seq
from qasmgen.ir.scratch import Scratch


@dataclass(frozen=True, eq=False)
class Narrow:
    field: LocalField

    @property
    def least_work(self) -> int:
        return 1 + self.field.width + self._summation.least_work

    def size(self, work: int, measures: bool) -> Size:
        held = 1 + self.field.width
        summing = self._summation.within(work - held, measures).size
        return replace(summing, work=held + summing.work) + Size(toffolis=2 * len(self.field))

    def gather(self, sys: Ints, index: Ints, scratch: Scratch, work: int) -> Gathered:
        field, bit, total = self.field, int(scratch.take(1)[0]), scratch.take(self.field.width)
        constants = gates.where(unpack(field.constants, field.width), gates.cx(ACTIVE, total))
        opening = gates.each(swap_out(ACTIVE, sys[field.flipped], bit), constants)
        layout = self._summation.within(work - 1 - field.width, scratch.measures)
        slots, parts = layout.rounds(sys, index, total, opening, scratch)
        return Gathered.of(bit, total, (np.concatenate([[bit], total, slots]), seq(*parts)))

    @cached_property
    def _summation(self) -> Summation:
        return Summation(self.field.groups, len(self.field), self.field.width)
