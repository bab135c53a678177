"""Moves: permutations of the states, each with a weight and an inverse."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Bits, Floats, Ints, pack, unpack
from qasmgen.base.errors import QasmgenError

_WEIGHT_TOLERANCE = 1e-12


@dataclass(frozen=True, slots=True)
class Flip:
    """Inverts `bits`, which ascend. With none, the state stays where it is."""

    bits: tuple[int, ...]

    def inverse(self) -> "Flip":
        return self

    def local_image(self, local: Bits) -> Bits:
        return ~local


@dataclass(frozen=True, slots=True)
class Swap:
    """Exchanges two disjoint variables of equal width; `left` has the lower bits."""

    left: tuple[int, ...]
    right: tuple[int, ...]

    @property
    def bits(self) -> tuple[int, ...]:
        return self.left + self.right

    def inverse(self) -> "Swap":
        return self

    def local_image(self, local: Bits) -> Bits:
        return np.roll(local, len(self.left), axis=1)


@dataclass(frozen=True, slots=True)
class Add:
    """Adds 0 < `amount` < `modulus` to the number in `bits`. Larger codes stay as they are."""

    bits: tuple[int, ...]
    amount: int
    modulus: int

    def inverse(self) -> "Add":
        return Add(self.bits, self.modulus - self.amount, self.modulus)

    def local_image(self, local: Bits) -> Bits:
        before = pack(local)
        after = np.where(before < self.modulus, (before + self.amount) % self.modulus, before)
        return unpack(after, len(self.bits))


@dataclass(frozen=True, slots=True)
class Permute:
    """Sends the number i in `bits` to `images[i]`. The table lists every code of those bits."""

    bits: tuple[int, ...]
    images: tuple[int, ...]

    def inverse(self) -> "Permute":
        return Permute(self.bits, tuple(np.argsort(self.images).tolist()))

    def local_image(self, local: Bits) -> Bits:
        return unpack(np.array(self.images)[pack(local)], len(self.bits))


Move: TypeAlias = Flip | Swap | Add | Permute


def apply_move(move: Move, codes: Bits) -> Bits:
    bits = list(move.bits)
    moved = codes.copy()
    moved[:, bits] = move.local_image(codes[:, bits])
    return moved


def on_bits(move: Move, bits: tuple[int, ...]) -> Move:
    """The same move, made on `bits` in place of its own."""
    if isinstance(move, Swap):
        return Swap(bits[: len(move.left)], bits[len(move.left) :])
    return replace(move, bits=bits)


class OneWayMoveError(QasmgenError):
    """A proposal that is not symmetric. A reader may catch it to name the move in its own terms."""

    def __init__(self, move: Move, inverse_is_missing: bool) -> None:
        fault = "has no inverse" if inverse_is_missing else "differs in weight from its inverse"
        super().__init__(
            f"the proposal is not symmetric: the move {move} {fault}",
            hint=f"propose {move.inverse()} with the same weight",
        )
        self.move = move
        self.inverse_is_missing = inverse_is_missing


@dataclass(frozen=True, eq=False)
class Moves:
    """A symmetric proposal: move k is made with probability `weights[k]`.

    Moves that are not their own inverse come first, with k XOR 1 the inverse of k.
    """

    moves: tuple[Move, ...]
    weights: Floats

    @classmethod
    def single_flips(cls, width: int) -> "Moves":
        return _SingleFlips(width)

    @classmethod
    def of(cls, weighted: Iterable[tuple[Move, float]]) -> "Moves":
        """Merges equal moves, pairs each with its inverse, and divides weights by their total."""
        totals: dict[Move, float] = defaultdict(float)
        for move, weight in weighted:
            if not 0 <= weight < np.inf:
                raise QasmgenError(f"a move has weight {weight}", hint="use a finite weight ≥ 0")
            if weight:
                totals[move] += weight
        if not totals:
            raise QasmgenError("there is no move", hint="give some move a weight above 0")
        paired: dict[Move, float] = {}
        for move, weight in totals.items():
            inverse = move.inverse()
            if abs(totals.get(inverse, 0.0) - weight) > _WEIGHT_TOLERANCE * weight:
                raise OneWayMoveError(move, inverse not in totals)
            if inverse != move:
                paired[move] = paired[inverse] = weight
        ordered = paired | {move: w for move, w in totals.items() if move not in paired}
        weights = np.array(list(ordered.values())) / max(ordered.values())
        return Moves(tuple(ordered), weights / weights.sum())

    def __len__(self) -> int:
        return len(self.weights)

    @cached_property
    def paired_count(self) -> int:
        """How many moves are not their own inverse."""
        return sum(move.inverse() != move for move in self.moves if not isinstance(move, Flip))

    @cached_property
    def flipped_bits(self) -> Ints | None:
        """The bit that each move flips, if every move flips exactly one."""
        if all(isinstance(move, Flip) and len(move.bits) == 1 for move in self.moves):
            return np.array([move.bits[0] for move in self.moves])
        return None


class _SingleFlips(Moves):
    """The proposal of one flip for each bit. It makes `Flip` objects on demand, to save time."""

    paired_count = 0

    def __init__(self, width: int) -> None:
        vars(self).update(weights=np.full(width, 1 / width), flipped_bits=np.arange(width))

    @cached_property
    def moves(self) -> tuple[Move, ...]:
        return tuple(Flip((bit,)) for bit in range(len(self)))
