"""A model as a factor graph: tables on a few variables each, in which entries may be forbidden.

An `Energy` stores a factor by its nonzero entries, so that a clause costs one term however long
it is. `from_factors` stores tables in that way, and `factor_graph` gives dense tables back.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from qasmgen.base.arrays import Bits, Exact, Floats, Ints, pack, sum_by, unpack
from qasmgen.base.errors import QasmgenError
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.constraints import Requirement
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.space import Space
from qasmgen.model.weights import Weights, narrowed

MOST_TABLE_CELLS = 1 << 24
_MOST_CELLS_IN_ALL = 1 << 26


class TableTooLargeError(QasmgenError):
    def __init__(self) -> None:
        super().__init__(
            "this model's factors are too large to tabulate: qasmgen's limit is 2^24 entries in "
            "one table, and 2^26 in all",
            hint="use variables with fewer values, or smaller coefficients in the constraints",
        )


@dataclass(frozen=True, eq=False)
class Factors:
    """Factors of one shape. Factor f reads `variables[f]`, and its tables have an axis for each."""

    variables: Ints
    levels: Exact
    forbidden: Bits


@dataclass(frozen=True, eq=False)
class RunningValue:
    """A hidden variable, such as a partial sum, whose value is `table` indexed by `inputs`.

    An entry of −1 means that those values are forbidden.
    """

    variable: int
    inputs: tuple[int, ...]
    table: Ints


@dataclass(frozen=True, eq=False)
class FactorGraph:
    """A factor graph with E(x) = energy.offset + energy.unit × the sum of the factors' levels.

    The first `visible` variables are the model's. Each of the others is a function of earlier
    ones, so it changes no count and no probability.
    """

    moduli: tuple[int, ...]
    visible: int
    batches: tuple[Factors, ...]
    running: tuple[RunningValue, ...]
    energy: Energy

    def log_weights(self, batch: Factors, beta: float) -> Floats:
        """−β × unit × level for each entry, and −∞ for a forbidden one."""
        return np.where(batch.forbidden, -np.inf, -beta * self.energy.in_real_units(batch.levels))


def from_factors(
    space: Space, factors: Iterable[tuple[Sequence[int], ArrayLike]]
) -> tuple[Space, Energy]:
    """The allowed states and the energy of a sum of tables, each on distinct variables.

    A table holds energies, with an axis for each of its variables. +∞ forbids an entry.
    """
    energy, violations = EnergyBuilder(), EnergyBuilder()
    for variables, entries in factors:
        varying = [v for v in variables if space.moduli[v] > 1]
        table = np.asarray(entries).reshape([space.moduli[v] for v in varying] + [1])
        bits = [bit for v in varying for bit in space.bits_of(v)]
        digits = _digits(table.shape)[:, :-1]
        rows, is_forbidden = np.broadcast_to(bits, digits.shape), table.ravel() == np.inf
        ones = np.ones(is_forbidden.sum(), dtype=np.int64)
        violations.add_cubes(rows[is_forbidden], digits[is_forbidden], ones)
        if not is_forbidden.all():
            weights = Weights.of(table.ravel()[~is_forbidden])
            lowest = int(weights.numerators.min())
            energy.add_constant(Fraction(lowest, weights.denominator))
            above = Weights(narrowed(weights.numerators - lowest), weights.denominator)
            energy.add_cubes(rows[~is_forbidden], digits[~is_forbidden], above)
    return space.requiring(Requirement.between(violations.build(), None, 0)), energy.build()


def factor_graph(space: Space, energy: Energy, largest: int = 1024) -> FactorGraph:
    """The energy and all constraints as tables, at most one on any set of variables.

    A term or a constraint whose table would have more than `largest` entries becomes a chain of
    small tables over hidden variables.
    """
    tables = _Tabulator(space, largest)
    tables.batches += tables.of_energy(energy)
    arranged = (each.requirement(space.bits_under(each)) for each in space.constraints)
    for requirement in (*arranged, *space.requirements):
        tables.require(requirement)
    batches, running = tuple(_merged(tables.batches)), tuple(tables.running)
    return FactorGraph(tuple(tables.moduli), len(space.moduli), batches, running, energy)


class _Tabulator:
    def __init__(self, space: Space, largest: int) -> None:
        self._space, self._largest, self._cells = space, largest, 0
        self._moduli = np.array(space.moduli)
        self.moduli = list(space.moduli)
        self.batches: list[Factors] = []
        self.running: list[RunningValue] = []

    def of_energy(self, energy: Energy) -> list[Factors]:
        return _merged([batch for terms in energy.groups for batch in self._of_terms(terms)])

    def require(self, requirement: Requirement) -> None:
        parts = self.of_energy(requirement.energy)
        flat = [part.levels.reshape(len(part.levels), -1) for part in parts]
        for extreme, bound in ((np.min, requirement.highest), (np.max, requirement.lowest)):
            ends = [extreme(levels, axis=1, keepdims=True) for levels in flat]
            is_open = requirement.lowest <= requirement.highest
            if is_open and sum(int(end.sum()) for end in ends) == bound:
                # The sum is at its extreme, so every table is at its own: no total is needed.
                for part, levels, end in zip(parts, flat, ends, strict=True):
                    self._forbid(part.variables, (levels != end).reshape(part.levels.shape))
                return
        steps = [step for p in parts for step in zip(p.variables.tolist(), p.levels, strict=True)]
        scope = sorted({variable for variables, _ in steps for variable in variables}) or [0]
        if not steps or math.prod(self.moduli[v] for v in scope) <= self._largest:
            total = np.zeros([self.moduli[v] for v in scope], dtype=np.int64)
            for variables, levels in steps:
                total = total + levels.reshape([self.moduli[v] ** (v in variables) for v in scope])
            steps = [(scope, total)]
        self._add_up(sorted(steps, key=lambda step: step[0][::-1]), requirement)

    def _add_up(self, steps: list[tuple[list[int], Exact]], bounds: Requirement) -> None:
        """Enforces `bounds` by hidden partial sums. Sums that are sure to succeed share a value."""
        least, most = (sum(int(end(levels)) for _, levels in steps) for end in (np.min, np.max))
        previous: list[int] = []
        totals = np.zeros(1, dtype=object)
        for variables, levels in steps:
            least, most = least - int(levels.min()), most - int(levels.max())
            self._reserve(len(totals) * levels.size)
            after = np.add.outer(totals, levels)
            after[(after >= bounds.lowest - least) & (after <= bounds.highest - most)] = (
                bounds.highest - most
            )
            allowed = (after >= bounds.lowest - most) & (after <= bounds.highest - least)
            previous, totals = self._advance(previous + variables, after, allowed)
            if not len(totals):
                return

    def _of_terms(self, terms: Terms) -> Iterator[Factors]:
        """Tabulates together the terms that read the same digits of variables of the same sizes."""
        holders = self._space.holders(terms.supports)
        order = np.argsort(holders, axis=1, kind="stable")
        ascending = np.take_along_axis(holders, order, axis=1)
        ranks = np.cumsum(np.diff(ascending, axis=1, prepend=-1) != 0, axis=1) - 1
        axes = np.take_along_axis(ranks, np.argsort(order, axis=1), axis=1)
        digits = terms.supports - self._space.starts[holders]
        patterns, which = _distinct_rows(np.hstack([axes, digits, self._moduli[holders]]))
        for number, pattern in enumerate(patterns):
            chosen, (axis, digit, moduli) = np.flatnonzero(which == number), np.split(pattern, 3)
            slots = np.unique(axis, return_index=True)[1]
            shape = moduli[slots].tolist()
            scopes, owners = _distinct_rows(holders[chosen][:, slots])
            # A chain takes about 8 entries for each variable of each term.
            in_chains = 8 * len(shape) * int(np.bincount(owners).max())
            if len(shape) > 2 and math.prod(shape) > max(self._largest, in_chains):
                for term in chosen.tolist():
                    yield self._of_long_term(terms, term, holders[term], digit)
                continue
            self._reserve(math.prod(shape), len(scopes))
            numbers = np.unravel_index(np.arange(math.prod(shape)), shape)
            cells = np.zeros(math.prod(shape), dtype=np.int64)
            for slot in range(len(axis)):
                cells ^= (numbers[axis[slot]] >> digit[slot] & 1) << slot // terms.parity_length
            keys, places = np.unique(np.append(cells, pack(terms.values[chosen])), False, True)
            entries = owners * len(keys) + places[len(cells) :]
            sums = sum_by(entries, terms.weights[chosen], len(scopes) * len(keys))
            levels = sums.reshape(len(scopes), -1)[:, places[: len(cells)]].reshape(-1, *shape)
            yield Factors(scopes, levels, np.zeros(levels.shape, dtype=np.bool_))

    def _of_long_term(self, terms: Terms, term: int, holders: Ints, digits: Ints) -> Factors:
        """Splits a long term into a chain of small tables, and returns the last of them.

        Each hidden variable holds the parities read so far, or −1 once one has come out wrong.
        """
        conditions = np.arange(len(holders)) // terms.parity_length
        last_read = holders.reshape(terms.factors, -1).max(axis=1)
        wanted = sum(1 << int(place) for place in np.flatnonzero(terms.values[term]))
        previous: list[int] = []
        held = np.array([wanted], dtype=object)
        for variable in np.unique(holders).tolist():
            self._reserve(len(held) * self.moduli[variable])
            changes = np.zeros(self.moduli[variable], dtype=object)
            for slot in np.flatnonzero(holders == variable):
                is_set = np.arange(len(changes)) >> digits[slot] & 1
                changes ^= is_set.astype(object) << int(conditions[slot])
            after = held[:, None] ^ changes
            finished = sum(1 << int(place) for place in np.flatnonzero(last_read == variable))
            after[(after & finished != 0) | (held[:, None] < 0)] = -1
            if variable < last_read.max():
                previous, held = self._advance([*previous, variable], after, after >= -1)
        scope = np.array([[*previous, variable]])
        levels = (after == 0) * terms.weights[[term]]
        levels = levels.reshape(1, *(self.moduli[each] for each in scope[0]))
        return Factors(scope, levels, np.zeros(levels.shape, dtype=np.bool_))

    def _advance(self, inputs: list[int], after: Exact, allowed: Bits) -> tuple[list[int], Exact]:
        """Adds a hidden variable for `after`, unless constant. Returns its scope and values."""
        shape = [self.moduli[variable] for variable in inputs]
        values = np.unique(after[allowed])
        if len(values) <= 1:
            self._forbid(np.array([inputs]), ~allowed.reshape(1, *shape))
            return [], values
        self._reserve(after.size * len(values))
        table = np.where(allowed, np.searchsorted(values, after), -1).reshape(shape)
        self.running.append(RunningValue(len(self.moduli), tuple(inputs), table))
        scope = np.array([[*inputs, len(self.moduli)]])
        self._forbid(scope, table[None, ..., None] != np.arange(len(values)))
        self.moduli.append(len(values))
        return [len(self.moduli) - 1], values

    def _forbid(self, variables: Ints, forbidden: Bits) -> None:
        if (binds := forbidden.reshape(len(forbidden), -1).any(axis=1)).any():
            levels = np.zeros(forbidden[binds].shape, dtype=np.int64)
            self.batches.append(Factors(variables[binds], levels, forbidden[binds]))

    def _reserve(self, cells: int, tables: int = 1) -> None:
        self._cells += cells * tables
        if cells > MOST_TABLE_CELLS or self._cells > _MOST_CELLS_IN_ALL:
            raise TableTooLargeError


def _merged(batches: list[Factors]) -> list[Factors]:
    """Regroups factors into one batch for each shape, and adds up those on the same variables."""
    by_shape = defaultdict(list)
    for batch in batches:
        order = np.argsort(batch.variables[0])  # The rows of a batch are all in one order.
        levels, forbidden = (t.transpose(0, *order + 1) for t in (batch.levels, batch.forbidden))
        by_shape[levels.shape[1:]].append((batch.variables[:, order], levels, forbidden))
    merged = []
    for alike in by_shape.values():
        variables, levels, forbidden = map(np.concatenate, zip(*alike, strict=True))
        scopes, which = _distinct_rows(variables)
        order = np.argsort(which, kind="stable")
        levels, forbidden = levels[order], forbidden[order]
        if len(scopes) < len(order):
            firsts = np.searchsorted(which[order], np.arange(len(scopes)))
            levels = np.add.reduceat(levels, firsts)
            forbidden = np.logical_or.reduceat(forbidden, firsts)
        merged.append(Factors(scopes, levels, forbidden))
    return merged


def _distinct_rows(rows: Ints) -> tuple[Ints, Ints]:
    """The distinct rows in ascending order, and the place among them of each row."""
    if (rows == rows[:1]).all():
        return rows[:1], np.zeros(len(rows), dtype=np.int64)
    order = np.lexsort(rows.T[::-1])
    is_first = np.append(True, np.diff(rows[order], axis=0).any(axis=1))
    return rows[order][is_first], (np.cumsum(is_first) - 1)[np.argsort(order)]


def _digits(shape: Sequence[int]) -> Bits:
    """For each entry of a table, in order, the bits of all its variables."""
    numbers = np.unravel_index(np.arange(math.prod(shape)), shape)
    widths = (max(size - 1, 1).bit_length() for size in shape)
    return np.hstack(list(map(unpack, numbers, widths)))
