"""The fields of a quadratic energy as weighted counts of ones.

For signs σ_j = ±1, Σ σ_j x_j is the number of ones in x XOR [σ = −1], less the number of negative
signs. An odd coupling below 2^B is Σ_b σ_b 2^b over B signs, and twice any other coupling is an
odd one plus its own sign. So the field of move k is a constant plus Σ_r 2^(place r) × (the ones
in x XOR mask r of k).
"""

from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Bits, Exact, Ints, sum_by, unpack
from qasmgen.construct.methods.coin.field import LocalField


@dataclass(frozen=True, eq=False)
class Signs:
    """The masks of the couplings. Entry i couples move `owners[i]` to bit `bits[i]`.

    A pair of move and bit that has no entry takes the usual masks.
    """

    read_bits: Ints
    owners: Ints
    bits: Ints
    places: list[int]
    usual_masks: Bits
    """The mask, in each round, of a pair that has no entry."""
    differences: Bits
    """For each entry and round, whether its mask differs from the usual one."""
    constants: Exact
    halves: int
    """1 if the places and constants are those of twice the field."""

    @classmethod
    def of(cls, field: LocalField) -> "Signs | None":
        """Returns `None` unless the fields are linear in the bits, and not constant."""
        if not field.groups or any(g.terms.supports.shape[1] > 1 for g in field.groups):
            return None
        owners, bits, couplings, constants = _couplings(field)
        if not len(couplings):
            return None
        read_bits = np.unique(bits)
        union = int(np.bitwise_or.reduce(couplings))
        shift = (union & -union).bit_length() - 1
        # A move's own bit is swapped out and reads 0, so it may have any coupling.
        own_bits = int(np.isin(field.flipped, read_bits).sum())
        is_complete = len(couplings) + own_bits == len(field) * len(read_bits)
        values, numbers = np.unique(couplings >> shift, return_inverse=True)
        usual = values[np.bincount(numbers).argmax()] if is_complete else 0
        masks, places = _masks(np.append(values, usual).astype(object))
        halves = int(places[0] + shift < 0)
        places = [place + shift + halves for place in places]

        negatives = masks.astype(object) @ np.array([1 << place for place in places], dtype=object)
        unusual = sum_by(owners, (negatives - negatives[-1])[numbers], len(field))
        constants = (constants.astype(object) << halves) - unusual - negatives[-1] * len(read_bits)
        rounds = int(np.searchsorted(places, field.width + halves))
        usual_masks, differences = masks[-1, :rounds], (masks ^ masks[-1])[numbers, :rounds]
        return cls(
            read_bits, owners, bits, places[:rounds], usual_masks, differences, constants, halves
        )

    def changes(self) -> tuple[Bits, Bits]:
        """How each round's masks differ from the last round's: for all pairs, and by entry."""
        return np.diff(self.usual_masks, prepend=False), np.diff(self.differences, prepend=False)


def _couplings(field: LocalField) -> tuple[Ints, Ints, Exact, Exact]:
    """The field of k as `constants[k]` + Σ coupling × bit, with each pair of move and bit once."""
    keys, signed, constants = [], [], field.constants
    for group in field.groups:
        counts_ones = group.terms.values[:, 0] ^ group.complemented
        keys.append(group.owners.astype(np.int64) << 32 | group.terms.supports[:, 0])
        signed.append(np.where(counts_ones, group.terms.weights, -group.terms.weights))
        constants = constants - sum_by(group.owners, np.minimum(signed[-1], 0), len(field))
    pairs, numbers = np.unique(np.concatenate(keys), return_inverse=True)
    couplings = sum_by(numbers, np.concatenate(signed), len(pairs))
    pairs = pairs[couplings != 0]
    return pairs >> 32, pairs & (1 << 32) - 1, couplings[couplings != 0], constants


def _masks(values: Exact) -> tuple[Bits, list[int]]:
    """For each value, which of its signs σ are −1 in Σ σ 2^place; and the places."""
    if (values & 1).all():
        count = int(np.abs(values).max()).bit_length()
        return ~unpack((values + (1 << count) - 1) >> 1, count), list(range(count))
    masks, places = _masks(2 * values - np.where(values > 0, 1, -1))
    return np.column_stack([values <= 0, masks]), [-1, *(place - 1 for place in places)]
