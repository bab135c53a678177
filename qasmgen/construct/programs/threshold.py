"""Which states a search is for: those whose exact, unrounded energy is at most a bound."""

import math
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import bits_for, unpack
from qasmgen.base.errors import QasmgenError
from qasmgen.base.numerals import decimal_text
from qasmgen.base.options import ESTIMATE, Options
from qasmgen.construct.circuits.energy import add_levels, least_adder_work
from qasmgen.construct.programs import estimates
from qasmgen.construct.programs.amplification import Tests, chance_used
from qasmgen.construct.programs.levels import Levels
from qasmgen.construct.programs.plan import Wires
from qasmgen.ir import gates
from qasmgen.ir.nodes import Borrow, Named, seq, within
from qasmgen.model.chain import EnergyChain
from qasmgen.model.energy import Energy

COMPARATOR = "compare_energy"


@dataclass(frozen=True, eq=False)
class Threshold:
    energy: Energy
    level: int
    """The highest that is sought."""
    chance: float
    """Their Gibbs probability, or a lower bound on it."""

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
    def record(self) -> dict[str, str]:
        return {"comparator": COMPARATOR}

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

    def tests(self, wires: Wires) -> Tests:
        total = wires.scratch.take(self._width)
        # Half the range more inverts the sign bit, which is then 1 where the energy is too high.
        offset = np.array((1 << self._width - 1) - self.level - 1, dtype=object)
        adding = add_levels(self.energy, wires.sys, total, wires.scratch)
        frame = Named(COMPARATOR, seq(gates.x(total[unpack(offset, self._width)]), adding))
        return Tests(
            lambda angle: Borrow(total, within(frame, gates.rz(angle, total[-1]))),
            Borrow(total, within(frame, gates.cx(total[-1], wires.clock[0]))),
        )
