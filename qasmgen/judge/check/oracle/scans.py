"""A scan's Q from the conditional laws: Π_k has the entries √(p(v | x) · p(v′ | x))."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from qasmgen.base.arrays import Bits, Floats, Ints
from qasmgen.judge.check.oracle.columns import Oracle, bits_of
from qasmgen.judge.check.oracle.energies import Levels, numbers_of
from qasmgen.judge.simulator.branches import Branches
from qasmgen.judge.simulator.limits import check_room, most_branches
from qasmgen.model.chain import EnergyChain, RandomScan, SystematicScan
from qasmgen.model.energy import Energy


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """The terms that read one variable. They number its `own` bits first, then the `others`."""

    own: list[int]
    others: list[int]
    modulus: int
    energy: Energy
    beta: float

    def amplitudes(self, by_other: Bits) -> Floats:
        """√p(v | x), with a row for each code v of the variable and a column for each x."""
        levels, count = Levels(self.energy), by_other.shape[1]
        codes = bits_of(np.arange(self.modulus), len(self.own))
        by_bit = np.vstack([codes.repeat(count, axis=1), np.tile(by_other, self.modulus)])
        totals = levels.total(by_bit).reshape(self.modulus, count)
        weights = np.zeros((1 << len(self.own), count))
        with np.errstate(over="ignore"):
            weights[: self.modulus] = np.exp(-self.beta * levels.as_energy(totals - totals.min(0)))
        return np.asarray(np.sqrt(weights / weights.sum(axis=0)))


class ScanOracle(Oracle):
    def __init__(self, chain: EnergyChain) -> None:
        self.space, self._chain = chain.space, chain
        self._reads = []
        for terms in chain.energy.groups:
            order = np.argsort(terms.supports, axis=None, kind="stable")
            self._reads.append((terms.supports.ravel()[order], order // terms.supports.shape[1]))
        self.around = cache(self._neighbourhood)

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

    def _neighbourhood(self, variable: int) -> Neighbourhood:
        own = list(self.space.bits_of(variable))
        places, near = {bit: place for place, bit in enumerate(own)}, []
        for terms, (bits, readers) in zip(self._chain.energy.groups, self._reads, strict=True):
            start, stop = np.searchsorted(bits, [own[0], own[-1] + 1])
            if len(some := terms.take(np.unique(readers[start:stop]))):
                local = [places.setdefault(bit, len(places)) for bit in some.bits.ravel().tolist()]
                near.append(replace(some, bits=np.reshape(local, some.bits.shape)))
        energy, modulus = Energy(tuple(near), self._chain.energy.unit), self.space.moduli[variable]
        return Neighbourhood(own, list(places)[len(own) :], modulus, energy, self._chain.beta)

    def _redrawn(self, vectors: Branches, variable: int) -> Branches:
        around = self.around(variable)
        check_room(len(vectors) * around.modulus, most_branches(vectors.words))
        own: Ints = np.array(around.own)
        amplitudes = around.amplitudes(vectors.bits(np.array(around.others, dtype=np.int64)).T)
        before = numbers_of(vectors.bits(own).T)
        projected = vectors.times(amplitudes[before, np.arange(len(vectors))])
        codes = bits_of(np.arange(around.modulus), len(own)).T
        ends = [
            projected.assigned(own, codes[[value]]).times(amplitudes[value])
            for value in range(around.modulus)
        ]
        return Branches.joined(ends).merged()
