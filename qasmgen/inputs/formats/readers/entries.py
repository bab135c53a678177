"""Reads entries `i j w` of a quadratic form, and makes a Max-Cut, QUBO or Ising energy of them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Bits, Ints
from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.parsing.headers import Header
from qasmgen.inputs.parsing.limits import MOST_VARIABLES
from qasmgen.inputs.parsing.scanning import Lines, counted
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.energy import Energy
from qasmgen.model.weights import Number, Weights, narrowed


@dataclass(frozen=True, eq=False)
class Triples:
    pairs: Ints
    """Each entry's two variables, counted from 0."""
    weights: Weights

    def __len__(self) -> int:
        return len(self.pairs)

    @property
    def on_diagonal(self) -> Bits:
        return np.asarray(self.pairs[:, 0] == self.pairs[:, 1])

    def with_both_triangles(self) -> "Triples":
        """Completes a symmetric matrix: an entry whose mirror is not listed counts twice."""
        is_alone = ~self.on_diagonal & (_mirror_places(self.pairs) < 0)
        numerators = self.weights.numerators * np.where(is_alone, 2, 1)
        return Triples(self.pairs, Weights(narrowed(numerators), self.weights.denominator))

    def warn_if_symmetric(self) -> None:
        """Warns that Σ J s s over a symmetric J counts each pair twice."""
        listed = ~self.on_diagonal & (self.weights.numerators != 0)
        mirrors, weights = _mirror_places(self.pairs[listed]), self.weights.numerators[listed]
        if listed.any() and (mirrors >= 0).all() and (weights[mirrors] == weights).all():
            warn(
                "J is symmetric, so each pair counts twice, as J[i, j] + J[j, i]; "
                "to count it once, give one triangle of J"
            )

    def minus_cut(self) -> Energy:
        """The energy −(weight of the cut). A loop is never cut."""
        builder, edges = EnergyBuilder(), ~self.on_diagonal
        builder.add_parities(self.pairs[edges], self.weights[edges].times(-1))
        return builder.build()

    def on_bits(self, offset: Number = 0) -> Energy:
        builder = EnergyBuilder()
        builder.add_constant(offset)
        builder.add_cubes(self.pairs, True, self.weights)
        return builder.build()

    def on_spins(self, offset: Number = 0) -> Energy:
        """The Ising energy Σ J s s + Σ h s, where an entry on the diagonal is a field h."""
        builder, fields = EnergyBuilder(), self.on_diagonal
        builder.add_constant(offset)
        builder.add_spin_products(self.pairs[fields, :1], self.weights[fields])
        builder.add_spin_products(self.pairs[~fields], self.weights[~fields])
        return builder.build()


def sized_entries(
    lines: Lines, things: str, *, first: int = 1, is_triangle: bool = False
) -> tuple[int, Triples]:
    """Reads `n m` and then m lines `i j w` that count from `first`. Gives n and the entries."""
    if not len(lines):
        raise QasmgenError("the file holds only comments", hint="expected a line 'n m'")
    if lines.widths[0] != 2:
        raise lines.column(0).error(0, "expected the header 'n m'", "add it, or check --format")
    header = Header.of(lines[:1].words())
    entries = declared_entries(lines[1:], header, first, is_triangle=is_triangle)
    header.compare(things, header.counts[0], len(entries))
    return header.size, entries


def declared_entries(
    body: Lines, header: Header, first: int, *, is_triangle: bool = False
) -> Triples:
    """Reads lines `i j w`. If `is_triangle`, (j, i) mirrors (i, j) and does not repeat it."""
    *labels, written = body.columns("i j w")
    header.check_ending(body, sum(header.counts))
    pairs = np.stack([header.indices(column, first) for column in labels], axis=1)
    weights = written.weights()
    warn_of_repeats(pairs, written.line, in_order=is_triangle)
    if is_triangle:
        mirrors = _mirror_places(pairs)
        differs = (mirrors >= 0) & (weights.numerators[mirrors] != weights.numerators)
        if (differs := differs & (pairs[:, 0] < pairs[:, 1])).any():
            one, other = (written.line(i) for i in (differs.argmax(), mirrors[differs.argmax()]))
            warn(f"lines {one} and {other} give Q[i, j] ≠ Q[j, i]; each counts once in xᵀQx")
    return Triples(pairs, weights)


def pair_keys(pairs: Ints) -> Ints:
    """Numbers the unordered pairs, so that (i, j) and (j, i) get the same key."""
    return np.minimum(_ordered_keys(pairs), _ordered_keys(pairs[:, ::-1]))


def warn_of_repeats(pairs: Ints, line_of: Callable[[int], int], *, in_order: bool = False) -> None:
    keys = _ordered_keys(pairs) if in_order else pair_keys(pairs)
    ordered = np.sort(keys)
    repeats = ordered[1:][np.diff(ordered) == 0]
    if len(repeats):
        first, second = map(line_of, np.flatnonzero(keys == repeats[0])[:2].tolist())
        warn(
            f"line {second} lists the same pair as line {first} "
            f"({counted(len(repeats), 'repeat')} in all); their weights are added"
        )


def _ordered_keys(pairs: Ints) -> Ints:
    return np.asarray(pairs[:, 0] * MOST_VARIABLES + pairs[:, 1])


def _mirror_places(pairs: Ints) -> Ints:
    """Finds for each entry (i, j) the index of (j, i), or −1 if that is not listed."""
    keys, mirrors = _ordered_keys(pairs), _ordered_keys(pairs[:, ::-1])
    order = np.argsort(keys)
    found = order[np.minimum(np.searchsorted(keys[order], mirrors), len(keys) - 1)]
    return np.where(keys[found] == mirrors, found, -1)
