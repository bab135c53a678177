"""What the steps of a program mean as tables: the state of a direct start, and an estimate's
signal.

The builder and the checker both start from these definitions, and meet only at the text.
"""

import numpy as np

from qasmgen.analysis.elimination import networks
from qasmgen.ir.steps import EstimateMean, PrepareDirect, Turn
from qasmgen.model import observation
from qasmgen.model.bit_tables import ScopedTable, bit_model
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.energy import Energy


def amplitudes(turns: tuple[Turn, ...]) -> list[ScopedTable]:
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
    return [(scope, np.arccos(np.clip((values - step.offset) / step.scale, -1, 1)))]
