"""The true values that samples are compared with, and the distance that shot noise alone leaves."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qasmgen.analysis.elimination import Elimination, TooWideError
from qasmgen.base.arrays import Bits, Floats, pack, sum_by, unpack
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.execution import is_small
from qasmgen.judge.check.programs.prediction import target_chances
from qasmgen.model.chain import EnergyChain, MatrixChain
from qasmgen.model.space import Space


@dataclass(frozen=True, eq=False)
class Truth:
    """The exact distribution that a sampler aims at. What cannot be computed is `None`."""

    claims: Claims

    @cached_property
    def listed(self) -> Floats | None:
        """The probability of every code, if the states can be listed."""
        chain = self.claims.chain
        is_listed = isinstance(chain, MatrixChain) or is_small(chain.space)
        return target_chances(self.claims) if is_listed else None

    def chances(self, codes: Bits) -> Floats | None:
        chain = self.claims.chain
        if self.listed is not None:
            return self.listed[pack(codes)]
        if self._elimination is None or not isinstance(chain, EnergyChain):
            return None
        logs = -chain.beta * real_energies(chain, codes)
        logs -= self._elimination.log_partition(chain.beta)
        return np.exp(np.where(chain.space.are_states(codes), logs, -np.inf))

    @cached_property
    def marginals(self) -> list[Floats] | None:
        chain = self.claims.chain
        if self.listed is not None:
            codes = np.flatnonzero(self.listed)
            return marginals_of(chain.space, unpack(codes, chain.space.width), self.listed[codes])
        if self._elimination is None or not isinstance(chain, EnergyChain):
            return None
        return self._elimination.marginals(chain.beta)

    @cached_property
    def _elimination(self) -> Elimination | None:
        if self.claims.sought or not isinstance(self.claims.chain, EnergyChain):
            return None
        try:
            return Elimination.of(self.claims.chain)
        except TooWideError:
            return None


def real_energies(chain: EnergyChain, codes: Bits) -> Floats:
    return chain.energy.in_real_units(chain.energy.levels(codes)) + float(chain.energy.offset)


def marginals_of(space: Space, codes: Bits, chances: Floats) -> list[Floats]:
    """For each variable, the total of `chances` for each of its values."""
    return [
        sum_by(space.values_of(variable, codes), chances, modulus)[:modulus]
        for variable, modulus in enumerate(space.moduli)
    ]


def shot_noise(law: Floats, shots: int) -> float:
    """The expected total variation between a distribution and `shots` exact draws from it.

    A binomial count has the mean absolute deviation 2k(1 − p) P(count = k), where k = ⌊np⌋ + 1.
    """
    if shots > 1e9:  # the factorials below would lose their digits
        return float(np.sqrt(law * np.abs(1 - law) / (math.tau * shots)).sum())
    total = 0.0
    for chance in law[(law > 0) & (law < 1)].tolist():
        k = min(int(shots * chance) + 1, shots)
        ways = math.lgamma(shots + 1) - math.lgamma(k + 1) - math.lgamma(shots - k + 1)
        total += k * math.exp(ways + k * math.log(chance) + (shots - k + 1) * math.log1p(-chance))
    return total / shots
