"""Gibbs sampling: prepare |π⟩ along a schedule of temperatures, then measure it."""

from collections.abc import Sequence

from qasmgen.blocks.block import Block
from qasmgen.chains.chain import Chain
from qasmgen.ir.nodes import Measure, Node, seq
from qasmgen.options import Options
from qasmgen.programs.filter import check_rounding
from qasmgen.programs.gibbs import FailBits, Preparation, coolable, stage_encodings
from qasmgen.programs.levels import Levels
from qasmgen.programs.plan import (
    Plan,
    Wires,
    assumed_options,
    assumptions,
    error_wanted,
)


def plan(chain: Chain, options: Options) -> Plan:
    chain = coolable(chain, options)
    error = error_wanted(options)
    gibbs = Preparation.plan(chain, options, Levels.of(chain), error)
    success = (gibbs.bound.amplitude - gibbs.rounding_room) ** 2

    def build(blocks: Sequence[Block], wires: Wires) -> Node:
        check_rounding(gibbs.drift(blocks), gibbs.rounding_room, options)
        preparation = gibbs.circuit(stage_encodings(blocks, wires), wires, FailBits())
        return seq(preparation, Measure(wires.sys, "out"))

    assumed = assumed_options(options)
    promise = {"steps": gibbs.steps, "error": error, "success": success, "assumed": assumed}
    return Plan(
        build,
        betas=gibbs.schedule.betas,
        clock=gibbs.clock,
        bit_registers=lambda wires: {"out": len(wires.sys), "fail": gibbs.fail_bits(wires)},
        repeats_walk=True,
        record=promise | gibbs.record(),
        notes=(
            f"anneals in {gibbs.steps:,} steps; temperatures: {len(gibbs.filters)}, "
            f"least gap: {min(gap.one_sided for gap in gibbs.gaps):.3g}",
            f"at least {int(100 * success)}% of shots count, "
            f"and they are within {error:g} of the Gibbs distribution",
            *assumptions(assumed),
        ),
    )
