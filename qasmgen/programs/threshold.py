"""Which states a search is for: those whose exact, unrounded energy is at most a bound."""

import math
from dataclasses import dataclass

import numpy as np

from qasmgen.arrays import Ints, bits_for, unpack
from qasmgen.chains.chain import EnergyChain
from qasmgen.chains.energy import Energy
from qasmgen.circuits.energy import add_levels, least_adder_work
from qasmgen.errors import QasmgenError
from qasmgen.ir import gates
from qasmgen.ir.nodes import Borrow, Node, seq, within
from qasmgen.ir.scratch import Scratch
from qasmgen.numerals import decimal_text
from qasmgen.options import ESTIMATE, Options
from qasmgen.programs import estimates
from qasmgen.programs.amplification import chance_used
from qasmgen.programs.levels import Levels


@dataclass(frozen=True, eq=False)
class Threshold:
    energy: Energy
    level: int
    """The highest that is sought."""
    chance: float
    """Their Gibbs probability, or a lower bound on it."""
    part = "flag_high_energy"

    @staticmethod
    def level_of(chain: EnergyChain, options: Options) -> int:
        if options.marked is not None:
            raise QasmgenError(
                "--marked names states of a transition matrix, and this is an energy model",
                hint="in place of --marked, give the highest energy to accept with --below",
            )
        if options.below is None:
            raise QasmgenError(
                "--emit search needs --below",
                hint="give the highest energy to accept, such as --below 0 for a satisfying "
                "assignment or --below -500 for a cut of 500",
            )
        return math.floor((options.below - chain.energy.offset) / chain.energy.unit)

    @classmethod
    def of(
        cls, chain: EnergyChain, level: int, levels: Levels | None, options: Options
    ) -> "Threshold":
        energy, given = chain.energy, options.overlap
        lowest = int(levels.levels[0]) if levels else energy.level_range[0]
        if level < lowest:
            assert options.below is not None
            raise QasmgenError(
                f"no state has an energy of {decimal_text(options.below)} or less",
                hint=f"give --below {decimal_text(energy.value(lowest))} or more",
            )
        level = min(level, energy.level_range[1])
        if given == ESTIMATE:
            return cls(energy, level, estimates.overlap(chain, level, options))
        if levels is None:
            assert given is not None
            return cls(energy, level, float(given))
        chance = float(levels.chances(chain.beta)[levels.levels <= level].sum())
        return cls(energy, level, chance_used(chance, given))

    @property
    def promise(self) -> str:
        return f"has energy at most {decimal_text(self.energy.value(self.level))}"

    @property
    def least_work(self) -> int:
        return self._width + least_adder_work(self.energy, self._width)

    @property
    def _width(self) -> int:
        """The bits of level − `self.level` − 1, in two's complement."""
        lowest, highest = self.energy.level_range
        return bits_for(max(self.level + 1 - lowest, highest - self.level)) + 1

    def flag_others(self, sys: Ints, flag: int, scratch: Scratch) -> Node:
        """Inverts `flag` where the state is not sought."""
        total = scratch.take(self._width)
        start = gates.x(total[unpack(np.array(-self.level - 1, dtype=object), self._width)])
        frame = seq(start, add_levels(self.energy, sys, total, scratch))
        return Borrow(total, within(frame, gates.cx(total[-1], flag), gates.x(flag)))
