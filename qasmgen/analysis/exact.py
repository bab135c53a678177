"""Exact sums over all states of an energy model: by listing them, or by variable elimination."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from qasmgen.analysis.elimination import Elimination, TooWideError
from qasmgen.analysis.states import codes_of
from qasmgen.base.arrays import Floats, sum_by
from qasmgen.base.progress import task
from qasmgen.model.chain import EnergyChain
from qasmgen.model.enumeration import has_at_most, level_batches, state_codes, state_levels
from qasmgen.model.matrices import MOST_STATES, gibbs_distribution
from qasmgen.model.space import state_text

_MOST_SUMMED = 1 << 26
_MOST_BIT_READS = 1 << 33
_GROUND_STATES_LISTED = 16


@dataclass(frozen=True)
class ExactSums:
    """The ground states, ln Z and the mean energy. A count too slow to find exactly is `None`."""

    ground_level: int
    ground_states: int | None
    ground_examples: list[str]
    log_partition: float
    mean_energy: float
    states: int | None


def exact_sums(chain: EnergyChain) -> ExactSums | None:
    """The model's sums, or `None` if it has too many states to list and is too wide as well."""
    space = chain.space
    if not has_at_most(space, MOST_STATES):
        with suppress(TooWideError):
            return _by_elimination(chain, Elimination.of(chain))
        reads = sum(1 if group.are_exclusive else group.bits.size for group in chain.energy.groups)
        if not has_at_most(space, min(_MOST_SUMMED, _MOST_BIT_READS // (reads or 1))):
            return None
    return _by_listing(chain)


def exact_marginals(chain: EnergyChain) -> list[Floats]:
    """Each variable's marginal, by elimination or else by listing. May raise `TooWideError`."""
    space = chain.space
    try:
        return Elimination.of(chain).marginals(chain.beta)
    except TooWideError:
        if not has_at_most(space, MOST_STATES):
            raise
    codes, chances = state_codes(space), gibbs_distribution(chain)
    fields = zip(space.starts.tolist(), np.diff(space.starts).tolist(), space.moduli, strict=False)
    return [sum_by(codes >> at & (1 << n) - 1, chances, size) for at, n, size in fields]


def _by_elimination(chain: EnergyChain, solver: Elimination) -> ExactSums:
    space = chain.space
    with task("Eliminating variables"):
        ground = solver.ground(4 * _GROUND_STATES_LISTED)
        count = space.known_state_count or solver.state_count()
        log_partition, mean = solver.moments(chain.beta)
    codes = codes_of(space, ground.examples)
    listed = np.unique(codes[:, ::-1], axis=0)[:_GROUND_STATES_LISTED, ::-1]
    examples = ["".join("01"[bit] for bit in code) for code in listed.tolist()]
    return ExactSums(ground.level, ground.count, examples, log_partition, mean, count)


def _by_listing(chain: EnergyChain) -> ExactSums:
    space, energy = chain.space, chain.energy
    # For each batch: its lowest level, how many states have it, the first few, and two sums.
    batches = []
    with task("Visiting every state", space.state_count) as advance, np.errstate(over="ignore"):
        is_listed = has_at_most(space, MOST_STATES)
        listed = [(state_codes(space), state_levels(space, energy))] if is_listed else None
        for codes, levels in listed or level_batches(space, energy):
            least = int(levels.min())
            lowest, excess = codes[levels == least], energy.in_real_units(levels - least)
            weights = np.exp(-chain.beta * excess)
            first = lowest[:_GROUND_STATES_LISTED].tolist()
            batches.append((least, len(lowest), first, weights.sum(), weights @ excess))
            advance(len(codes))
    ground, totals, moments = min(least for least, *_ in batches), [], []
    for least, _, _, weight, moment in batches:
        above = float(energy.unit * (least - ground))
        totals.append(weight * math.exp(-chain.beta * above))
        moments.append((moment + weight * above) * math.exp(-chain.beta * above))
    examples = [code for least, _, first, *_ in batches if least == ground for code in first]
    lowest_energy = float(energy.value(ground))
    return ExactSums(
        ground,
        sum(count for least, count, *_ in batches if least == ground),
        [state_text(space, code) for code in examples[:_GROUND_STATES_LISTED]],
        math.log(math.fsum(totals)) - chain.beta * lowest_energy,
        lowest_energy + math.fsum(moments) / math.fsum(totals),
        space.state_count,
    )
