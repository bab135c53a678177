"""A scan's Q from the conditional laws: Π_k has the entries √(p(v | x) · p(v′ | x))."""

from functools import cache

import numpy as np

from qasmgen.arrays import Bits, Floats, Ints
from qasmgen.chains.chain import EnergyChain, RandomScan, SystematicScan
from qasmgen.check.oracle.columns import Oracle, bits_of
from qasmgen.check.oracle.energies import Levels, numbers_of
from qasmgen.simulator.branches import Branches
from qasmgen.simulator.limits import check_room, most_branches


class ScanOracle(Oracle):
    def __init__(self, chain: EnergyChain) -> None:
        self.space, self._chain = chain.space, chain
        self._levels = Levels(chain.energy)
        self._terms = cache(lambda variable: self._levels.near(self.space.bits_of(variable)))

    def amplitudes(self, variable: int, by_bit: Bits) -> Floats:
        """√p(v | x): a row for each code v of the variable, and a column for each x.

        It overwrites the variable's own bits in `by_bit`.
        """
        own, modulus = list(self.space.bits_of(variable)), self.space.moduli[variable]
        levels = []
        for value in range(modulus):
            by_bit[own] = bits_of(np.array([value]), len(own))
            levels.append(self._levels.total(by_bit, self._terms(variable)))
        excess = self._levels.as_energy(np.array(levels) - np.min(levels, axis=0))
        weights = np.zeros((1 << len(own), by_bit.shape[1]))
        with np.errstate(over="ignore"):
            weights[:modulus] = np.exp(-self._chain.beta * excess)
        return np.asarray(np.sqrt(weights / weights.sum(axis=0)))

    def columns(self, states: Bits) -> Branches:
        scan, start = self._chain.proposal, Branches.of(states)
        if isinstance(scan, RandomScan):
            redrawn = [self._redrawn(start, k).times(w) for k, w in enumerate(scan.weights)]
            end = Branches.joined(redrawn)
        else:
            assert isinstance(scan, SystematicScan)
            order, end = [variable for members in scan.classes for variable in members], start
            for variable in order + order[-2::-1]:
                end = self._redrawn(end, variable)
        return (Branches.joined([start, end]).times(0.5) if self._chain.lazy else end).merged()

    def _redrawn(self, vectors: Branches, variable: int) -> Branches:
        own: Ints = np.array(self.space.bits_of(variable))
        modulus = self.space.moduli[variable]
        check_room(len(vectors) * modulus, most_branches(vectors.words))
        by_bit = vectors.bits(np.arange(self.space.width)).T.copy()
        before = numbers_of(by_bit[own])
        amplitudes = self.amplitudes(variable, by_bit)
        projected = vectors.times(amplitudes[before, np.arange(len(vectors))])
        codes = bits_of(np.arange(modulus), len(own)).T
        ends = [
            projected.assigned(own, codes[[value]]).times(amplitudes[value])
            for value in range(modulus)
        ]
        return Branches.joined(ends).merged()
