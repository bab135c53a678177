"""The tables that define a direct start's state and an estimate's signal.

The builder and the checker both start from these definitions, and meet only at the text.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qasmgen.analysis.elimination import networks
from qasmgen.ir.steps import EstimateMean, PrepareDirect, StartState, Step, Turn
from qasmgen.model import observation
from qasmgen.model.bit_tables import ScopedTable, bit_model
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.energy import Energy


def amplitudes(turns: tuple[Turn, ...]) -> list[ScopedTable]:
    """The conditional amplitudes of each turn, as a table over its bit and its parents."""
    return [networks.amplitudes_of(turn.bit, turn.parents, turn.table()) for turn in turns]


def quantity(
    chain: Chain, observable: Energy | None, start: PrepareDirect | None, *, is_whole: bool
) -> list[ScopedTable]:
    """Tables that add up to the observable or, if there is none, to ln(e^(−βE) / q)."""
    if observable is not None:
        tables = observation.observable_tables(chain.space, observable)
        return [observation.as_one_table(tables)] if is_whole else tables
    assert isinstance(chain, EnergyChain) and start is not None
    drawn = networks.log_chances(amplitudes(start.turns))
    if is_whole:
        return [observation.whole_weight_table(chain, drawn)]
    model = bit_model(chain, start.largest)
    target = [((), np.array(-chain.beta * model.offset)), *model.log_weights(chain.beta)]
    return observation.weight_tables(target, drawn)


def signal(
    step: EstimateMean, chain: Chain, observable: Energy | None, start: PrepareDirect | None
) -> list[ScopedTable]:
    """Tables that add up to the angle y(x) of `EstimateMean`."""
    tables = quantity(chain, observable, start, is_whole=not step.frequency)
    if step.frequency:
        centred = [((), np.array(-step.centre)), *tables]
        return [(scope, step.frequency * table) for scope, table in centred]
    ((scope, table),) = tables
    values = table if observable is not None else np.exp(np.minimum(table - step.centre, 1))
    cosines = (values - step.offset) / step.scale
    # The arccosine would turn rounding noise at ±1 into angles of 1e-8, each with gates of its own.
    return [(scope, np.arccos(np.where(np.abs(cosines) > 1 - 1e-12, np.sign(cosines), cosines)))]


def as_run(
    start: PrepareDirect, steps: Sequence[Step], chain: Chain, observable: Energy | None
) -> PrepareDirect:
    """The start without the turns that a program only estimating a mean over it does not need.

    The mean depends only on the bits that its signal reads, and on their ancestors.
    """
    last = steps[-1]
    if start.unturns or not (
        isinstance(last, EstimateMean) and isinstance(last.source, StartState)
    ):
        return start
    terms = observation.parity_terms(signal(last, chain, observable, start))
    needed = {bit for scope in terms for bit in scope} or {start.turns[0].bit}
    for turn in reversed(start.turns):
        needed.update(turn.parents if turn.bit in needed else ())
    return replace(start, turns=tuple(turn for turn in start.turns if turn.bit in needed))
