"""What single moves do to the energy: local fields, and bounds on the step Δ."""

import math
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Exact, Ints, sum_by, unpack
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.moves import Moves, apply_move
from qasmgen.model.once import once_per_energy

_MOST_ENUMERATED = 1 << 20
_LARGEST_SCANNED_TABLE = 1 << 12


@dataclass(frozen=True)
class StepRange:
    """Every move changes the level by a multiple of `stride`, and by at most `largest` strides."""

    largest: int
    stride: int = 1


@dataclass(frozen=True, eq=False)
class Fields:
    """The local field of each flip k: the level with its bit at 1, minus that with it at 0.

    The field of k is `constants[k]` plus those terms of `groups[g]` whose `owners[g]` is k.
    Owners ascend.
    """

    constants: Exact
    groups: tuple[Terms, ...]
    owners: tuple[Ints, ...]


def local_fields(energy: Energy, flipped_bits: Ints, width: int) -> Fields:
    """The local field of each flipped bit. Its memory is in proportion to `field_size`."""
    count = len(flipped_bits)
    move_of_bit = np.full(width, -1)
    move_of_bit[flipped_bits] = np.arange(count)
    constants = np.zeros(count, dtype=np.int64)
    groups, owners = [], []
    for group in energy.groups:
        for bits, terms in _derivatives(group):
            owner = move_of_bit[bits]
            kept = np.flatnonzero(owner >= 0)
            if terms.bits.size == 0:
                constants = constants + sum_by(owner[kept], terms.weights[kept], count)
            elif len(kept):
                order = kept[np.argsort(owner[kept], kind="stable")]
                groups.append(terms.take(order))
                owners.append(owner[order])
    return Fields(constants, tuple(groups), tuple(owners))


def field_size(energy: Energy) -> int:
    """About how many bits the terms of all local fields read."""
    return sum(len(group) * group.supports.shape[1] ** 2 for group in energy.groups)


def _derivatives(group: Terms) -> list[tuple[Ints, Terms]]:
    """The terms of the change in `group` as a bit goes from 0 to 1, each paired with its bit."""
    count, factors, length = group.bits.shape
    bits = group.supports.ravel()
    weights = np.repeat(group.weights, factors * length)
    if length == 1:
        others = _all_but_one(factors)
        shape = (count * factors, factors - 1)
        signed = np.where(group.values.ravel(), weights, -weights)
        rest = group.bits[:, others].reshape(*shape, 1)
        return [(bits, Terms(rest, group.values[:, others].reshape(shape), signed))]
    if factors == 1:
        rest = group.supports[:, _all_but_one(length)].reshape(-1, 1, length - 1)
        values = np.repeat(group.values, length, axis=0)
        constant = Terms(rest[:, :0], values[:, :0], weights)
        return [(bits, constant), (bits, Terms(rest, values, -2 * weights))]
    raise ValueError("local fields are defined for cubes and parities only")


def has_local_fields(energy: Energy) -> bool:
    return all(1 in group.bits.shape[1:] for group in energy.groups)


def _all_but_one(count: int) -> Ints:
    """Row i lists the numbers below `count` other than i."""
    others = np.arange(count - 1)
    return others + (others >= np.arange(count)[:, None])


@once_per_energy
def step_range(energy: Energy, moves: Moves, width: int) -> StepRange:
    """The largest change in level that a move makes: exact for a small chain, else a bound."""
    if not energy.groups:
        return StepRange(0)
    if width < 20 and (len(moves) << width) <= _MOST_ENUMERATED:
        steps = np.abs(all_steps(energy, moves, width))
        stride = int(np.gcd.reduce(steps, axis=None)) or 1
        return StepRange(int(steps.max()) // stride, stride)
    return step_bound(energy, moves, width)


@once_per_energy
def step_bound(energy: Energy, moves: Moves, width: int) -> StepRange:
    """Bounds the change in level by the spread of the tables that each move touches."""
    rises, falls, stride = _single_flip_bounds(energy, width)
    if moves.flipped_bits is not None:
        largest = int(np.maximum(rises, falls)[moves.flipped_bits].max())
    else:
        by_bit = np.maximum(rises, falls).tolist()
        largest = max(sum(by_bit[bit] for bit in move.bits) for move in moves.moves)
        lowest, highest = energy.level_range
        largest = min(largest, highest - lowest)
    return StepRange(largest // stride, stride)


def all_steps(energy: Energy, moves: Moves, width: int) -> Exact:
    """The change in level for each move and each of the 2^width codes."""
    codes = unpack(np.arange(1 << width), width)
    levels = energy.levels(codes)
    places = 1 << np.arange(width)
    return np.array([levels[apply_move(move, codes) @ places] - levels for move in moves.moves])


def common_factor(weights: Exact) -> int:
    """The weights' greatest common divisor, or 0 if there are none."""
    return 1 if np.gcd.reduce(weights[:64], initial=0) == 1 else math.gcd(*weights.tolist())


def _single_flip_bounds(energy: Energy, width: int) -> tuple[Exact, Exact, int]:
    """For each bit, how far setting it can raise the level and lower it; and a common stride."""
    rises = falls = odd_parts = np.zeros(width, dtype=np.int64)
    stride = 0
    for group in energy.groups:
        common = common_factor(group.weights)
        weights = group.weights[:, None]
        if group.parity_length > 1:
            up = down = np.broadcast_to(np.abs(weights), group.supports.shape)
            bits = group.supports.ravel()
        else:
            # In each table, one entry with the bit at 0 gives way to one with the bit at 1.
            bits = group.supports[group.table_starts].ravel()
            if len(group) > _LARGEST_SCANNED_TABLE and group.are_exclusive:
                spread = group.largest_by_table(weights) + group.largest_by_table(-weights)
                up = down = np.repeat(spread, group.factors)
            else:
                at_1, at_0 = weights * group.values, weights * ~group.values
                up = group.largest_by_table(at_1) + group.largest_by_table(-at_0)
                down = group.largest_by_table(-at_1) + group.largest_by_table(at_0)
        rises = rises + sum_by(bits, up.ravel(), width)
        falls = falls + sum_by(bits, down.ravel(), width)
        if group.factors == 1:
            # Each parity changes by ±weight, so their sum is fixed modulo twice the weights.
            odd_parts = odd_parts + sum_by(
                group.supports.ravel(), np.repeat(group.weights, group.parity_length), width
            )
            common *= 2
        stride = math.gcd(stride, common)
    return rises, falls, math.gcd(stride, int(np.gcd.reduce(odd_parts))) or 1
