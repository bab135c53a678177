"""Sparse states: a list of basis states, each with its amplitude."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qasmgen.arrays import Bits, Complexes, Floats, Ints
from qasmgen.check.simulator.kernels import Words, kernel

FIRST_QUBIT = 64
"""Qubit q is bit `FIRST_QUBIT + q` of a key. Below it are the label and the simulator's notes."""

_LABEL_SHIFT = np.uint64(32)
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)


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
        keys = pack_keys(codes)
        numbers = np.arange(len(codes)) if labels is None else np.asarray(labels)
        keys[:, 0] = numbers.astype(np.uint64) << _LABEL_SHIFT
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
    def labels(self) -> Ints:
        return (self.keys[:, 0] >> _LABEL_SHIFT).astype(np.int64)

    def bits(self, qubits: Ints) -> Bits:
        """The values of these qubits, one row to a branch."""
        words = FIRST_QUBIT // 64 + int(qubits.max(initial=0)) // 64 + 1
        octets = self.keys[:, :words].astype("<u8").view(np.uint8)
        unpacked = np.unpackbits(octets[:, FIRST_QUBIT // 8 :], axis=1, bitorder="little")
        return unpacked.take(qubits, axis=1).view(np.bool_)

    def are_zero(self, qubits: Ints) -> Bits:
        """For each branch, whether all of these qubits are 0."""
        return self.avoid(mask_of(qubits, self.keys.shape[1]))

    def avoid(self, mask: Words) -> Bits:
        """For each branch, whether its key is 0 wherever `mask` is 1."""
        overlap = np.zeros(len(self), dtype=np.uint64)
        for word in np.flatnonzero(mask):
            overlap |= self.keys[:, word] & mask[word]
        return np.asarray(overlap == 0)

    def weights(self, count: int) -> Floats:
        """The squared norm of each of `count` states. The branches must be merged."""
        squares = self.amplitudes.real**2 + self.amplitudes.imag**2
        return np.bincount(self.labels, squares, count).astype(np.float64)

    def take(self, chosen: Ints | Bits) -> "Branches":
        rows = np.flatnonzero(chosen) if chosen.dtype == np.bool_ else chosen
        return Branches(self.keys.take(rows, axis=0), self.amplitudes[rows])

    def times(self, factors: ArrayLike) -> "Branches":
        return Branches(self.keys, self.amplitudes * np.asarray(factors))

    def cleared(self, qubits: Ints) -> "Branches":
        """The same branches with these qubits set to 0. They are not merged."""
        return Branches(self.keys & ~mask_of(qubits, self.keys.shape[1]), self.amplitudes)

    def merged(self) -> "Branches":
        """The same states, with each basis state at most once in each."""
        groups, firsts = group_keys(self.keys, np.zeros(self.keys.shape[1], np.uint64))
        if len(firsts) == len(self):
            return self
        return Branches(
            self.keys.take(firsts, axis=0), totals(groups, self.amplitudes, len(firsts))
        )


def totals(groups: Ints, amplitudes: Complexes, count: int) -> Complexes:
    real, imaginary = (np.bincount(groups, p, count) for p in (amplitudes.real, amplitudes.imag))
    return np.asarray(real + 1j * imaginary, dtype=np.complex128)


def words_for(width: int) -> int:
    """The length of a key for so many qubits."""
    return (FIRST_QUBIT + max(width, 1) + 63) // 64


def pack_keys(codes: Bits) -> Words:
    octets = np.zeros((len(codes), 8 * words_for(codes.shape[1])), dtype=np.uint8)
    packed = np.packbits(codes, axis=1, bitorder="little")
    octets[:, FIRST_QUBIT // 8 :][:, : packed.shape[1]] = packed
    return octets.view("<u8").astype(np.uint64, copy=False)


def mask_of(qubits: Ints, words: int) -> Words:
    """A key with 1 at these qubits."""
    code = np.zeros((1, 64 * words - FIRST_QUBIT), dtype=np.bool_)
    code[0, qubits] = True
    return pack_keys(code).ravel()


@kernel
def group_keys(keys: Words, ignored: Words) -> tuple[Ints, Ints]:
    """Number the keys that agree outside the mask `ignored`; also give each group's first."""
    count, words = keys.shape
    size_bits = 2
    while 1 << size_bits < 2 * count:
        size_bits += 1
    slots = np.zeros(1 << size_bits, np.int32)
    groups, firsts = np.empty(count, np.int64), np.empty(count, np.int64)
    found = 0
    for row in range(count):
        mixed = np.uint64(0)
        for word in range(words):
            mixed = (mixed ^ (keys[row, word] & ~ignored[word])) * _GOLDEN_RATIO
            mixed ^= mixed >> np.uint64(29)
        slot = np.int64((mixed * _GOLDEN_RATIO) >> np.uint64(64 - size_bits))
        while slots[slot]:
            other, difference = firsts[slots[slot] - 1], np.uint64(0)
            for word in range(words):
                difference |= (keys[row, word] ^ keys[other, word]) & ~ignored[word]
            if not difference:
                break
            slot = (slot + 1) & (len(slots) - 1)
        if not slots[slot]:
            firsts[found] = row
            found += 1
            slots[slot] = found
        groups[row] = slots[slot] - 1
    return groups, firsts[:found]
