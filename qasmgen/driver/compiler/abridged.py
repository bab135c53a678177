"""A stand-in for a program, for counting only: each part is built once, and repeated.

A block's size changes little with β, so a few temperatures stand for all, and each of the others is
counted as the nearest of them.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qasmgen.construct.blocks.block import Block
from qasmgen.construct.programs.plan import Plan
from qasmgen.construct.programs.wires import Use, Wires
from qasmgen.ir.nodes import Named, Node, Repeat, seq


@dataclass(frozen=True, eq=False, kw_only=True)
class Abridged(Plan):
    """A plan that builds block encodings at no more than `temperatures` values of β."""

    temperatures: int

    @cached_property
    def betas(self) -> tuple[float, ...]:
        """Evenly chosen temperatures of the whole plan, which always include the last."""
        every = Plan(**self.fields()).betas
        places = np.linspace(len(every) - 1, 0, min(self.temperatures, len(every)))
        return tuple(every[round(place)] for place in places[::-1])

    def build(self, blocks: Sequence[Block], wires: Wires) -> Node:
        times, examples = Counter[tuple[str, int]](), dict[tuple[str, int], Use]()
        for use in self.uses:
            is_free = use.beta is None or not self.betas
            key = use.name, -1 if is_free else int(np.abs(np.array(self.betas) - use.beta).argmin())
            times[key] += use.times
            examples.setdefault(key, use)
        return seq(
            *(
                Repeat(Named(name, examples[name, place].circuit(blocks[place], wires)), count)
                for (name, place), count in (+times).items()
            )
        )
