"""The circuits that tell the states sought by a search from the others."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from qasmgen.base.arrays import bits_for, unpack
from qasmgen.construct.circuits.energy import add_levels, least_adder_work
from qasmgen.construct.programs.wires import Wires
from qasmgen.ir import gates
from qasmgen.ir.nodes import Borrow, Named, Node, Toggle, seq, within
from qasmgen.ir.steps import LowEnergy, MarkedStates, StateSet
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.energy import Energy
from qasmgen.model.enumeration import has_at_most, state_codes, state_levels
from qasmgen.model.matrices import MOST_STATES
from qasmgen.model.space import Space
from qasmgen.model.weights import narrowed

_WIDEST_UNROUNDED = 12


@dataclass(frozen=True, eq=False)
class SoughtTest:
    """The two uses that a search makes of its test."""

    phase: Callable[[float], Node]
    """Gives the states that are not sought a phase, up to a global one."""
    flag: Node
    """Inverts `clock[0]` on the states that are not sought."""


def sought_test(states: StateSet, chain: Chain, wires: Wires) -> SoughtTest:
    """The test of whether `sys` is among `states`: a list of marks, or a sum and its sign."""
    if isinstance(states, MarkedStates):
        return _by_marks(states, wires)
    assert isinstance(chain, EnergyChain) and states.comparator
    energy, level, width = _comparison(states, chain.space, chain.energy)
    total = wires.scratch.take(width)
    # Adding half the range inverts the sign bit, which is then 1 where the energy is too high.
    offset = np.array((1 << width - 1) - level - 1, dtype=object)
    adding = add_levels(energy, wires.sys, total, wires.scratch)
    frame = Named(states.comparator, seq(gates.x(total[unpack(offset, width)]), adding))
    return SoughtTest(
        lambda angle: Borrow(total, within(frame, gates.rz(angle, total[-1]))),
        Borrow(total, within(frame, gates.cx(total[-1], wires.clock[0]))),
    )


def work_to_test(states: StateSet, chain: Chain) -> int:
    """The fewest work qubits that `sought_test` needs."""
    if isinstance(states, MarkedStates):
        return 0
    assert isinstance(chain, EnergyChain)
    energy, _, width = _comparison(states, chain.space, chain.energy)
    return width + least_adder_work(energy, width)


@lru_cache(maxsize=1)
def _comparison(states: LowEnergy, space: Space, energy: Energy) -> tuple[Energy, int, int]:
    """The energy to add up, its highest level sought, and the bits of (level − that − 1)."""
    lowest, highest = energy.level_range
    level = min(math.floor((states.below - energy.offset) / energy.unit), highest)
    if bits_for(highest - lowest) > _WIDEST_UNROUNDED and has_at_most(space, MOST_STATES):
        energy, level = _coarsest(space, energy, level)
        lowest, highest = energy.level_range
    return energy, level, bits_for(max(level + 1 - lowest, highest - level)) + 1


def _coarsest(space: Space, energy: Energy, level: int) -> tuple[Energy, int]:
    """Rounds the weights as coarsely as keeps every state on its own side of the threshold.

    Real weights have some 50 bits, of which a search needs only those that tell its states apart.
    """
    levels, codes = state_levels(space, energy), state_codes(space)
    are_sought = np.asarray(levels <= level, dtype=np.bool_)
    if are_sought.all():
        return energy, level
    last = int(levels[are_sought].max())
    for shift in range((int(levels[~are_sought].min()) - last).bit_length(), 0, -1):
        groups = (
            replace(terms, weights=narrowed((terms.weights >> shift - 1) + 1 >> 1))
            for terms in energy.groups
        )
        coarse = Energy(tuple(t.take(t.weights != 0) for t in groups if t.weights.any()))
        # Rounding cannot carry a state across from farther away than this.
        is_near = np.abs(levels - last) <= (energy.term_count + 1) << shift
        found = coarse.levels(unpack(codes[is_near], space.width))
        if (top := int(found[are_sought[is_near]].max())) < found[~are_sought[is_near]].min():
            return coarse, top
    return energy, level


def _by_marks(states: MarkedStates, wires: Wires) -> SoughtTest:
    flag, codes = int(wires.clock[0]), unpack(np.array(states.states), len(wires.sys))
    toggles = (Toggle(wires.sys, code, flag) for code in codes)
    flip = Named("flag_unmarked", seq(*toggles, gates.x(flag)))
    return SoughtTest(lambda angle: seq(flip, gates.rz(angle, flag), flip), flip)
