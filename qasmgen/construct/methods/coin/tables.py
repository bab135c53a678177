"""The `table` and `neighbours` strategies: a table of angles over the bits that a move reads.

They compute no energy step, and are exact for any weights and any acceptance rule.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Exact, Floats, Ints, bits_for, rank_within, unpack
from qasmgen.construct.circuits.moves import (
    apply_moves,
    helpers_needed,
    invert_index,
    moving_toffolis,
)
from qasmgen.construct.circuits.toss import Toss, angles_for
from qasmgen.construct.methods.coin.field import LocalField
from qasmgen.construct.methods.coin.gathering import Gathered, swap_out
from qasmgen.construct.methods.coin.strategy import Selector
from qasmgen.construct.methods.forecast import Size, select_toffolis
from qasmgen.ir import gates
from qasmgen.ir.multiplexor import preparation
from qasmgen.ir.nodes import ACTIVE, Node, labelled, select, seq, within
from qasmgen.ir.scratch import Scratch
from qasmgen.model.chain import EnergyChain
from qasmgen.model.energy import Energy
from qasmgen.model.moves import Moves
from qasmgen.model.steps import all_steps


@dataclass(frozen=True, eq=False)
class WholeTable:
    """A table over every state and move. Its size grows as 2^n."""

    energy: Energy
    moves: Moves
    sys_width: int

    @property
    def bits(self) -> int:
        return self.sys_width + bits_for(len(self.moves))

    @property
    def least_work(self) -> int:
        return helpers_needed(self.moves) + min(bits_for(len(self.moves)), 1)

    def size(self, work: int, measures: bool) -> Size:
        helpers, count = helpers_needed(self.moves), len(self.moves)
        toffolis = moving_toffolis(self.moves) + select_toffolis(count, work - helpers, measures)
        return Size(min(helpers + bits_for(count), work), toffolis, 2 << self.bits, 2 << self.bits)

    def selector(self, sys: Ints, index: Ints, scratch: Scratch, _work: int) -> Selector:
        steps = all_steps(self.energy, self.moves, len(sys))

        def at_beta(toss: Toss, coins: Ints) -> Node:
            coin = int(coins[0])
            turn = preparation(np.append(sys, index), coin, _angles(toss.chain, steps))
            moving = apply_moves(self.moves, index, sys, scratch, coin)
            return within(
                labelled("toss", turn), seq(moving, invert_index(self.moves, index, coin))
            )

        return at_beta


@dataclass(frozen=True, eq=False)
class Neighbourhoods:
    """A table over the neighbours of the flipped bit, each of which is copied to a slot."""

    field: LocalField
    sys_width: int

    @property
    def slot_count(self) -> int:
        return int(self._slots.max(initial=-1)) + 1

    @property
    def bits(self) -> int:
        return self.slot_count + 1 + bits_for(len(self.field))

    @property
    def least_work(self) -> int:
        return self.slot_count + 2

    def size(self, work: int, measures: bool) -> Size:
        count, flags = len(self.field), work - self.slot_count - 1
        toffolis = count + len(self._keys) + select_toffolis(count, flags, measures)
        return Size(min(self.bits - 1, work), 2 * toffolis, 2 << self.bits, 2 << self.bits)

    def selector(self, sys: Ints, index: Ints, scratch: Scratch, _work: int) -> Selector:
        held = scratch.take(self.slot_count + 1)
        bit, slots = int(held[-1]), held[:-1]
        owners, bits = np.divmod(self._keys, self.sys_width)
        swaps = np.arange(len(self.field)), swap_out(ACTIVE, sys[self.field.flipped], bit)
        copies = owners, gates.rccx(ACTIVE, sys[bits], slots[self._slots])
        gathered = Gathered.of(bit, slots, (held, select(index, len(self.field), swaps, copies)))
        steps = np.hstack([self._fields, -self._fields]) * self.field.stride

        def at_beta(toss: Toss, coins: Ints) -> Node:
            turn = preparation(np.append(held, index), int(coins[0]), _angles(toss.chain, steps))
            return gathered.flip_on(seq(turn), int(coins[0]))

        return at_beta

    @cached_property
    def _keys(self) -> Ints:
        keys = [self._keys_of(group.owners, group.terms.supports) for group in self.field.groups]
        return np.unique(np.concatenate([np.zeros(0, np.int64), *(k.ravel() for k in keys)]))

    @cached_property
    def _slots(self) -> Ints:
        return rank_within(self._keys // self.sys_width)

    def _keys_of(self, owners: Ints, bits: Ints) -> Ints:
        return owners[:, None] * self.sys_width + bits

    @cached_property
    def _fields(self) -> Exact:
        """The local field of each move, for each content of the slots."""
        contents = unpack(np.arange(1 << self.slot_count), self.slot_count).T
        fields = np.repeat(self.field.constants[:, None], 1 << self.slot_count, axis=1)
        for group in self.field.groups:
            terms = group.terms
            at = np.searchsorted(self._keys, self._keys_of(group.owners, terms.supports))
            parities = np.logical_xor.reduce(contents[self._slots[at].reshape(terms.bits.shape)], 2)
            holds = (parities == terms.values[:, :, None]).all(axis=1)
            counts = holds ^ group.complemented[:, None]
            np.add.at(fields, group.owners, counts * terms.weights[:, None])
        return fields


def _angles(chain: EnergyChain, steps: Exact) -> Floats:
    """The coin's angles, from one row of steps for each move. Spare codes repeat the rows."""
    angles = angles_for(chain.accept_chance(chain.energy.in_real_units(steps.ravel())))
    return np.resize(angles, steps.shape[1] << bits_for(len(steps)))
