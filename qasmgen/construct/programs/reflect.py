"""The reflection 2|π⟩⟨π| − I, as F† (2Π − I) F for a filter F. Its block is 2 P² − I."""

import math
from collections.abc import Sequence

from qasmgen.base.options import Options
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.circuits.reflection import reflect_about_zero
from qasmgen.construct.programs import limits
from qasmgen.construct.programs.gaps import check_reach, gap_of
from qasmgen.construct.programs.half_steps import steps_for
from qasmgen.construct.programs.plan import Plan, Wires, assumed_options, assumptions, error_wanted
from qasmgen.construct.programs.tally import Run, Tally
from qasmgen.ir.nodes import Named, Node
from qasmgen.model.chain import Chain


def plan(chain: Chain, options: Options) -> Plan:
    check_reach(chain, options)
    error, gap, kind = error_wanted(options), gap_of(chain, options), steps_for(chain, options)
    sieve = kind.design(gap, math.sqrt(0.45 * error))
    tally = Tally(kind, (Run(sieve, None, 1, conjugates=True),))

    def build(blocks: Sequence[Block], wires: Wires) -> Node:
        tally.check_rounding(blocks, error - 2 * sieve.leak**2, options)
        phase = kind.parts(blocks[0], wires).conjugation(sieve, "filter")
        return phase.around(Named("reflect", reflect_about_zero(phase.tested)))

    promise = {"error": error, "assumed": assumed_options(options)}
    spectrum = {
        "symmetry": None,
        "gaps": [gap.one_sided],
        "band": [gap.two_sided - 1, 1 - gap.one_sided],
    }
    return Plan(
        build,
        clock=tally.clock,
        least_work=kind.least_work,
        repeats_walk=True,
        record=tally.record() | promise | spectrum | {"reflection": sieve.record()},
        notes=(
            f"reflects about |π⟩ within {error:g}, in {tally} at gap {gap.one_sided:.3g}",
            *assumptions(options),
        ),
        ancillas=kind.ancillas,
        steps=tally.steps,
        uses=tally.uses,
        obstacle=limits.too_many_phases(tally.phases, chain, options),
    )
