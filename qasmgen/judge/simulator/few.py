"""Runs a few instructions that split no branch, where making bit-planes would cost more."""

from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.judge.simulator.branches import Branches
from qasmgen.judge.simulator.instructions import FLIP, ONE, PHASE, RADIANS_PER_TURN


@dataclass(frozen=True, eq=False)
class FewMonomials:
    rows: Ints
    turns: Ints

    def price(self, branches: Branches) -> float:
        return len(self.rows) * (6e-6 + 6e-9 * len(branches))

    def run(self, branches: Branches) -> None:
        """Runs the instructions in place. A CLEAR flips its operand where that is 1."""
        keys = branches.keys.view(np.int64)
        for (kind, a, b, c), turn in zip(self.rows.tolist(), self.turns.tolist(), strict=True):
            applies = np.ones(len(keys), dtype=np.int64)
            for position in {b, c, ONE if kind == FLIP else a} - {ONE}:
                applies &= keys[:, position >> 6] >> (position & 63)
            if kind == PHASE:
                factors = np.array([1, np.exp(1j * RADIANS_PER_TURN * turn)])
                np.multiply(branches.amplitudes, factors.take(applies), out=branches.amplitudes)
            else:
                keys[:, a >> 6] ^= applies << (a & 63)
