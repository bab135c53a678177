"""Which states a search is for: those whose exact, unrounded energy is at most a bound."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from qasmgen.arrays import Ints, bits_for, unpack
from qasmgen.chains.chain import EnergyChain
from qasmgen.chains.energy import Energy
from qasmgen.circuits.energy import add_levels, least_adder_work
from qasmgen.errors import QasmgenError, warn
from qasmgen.ir import gates
from qasmgen.ir.nodes import Borrow, Node, seq, within
from qasmgen.ir.scratch import Scratch
from qasmgen.numerals import decimal_text
from qasmgen.programs.levels import Levels


@dataclass(frozen=True, eq=False)
class Threshold:
    energy: Energy
    level: int
    """The highest that is sought."""

    @classmethod
    def of(cls, chain: EnergyChain, below: Fraction | None, levels: Levels | None) -> "Threshold":
        if below is None:
            raise QasmgenError(
                "--emit search needs --below",
                hint="give the highest energy to accept, such as --below 0 for a satisfying "
                "assignment or --below -500 for a cut of 500",
            )
        energy = chain.energy
        level = math.floor((below - energy.offset) / energy.unit)
        lowest = int(levels.levels[0]) if levels else energy.level_range[0]
        if level < lowest:
            raise QasmgenError(
                f"no state has an energy of {decimal_text(below)} or less",
                hint=f"give --below {decimal_text(energy.value(lowest))} or more",
            )
        return cls(energy, min(level, energy.level_range[1]))

    def chance(self, beta: float, levels: Levels | None, given: float | None) -> float:
        """The Gibbs probability of the states sought, or the user's lower bound on it."""
        if levels is None:
            assert given is not None
            return given
        chance = min(float(levels.chances(beta)[levels.levels <= self.level].sum()), 1.0)
        if given is not None and given > chance * (1 + 1e-9):
            warn(
                f"--overlap is {given:g}, but the states sought have probability {chance:.3g}, so "
                "fewer shots may count: leave --overlap out to have it computed"
            )
        return given or chance

    @property
    def least_work(self) -> int:
        return self._width + least_adder_work(self.energy, self._width)

    @property
    def _width(self) -> int:
        """The bits of level − `self.level` − 1, in two's complement."""
        lowest, highest = self.energy.level_range
        return bits_for(max(self.level + 1 - lowest, highest - self.level)) + 1

    def flag_above(self, sys: Ints, flag: int, scratch: Scratch) -> Node:
        """Inverts `flag` where the state is not sought."""
        total = scratch.take(self._width)
        start = gates.x(total[unpack(np.array(-self.level - 1, dtype=object), self._width)])
        frame = seq(start, add_levels(self.energy, sys, total, scratch))
        return Borrow(total, within(frame, gates.cx(total[-1], flag), gates.x(flag)))
