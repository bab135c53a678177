"""Works out each move's share of Q from the model's terms, moves and rule of acceptance."""

from functools import cache

import numpy as np

from qasmgen.base.arrays import Floats
from qasmgen.judge.check.oracle.energies import Levels, acceptance
from qasmgen.judge.check.proof.cells import add_up
from qasmgen.model.chain import EnergyChain
from qasmgen.model.moves import Moves


class Shares:
    """Move k's share of a column is w_k ( √(f(Δ) f(−Δ)) |Π_k x⟩ + (1 − f(Δ)) |x⟩ ) / scale."""

    def __init__(self, chain: EnergyChain, moves: Moves, scale: float) -> None:
        self.chain, self.moves, self.scale = chain, moves, scale
        self.levels = Levels(chain.energy)
        self.near = [self.levels.terms_reading(move.bits) for move in moves.moves]
        """For each move, the terms that it can change."""
        self.cells = cache(lambda logic, addends: add_up(logic, 0, dict(addends)))
        """The value of a sum on each of its cells. Lanes that number their bits alike share it."""

    def amplitudes(self, steps: Floats) -> tuple[Floats, Floats]:
        """The amplitudes of the moved state and of the state itself, for a move of weight 1."""
        forth, back = acceptance(self.chain, steps), acceptance(self.chain, -steps)
        return np.sqrt(forth * back) / self.scale, (1 - forth) / self.scale
