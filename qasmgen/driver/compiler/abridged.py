"""A stand-in for a program, for counting only: each part is built once, and repeated.

A block's size changes little with β, so a few temperatures stand for all, and each of the others is
counted as the nearest of them.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qasmgen.construct.blocks.block import Block
from qasmgen.construct.programs.plan import Plan, Use, Wires
from qasmgen.ir.nodes import Named, Node, Repeat, seq


def abridged(plan: Plan, temperatures: int) -> Plan:
    """The last β is always among the `temperatures`."""
    places = np.linspace(len(plan.betas) - 1, 0, min(temperatures, len(plan.betas)))
    betas = np.array([plan.betas[round(place)] for place in places[::-1]])
    times, examples = Counter[tuple[str, int]](), dict[tuple[str, int], Use]()
    for use in plan.uses:
        is_free = use.beta is None or not len(betas)
        key = use.name, -1 if is_free else int(np.abs(betas - use.beta).argmin())
        times[key] += use.times
        examples.setdefault(key, use)

    def build(blocks: Sequence[Block], wires: Wires) -> Node:
        return seq(
            *(
                Repeat(Named(name, examples[name, place].circuit(blocks[place], wires)), count)
                for (name, place), count in (+times).items()
            )
        )

    return replace(plan, build=build, betas=tuple(betas.tolist()), obstacle=None)
