"""The toss by a table over the bits that a move reads: exact for any weights and any rule."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qasmgen.arrays import Exact, Floats, Ints, bits_for, rank_within, unpack
from qasmgen.chains.chain import EnergyChain
from qasmgen.chains.moves import Moves
from qasmgen.chains.steps import all_steps
from qasmgen.circuits.moves import apply_moves, invert_index
from qasmgen.circuits.toss import angles_for
from qasmgen.ir import gates
from qasmgen.ir.nodes import ACTIVE, Multiplex, Named, Node, select, within
from qasmgen.ir.scratch import Scratch
from qasmgen.methods.coin.field import Field
from qasmgen.methods.coin.gathering import Gathered, swap_out


def by_whole_table(
    chain: EnergyChain, moves: Moves, sys: Ints, index: Ints, coin: int, scratch: Scratch
) -> Node:
    """Dense: the table runs over every state and move."""
    angles = _angles(chain, all_steps(chain.energy, moves, len(sys)))
    toss = Named("toss", Multiplex("y", np.append(sys, index), coin, angles))
    return within(
        toss, apply_moves(moves, index, sys, scratch, coin), invert_index(moves, index, coin)
    )


@dataclass(frozen=True, eq=False)
class Neighbourhoods:
    """The bits that the field of each single flip reads, each with a slot of its own."""

    field: Field
    sys_width: int

    @cached_property
    def _keys(self) -> Ints:
        keys = [self._keys_of(group.owners, group.terms.supports) for group in self.field.groups]
        return np.unique(np.concatenate([np.zeros(0, np.int64), *(k.ravel() for k in keys)]))

    @cached_property
    def _slots(self) -> Ints:
        return rank_within(self._keys // self.sys_width)

    def _keys_of(self, owners: Ints, bits: Ints) -> Ints:
        return owners[:, None] * self.sys_width + bits

    @property
    def size(self) -> int:
        return int(self._slots.max(initial=-1)) + 1

    @property
    def copies(self) -> int:
        return len(self._keys)

    def gather(self, sys: Ints, index: Ints, scratch: Scratch) -> Gathered:
        held = scratch.take(self.size + 1)
        bit, slots = int(held[-1]), held[:-1]
        owners, bits = np.divmod(self._keys, self.sys_width)
        swaps = np.arange(len(self.field)), swap_out(ACTIVE, sys[self.field.flipped], bit)
        copies = owners, gates.rccx(ACTIVE, sys[bits], slots[self._slots])
        return Gathered.of(bit, slots, (held, select(index, len(self.field), swaps, copies)))

    def toss(self, chain: EnergyChain, gathered: Gathered, index: Ints, coin: int) -> Node:
        steps = np.hstack([self._fields, -self._fields]) * self.field.stride
        controls = np.concatenate([gathered.register, [gathered.bit], index])
        return Multiplex("y", controls, coin, _angles(chain, steps))

    @cached_property
    def _fields(self) -> Exact:
        """For each move and each content of the slots."""
        contents = unpack(np.arange(1 << self.size), self.size).T
        fields = np.repeat(self.field.constants[:, None], 1 << self.size, axis=1)
        for group in self.field.groups:
            terms = group.terms
            at = np.searchsorted(self._keys, self._keys_of(group.owners, terms.supports))
            parities = np.logical_xor.reduce(contents[self._slots[at].reshape(terms.bits.shape)], 2)
            counts = (parities == terms.values[:, :, None]).all(axis=1) ^ group.complemented[
                :, None
            ]
            np.add.at(fields, group.owners, counts * terms.weights[:, None])
        return fields


def _angles(chain: EnergyChain, steps: Exact) -> Floats:
    """From one row of steps for each move. Codes past the last move repeat the first ones."""
    angles = angles_for(chain.accept_chance(chain.energy.in_real_units(steps.ravel())))
    return np.resize(angles, steps.shape[1] << bits_for(len(steps)))
