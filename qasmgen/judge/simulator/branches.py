"""Sparse states: a list of basis states, each with its amplitude."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qasmgen.base.arrays import Bits, Complexes, Floats, Ints

Words: TypeAlias = NDArray[np.uint64]

FIRST_QUBIT = 32
"""Qubit q is at position `FIRST_QUBIT + q` of a key. Below it is the label."""

TRAP = FIRST_QUBIT - 1
"""The top bit of the label. It is set, for one stage, in a branch that breaks a ZERO's claim."""

_LABEL = np.uint64((1 << FIRST_QUBIT) - 1)


@dataclass(frozen=True, eq=False)
class Branches:
    """Many states at once. Those branches that share a label add up to one state."""

    keys: Words
    amplitudes: Complexes

    @classmethod
    def of(
        cls, codes: Bits, labels: ArrayLike | None = None, amplitudes: ArrayLike = 1.0
    ) -> "Branches":
        """One branch for each row of qubit values. By default, row i is the state labelled i."""
        keys = _packed(codes)
        keys[:, 0] |= np.asarray(np.arange(len(codes)) if labels is None else labels, np.uint64)
        return cls(keys, np.full(len(codes), amplitudes, dtype=np.complex128))

    @classmethod
    def joined(cls, parts: Sequence["Branches"]) -> "Branches":
        return cls(
            np.concatenate([part.keys for part in parts]),
            np.concatenate([part.amplitudes for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.amplitudes)

    @property
    def words(self) -> int:
        return int(self.keys.shape[1])

    @property
    def labels(self) -> Ints:
        return (self.keys[:, 0] & _LABEL).astype(np.int64)

    def bits(self, qubits: Ints) -> Bits:
        """The values of these qubits, one row to a branch."""
        octets = self.keys.astype("<u8", copy=False).view(np.uint8)
        chosen = octets.take((FIRST_QUBIT + qubits) >> 3, axis=1)
        return np.asarray(chosen & (1 << (qubits & 7)).astype(np.uint8) != 0)

    def are_zero(self, qubits: Ints) -> Bits:
        """For each branch, whether all of these qubits are 0."""
        mask, overlap = mask_of(FIRST_QUBIT + qubits, self.words), np.zeros(len(self), np.uint64)
        for word in np.flatnonzero(mask):
            overlap |= self.keys[:, word] & mask[word]
        return np.asarray(overlap == 0)

    def weights(self, count: int) -> Floats:
        """The squared norm of each of `count` states. The branches must be merged."""
        return np.bincount(self.labels, squares(self.amplitudes), count).astype(np.float64)

    def take(self, chosen: Ints | Bits) -> "Branches":
        rows = np.flatnonzero(chosen) if chosen.dtype == np.bool_ else chosen
        return Branches(self.keys.take(rows, axis=0), self.amplitudes[rows])

    def times(self, factors: ArrayLike) -> "Branches":
        return Branches(self.keys, self.amplitudes * np.asarray(factors))

    def relabelled(self, labels: ArrayLike) -> "Branches":
        keys = self.keys.copy()
        keys[:, 0] = keys[:, 0] & ~_LABEL | np.asarray(labels, dtype=np.uint64)
        return Branches(keys, self.amplitudes)

    def cleared(self, qubits: Ints) -> "Branches":
        """The same branches with these qubits set to 0. They are not merged."""
        return Branches(self.keys & ~mask_of(FIRST_QUBIT + qubits, self.words), self.amplitudes)

    def assigned(self, qubits: Ints, values: Bits) -> "Branches":
        """Each branch with these qubits set to its row of `values`. They are not merged."""
        changed = self.cleared(qubits)
        for position, bits in zip((FIRST_QUBIT + qubits).tolist(), values.T, strict=True):
            changed.keys[:, position >> 6] |= bits.astype(np.uint64) << np.uint64(position & 63)
        return changed

    def resized(self, words: int) -> "Branches":
        """The same branches with keys of another length. What is cut off must be 0."""
        if words == self.words:
            return self
        keys = np.zeros((len(self), words), dtype=np.uint64)
        keys[:, : self.words] = self.keys[:, :words]
        return Branches(keys, self.amplitudes)

    def merged(self) -> "Branches":
        """The same states, with each basis state at most once in each."""
        groups, distinct = group_keys(self.keys)
        if len(distinct) == len(self):
            return self
        return Branches(distinct, totals(groups, self.amplitudes, len(distinct)))


def squares(amplitudes: Complexes) -> Floats:
    return np.asarray(amplitudes.real**2 + amplitudes.imag**2)


def totals(groups: Ints, amplitudes: Complexes, count: int) -> Complexes:
    sums = np.zeros(count, dtype=np.complex128)
    np.add.at(sums, groups, amplitudes)
    return sums


def words_for(width: int) -> int:
    """The length of a key for so many qubits."""
    return (FIRST_QUBIT + width + 63) // 64


def mask_of(positions: ArrayLike, words: int) -> Words:
    """A key with 1 at these positions."""
    bits = np.zeros(64 * words, dtype=np.bool_)
    bits[np.asarray(positions, dtype=np.int64)] = True
    return np.packbits(bits, bitorder="little").view("<u8").astype(np.uint64, copy=False)


def number_at(keys: Words, positions: Sequence[int]) -> Ints:
    """The number that the bits at these positions spell in each key, lowest first."""
    numbers = np.zeros(len(keys), dtype=np.int64)
    for place, position in enumerate(positions):
        numbers |= (keys[:, position >> 6].view(np.int64) >> (position & 63) & 1) << place
    return numbers


def group_keys(keys: Words) -> tuple[Ints, Words]:
    """The number of each key among the distinct keys, and those keys."""
    attempt = 0
    while True:
        digests = _digests(keys, attempt)
        order = np.argsort(digests)
        ordered = digests[order]
        is_first = np.ones(len(keys), dtype=np.bool_)
        np.not_equal(ordered[1:], ordered[:-1], out=is_first[1:])
        groups = np.empty(len(keys), dtype=np.int64)
        groups[order] = np.cumsum(is_first) - 1
        distinct = keys.take(order[is_first], axis=0)
        cannot_collide = keys.shape[1] == 1 or len(distinct) == len(keys)
        if cannot_collide or np.array_equal(distinct.take(groups, axis=0), keys):
            return groups, distinct
        attempt += 1


def _digests(keys: Words, attempt: int) -> Words:
    if keys.shape[1] == 1:
        return keys[:, 0]
    # Halves of words, since a product modulo 2^64 carries a word's top bits nowhere.
    halves = keys.view(np.uint32)
    return np.asarray(np.einsum("ij,j->i", halves, _multipliers(halves.shape[1], attempt)))


@cache
def _multipliers(count: int, attempt: int) -> Words:
    return np.random.default_rng(attempt).integers(1 << 64, size=count, dtype=np.uint64)


def _packed(codes: Bits) -> Words:
    octets = np.zeros((len(codes), 8 * words_for(codes.shape[1])), dtype=np.uint8)
    packed = np.packbits(codes, axis=1, bitorder="little")
    octets[:, FIRST_QUBIT // 8 :][:, : packed.shape[1]] = packed
    return octets.view("<u8").astype(np.uint64, copy=False)
