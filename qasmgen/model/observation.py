"""The function of the state whose mean a program estimates, as tables over bits."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from qasmgen.base.arrays import Floats, unpack, walsh
from qasmgen.base.errors import QasmgenError
from qasmgen.model.bit_tables import Scope, ScopedTable, aligned, tabulated, total_at
from qasmgen.model.chain import EnergyChain
from qasmgen.model.energy import Energy
from qasmgen.model.space import Space

WIDEST_TABLE = 14
"""The most bits that a function may read if it is tabulated whole."""


def observable_tables(space: Space, observable: Energy) -> list[ScopedTable]:
    """Tables that add up to the observable on every state."""
    model = tabulated(Space(space.labels, space.moduli), observable, 1 << WIDEST_TABLE)
    if model.hidden:
        raise QasmgenError(
            f"a term of --of reads more than {WIDEST_TABLE} bits, which qasmgen cannot tabulate",
            hint="ask for a sum of shorter terms",
        )
    finite = [table for table in model.tables if np.isfinite(table[1]).all()]
    return [((), np.array(model.offset)), *finite]


def weight_tables(target: list[ScopedTable], drawn: list[ScopedTable]) -> list[ScopedTable]:
    """Tables that sum to the log importance weight ln(target / drawn), where both are nonzero."""
    signed = target + [(scope, -logs) for scope, logs in drawn]
    # A rotation by a multiple of π leaves a chance of about 1e-32 where there should be none.
    return [
        (scope, np.where(np.abs(t) < (np.inf if n < len(target) else 60), t, 0.0))
        for n, (scope, t) in enumerate(signed)
    ]


def whole_weight_table(chain: EnergyChain, drawn: list[ScopedTable]) -> ScopedTable:
    """The log importance weight ln(e^(−βE) / drawn) as one table, with −∞ for an invalid code."""
    width, energy = chain.space.width, chain.energy
    codes = unpack(np.arange(1 << width), width)
    energies = energy.in_real_units(energy.levels(codes)) + float(energy.offset)
    logs = total_at(drawn, codes)
    is_drawn = chain.space.are_states(codes) & (logs > -60)
    weights = np.where(is_drawn, -chain.beta * energies - np.where(is_drawn, logs, 0), -np.inf)
    return tuple(reversed(range(width))), weights.reshape((2,) * width)


def as_one_table(tables: list[ScopedTable]) -> ScopedTable:
    scope = tuple(sorted({bit for own, _ in tables for bit in own}, reverse=True))
    total = sum((aligned(table, scope) for table in tables), np.zeros((2,) * len(scope)))
    return scope, np.asarray(total)


def bounds(tables: Iterable[ScopedTable]) -> tuple[float, float]:
    """Bounds on the sum of the tables, which need not be reached."""
    lowest, highest = np.sum([(table.min(), table.max()) for _, table in tables], axis=0)
    return float(lowest), float(highest)


def parity_terms(tables: Iterable[ScopedTable]) -> dict[Scope, float]:
    """The sum of the tables as Σ c_S χ_S, where χ_S is ±1 by the parity of the bits in S."""
    terms = defaultdict[Scope, float](float)
    for scope, table in tables:
        weights: Floats = walsh(np.ravel(table)) / table.size
        for mask in np.flatnonzero(np.abs(weights) > 1e-15 * np.abs(table).max()).tolist():
            bits = (bit for place, bit in enumerate(reversed(scope)) if mask >> place & 1)
            terms[tuple(sorted(bits))] += float(weights[mask])
    return {scope: weight for scope, weight in terms.items() if abs(weight) > 1e-14}
