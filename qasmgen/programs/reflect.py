"""The reflection 2|π⟩⟨π| − I, as F (2Π − I) F for a filter F. Its block is 2 P(Q)² − I."""

import math
from collections.abc import Sequence

from qasmgen.blocks.block import Block
from qasmgen.chains.chain import Chain
from qasmgen.circuits.reflection import reflect_about_zero
from qasmgen.ir.nodes import Named, Node, seq
from qasmgen.options import Options
from qasmgen.programs.filter import Filter, check_length, check_rounding
from qasmgen.programs.gaps import gap_of
from qasmgen.programs.plan import (
    Plan,
    Wires,
    as_given,
    assumed_options,
    assumptions,
    error_wanted,
)
from qasmgen.programs.walk import encoding


def plan(chain: Chain, options: Options) -> Plan:
    error = error_wanted(options)
    gap = gap_of(chain, as_given(options.gap))
    sieve = Filter.design(gap, math.sqrt(0.45 * error))
    check_length([sieve])
    room = error - 2 * sieve.polynomial.leak**2

    def build(blocks: Sequence[Block], wires: Wires) -> Node:
        check_rounding(4 * sieve.drift(blocks[0]), room, options)
        filtering = sieve.circuit(Named("encoding", encoding(blocks[0], wires)), wires)
        reflect = Named("reflect", reflect_about_zero(sieve.ancillas(wires)))
        return seq(filtering, reflect, filtering)

    steps = 2 * sieve.polynomial.degree
    assumed = assumed_options(options)
    band = [gap.two_sided - 1, 1 - gap.one_sided]
    promise = {"steps": steps, "error": error, "assumed": assumed}
    return Plan(
        build,
        clock=sieve.clock,
        repeats_walk=True,
        record=promise | {"gaps": [gap.one_sided], "band": band, "reflection": sieve.record()},
        notes=(
            f"reflects about |π⟩ within {error:g}, in {steps:,} steps at gap {gap.one_sided:.3g}",
            *assumptions(assumed),
        ),
    )
