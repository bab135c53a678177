"""Ground states and ln Z, by visiting every state."""

import math
from dataclasses import dataclass

import numpy as np

from qasmgen.base.progress import task
from qasmgen.model.chain import EnergyChain
from qasmgen.model.enumeration import has_at_most, level_batches, state_codes, state_levels
from qasmgen.model.matrices import MOST_STATES

_MOST_SUMMED = 1 << 26
_MOST_BIT_READS = 1 << 33
_GROUND_STATES_LISTED = 16


@dataclass(frozen=True)
class Sums:
    ground_level: int
    ground_states: int
    ground_codes: list[int]
    """The first few."""
    log_partition: float


def sum_over_states(chain: EnergyChain) -> Sums | None:
    """`None` if there are too many states, or too many terms for their number."""
    space, energy = chain.space, chain.energy
    reads = sum(1 if group.are_exclusive else group.bits.size for group in energy.groups)
    is_listed = has_at_most(space, MOST_STATES)
    if not is_listed and not has_at_most(space, min(_MOST_SUMMED, _MOST_BIT_READS // (reads or 1))):
        return None
    # For each batch: its lowest level, how many states have it, the first few, and Z above it.
    batches = []
    with task("Visiting every state", space.state_count) as advance, np.errstate(over="ignore"):
        listed = [(state_codes(space), state_levels(space, energy))] if is_listed else None
        for codes, levels in listed or level_batches(space, energy):
            least = int(levels.min())
            lowest = codes[levels == least]
            weight = np.exp(-chain.beta * energy.in_real_units(levels - least)).sum()
            batches.append((least, len(lowest), lowest[:_GROUND_STATES_LISTED].tolist(), weight))
            advance(len(codes))
    ground = min(least for least, *_ in batches)
    examples = [code for least, _, first, _ in batches if least == ground for code in first]
    above_ground = math.fsum(
        weight * math.exp(-chain.beta * float(energy.unit * (least - ground)))
        for least, _, _, weight in batches
    )
    return Sums(
        ground,
        sum(count for least, count, *_ in batches if least == ground),
        examples[:_GROUND_STATES_LISTED],
        math.log(above_ground) - chain.beta * float(energy.value(ground)),
    )
