"""Walk search: prepare |π⟩, amplify the states sought, then test for them and measure.

The reflections about |π⟩ are those of Magniez, Nayak, Roland and Santha (2011), made by a filter.
The ancillas are measured after each, so its error is the square of what the filter leaks.
"""

import math
from collections.abc import Sequence

import numpy as np

from qasmgen.base.options import Options
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.programs import limits
from qasmgen.construct.programs.amplification import Amplification
from qasmgen.construct.programs.cooling import coolable
from qasmgen.construct.programs.half_steps import steps_for
from qasmgen.construct.programs.levels import Levels
from qasmgen.construct.programs.marked import Marked
from qasmgen.construct.programs.plan import (
    FailBits,
    Plan,
    Use,
    Wires,
    assumed_options,
    assumptions,
    error_wanted,
)
from qasmgen.construct.programs.starts import Start, annealed, stationary
from qasmgen.construct.programs.steps import TYPICAL_ANGLE
from qasmgen.construct.programs.tally import Run, Tally
from qasmgen.construct.programs.threshold import Threshold
from qasmgen.ir.nodes import Measure, Node, seq
from qasmgen.model.chain import Chain, MatrixChain

_LEAST_AMPLITUDE = math.sqrt(1 / 3)
_LOOSEST_ERROR = 0.1


def plan(chain: Chain, options: Options) -> Plan:
    # The preparation and the reflections may each move the state by `allowance`. Those that are
    # sought keep an amplitude above 0.57, so among them the two come to less than `error`.
    error = error_wanted(options)
    allowance = min(error, _LOOSEST_ERROR) / 4
    sought, start = _task(chain, options, allowance)
    chance, beta = sought.chance, start.betas[-1] if start.betas else None
    wanted = _LEAST_AMPLITUDE / max(start.amplitude, math.sqrt(0.5)) + 2 * allowance
    search = Amplification.plan(chance, wanted, is_exact=options.overlap is None)
    kind, rounds = steps_for(chain, options), search.rounds
    sieve = kind.design(start.gap, math.sqrt(allowance / (2 * max(rounds, 1))))
    tally = Tally(kind, (*start.runs, Run(sieve, beta, rounds, conjugates=True)))
    too_long = limits.too_many_rounds(rounds, chance, options)
    turns = np.zeros((0, 2)) if too_long else search.polynomial.phases().reshape(-1, 2)
    success = (start.amplitude * (search.amplitude - 2 * allowance)) ** 2
    share = f"at least {int(100 * success)}% of shots count"
    if start.is_too_coarse:
        success, share = 0.0, "the schedule is too coarse to promise that any do"

    def build(blocks: Sequence[Block], wires: Wires) -> Node:
        tally.check_rounding(blocks, start.rounding_room, options)
        fail, tests = FailBits(), sought.tests(wires)
        stages = [kind.parts(block, wires, number) for number, block in enumerate(blocks, 1)]
        parts = [start.circuit(stages, wires, fail)]
        phase = stages[-1].conjugation(sieve, "filter")
        for on_others, on_gibbs in turns:
            parts += [tests.phase(on_others), phase.measured(on_gibbs, wires, fail)]
        return seq(*parts, tests.flag, fail.measure(wires.clock[:1]), Measure(wires.sys, "out"))

    promise = {"error": error, "success": success, "assumed": assumed_options(options)}
    amplifying = {"overlap": chance, "reflection": sieve.record(), "rounds": turns.tolist()}
    return Plan(
        build,
        betas=start.betas,
        clock=1,
        least_work=max(sought.least_work, start.least_work, kind.least_work),
        bit_registers=lambda wires: {"out": len(wires.sys), "fail": tally.fail_bits(wires) + 1},
        repeats_walk=True,
        record=tally.record() | promise | start.record | sought.record | amplifying,
        notes=(
            f"searches in {tally}; {start.summary}, rounds: {rounds:,}, "
            f"probability of the states sought: {chance:.3g}",
            *start.notes,
            f"a shot that counts {sought.promise}; {share}",
            *assumptions(options),
        ),
        ancillas=kind.ancillas,
        steps=tally.steps,
        uses=(
            start.opening,
            *tally.uses,
            Use(
                "threshold_phase", None, rounds, lambda _b, w: sought.tests(w).phase(TYPICAL_ANGLE)
            ),
            Use("threshold", None, 1, lambda _block, wires: sought.tests(wires).flag),
        ),
        obstacle=start.obstacle or too_long or limits.too_many_phases(tally.phases, chain, options),
    )


def _task(chain: Chain, options: Options, error: float) -> tuple[Threshold | Marked, Start]:
    """The states sought, and how |π⟩ is first prepared."""
    if isinstance(chain, MatrixChain):
        return Marked.of(chain, options), stationary(chain, options, error)
    level = Threshold.level_of(chain, options)
    chain = coolable(chain, options)
    levels = Levels.of(chain)
    return Threshold.of(chain, level, levels, options), annealed(chain, options, levels, error)
