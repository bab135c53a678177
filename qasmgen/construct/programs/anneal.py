"""Gibbs sampling: prepare |π⟩ along a schedule of temperatures, then measure it."""

from collections.abc import Sequence

from qasmgen.base.options import Options
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.programs import limits
from qasmgen.construct.programs.cooling import coolable
from qasmgen.construct.programs.half_steps import steps_for
from qasmgen.construct.programs.levels import Levels
from qasmgen.construct.programs.plan import (
    FailBits,
    Plan,
    Wires,
    assumed_options,
    assumptions,
    error_wanted,
)
from qasmgen.construct.programs.starts import annealed
from qasmgen.construct.programs.tally import Tally
from qasmgen.ir.nodes import Measure, Node, seq
from qasmgen.model.chain import Chain


def plan(chain: Chain, options: Options) -> Plan:
    chain, error = coolable(chain, options), error_wanted(options)
    start, kind = annealed(chain, options, Levels.of(chain), error), steps_for(chain, options)
    tally, success = Tally(kind, start.runs), (start.amplitude - start.rounding_room) ** 2
    outcome = (
        f"at least {int(100 * success)}% of shots count, "
        f"and they are within {error:g} of the Gibbs distribution"
    )
    if start.is_too_coarse:
        success, outcome = 0.0, "the schedule is too coarse to promise anything of the shots"

    def build(blocks: Sequence[Block], wires: Wires) -> Node:
        tally.check_rounding(blocks, start.rounding_room, options)
        stages = [kind.parts(block, wires, number) for number, block in enumerate(blocks, 1)]
        return seq(start.circuit(stages, wires, FailBits()), Measure(wires.sys, "out"))

    promise = {"error": error, "success": success, "assumed": assumed_options(options)}
    return Plan(
        build,
        betas=start.betas,
        clock=tally.clock,
        least_work=max(kind.least_work, start.least_work),
        bit_registers=lambda wires: {"out": len(wires.sys), "fail": tally.fail_bits(wires)},
        repeats_walk=True,
        record=tally.record() | promise | start.record,
        notes=(
            f"anneals in {tally}; {start.summary}",
            *start.notes,
            outcome,
            *assumptions(options),
        ),
        ancillas=kind.ancillas,
        steps=tally.steps,
        uses=(start.opening, *tally.uses),
        obstacle=start.obstacle or limits.too_many_phases(tally.phases, chain, options),
    )
