"""The field in few Toffolis: one flag for each move, every addend loaded at once, and full adders.

With a flag for each move, whatever depends on the move alone takes only CX gates.
"""

from dataclasses import dataclass

import numpy as np

from qasmgen.arrays import Bits, Ints, bits_for, rank_within, unpack
from qasmgen.circuits.conjunction import conjunctions
from qasmgen.circuits.counting import add_up, one_hot
from qasmgen.ir import gates
from qasmgen.ir.counts import gate_counts
from qasmgen.ir.gates import NO_QUBIT, Table
from qasmgen.ir.nodes import Gates, Named
from qasmgen.ir.scratch import Scratch
from qasmgen.methods.coin.field import Field
from qasmgen.methods.coin.gathering import Gathered, parity_onto_first, swap_out
from qasmgen.methods.coin.lanes import Bank, cheapest_banks
from qasmgen.methods.forecast import price_of

_MOST_FOLDED = 4
"""A load that more moves share gets a mask: a qubit for the XOR of their flags."""


@dataclass(frozen=True, eq=False)
class Wide:
    """Built at once, on `sys`, the index and work in a row: only then is its width known."""

    table: Table
    work: int
    bit: int
    register: Ints

    @classmethod
    def of(cls, field: Field, sys_width: int, most_work: int) -> "Wide":
        """Masks are left for the adjoint to clear, unless their qubits are needed again."""
        banks = [bank for group in field.groups for bank in cheapest_banks(group)]
        wide = cls._built(field, banks, sys_width, clears_masks=False)
        if wide.work > most_work:
            return cls._built(field, banks, sys_width, clears_masks=True)
        return wide

    @classmethod
    def _built(cls, field: Field, banks: list[Bank], sys_width: int, clears_masks: bool) -> "Wide":
        scratch = Scratch(0)
        sys, index = scratch.take(sys_width), scratch.take(bits_for(len(field)))
        builder = _Builder(field, scratch, clears_masks)
        bit = int(scratch.take(1)[0])
        builder.runs += [one_hot(index, builder.flags), swap_out(builder.flags, field.flipped, bit)]
        builder.load_constants()
        for bank in banks:
            builder.load(bank)
        adders, register = add_up([np.concatenate(column) for column in builder.columns], scratch)
        work = max(scratch.next, builder.highest) - len(sys) - len(index)
        return cls(gates.join(*builder.runs, adders), work, bit, register)

    def forecast(self) -> float:
        return 2 * price_of(gate_counts(Gates(self.table)))

    def gather(self, sys: Ints, index: Ints, scratch: Scratch) -> Gathered:
        held = scratch.take(self.work)
        wires = np.concatenate([sys, index, held])
        frame = Named("field", Gates(gates.relabel(self.table, wires)))
        return Gathered(frame, held, int(wires[self.bit]), wires[self.register])


class _Builder:
    def __init__(self, field: Field, scratch: Scratch, clears_masks: bool) -> None:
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
            self.runs.append(gates.rccx(counted, digits, self.columns[place][-1]))

    def _copy(self, bank: Bank, slots: Ints) -> None:
        """XOR each parity into its slot, if the move is one of those that load it there."""
        slot_numbers, parities, loads = bank.copies
        order = np.argsort(loads, axis=None, kind="stable")
        loads, moves = loads.ravel()[order], bank.addends.owners[order // loads.shape[1]]
        counts = np.bincount(loads)
        controls = np.full((len(counts), _MOST_FOLDED), NO_QUBIT)
        is_few = counts[loads] <= _MOST_FOLDED
        controls[loads[is_few], rank_within(loads)[is_few]] = self.flags[moves[is_few]]

        first_mask, first_run = self._scratch.next, len(self.runs)
        is_common = counts > max(len(self._field) // 2, _MOST_FOLDED)
        is_middling = (counts > _MOST_FOLDED) & ~is_common
        controls[is_middling, 0] = self._scratch.take(int(is_middling.sum()))
        chosen = is_middling[loads]
        self.runs.append(gates.cx(self.flags[moves[chosen]], controls[loads[chosen], 0]))

        # A bit that was swapped out is 0, so its own move may load it too.
        common = np.flatnonzero(is_common)
        members = (parities[common, :1] == self._field.flipped) & (parities.shape[1] == 1)
        members[np.searchsorted(common, loads[is_common[loads]]), moves[is_common[loads]]] = True
        is_partial = ~members.all(axis=1)
        controls[common[is_partial], 0] = self._scratch.take(int(is_partial.sum()))
        self._set_for(members[is_partial], controls[common[is_partial], 0])

        folds = gates.each(parity_onto_first(controls), parity_onto_first(parities))
        control, source, target = controls[:, 0], parities[:, 0], slots[slot_numbers]
        plain = gates.where(control < 0, gates.cx(source, target))
        copy = gates.where(control >= 0, gates.rccx(control, source, target))
        masking = self.runs[first_run:]
        self.runs.append(gates.each(folds, plain, copy, folds[:, ::-1]))
        if self._clears_masks:
            self.runs += masking
            self.highest, self._scratch.next = max(self.highest, self._scratch.next), first_mask

    def _set_for(self, moves: Bits, targets: Ints) -> None:
        """Set each target for the moves of its row, or clear it for the others, if fewer."""
        is_mostly_set = 2 * moves.sum(axis=1) > moves.shape[1]
        rows, numbers = np.nonzero(moves ^ is_mostly_set[:, None])
        self.runs += [gates.x(targets[is_mostly_set]), gates.cx(self.flags[numbers], targets[rows])]
