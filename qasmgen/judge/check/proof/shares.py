"""What the model asks of each lane, worked out from its terms, its moves and its rule."""

from functools import cache

import numpy as np

from qasmgen.judge.check.oracle.energies import Levels, acceptance
from qasmgen.judge.check.proof import energy
from qasmgen.judge.check.proof.cells import add_up
from qasmgen.judge.check.proof.column import Share
from qasmgen.judge.check.proof.logic import Logic
from qasmgen.model.chain import EnergyChain
from qasmgen.model.moves import Moves


class Shares:
    def __init__(self, chain: EnergyChain, moves: Moves, scale: float) -> None:
        self._chain, self._scale, self._levels = chain, scale, Levels(chain.energy)
        self.moves = moves
        self.near = [self._levels.terms_reading(move.bits) for move in moves.moves]
        """For each move, the terms that it can change."""
        self._sums = cache(lambda logic, addends: add_up(logic, 0, dict(addends)))

    def of(self, logic: Logic, move: int, sys: list[int], read: list[int]) -> Share:
        """`sys` has each bit's function. Nothing is asked where one in `read` is out of range."""
        chain, after = self._chain, energy.moved(logic, self.moves.moves[move], sys)
        constant, addends = energy.rise(logic, self.near[move], sys, after)
        cells = self._sums(logic, frozenset(addends.items()))
        steps = self._levels.as_energy(np.array(list(cells.values()), dtype=object) + constant)
        forth, back = acceptance(chain, steps), acceptance(chain, -steps)
        weight = self.moves.weights[move] / self._scale
        is_state = energy.in_range(logic, chain.space, sys, read)
        return Share(
            [logic.both(cell, is_state) for cell in cells],
            weight * np.sqrt(forth * back),
            weight * (1 - forth),
            {bit: logic.differ(sys[bit], function) for bit, function in after.items()},
        )
