"""A model as a factor graph over single bits, the form that state preparation works from."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Bits, Floats, bits_for
from qasmgen.base.errors import QasmgenError
from qasmgen.model.chain import Chain, MatrixChain
from qasmgen.model.energy import Energy
from qasmgen.model.factors import factor_graph
from qasmgen.model.matrices import stationary_amplitudes
from qasmgen.model.space import Space

Scope: TypeAlias = tuple[int, ...]
ScopedTable: TypeAlias = tuple[Scope, Floats]
"""Some variables, and an array with one axis for each."""

_WIDEST_MATRIX = 16


@dataclass(frozen=True, eq=False)
class BitModel:
    """E(x) = offset + the sum of the tables, in which +∞ forbids an entry.

    The first `visible` bits are those of `sys`. The others hold the running sums of wide
    constraints and long terms, and each is a function of bits with lower numbers.
    """

    visible: int
    variables: tuple[Scope, ...]
    """The bits of each variable, lowest first."""
    tables: tuple[ScopedTable, ...]
    offset: float = 0.0
    hidden: tuple[ScopedTable, ...] = ()
    """The value of each hidden bit, given the bits that fix it. NaN marks a forbidden entry."""

    @property
    def width(self) -> int:
        return self.visible + len(self.hidden)

    def log_weights(self, beta: float | None) -> list[ScopedTable]:
        """The tables times −β, or times −1 if `beta` is None. A forbidden entry is always −∞."""
        factor = 1.0 if beta is None else beta
        with np.errstate(invalid="ignore"):
            return [(s, np.where(t == np.inf, -np.inf, -factor * t)) for s, t in self.tables]


def bit_model(chain: Chain, largest: int) -> BitModel:
    """The chain's energy and constraints as tables over bits. A matrix gives one table, −ln π.

    A term or constraint with more than `largest` entries is split up by adding hidden bits.
    """
    if isinstance(chain, MatrixChain):
        return _of_matrix(chain)
    return tabulated(chain.space, chain.energy, largest)


@lru_cache(maxsize=4)
def tabulated(space: Space, energy: Energy, largest: int) -> BitModel:
    graph = factor_graph(space, energy, largest)
    starts = np.cumsum([0, *(max(bits_for(size), 1) for size in graph.moduli)]).tolist()
    variables = tuple(map(tuple, map(range, starts, starts[1:])))

    def over_bits(scope: Scope, table: Floats) -> ScopedTable:
        # An unused code repeats the last value. A table of its own forbids it.
        if table.shape != (shape := tuple(1 << len(variables[v]) for v in scope)):
            table = np.pad(
                table, [(0, n - m) for n, m in zip(shape, table.shape, strict=True)], "edge"
            )
        bits = tuple(bit for v in scope for bit in reversed(variables[v]))
        return bits, table.reshape((2,) * len(bits))

    tables = [
        over_bits(tuple(scope), table)
        for batch in graph.batches
        for scope, table in zip(
            batch.variables.tolist(),
            np.where(batch.forbidden, np.inf, energy.in_real_units(batch.levels)),
            strict=True,
        )
    ]
    for variable, size in enumerate(graph.moduli):
        if size < (codes := 1 << len(variables[variable])):
            tables.append(over_bits((variable,), np.where(np.arange(codes) < size, 0.0, np.inf)))
    hidden = tuple(
        over_bits(each.inputs, np.where(each.table < 0, np.nan, each.table >> digit & 1))
        for each in graph.running
        for digit in range(len(variables[each.variable]))
    )
    return BitModel(space.width, variables, tuple(tables), float(energy.offset), hidden)


def _of_matrix(chain: MatrixChain) -> BitModel:
    if (width := chain.space.width) > _WIDEST_MATRIX:
        raise QasmgenError(
            f"a direct start takes a matrix of at most 2^{_WIDEST_MATRIX} states",
            hint="use --emit search --marked with the states that you want",
        )
    amplitudes = np.maximum(stationary_amplitudes(chain), np.finfo(float).tiny)
    energies = np.pad(-2 * np.log(amplitudes), (0, (1 << width) - len(amplitudes)))
    energies[len(amplitudes) :] = np.inf
    bits = tuple(range(width))
    return BitModel(width, (bits,), ((bits[::-1], energies.reshape((2,) * width)),))


def total_at(tables: list[ScopedTable], codes: Bits) -> Floats:
    """The sum of the tables' entries, for each row of bits."""
    by_bit, total = np.ascontiguousarray(codes.T).view(np.uint8), np.zeros(len(codes))
    for scope, table in tables:
        total += table[tuple(by_bit[list(scope)])]
    return total


def aligned(table: ScopedTable, scope: Scope) -> Floats:
    """The table's array, shaped to broadcast against a table on the larger `scope`."""
    own, array = table
    axes = sorted(range(len(own)), key=lambda axis: scope.index(own[axis]))
    return array.transpose(axes).reshape([2 if bit in own else 1 for bit in scope])
