"""The task that a measuring program solves, in the terms needed to price classical methods."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from qasmgen.analysis.elimination import Elimination, TooWideError
from qasmgen.analysis.states import codes_of
from qasmgen.base.arrays import Bits, unpack
from qasmgen.construct.programs.plan import Plan
from qasmgen.construct.programs.promises import error_wanted
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.enumeration import has_at_most, state_codes
from qasmgen.model.matrices import MOST_STATES, gibbs_distribution

DRAWS = 2048
_QUICK_SECONDS = 2.0


@dataclass(frozen=True, eq=False)
class Task:
    chain: Chain
    plan: Plan

    @property
    def emit(self) -> str:
        return self.plan.options.emit

    @property
    def error(self) -> float:
        return error_wanted(self.plan.options)

    @property
    def level(self) -> int | None:
        """The highest level that a search of an energy model accepts."""
        if (below := self.plan.options.below) is None or not isinstance(self.chain, EnergyChain):
            return None
        return math.floor((below - self.chain.energy.offset) / self.chain.energy.unit)

    @cached_property
    def elimination(self) -> Elimination | None:
        try:
            return Elimination.of(self.chain) if isinstance(self.chain, EnergyChain) else None
        except TooWideError:
            return None

    def draws_for(self, deviation: float) -> float:
        """How many independent draws put their mean within the error, at the confidence asked."""
        quantile = NormalDist().inv_cdf((1 + self.plan.claims["confidence"]) / 2)
        return max((quantile * deviation / self.error) ** 2, 1.0)

    @cached_property
    def draws(self) -> float:
        """How many independent draws from π one answer takes. It does not apply to ln Z."""
        if (observable := self.plan.observable) is None:
            return 1 / float(self.plan.claims.get("overlap") or 1)
        levels = observable.levels(self._typical_states())
        return self.draws_for(float(np.std(observable.in_real_units(levels - levels[0]))))

    def _typical_states(self) -> Bits:
        chain, space, seed = self.chain, self.chain.space, self.plan.options.seed
        rng = np.random.default_rng(seed)
        if not isinstance(chain, EnergyChain) or has_at_most(space, MOST_STATES):
            codes = rng.choice(state_codes(space), DRAWS, p=gibbs_distribution(chain))
            return unpack(codes, space.width)
        if self.elimination and self.elimination.seconds < _QUICK_SECONDS:
            return codes_of(space, self.elimination.draw(chain.beta, DRAWS, seed))
        if space.requirements:
            return space.random_states(DRAWS, rng)
        from qasmgen.analysis.monte_carlo.searching import cooled_states

        return cooled_states(chain, rng)
