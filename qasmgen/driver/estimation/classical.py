"""The same task on one core of this machine, by simulated annealing with the best of our chains.

With gap Δ a chain forgets its start in 1/Δ steps. Cooling takes that long at each of βσ
temperatures, where σ is the energy's standard deviation at β = 0, and the last then takes
ln(1/error) times as long. A search goes on for 1/p more, if the states sought have probability p.
Δ is the least gap on the way, and is the symmetric one wherever the quantum program's is.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from qasmgen.analysis.monte_carlo import steps_per_second
from qasmgen.base.catalogue import METHODS
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import ESTIMATE
from qasmgen.construct.methods import selection
from qasmgen.construct.programs.plan import Plan
from qasmgen.construct.programs.promises import error_wanted
from qasmgen.driver.compiler.job import Job, planned
from qasmgen.model.chain import Chain, EnergyChain, rule_text, scan_name
from qasmgen.model.state_moves import default_moves

_STATES_DRAWN = 1024


@dataclass(frozen=True)
class Classical:
    steps: int
    seconds: float
    chain: str
    """Which chain was the fastest."""
    gap: float


def classical_cost(chain: Chain, jobs: Sequence[Job]) -> Classical | None:
    """`jobs` are the programs that were planned for `chain`, whose gaps are known.

    `None` if none of the chains can run classically, as with a quantum proposal and a given gap.
    """
    options = jobs[0].options
    relaxations = _temperatures(chain, options.seed) + math.log(1 / error_wanted(options))
    costs = []
    for rival, plan in _plans(chain, jobs):
        gap, overlap = min(plan.record["gaps"]), plan.record.get("overlap")
        steps = math.ceil((relaxations + (1 / overlap if overlap else 0)) / min(gap, 1))
        with suppress(QasmgenError):
            costs.append(Classical(steps, steps / steps_per_second(rival), _name(rival), gap))
    return min(costs, key=lambda cost: cost.seconds, default=None)


def _plans(chain: Chain, jobs: Sequence[Job]) -> Iterator[tuple[Chain, Plan]]:
    """The laptop may use any chain with the same π, unless the only gap known is the user's."""
    yield from ((job.chain, job.plan) for job in jobs)
    options = jobs[0].options
    if not isinstance(chain, EnergyChain) or options.gap not in (None, ESTIMATE):
        return
    unnamed = replace(chain, origin=replace(chain.origin, named=frozenset()))
    if is_quantum := selection.kind_of(chain) == "unitary":
        unnamed = replace(unnamed, proposal=default_moves(chain.space))
    seen = set() if is_quantum else {scan_name(job.chain) for job in jobs}
    for name in (name for name, method in METHODS.items() if method.is_automatic):
        with suppress(QasmgenError):
            for rival in selection.chains_for(name, unnamed):
                if scan_name(rival) not in seen:
                    seen.add(scan_name(rival))
                    yield rival, planned(rival, options.but(method=name))


def _temperatures(chain: Chain, seed: int) -> float:
    if not isinstance(chain, EnergyChain):
        return 0.0
    states = chain.space.random_states(_STATES_DRAWN, np.random.default_rng(seed))
    levels = chain.energy.levels(states)
    return chain.beta * float(np.std(chain.energy.in_real_units(levels - levels[0])))


def _name(chain: Chain) -> str:
    return rule_text(chain) if isinstance(chain, EnergyChain) else "the matrix"
