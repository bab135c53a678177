"""Walk search: prepare |π⟩, amplify the states of low energy, then check the energy and measure.

The reflections about |π⟩ are those of Magniez, Nayak, Roland and Santha (2011), made by a filter.
The ancillas are measured after each, so its error is the square of what the filter leaks.
"""

import math
from collections.abc import Sequence

from qasmgen.blocks.block import Block
from qasmgen.chains.chain import Chain
from qasmgen.ir import gates
from qasmgen.ir.nodes import Measure, Named, Node, seq
from qasmgen.numerals import decimal_text
from qasmgen.options import Options
from qasmgen.programs.amplification import Amplification
from qasmgen.programs.filter import Filter, check_length, check_rounding
from qasmgen.programs.gibbs import FailBits, Preparation, coolable, stage_encodings
from qasmgen.programs.levels import Levels
from qasmgen.programs.plan import (
    Plan,
    Wires,
    as_given,
    assumed_options,
    assumptions,
    error_wanted,
)
from qasmgen.programs.threshold import Threshold
from qasmgen.programs.zero_phase import ZeroPhase

_LEAST_AMPLITUDE = math.sqrt(1 / 3)
_LOOSEST_ERROR = 0.1


def plan(chain: Chain, options: Options) -> Plan:
    chain = coolable(chain, options)
    levels = Levels.of(chain)
    threshold = Threshold.of(chain, options.below, levels)
    chance = threshold.chance(chain.beta, levels, as_given(options.overlap))

    # The preparation and the reflections may each move the state by `allowance`. Those that are
    # sought keep an amplitude above 0.57, so among them the two come to less than `error`.
    error = error_wanted(options)
    allowance = min(error, _LOOSEST_ERROR) / 4
    gibbs = Preparation.plan(chain, options, levels, allowance)
    prepared = gibbs.bound.amplitude
    wanted = _LEAST_AMPLITUDE / max(prepared, math.sqrt(0.5)) + 2 * allowance
    search = Amplification.plan(chance, wanted, is_exact=options.overlap is None)
    sieve = Filter.design(gibbs.gaps[-1], math.sqrt(allowance / (2 * max(search.rounds, 1))))
    check_length([*gibbs.filters, sieve])
    success = (prepared * (search.amplitude - 2 * allowance)) ** 2
    turns = search.polynomial.phases().reshape(-1, 2)

    def build(blocks: Sequence[Block], wires: Wires) -> Node:
        drift = gibbs.drift(blocks) + 4 * search.rounds * sieve.drift(blocks[-1])
        check_rounding(drift, gibbs.rounding_room, options)
        fail, flag = FailBits(), wires.clock[:1]
        encodings = stage_encodings(blocks, wires)
        parts = [gibbs.circuit(encodings, wires, fail)]
        check = Named(
            "flag_high_energy", threshold.flag_above(wires.sys, int(flag[0]), wires.scratch)
        )
        filtering = sieve.circuit(encodings[-1], wires)
        zero_phase = ZeroPhase(sieve.ancillas(wires), wires)
        for on_unsought, on_gibbs in turns:
            parts += [check, seq(gates.rz(on_unsought, flag)), check]
            parts += [filtering, zero_phase.by(on_gibbs), filtering]
            parts.append(fail.measure(sieve.ancillas(wires)))
        return seq(*parts, check, fail.measure(flag), Measure(wires.sys, "out"))

    def bit_registers(wires: Wires) -> dict[str, int]:
        in_rounds = search.rounds * len(sieve.ancillas(wires))
        return {"out": len(wires.sys), "fail": gibbs.fail_bits(wires) + in_rounds + 1}

    steps = gibbs.steps + 2 * search.rounds * sieve.polynomial.degree
    assumed = assumed_options(options)
    promise = {"steps": steps, "error": error, "success": success, "assumed": assumed}
    rounds = {"overlap": chance, "reflection": sieve.record(), "rounds": turns.tolist()}
    return Plan(
        build,
        betas=gibbs.schedule.betas,
        clock=1,
        least_work=threshold.least_work,
        bit_registers=bit_registers,
        repeats_walk=True,
        record=promise | gibbs.record() | rounds,
        notes=(
            f"searches in {steps:,} steps; temperatures: {len(gibbs.filters)}, "
            f"rounds: {search.rounds:,}, Gibbs probability of the states sought: {chance:.3g}",
            f"a shot that counts has energy at most "
            f"{decimal_text(threshold.energy.value(threshold.level))}; "
            f"at least {int(100 * success)}% of shots count",
            *assumptions(assumed),
        ),
    )
