"""The circuits that tell the states sought by a search from the others."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import bits_for, unpack
from qasmgen.construct.circuits.energy import add_levels, least_adder_work
from qasmgen.construct.programs.wires import Wires
from qasmgen.ir import gates
from qasmgen.ir.nodes import Borrow, Named, Node, Toggle, seq, within
from qasmgen.ir.steps import LowEnergy, MarkedStates, StateSet
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.energy import Energy


@dataclass(frozen=True, eq=False)
class Tests:
    phase: Callable[[float], Node]
    """Turns the states that are not sought by an angle, but for a global phase."""
    flag: Node
    """Inverts `clock[0]` on the states that are not sought."""


def tests_for(states: StateSet, chain: Chain, wires: Wires) -> Tests:
    if isinstance(states, MarkedStates):
        return _by_marks(states, wires)
    assert isinstance(chain, EnergyChain) and states.comparator
    level, width = _level_and_width(states, chain.energy)
    total = wires.scratch.take(width)
    # Half the range more inverts the sign bit, which is then 1 where the energy is too high.
    offset = np.array((1 << width - 1) - level - 1, dtype=object)
    adding = add_levels(chain.energy, wires.sys, total, wires.scratch)
    frame = Named(states.comparator, seq(gates.x(total[unpack(offset, width)]), adding))
    return Tests(
        lambda angle: Borrow(total, within(frame, gates.rz(angle, total[-1]))),
        Borrow(total, within(frame, gates.cx(total[-1], wires.clock[0]))),
    )


def work_to_test(states: StateSet, chain: Chain) -> int:
    if isinstance(states, MarkedStates):
        return 0
    assert isinstance(chain, EnergyChain)
    width = _level_and_width(states, chain.energy)[1]
    return width + least_adder_work(chain.energy, width)


def _level_and_width(states: LowEnergy, energy: Energy) -> tuple[int, int]:
    """The highest level sought, and the bits of (level − that − 1) in two's complement."""
    lowest, highest = energy.level_range
    level = min(math.floor((states.below - energy.offset) / energy.unit), highest)
    return level, bits_for(max(level + 1 - lowest, highest - level)) + 1


def _by_marks(states: MarkedStates, wires: Wires) -> Tests:
    flag, codes = int(wires.clock[0]), unpack(np.array(states.states), len(wires.sys))
    toggles = (Toggle(wires.sys, code, flag) for code in codes)
    flip = Named("flag_unmarked", seq(*toggles, gates.x(flag)))
    return Tests(lambda angle: seq(flip, gates.rz(angle, flag), flip), flip)
