"""Sums the chosen move's addends on few qubits: they pass through a few slots into one counter.

Each round is one SELECT, which takes every slot from its old content to its new with a single
Toffoli, and then one adder for each lane, which all moves share.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from qasmgen.base.arrays import Ints, bits_for, unpack
from qasmgen.construct.circuits.conjunction import toggle
from qasmgen.construct.circuits.increment import carries_wanted, increment, increment_toffolis
from qasmgen.construct.methods.coin.field import Addends
from qasmgen.construct.methods.coin.rounds import schedule, slot_changes
from qasmgen.construct.methods.forecast import Size, select_toffolis
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.nodes import Borrow, Node, select, seq
from qasmgen.ir.scratch import Scratch


@dataclass(frozen=True, eq=False)
class Summation:
    """The task of adding the addends of any one of `cases` moves to a counter of `width` bits."""

    groups: tuple[Addends, ...]
    cases: int
    width: int
    least_passing: int = 1

    @property
    def least_work(self) -> int:
        """The fewest work qubits that it needs, not counting the counter."""
        return max((group.flag_slot + 1 for group in self.groups), default=0) + self.least_passing

    def within(self, work: int, measures: bool) -> "SlotLayout":
        """The division of `work` qubits into slots and flags that takes the fewest Toffolis."""
        work, height = max(work, self.least_work), bits_for(self.cases)
        wanted = max(height - 1, carries_wanted(self.width) + 1, self.least_passing)
        most = min(wanted, work - self.least_work + self.least_passing)
        every_lane = sum(group.degree * group.lane_size for group in self.groups)
        passings = {*range(self.least_passing, min(most, height + 6)), most}
        layouts = (
            SlotLayout(self, min(work - passing, every_lane), passing, measures)
            for passing in sorted(passings, reverse=True)
        )
        return min(layouts, key=lambda layout: layout.toffolis)


@dataclass(frozen=True, eq=False)
class SlotLayout:
    summation: Summation
    slots: int
    passing: int
    """The number of qubits that serve in turn as the flags of SELECT and an adder's carries."""
    measures: bool

    @property
    def size(self) -> Size:
        """Predicts the gates that compute the sum and uncompute it."""
        return Size(self.slots + self.passing, 2 * self.toffolis, 2 * self._cx)

    @cached_property
    def toffolis(self) -> float:
        return max(sum(map(self._toffolis, self._banks)), self._selecting)

    def rounds(
        self, sys: Ints, index: Ints, operands: Ints, opening: Table, scratch: Scratch
    ) -> tuple[Ints, list[Node]]:
        """Returns the slots, which are left dirty, and each round's SELECT followed by its adders.

        `operands` are the counter, then any bits of the move before and after it is made. The
        first SELECT starts with `opening`, which has a row of gates for each case.
        """
        cases, width = self.summation.cases, self.summation.width
        placements, rounds, slot_count = schedule(self._banks, self.slots)
        slots = scratch.take(slot_count)
        carries = scratch.take(min(self.passing, carries_wanted(width) + 1))

        adders: list[list[Table]] = [[] for _ in range(rounds)]
        for placed in placements:
            lanes = slots[placed.first_slots[:, None] + np.arange(placed.bank.lane_size)]
            wires = np.hstack([lanes, np.tile(np.append(carries, operands), (len(lanes), 1))])
            runs = gates.stamp(_adder(placed.bank, len(carries), width, wires.shape[1]), wires)
            for number, run in zip(placed.rounds.tolist(), runs, strict=True):
                adders[number].append(run)

        in_round, moves, changes = slot_changes(placements, rounds, cases, sys, slots)
        parts: list[Node] = []
        for number, span in enumerate(pairwise(np.searchsorted(in_round, np.arange(rounds + 1)))):
            batches = [] if number else [(np.arange(cases), opening)]
            batches.append((moves[slice(*span)], changes[slice(*span)]))
            adding = gates.join(*adders[number])
            used = carries[: np.flatnonzero(np.isin(carries, adding["qubits"])).max(initial=-1) + 1]
            parts += [select(index, cases, *batches), Borrow(used, seq(adding))]
        return slots, parts

    @cached_property
    def _banks(self) -> list[Addends]:
        """The groups, split to be added digit by digit or with as many digits as slots allow."""
        banks = []
        for group in self.summation.groups:
            most = self.slots - group.flag_slot - 1 if self.passing > 1 else 1
            splits = map(group.by_digits, sorted({1, max(min(most, len(group.places)), 1)}))
            banks += min(splits, key=lambda split: sum(map(self._toffolis, split)))
        return banks

    @property
    def _selecting(self) -> float:
        return select_toffolis(self.summation.cases, self.passing, self.measures)

    @property
    def _cx(self) -> float:
        """A slot that changes hands loads the parity of its old and new bits."""
        slots = sum(bank.degree * bank.lane_size for bank in self._banks)
        rounds = slots / max(self.slots, 1)
        cx = rounds * self.summation.cases + slots * self.summation.width
        for bank in self._banks:
            parity_length = bank.terms.parity_length * (2 - 1 / rounds)
            cx += 2 * (parity_length - 1) * bank.load_count + len(bank) * bank.lane_size / 2
        return cx

    def _toffolis(self, bank: Addends) -> float:
        cases, width, has_digits = self.summation.cases, self.summation.width, len(bank.places) > 1
        rounds = bank.degree / (self.slots // bank.lane_size)
        # A bank that leaves room in its last round shares that round with the next.
        rounds = math.ceil(rounds) if len(self.summation.groups) == 1 else rounds
        selecting = min(rounds * self._selecting, 2 * len(bank) * bits_for(cases))
        adder = 2 * max(2 * bank.terms.factors - 3, 0) + sum(
            increment_toffolis(width - place, self.passing - has_digits, self.measures)
            + has_digits * (1 if self.measures else 2)
            for place in bank.places
            if place < width
        )
        return bank.load_count + selecting + bank.degree * adder * (2 if bank.moved_bits else 1)


def _adder(bank: Addends, carry_count: int, width: int, qubits: int) -> Table:
    """Adds one lane. Its qubits are the lane, the carries, the counter and the move's own bits."""
    ends = np.cumsum([bank.lane_size, carry_count, width])
    lane, carries, total, own_bits = np.split(np.arange(qubits), ends)
    flag = bank.flag_slot
    if len(bank.places) == 1:
        additions = [increment(total[bank.places[0] :], flag, carries)]
    else:
        additions = []
        for digit, place in zip(lane[flag + 1 :], bank.places, strict=True):
            product = gates.and_(flag, digit, carries[0])
            adding = increment(total[place:], carries[0], carries[1:])
            additions += [product, adding, gates.inverse(product)]
    conjunction = gates.relaxed(toggle(lane[:flag], flag, carries[0])) if flag else gates.EMPTY
    adder = gates.join(conjunction, *additions, gates.inverse(conjunction))
    if not bank.moved_bits:
        return gates.relaxed(adder)
    # The move changes what these gates read, so they may leave no relative phase.
    factors, places = np.nonzero(unpack(np.array(bank.moved_bits), len(own_bits) // 2))
    before, after = (gates.cx(bits[places], lane[factors]) for bits in np.split(own_bits, 2))
    return gates.join(before, gates.inverse(adder), before, after, adder, after)
