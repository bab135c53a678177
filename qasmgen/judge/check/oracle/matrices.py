"""Q[y, x] = √(P[y, x] P[x, y]), for a chain that is given by a matrix or proposes by one."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Bits, Complexes, Exact, Floats, Ints
from qasmgen.judge.check.oracle.columns import Oracle, bits_of, sparse_columns
from qasmgen.judge.check.oracle.energies import Levels, acceptance, numbers_of
from qasmgen.judge.simulator.branches import Branches
from qasmgen.judge.simulator.limits import check_room, most_branches
from qasmgen.model.chain import (
    EnergyChain,
    ListedProposal,
    MatrixChain,
    MatrixProposal,
    TrotterProposal,
    UnitaryProposal,
)
from qasmgen.model.layden import averaged_proposal


class MatrixOracle(Oracle):
    def __init__(self, chain: MatrixChain) -> None:
        self.space = chain.space
        self._squares = chain.transitions.multiply(chain.transitions.T).tocsc()

    def columns(self, states: Bits) -> Branches:
        entries = self._squares[:, numbers_of(states.T)].tocoo()
        rows = bits_of(entries.row, self.space.width).T
        return Branches.of(rows, entries.col, np.sqrt(entries.data))


class HastingsOracle(Oracle):
    """A proposal S is a matrix over the states, and x → y is accepted by the ratio
    π(y) S[y → x] / (π(x) S[x → y]). A move with no way back is never accepted.
    """

    def __init__(self, chain: EnergyChain, proposal: ListedProposal) -> None:
        self.space, self._chain, self._levels = chain.space, chain, Levels(chain.energy)
        self._chances = (
            proposal.chances
            if isinstance(proposal, MatrixProposal)
            else averaged_proposal(chain.space, chain.energy)
        )
        codes = bits_of(np.arange(1 << self.space.width), self.space.width)
        self._states = codes[:, self.space.are_states(codes.T)]

    def columns(self, states: Bits) -> Branches:
        chain, levels = self._chain, self._levels.total(self._states)
        numbers = np.searchsorted(numbers_of(self._states), numbers_of(states.T))
        there, back = self._chances[numbers].T, self._chances[:, numbers]
        is_open = (there > 0) & (back > 0)
        is_open[numbers, np.arange(len(numbers))] = False
        steps = self._levels.as_energy(levels[:, None] - levels[numbers])
        with np.errstate(over="ignore"):
            exponents = chain.beta * steps + np.log(
                np.where(is_open, there, 1) / np.where(is_open, back, 1)
            )
        unit = replace(chain, beta=1.0)
        there = is_open * there * acceptance(unit, exponents)
        matrix = np.sqrt(there * back * acceptance(unit, -exponents))
        matrix[numbers, np.arange(len(numbers))] = 1 - there.sum(axis=0)
        rows, columns = np.nonzero(matrix)
        return Branches.of(self._states[:, rows].T, columns, matrix[rows, columns])


class UnitaryProposalOracle(Oracle):
    """The oracle for a unitary proposal, whose columns have an entry for every code."""

    def __init__(self, chain: EnergyChain, proposal: UnitaryProposal | TrotterProposal) -> None:
        self.space = chain.space
        self._chain, self._proposal = chain, proposal
        self._levels = Levels(chain.energy)

    def columns(self, states: Bits) -> Branches:
        check_room(len(states) << self.space.width, most_branches(1))
        numbers = numbers_of(states.T)
        diagonal = numbers, np.arange(len(numbers))
        there, back = self._proposed(numbers)
        steps = self._levels.as_energy(self._all_levels[:, None] - self._all_levels[numbers])
        there = there * acceptance(self._chain, steps)
        there[diagonal] = 0
        there[~self.space.are_states(self._all_codes.T)] = 0
        matrix = np.sqrt(there * back * acceptance(self._chain, -steps))
        matrix[diagonal] = 1 - there.sum(axis=0)
        return sparse_columns(matrix, self.space.width)

    @cached_property
    def _all_codes(self) -> Bits:
        return bits_of(np.arange(1 << self.space.width), self.space.width)

    @cached_property
    def _all_levels(self) -> Exact:
        return self._levels.total(self._all_codes)

    def _proposed(self, numbers: Ints) -> tuple[Floats, Floats]:
        """The chance of proposing each code from these, and of proposing these from each code."""
        if isinstance(self._proposal, UnitaryProposal):
            matrix = self._proposal.matrix
            return np.abs(matrix[:, numbers]) ** 2, np.abs(matrix[numbers].T) ** 2
        chances = np.abs(self._evolved(self._proposal, numbers)) ** 2
        return chances, chances

    def _evolved(self, proposal: TrotterProposal, numbers: Ints) -> Complexes:
        tau = proposal.time / proposal.steps
        angle = tau / 2 * proposal.strength
        phases = np.exp(-1j * tau * self._levels.as_energy(self._all_levels))[:, None]
        codes = np.arange(len(phases))
        vectors = (codes[:, None] == numbers).astype(np.complex128)
        for half in range(2 * proposal.steps):
            for bit in range(self.space.width):
                vectors = np.cos(angle) * vectors - 1j * np.sin(angle) * vectors[codes ^ 1 << bit]
            if half % 2 == 0:
                vectors = phases * vectors
        return np.asarray(vectors)
