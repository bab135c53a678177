"""The local field of each single flip, as a constant plus positive addends.

Flipping bit k changes the level by the field if the bit was 0, and by minus the field if it was
1. The field does not read that bit, so it is computed once and serves before and after the flip.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Bits, Exact, Ints, rank_within, sum_by, unpack
from qasmgen.ir.gates import NO_QUBIT
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.moves import Moves
from qasmgen.model.once import once_per_energy
from qasmgen.model.steps import field_size, has_local_fields, local_fields, step_bound

_ALWAYS_AFFORDABLE = 200_000
_LONGEST_TYPICAL_TERM = 8


@dataclass(frozen=True, eq=False)
class Addends:
    """The terms of the local fields, as positive weights that are added to a counter.

    Addend i belongs to move `owners[i]`, and owners ascend. It counts when its term holds or, if it
    is `complemented`, when it does not.

    An addend is loaded into a lane of qubits: one slot for each factor, one for their AND if there
    are several, and one for each binary digit if the weights differ.
    """

    owners: Ints
    terms: Terms
    complemented: Bits
    moved_bits: tuple[int, ...] = ()
    """For each factor, a mask of the move's own bits that also belong to it, if any do."""

    def __len__(self) -> int:
        return len(self.owners)

    @cached_property
    def places(self) -> list[int]:
        """The binary places at which some weight has a 1."""
        union = int(np.bitwise_or.reduce(self.terms.weights))
        return [place for place in range(union.bit_length()) if union >> place & 1]

    @property
    def flag_slot(self) -> int:
        """The slot of a lane that ends up saying whether its addend counts."""
        return self.terms.factors if self.terms.factors > 1 else 0

    @property
    def lane_size(self) -> int:
        return self.flag_slot + 1 + (len(self.places) if len(self.places) > 1 else 0)

    @cached_property
    def ranks(self) -> Ints:
        """Each addend's number among those of its move."""
        return rank_within(self.owners)

    @property
    def degree(self) -> int:
        return int(self.ranks.max()) + 1

    @cached_property
    def load_count(self) -> int:
        """The number of factors that read a bit of `sys`."""
        return int(np.count_nonzero(self.terms.bits[:, :, 0] >= 0))

    def by_digits(self, at_once: int) -> list["Addends"]:
        """Splits the weights into parts of at most `at_once` binary digits, with the same sum."""
        if at_once not in self._splits:
            self._splits[at_once] = self._split(at_once)
        return self._splits[at_once]

    @cached_property
    def _splits(self) -> dict[int, list["Addends"]]:
        return {}

    def _split(self, at_once: int) -> list["Addends"]:
        if at_once >= len(self.places):
            return [self]
        parts = []
        for start in range(0, len(self.places), at_once):
            digits = sum(1 << place for place in self.places[start : start + at_once])
            terms = replace(self.terms, weights=self.terms.weights & digits)
            kept = terms.weights != 0
            parts.append(
                Addends(
                    self.owners[kept], terms.take(kept), self.complemented[kept], self.moved_bits
                )
            )
        return parts

    def loads(self) -> tuple[Ints, Bits]:
        """For each addend and slot, the bits whose XOR it gets, and whether that is inverted."""
        factors, shape = self.terms.factors, (len(self), self.lane_size)
        bits = np.full((*shape, self.terms.parity_length), NO_QUBIT, dtype=np.int32)
        inverted = np.zeros(shape, dtype=np.bool_)
        bits[:, :factors], inverted[:, :factors] = self.terms.bits, ~self.terms.values
        inverted[:, self.flag_slot] ^= self.complemented
        if len(self.places) > 1:
            digits = unpack(self.terms.weights, self.places[-1] + 1)
            inverted[:, self.flag_slot + 1 :] = digits[:, self.places]
        return bits, inverted


@dataclass(frozen=True, eq=False)
class LocalField:
    """The local fields, in units of `stride` levels. Move k flips the bit `flipped[k]`."""

    flipped: Ints
    constants: Exact
    groups: tuple[Addends, ...]
    stride: int
    largest: int
    """A bound on any field's modulus that, unlike a sum of weights, knows each factor's spread."""

    def __len__(self) -> int:
        return len(self.flipped)

    @cached_property
    def width(self) -> int:
        """The number of bits that hold any field, in two's complement."""
        sums = (sum_by(group.owners, group.terms.weights, len(self)) for group in self.groups)
        highest = sum(sums, self.constants)
        by_weights = max(int(highest.max()), -1 - int(self.constants.min()), 0)
        heaviest = max((1 << group.places[-1] for group in self.groups), default=0)
        return min(by_weights, max(self.largest, heaviest)).bit_length() + 1


def is_affordable(loads: int, energy: Energy) -> bool:
    """Whether listing `loads` bits, move by move, takes little more memory than the energy does."""
    literals = sum(terms.bits.size for terms in energy.groups)
    return loads <= max(_ALWAYS_AFFORDABLE, _LONGEST_TYPICAL_TERM * literals)


@once_per_energy
def field_of(energy: Energy, moves: Moves, width: int) -> LocalField | None:
    """The local fields, or `None` unless every move is a single flip and most terms are short."""
    flipped = moves.flipped_bits
    if flipped is None or not (
        has_local_fields(energy) and is_affordable(field_size(energy), energy)
    ):
        return None
    fields = local_fields(energy, flipped, width)
    weights = (fields.constants, *(terms.weights for terms in fields.groups))
    stride = math.gcd(*(int(np.gcd.reduce(some)) for some in weights)) or 1
    constants, groups = fields.constants // stride, []
    for owners, terms in zip(fields.owners, fields.groups, strict=True):
        signed = terms.weights // stride
        constants = constants + sum_by(owners, np.minimum(signed, 0), len(flipped))
        groups.append(Addends(owners, replace(terms, weights=np.abs(signed)), signed < 0))
    bound = step_bound(energy, moves, width)
    return LocalField(
        flipped, constants, tuple(groups), stride, bound.largest * bound.stride // stride
    )
