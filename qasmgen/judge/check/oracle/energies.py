"""Works out exact energies and chances of acceptance. Codes are columns: `by_bit[bit, code]`."""

from contextlib import suppress

import numpy as np

from qasmgen.base.arrays import Bits, Exact, Floats, Ints
from qasmgen.model.acceptance import Glauber, Metropolis, Tabulated
from qasmgen.model.chain import EnergyChain
from qasmgen.model.energy import Energy, Terms

_CELLS_AT_ONCE = 1 << 22
_WIDEST_TABLE = 62
_FEWEST_RARE_FACTORS, _MOST_RARE_TERMS = 6, 256
_LEAST_NORMAL = 1e-290


def numbers_of(by_bit: Bits) -> Ints:
    return np.asarray((1 << np.arange(len(by_bit))) @ by_bit)


class _List:
    """Terms that are tried one by one."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        reads = terms.bits.ravel()
        order = np.argsort(reads, kind="stable")
        self._read_bits, self._readers = reads[order], order // max(terms.bits[:1].size, 1)

    def reading(self, bits: tuple[int, ...]) -> Ints:
        ends = np.searchsorted(self._read_bits, np.add(bits, [[0], [1]])).T
        return np.unique(
            np.concatenate([self._readers[:0], *(self._readers[a:b] for a, b in ends)])
        )

    def total(self, by_bit: Bits, chosen: Ints) -> Exact:
        terms = self._terms
        total = np.zeros(by_bit.shape[1], dtype=terms.weights.dtype)
        step = max(_CELLS_AT_ONCE // max(terms.bits[:1].size * len(total), 1), 1)
        for start in range(0, len(chosen), step):
            some = chosen[start : start + step]
            parities = np.bitwise_xor.reduce(by_bit[terms.bits[some]], axis=2)
            total += terms.weights[some] @ (parities == terms.values[some, :, None]).all(axis=1)
        return total


class _Table:
    """Terms that all test the same bits, and so can be looked up."""

    def __init__(self, terms: Terms) -> None:
        self._bits = terms.bits[0, :, 0]
        numbers = numbers_of(terms.values.T)
        order = np.argsort(numbers)
        self._numbers = numbers[order]
        self._sums = np.concatenate([terms.weights[:1] * 0, np.cumsum(terms.weights[order])])

    def total(self, by_bit: Bits) -> Exact:
        numbers = numbers_of(by_bit[self._bits])
        starts, stops = np.searchsorted(self._numbers, [numbers, numbers + 1])
        return np.asarray(self._sums[stops] - self._sums[starts])


class Levels:
    """The integer part of an energy."""

    def __init__(self, energy: Energy) -> None:
        self._unit = energy.unit
        self._listed = [terms for terms in energy.groups if _is_table(terms)]
        self._groups = [terms for terms in energy.groups if not _is_table(terms)]
        self._lists = [_List(terms) for terms in self._groups]
        self._tables = [_Table(terms) for terms in self._listed]

    def near(self, bits: tuple[int, ...]) -> list[Ints]:
        """The terms that read any of these bits."""
        return [terms.reading(bits) for terms in self._lists]

    def terms_reading(self, bits: tuple[int, ...]) -> list[Terms]:
        """The terms and the tables that read any of these bits."""
        chosen = (
            terms.take(rows) for terms, rows in zip(self._groups, self.near(bits), strict=True)
        )
        return [*chosen, *(each for each in self._listed if np.isin(each.bits[0], bits).any())]

    def bits_read_by(self, chosen: list[Ints]) -> Ints:
        reads = (terms.bits[some].ravel() for terms, some in zip(self._groups, chosen, strict=True))
        return np.unique(np.concatenate([np.zeros(0, dtype=np.int64), *reads]))

    def total(self, by_bit: Bits, chosen: list[Ints] | None = None) -> Exact:
        """The level of each code, from every table and the chosen terms (by default, all)."""
        chosen = chosen or [np.arange(len(terms.weights)) for terms in self._groups]
        parts = [terms.total(by_bit, some) for terms, some in zip(self._lists, chosen, strict=True)]
        parts += [table.total(by_bit) for table in self._tables]
        return sum(parts, np.zeros(by_bit.shape[1], dtype=np.int64))

    def as_energy(self, levels: Exact) -> Floats:
        if levels.dtype != object:
            return np.asarray(levels * float(self._unit), dtype=np.float64)
        if float(self._unit) > _LEAST_NORMAL:
            with suppress(OverflowError):
                return np.asarray(levels.astype(np.float64) * float(self._unit))
        return np.reshape([float(level * self._unit) for level in levels.flat], levels.shape)


def holding_states(energy: Energy, start: Bits) -> Bits:
    """`start`, changed to meet each of the terms that a random state is least likely to meet."""
    states = [start[None][:0]]
    for terms in sorted(energy.groups, key=lambda each: -each.factors):
        if terms.factors >= _FEWEST_RARE_FACTORS:
            some = terms.take(np.arange(min(len(terms), _MOST_RARE_TERMS)))
            codes, rows = np.tile(start, (len(some), 1)), np.arange(len(some))[:, None]
            is_unmet = np.bitwise_xor.reduce(start[some.bits], axis=2) != some.values
            codes[rows, some.bits[:, :, 0]] ^= is_unmet
            states.append(codes)
    return np.vstack(states)[:_MOST_RARE_TERMS]


def _is_table(terms: Terms) -> bool:
    count, factors, parity_length = terms.bits.shape
    is_narrow = count > 1 and parity_length == 1 and factors <= _WIDEST_TABLE
    return is_narrow and bool((terms.bits == terms.bits[0]).all())


def acceptance(chain: EnergyChain, steps: Floats) -> Floats:
    """The chance f(Δ) of accepting each energy step, halved for a lazy chain."""
    with np.errstate(over="ignore"):
        match chain.acceptance:
            case Metropolis():
                chances = np.minimum(1.0, np.exp(-chain.beta * steps))
            case Glauber():
                chances = 1 / (1 + np.exp(chain.beta * steps))
            case Tabulated(steps=listed, chances=table):
                nearest = np.rint(np.interp(steps, listed, np.arange(len(listed))))
                chances = table[nearest.astype(np.int64)]
    return np.asarray(chances / 2 if chain.lazy else chances)
