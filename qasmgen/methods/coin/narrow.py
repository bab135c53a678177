"""The field in few qubits: addends pass through a few slots, in rounds, and into one counter.

Each round is one SELECT, which takes every slot from its old content to its new with a single
Toffoli, and then one adder for each lane, which all moves share.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from qasmgen.arrays import Ints, bits_for, unpack
from qasmgen.circuits.conjunction import toggle
from qasmgen.circuits.increment import carries_wanted, increment, increment_toffolis
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.nodes import ACTIVE, Borrow, Node, select, seq
from qasmgen.ir.scratch import Scratch
from qasmgen.methods.coin.field import Addends, Field
from qasmgen.methods.coin.gathering import Gathered, swap_out
from qasmgen.methods.coin.rounds import schedule, slot_changes
from qasmgen.methods.encoding import Size
from qasmgen.methods.forecast import UNLIMITED, select_toffolis


def least_work(field: Field) -> int:
    return field.width + _least_slots(field) + 2


def size(field: Field, work: int, measures: bool) -> Size:
    layout = _Layout.within(field, work, measures)
    toffolis = 2 * (len(field) + max(layout.all_toffolis, layout.select_toffolis))
    return Size(min(1 + field.width + layout.slots + layout.passing, work), toffolis, toffolis)


def gather(field: Field, sys: Ints, index: Ints, scratch: Scratch) -> Gathered:
    layout = _Layout.within(
        field, UNLIMITED if scratch.limit is None else scratch.limit, scratch.measures
    )
    placements, rounds, slot_count = schedule(layout.banks, layout.slots)
    bit, total, slots = (scratch.take(count) for count in (1, field.width, slot_count))
    carries = scratch.take(min(layout.passing, carries_wanted(field.width) + 1))

    adders: list[list[Table]] = [[] for _ in range(rounds)]
    for placed in placements:
        lanes = slots[placed.first_slots[:, None] + np.arange(placed.bank.lane_size)]
        wires = np.hstack([lanes, np.tile(np.append(total, carries), (len(lanes), 1))])
        template = _adder(placed.bank, field.width, len(carries))
        for number, run in zip(placed.rounds.tolist(), gates.stamp(template, wires), strict=True):
            adders[number].append(run)

    constants = gates.where(unpack(field.constants, field.width), gates.cx(ACTIVE, total))
    opening = gates.each(swap_out(ACTIVE, sys[field.flipped], int(bit[0])), constants)
    in_round, moves, changes = slot_changes(placements, rounds, len(field), sys, slots)
    parts: list[Node] = []
    for number, span in enumerate(pairwise(np.searchsorted(in_round, np.arange(rounds + 1)))):
        batches = [] if number else [(np.arange(len(field)), opening)]
        batches.append((moves[slice(*span)], changes[slice(*span)]))
        adding = gates.join(*adders[number])
        used = carries[: np.flatnonzero(np.isin(carries, adding["qubits"])).max(initial=-1) + 1]
        parts += [select(index, len(field), *batches), Borrow(used, seq(adding))]
    held = np.concatenate([bit, total, slots])
    return Gathered.of(int(bit[0]), total, (held, seq(*parts)))


def _least_slots(field: Field) -> int:
    return max((group.flag_slot + 1 for group in field.groups), default=0)


@dataclass(frozen=True, eq=False)
class _Layout:
    field: Field
    slots: int
    passing: int
    """The qubits that serve in turn as the flags of SELECT and the carries of an adder."""
    measures: bool

    @classmethod
    def within(cls, field: Field, work: int, measures: bool) -> "_Layout":
        wanted = max(bits_for(len(field)) - 1, carries_wanted(field.width) + 1)
        every_lane = sum(group.degree * group.lane_size for group in field.groups)
        least, free = _least_slots(field), max(work, least_work(field)) - field.width - 1
        most, height = min(wanted, free - least), bits_for(len(field))
        passings = {min(max(n, 1), most) for n in (*range(height - 4, height), 4, 5, 6, most)}
        layouts = [cls(field, min(free - n, every_lane), n, measures) for n in sorted(passings)]
        return min(reversed(layouts), key=lambda layout: layout.all_toffolis)

    @property
    def all_toffolis(self) -> float:
        return sum(map(self.toffolis, self.banks))

    @cached_property
    def banks(self) -> list[Addends]:
        """Each group is added digit by digit, or with as many digits at once as there are slots."""
        banks = []
        for group in self.field.groups:
            most = self.slots - group.flag_slot - 1 if self.passing > 1 else 1
            splits = map(group.by_digits, sorted({1, max(min(most, len(group.places)), 1)}))
            banks += min(splits, key=lambda split: sum(map(self.toffolis, split)))
        return banks

    @property
    def select_toffolis(self) -> float:
        return select_toffolis(len(self.field), self.passing, self.measures)

    def toffolis(self, bank: Addends) -> float:
        rounds = math.ceil(bank.degree / (self.slots // bank.lane_size))
        selecting = min(rounds * self.select_toffolis, 2 * len(bank) * bits_for(len(self.field)))
        carries = self.passing - (len(bank.places) > 1)
        adder = sum(
            increment_toffolis(self.field.width - place, carries, self.measures)
            for place in bank.places
        )
        return len(bank) * bank.terms.factors + selecting + bank.degree * adder


def _adder(bank: Addends, width: int, carry_count: int) -> Table:
    """On the slots of one lane, then the total, then the carries."""
    sizes = np.cumsum([bank.lane_size, width, carry_count])
    lane, total, carries, _ = np.split(np.arange(sizes[-1]), sizes)
    flag = bank.flag_slot
    conjunction = toggle(lane[:flag], flag, carries[0]) if flag else gates.EMPTY
    if len(bank.places) == 1:
        additions = [increment(total[bank.places[0] :], flag, carries)]
    else:
        additions = []
        for digit, place in zip(lane[flag + 1 :], bank.places, strict=True):
            product = gates.and_(flag, digit, carries[0])
            adding = increment(total[place:], carries[0], carries[1:])
            additions += [product, adding, gates.inverse(product)]
    return gates.relaxed(gates.join(conjunction, *additions, conjunction))
