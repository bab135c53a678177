"""Entries `i j w` of a quadratic form, and the three energies that formats make of them."""

from dataclasses import dataclass

import numpy as np

from qasmgen.arrays import Bits, Ints
from qasmgen.chains.builder import EnergyBuilder, Number, Weights, narrowed
from qasmgen.chains.energy import Energy
from qasmgen.errors import QasmgenError, warn
from qasmgen.parsing.headers import Header
from qasmgen.parsing.limits import MOST_VARIABLES, check_limit
from qasmgen.parsing.scanning import Lines, counted


@dataclass(frozen=True, eq=False)
class Entries:
    pairs: Ints
    """One row to an entry: its two variables, counted from 0."""
    weights: Weights

    def __len__(self) -> int:
        return len(self.pairs)

    @property
    def on_diagonal(self) -> Bits:
        return np.asarray(self.pairs[:, 0] == self.pairs[:, 1])

    def mirrored(self) -> "Entries":
        """The entries of a symmetric matrix, where these are one of its triangles."""
        numerators = self.weights.numerators * np.where(self.on_diagonal, 1, 2)
        return Entries(self.pairs, Weights(narrowed(numerators), self.weights.denominator))

    def warn_if_symmetric(self) -> None:
        """Σ J s s over a symmetric J counts each pair twice, and its author may mean once."""
        listed = ~self.on_diagonal & (self.weights.numerators != 0)
        if listed.any() and _mirror_images(self.pairs[listed], self.weights[listed]).all():
            warn(
                "J is symmetric, so each pair counts twice, as J[i, j] + J[j, i]; "
                "to count it once, give one triangle of J"
            )

    def minus_cut(self) -> Energy:
        """A loop is never cut."""
        builder, edges = EnergyBuilder(), ~self.on_diagonal
        builder.add_parities(self.pairs[edges], self.weights[edges].times(-1))
        return builder.build()

    def on_bits(self, offset: Number = 0) -> Energy:
        builder = EnergyBuilder()
        builder.add_constant(offset)
        builder.add_cubes(self.pairs, True, self.weights)
        return builder.build()

    def on_spins(self, offset: Number = 0) -> Energy:
        """An entry on the diagonal is a field."""
        builder, fields = EnergyBuilder(), self.on_diagonal
        builder.add_constant(offset)
        builder.add_spin_products(self.pairs[fields, :1], self.weights[fields])
        builder.add_spin_products(self.pairs[~fields], self.weights[~fields])
        return builder.build()


def sized_entries(lines: Lines, things: str) -> tuple[int, Entries]:
    """Read `n m` and then m lines `i j w` that count from 1. Gives n too."""
    if not len(lines):
        raise QasmgenError("the file holds only comments", hint="expected a line 'n m'")
    if lines.widths[0] != 2:
        raise lines.column(0).error(0, "expected the header 'n m'", "add it, or check --format")
    header = Header.of(lines[:1].words())
    entries = declared_entries(lines[1:], header, first=1)
    header.compare(things, header.counts[0], len(entries))
    return header.size, entries


def declared_entries(body: Lines, header: Header, first: int) -> Entries:
    *labels, weights = body.columns("i j w")
    header.check_ending(body, sum(header.counts))
    pairs = np.stack([header.indices(column, first) for column in labels], axis=1)
    _warn_of_repeats(pairs, body)
    return Entries(pairs, weights.weights())


def labelled_entries(body: Lines) -> tuple[list[int], Entries]:
    """Read lines `i j w` with no header. Gives the labels that appear, ascending."""
    if not len(body):
        raise QasmgenError("the file holds only comments", hint="expected lines 'i j w'")
    *columns, weights = body.columns("i j w")
    named = np.stack([column.integers() for column in columns], axis=1)
    for column, values in zip(columns, named.T, strict=True):
        column.refuse(values < 0, "the label {} is negative", "correct it, or check --format")
    labels, pairs = np.unique(named, return_inverse=True)
    check_limit(len(labels), MOST_VARIABLES, "variables")
    _warn_of_repeats(pairs.reshape(named.shape), body)
    return labels.tolist(), Entries(pairs.reshape(named.shape), weights.weights())


def pair_keys(pairs: Ints) -> Ints:
    """One number for each pair, whichever way round it is."""
    return np.asarray(np.minimum(*pairs.T) * MOST_VARIABLES + np.maximum(*pairs.T))


def _mirror_images(pairs: Ints, weights: Weights) -> Bits:
    """Whether each entry (i, j) is off the diagonal, and (j, i) is listed with the same weight."""
    keys, mirrors = (pairs @ factors for factors in ([MOST_VARIABLES, 1], [1, MOST_VARIABLES]))
    order = np.argsort(keys)
    found = order[np.minimum(np.searchsorted(keys[order], mirrors), len(keys) - 1)]
    is_equal = weights.numerators[found] == weights.numerators
    return np.asarray((keys[found] == mirrors) & (keys != mirrors) & is_equal)


def _warn_of_repeats(pairs: Ints, body: Lines) -> None:
    keys = pair_keys(pairs)
    ordered = np.sort(keys)
    repeats = ordered[1:][np.diff(ordered) == 0]
    if len(repeats):
        first, second = (body.column(0).line(i) for i in np.flatnonzero(keys == repeats[0])[:2])
        warn(
            f"line {second} lists the same pair as line {first} "
            f"({counted(len(repeats), 'repeat')} in all); their weights are added"
        )
