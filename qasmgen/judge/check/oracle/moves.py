"""Q|x⟩ = Σ_k w_k ( √(f(Δ) f(−Δ)) |Π_k x⟩ + (1 − f(Δ)) |x⟩ ), at any width."""

import numpy as np

from qasmgen.base.arrays import Bits, Exact, Ints
from qasmgen.judge.check.oracle.columns import Oracle, bits_of
from qasmgen.judge.check.oracle.energies import Levels, acceptance, holding_states, numbers_of
from qasmgen.judge.simulator.branches import Branches
from qasmgen.model.chain import EnergyChain
from qasmgen.model.moves import Add, Flip, Move, Moves, Permute, Swap

_MOST_NEIGHBOURS = 1024


class MovesOracle(Oracle):
    def __init__(self, chain: EnergyChain, moves: Moves) -> None:
        self.space = chain.space
        self._chain, self._moves = chain, moves
        self._levels = Levels(chain.energy)
        self._terms = [self._levels.near(move.bits) for move in moves.moves]

    def columns(self, states: Bits) -> Branches:
        by_bit, start = states.T.copy(), Branches.of(states)
        ends, rises = [], []
        for move, terms in zip(self._moves.moves, self._terms, strict=True):
            rises.append(self._rise(by_bit, move, terms))
            bits = np.array(move.bits, dtype=np.int64)
            ends.append(start.assigned(bits, image_of(move, by_bit[bits]).T))
        steps, weights = self._levels.as_energy(np.array(rises)), self._moves.weights
        forth, back = acceptance(self._chain, steps), acceptance(self._chain, -steps)
        if self.space.requirements:
            # A move into a forbidden state is rejected.
            forth = forth * [
                self.space.are_states(end.bits(np.arange(len(by_bit)))) for end in ends
            ]
        moved = Branches.joined(ends).times((weights[:, None] * np.sqrt(forth * back)).ravel())
        return Branches.joined([moved, start.times(weights @ (1 - forth))]).merged()

    def extreme_states(self, starts: Bits) -> Bits:
        """States in which the longest terms hold; and two in which the move with the most terms
        raises the energy, and lowers it, as far as it can.
        """
        busiest = int(np.argmax([sum(map(len, terms)) for terms in self._terms]))
        move, terms = self._moves.moves[busiest], self._terms[busiest]
        by_bit = starts[:2].T.copy()
        signs = np.array([1, -1])[: len(starts)]
        best = signs * self._rise(by_bit, move, terms)
        for bit in np.tile(self._levels.bits_read_by(terms)[:_MOST_NEIGHBOURS], 2):
            by_bit[bit] ^= True
            found = signs * self._rise(by_bit, move, terms)
            by_bit[bit] ^= np.asarray(found < best, dtype=np.bool_)
            best = np.maximum(best, found)
        return np.vstack([by_bit.T, holding_states(self._chain.energy, starts[0])])

    def _rise(self, by_bit: Bits, move: Move, terms: list[Ints]) -> Exact:
        bits = list(move.bits)
        before, level = by_bit[bits], self._levels.total(by_bit, terms)
        by_bit[bits] = image_of(move, before)
        rise = self._levels.total(by_bit, terms) - level
        by_bit[bits] = before
        return np.asarray(rise)


def image_of(move: Move, by_bit: Bits) -> Bits:
    """What the move makes of its own bits."""
    match move:
        case Flip():
            return ~by_bit
        case Swap():
            return np.concatenate([by_bit[len(move.left) :], by_bit[: len(move.left)]])
        case Add():
            return bits_of((numbers_of(by_bit) + move.amount) % move.modulus, len(by_bit))
        case Permute():
            return bits_of(np.take(move.images, numbers_of(by_bit)), len(by_bit))
