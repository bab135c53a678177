"""The compiled Monte Carlo loop, in which walkers make a chain's moves at a series of β."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmgen.analysis.monte_carlo.tables import (
    ADD,
    FLIP,
    FLIP_ONE,
    PERMUTE,
    REDRAW,
    SWAP,
    SWAP_ANY,
    EnergyTable,
    MoveTable,
)
from qasmgen.base.arrays import Bits, Floats, Ints
from qasmgen.base.loops.kernels import Kernel

# SplitMix64 (Steele, Lea and Flood, 2014): each walker hashes a counter of its own.
_STRIDE, _FIRST_MIX, _SECOND_MIX = (
    np.uint64(constant) for constant in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB)
)


_FLIP_COST = 25
"""What a flip costs beyond the fields that it changes, in units of one such change."""


class Walkers(NamedTuple):
    """The walkers' present states, with one row for each walker."""

    bits: Bits
    fields: Floats
    """For each bit, how much setting it raises the terms on one or two bits."""
    words: Ints
    levels: Floats


class Log(NamedTuple):
    """What the loop records, with one row for each walker."""

    levels: Floats
    """The level after each stage."""
    states: Bits
    """The state after each stage, if the array has room for it."""
    lowest_levels: Floats
    lowest_states: Bits
    updates: Ints
    """How many fields and words were read or changed."""


@Kernel
def walk(
    energy: EnergyTable,
    moves: MoveTable,
    walkers: Walkers,
    starts: Bits,
    seeds: NDArray[np.uint64],
    betas: Floats,
    unit: float,
    tries: int,
    log: Log,
) -> None:
    """Puts each walker in its row of `starts`, if any, then makes `tries` tries at each β.

    The helpers are inner functions so that Numba inlines them.
    """
    (
        _,
        coupling_starts,
        neighbours,
        couplings,
        _,
        entry_starts,
        terms,
        toggles,
        increments,
        weights,
    ) = energy
    kinds, move_starts, move_bits, numbers, images, in_order, cumulative = moves[:7]
    midpoints, chances = moves.custom_midpoints, moves.custom_chances
    glauber, count, is_custom = 1.0 if moves.is_glauber else 0.0, len(kinds), len(chances) > 0
    all_bits, all_fields, all_words, levels = walkers
    bits, fields, words = all_bits[0].copy(), all_fields[0].copy(), all_words[0].copy()
    changed = np.empty(len(bits), np.uint32)

    def copy(source: Any, target: Any) -> None:
        for place in range(len(target)):
            target[place] = source[place]

    def uniform(counter: Any) -> Any:
        mixed = (counter ^ (counter >> np.uint64(30))) * _FIRST_MIX
        mixed = (mixed ^ (mixed >> np.uint64(27))) * _SECOND_MIX
        return np.int64((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53

    def rise_of(bit: Any) -> Any:
        sign = 1 - 2 * np.int64(bits[bit])
        rise = sign * fields[bit]
        for entry in range(entry_starts[bit], entry_starts[bit + 1]):
            word = words[terms[entry]]
            holds = (word ^ toggles[entry]) + sign * increments[entry] == 0
            rise += weights[entry] * (np.int64(holds) - np.int64(word == 0))
        return rise

    def flip(bit: Any) -> Any:
        sign = 1 - 2 * np.int64(bits[bit])
        bits[bit] = sign > 0
        for entry in range(coupling_starts[bit], coupling_starts[bit + 1]):
            fields[neighbours[entry]] += sign * couplings[entry]
        for entry in range(entry_starts[bit], entry_starts[bit + 1]):
            words[terms[entry]] = (words[terms[entry]] ^ toggles[entry]) + sign * increments[entry]
        long_terms = np.int64(entry_starts[bit + 1] - entry_starts[bit])
        return (
            _FLIP_COST + np.int64(coupling_starts[bit + 1] - coupling_starts[bit]) + 2 * long_terms
        )

    def accepts(rise: Any, beta: Any, chance: Any) -> Any:
        if is_custom:
            return chance < chances[np.searchsorted(midpoints, rise * unit)]
        # The cubic is a lower bound on e^x, so most rejections need no exponential.
        x = beta * (rise * unit)
        if chance * (glauber + 1 + x * (1 + x * (0.5 + x * (1 / 6)))) >= 1:
            return False
        return chance * (glauber + math.exp(x)) < 1

    def value_in(first: Any, width: Any) -> Any:
        value = 0
        for place in range(width):
            value |= int(bits[move_bits[first + place]]) << place
        return value

    def list_changes(move: Any, first: Any, width: Any, before: Any, turn: Any, draw: Any) -> Any:
        """Fills `changed` with the bits that the move flips, and returns how many there are."""
        kind, number, modulus, length = kinds[move], numbers[move, 0], numbers[move, 1], 0
        if kind == FLIP:
            for place in range(width):
                changed[place] = move_bits[first + place]
            return width
        if kind == SWAP or kind == SWAP_ANY:  # noqa: SIM109
            partner = number + int(draw * modulus) * width
            for place in range(width // 2 if kind == SWAP else width):
                left, right = move_bits[first + place], partner + place
                if kind == SWAP:
                    right = np.int64(move_bits[first + width // 2 + place])
                if bits[left] != bits[right]:
                    changed[length], changed[length + 1] = left, right
                    length += 2
            return length
        if kind == PERMUTE:
            after = images[number + before]
        elif kind == ADD:
            after = (before + number) % modulus if before < modulus else before
        else:
            after = (before + 1 + (turn if kind == REDRAW else int(draw * (modulus - 1)))) % modulus
        for place in range(width):
            if bits[move_bits[first + place]] != (after >> place & 1):
                changed[length] = move_bits[first + place]
                length += 1
        return length

    for walker in range(len(levels)):
        copy(all_bits[walker], bits)
        copy(all_fields[walker], fields)
        copy(all_words[walker], words)
        level, counter, updates, following = levels[walker], seeds[walker], 0, 0
        for start in range(starts.shape[1]):
            if bits[start] != starts[walker, start]:
                level += rise_of(start)
                updates += flip(start)
        for stage in range(len(betas)):
            beta = betas[stage]
            for _ in range(tries):
                if in_order:
                    move: Any = np.uint32(following)
                    following = following + 1 if following + 1 < count else 0
                else:
                    counter += _STRIDE
                    draw = uniform(counter)
                    move = np.uint32(draw * count)
                    if len(cumulative):
                        move = np.uint32(min(np.searchsorted(cumulative, draw), count - 1))
                if kinds[move] == FLIP_ONE:
                    bit = move_bits[move_starts[move]]
                    counter += _STRIDE
                    rise = rise_of(bit)
                    if accepts(rise, beta, uniform(counter)):
                        level += rise
                        updates += flip(bit)
                    continue
                first = np.int64(move_starts[move])
                width = np.int64(move_starts[move + 1]) - first
                before, seen = value_in(first, min(int(width), 62)), 1.0
                # A redraw offers each other value in turn, and takes it with its share of the
                # weight `seen` so far, which leaves the conditional law.
                for turn in range(numbers[move, 1] - 1 if kinds[move] == REDRAW else 1):
                    counter += _STRIDE
                    length = list_changes(move, first, width, before, turn, uniform(counter))
                    updates += _FLIP_COST + int(width)
                    if length == 0:
                        continue
                    rise = 0.0
                    for place in range(length - 1):
                        rise += rise_of(changed[place])
                        updates += 2 * flip(changed[place])
                    rise += rise_of(changed[length - 1])
                    counter += _STRIDE
                    if kinds[move] == REDRAW:
                        odds = math.exp(beta * (rise * unit))
                        is_taken = uniform(counter) * (1 + seen * odds) < 1
                        seen = 1 + seen * odds if is_taken else seen + 1 / odds
                    else:
                        is_taken = accepts(rise, beta, uniform(counter))
                    if is_taken:
                        level += rise
                        updates += flip(changed[length - 1])
                    else:
                        for place in range(length - 1):
                            flip(changed[place])
            log.levels[walker, stage] = level
            copy(bits, log.states[walker, stage])
            if level < log.lowest_levels[walker]:
                log.lowest_levels[walker] = level
                copy(bits, log.lowest_states[walker])
        copy(bits, all_bits[walker])
        copy(fields, all_fields[walker])
        copy(words, all_words[walker])
        levels[walker], log.updates[walker] = level, updates
