"""The `wide` strategy: the local field in few Toffolis, on many qubits.

Each move has a flag qubit, so whatever depends on the move alone takes only CX gates. All addends
are loaded at once, and summed by full adders.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from qasmgen.base.arrays import Bits, Ints, bits_for, rank_within, unpack
from qasmgen.construct.circuits.conjunction import conjunctions
from qasmgen.construct.circuits.counting import add_up, one_hot
from qasmgen.construct.methods.coin.field import LocalField
from qasmgen.construct.methods.coin.gathering import Gathered, parity_onto_first, swap_out
from qasmgen.construct.methods.coin.lanes import Bank, cheapest_banks
from qasmgen.construct.methods.forecast import UNLIMITED, Size
from qasmgen.ir import counts, gates
from qasmgen.ir.gates import NO_QUBIT, Op, Table
from qasmgen.ir.nodes import Gates
from qasmgen.ir.scratch import Scratch

_MOST_FOLDED = 4
"""A load that more moves share gets a mask: a qubit for the XOR of their flags."""


@dataclass(frozen=True, eq=False)
class Wide:
    field: LocalField
    sys_width: int

    @property
    def least_work(self) -> int:
        return self._narrowest.work

    def size(self, work: int, measures: bool) -> Size:
        frame = self._within(work, measures)
        tally = counts.gate_counts(Gates(frame.table))
        measured = tally[Op.AND] * measures
        cx = 2 * counts.two_qubit_gates(tally) + measured
        return Size(frame.work, 2 * counts.toffolis(tally) - measured, cx)

    def gather(self, sys: Ints, index: Ints, scratch: Scratch, work: int) -> Gathered:
        frame = self._within(work, scratch.measures)
        held = scratch.take(frame.work)
        wires = np.concatenate([sys, index, held])
        part = Gates(gates.relabel(frame.table, wires))
        return Gathered.of(int(wires[frame.bit]), wires[frame.register], (held, part))

    def _within(self, work: int, measures: bool) -> "_Frame":
        """The frame that fits `work` qubits. Spare ones save CX, or under measurement Toffolis."""
        roomy = self._built(False, UNLIMITED if measures else 0, measures)
        if roomy.work <= work:
            return roomy
        return self._built(True, max(work - self.least_work, 0) * measures, measures)

    @cached_property
    def _banks(self) -> list[Bank]:
        return [bank for group in self.field.groups for bank in cheapest_banks(group)]

    @cached_property
    def _narrowest(self) -> "_Frame":
        return self._built(True, 0, False)

    @cached_property
    def _built(self) -> Callable[[bool, int, bool], "_Frame"]:
        """A cache of `_build`, since forecasting and building ask for the same frames."""
        return lru_cache(2)(self._build)

    def _build(self, clears_masks: bool, spare: int, measures: bool) -> "_Frame":
        field, scratch = self.field, Scratch(0, measures=measures)
        sys, index = scratch.take(self.sys_width), scratch.take(bits_for(len(field)))
        builder = _Builder(field, scratch, clears_masks, spare)
        bit = int(scratch.take(1)[0])
        builder.runs += [one_hot(index, builder.flags), swap_out(builder.flags, field.flipped, bit)]
        builder.load_constants()
        for bank in self._banks:
            builder.load(bank)
        adders, register = add_up([np.concatenate(column) for column in builder.columns], scratch)
        work = max(scratch.next, builder.highest) - len(sys) - len(index)
        return _Frame(gates.join(*builder.runs, adders), work, bit, register)


@dataclass(frozen=True, eq=False)
class _Frame:
    """The gates that compute the field, on qubits numbered in the order: `sys`, index, work."""

    table: Table
    work: int
    bit: int
    register: Ints


class _Builder:
    """Masks are left for the adjoint to clear, unless their qubits are needed again.

    Up to `spare` loads go through a qubit of their own, as an AND that measurement can undo.
    """

    def __init__(self, field: LocalField, scratch: Scratch, clears_masks: bool, spare: int) -> None:
        self._spare = spare
        self._clears_masks = clears_masks
        self.highest = 0
        self._field = field
        self._scratch = scratch
        self.flags = scratch.take(len(field))
        self.runs: list[Table] = []
        self.columns = [[scratch.take(0)] for _ in range(field.width)]

    def load_constants(self) -> None:
        for place, digits in enumerate(unpack(self._field.constants, self._field.width).T):
            if digits.any():
                self.columns[place].append(self._scratch.take(1))
                self._set_for(digits[None], self.columns[place][-1])

    def load(self, bank: Bank) -> None:
        addends = bank.addends
        lanes = self._scratch.take(bank.lane_count * addends.lane_size).reshape(bank.lane_count, -1)
        rows, slots = np.nonzero(addends.loads()[1])
        self.runs.append(gates.cx(self.flags[addends.owners[rows]], lanes[bank.lanes[rows], slots]))
        self._copy(bank, lanes.ravel())
        factors, counted = addends.terms.factors, lanes[:, addends.flag_slot]
        if factors > 1:
            helpers = self._scratch.take(len(lanes)) if factors > 2 else counted
            self.runs.append(conjunctions(lanes[:, :factors], counted, helpers))
        if len(addends.places) == 1:
            self.columns[addends.places[0]].append(counted)
            return
        for digits, place in zip(lanes[:, addends.flag_slot + 1 :].T, addends.places, strict=True):
            self.columns[place].append(self._scratch.take(len(lanes)))
            self.runs.append(gates.and_(counted, digits, self.columns[place][-1]))

    def _copy(self, bank: Bank, slots: Ints) -> None:
        """XOR each parity into its slot, if the move is one of those that load it there."""
        slot_numbers, parities, loads = bank.copies
        order = np.argsort(loads, axis=None, kind="stable")
        loads, moves = loads.ravel()[order], bank.addends.owners[order // loads.shape[1]]
        sharers = np.bincount(loads)
        controls = np.full((len(sharers), _MOST_FOLDED), NO_QUBIT)
        is_few = sharers[loads] <= _MOST_FOLDED
        controls[loads[is_few], rank_within(loads)[is_few]] = self.flags[moves[is_few]]

        is_common = sharers > max(len(self._field) // 2, _MOST_FOLDED)
        is_middling = (sharers > _MOST_FOLDED) & ~is_common
        # A bit that was swapped out is 0, so its own move may load it too.
        common = np.flatnonzero(is_common)
        members = (parities[common, :1] == self._field.flipped) & (parities.shape[1] == 1)
        members[np.searchsorted(common, loads[is_common[loads]]), moves[is_common[loads]]] = True
        is_partial = ~members.all(axis=1)

        is_controlled = ~is_common
        is_controlled[common[is_partial]] = True
        is_spared = is_controlled & (np.cumsum(is_controlled) <= self._spare)
        products = np.full(len(sharers), NO_QUBIT)
        products[is_spared] = self._scratch.take(int(is_spared.sum()))
        self._spare -= int(is_spared.sum())

        first_mask, first_run = self._scratch.next, len(self.runs)
        controls[is_middling, 0] = self._scratch.take(int(is_middling.sum()))
        chosen = is_middling[loads]
        self.runs.append(gates.cx(self.flags[moves[chosen]], controls[loads[chosen], 0]))
        controls[common[is_partial], 0] = self._scratch.take(int(is_partial.sum()))
        self._set_for(members[is_partial], controls[common[is_partial], 0])

        folds = gates.each(parity_onto_first(controls), parity_onto_first(parities))
        control, source, target = controls[:, 0], parities[:, 0], slots[slot_numbers]
        copy = gates.each(
            gates.where(is_spared, gates.and_(control, source, products)),
            gates.where(is_spared, gates.cx(products, target)),
            gates.where(is_controlled & ~is_spared, gates.rccx(control, source, target)),
            gates.where(~is_controlled, gates.cx(source, target)),
        )
        masking = self.runs[first_run:]
        self.runs.append(gates.each(folds, copy, folds[:, ::-1]))
        if self._clears_masks:
            self.runs += masking
            self.highest, self._scratch.next = max(self.highest, self._scratch.next), first_mask

    def _set_for(self, moves: Bits, targets: Ints) -> None:
        """Set each target for the moves of its row, or clear it for the others, if fewer."""
        is_mostly_set = 2 * moves.sum(axis=1) > moves.shape[1]
        rows, numbers = np.nonzero(moves ^ is_mostly_set[:, None])
        self.runs += [gates.x(targets[is_mostly_set]), gates.cx(self.flags[numbers], targets[rows])]
