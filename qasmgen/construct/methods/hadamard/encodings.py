"""Q = Σ_jk w_k (ĝ_j D_j Π_k D_j† + r̂_j Π_kᵀ D_j Π_k D_j†), as one PREPARE and one SELECT.

D_j is the phase e^(iω_j·level). SELECT is its own inverse, because it also sends k to its inverse
where the state moves, and j to its complement where it stays.
"""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from qasmgen.base.arrays import Ints, bits_for
from qasmgen.base.errors import QasmgenError
from qasmgen.construct.methods.encoding import Encoding, Family, at_each_beta, with_moves
from qasmgen.construct.methods.forecast import Size
from qasmgen.construct.methods.hadamard.fourier import AcceptanceSeries, mode_bits
from qasmgen.construct.methods.hadamard.mask import Mask
from qasmgen.construct.methods.hadamard.modes import coefficient_phases, prepare_modes
from qasmgen.construct.methods.hadamard.sweep import Sweep
from qasmgen.ir import gates
from qasmgen.ir.nodes import Named, Node, Prepare, seq, within
from qasmgen.ir.scratch import Scratch
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.moves import Moves
from qasmgen.model.rounding import fitted, precision_hint
from qasmgen.model.steps import StepRange, step_range

MOST_MODE_BITS = 12
_NARROW_MODE_BITS = 10


def suits(given: Chain) -> bool:
    """Whether the energy steps fit a narrow register without rounding."""
    chain, moves = with_moves(given)
    return mode_bits(step_range(chain.energy, moves, chain.space.width)) <= _NARROW_MODE_BITS


def families(
    chain: Chain, betas: Sequence[float], precision: float, most_extra: int
) -> list[Family]:
    return at_each_beta(lambda each: encodings(*with_moves(each), precision), chain, betas)


def encodings(chain: EnergyChain, moves: Moves, precision: float) -> list[Encoding]:
    @cache
    def steps_of(candidate: EnergyChain) -> StepRange:
        return step_range(candidate.energy, moves, chain.space.width)

    def fits(candidate: EnergyChain) -> bool:
        return mode_bits(steps_of(candidate)) <= MOST_MODE_BITS

    if not (fit := fitted(chain, precision, fits)):
        raise QasmgenError(
            f"hadamard needs a table over the energy steps, which take "
            f"{mode_bits(steps_of(chain))} bits here; the limit is {MOST_MODE_BITS}",
            hint=f"use --method coin{precision_hint(chain, precision, fits)}",
        )
    steps = steps_of(fit.chain)
    series, width = AcceptanceSeries.of(fit.chain, steps), mode_bits(steps)
    tables = Size(cx=3 << width, rotations=3 << width)

    def encoding(strategy: Sweep | Mask) -> Encoding:
        return Encoding(
            strategy.name,
            chain.space.width,
            bits_for(len(moves)) + width + 1,
            partial(_circuit, series, moves, strategy),
            scale=series.scale,
            error=fit.error,
            least_work=strategy.least_work,
            size=lambda work, _measures: tables + strategy.size(work),
        )

    shape = fit.chain.energy, moves, steps.stride, width
    return [encoding(strategy) for strategy in (Sweep(*shape), Mask.of(*shape)) if strategy]


def _circuit(
    series: AcceptanceSeries,
    moves: Moves,
    strategy: Sweep | Mask,
    sys: Ints,
    anc: Ints,
    scratch: Scratch,
) -> Node:
    index, modes, stays = anc[: bits_for(len(moves))], anc[bits_for(len(moves)) : -1], int(anc[-1])
    prepare = seq(Prepare(index, np.sqrt(moves.weights)), prepare_modes(series, modes, stays))
    select = seq(
        coefficient_phases(series, modes, stays),
        strategy.select(sys, index, modes, stays, scratch),
        gates.cx(stays, modes[0]),
    )
    return within(Named("prepare", prepare), Named("select", select))
