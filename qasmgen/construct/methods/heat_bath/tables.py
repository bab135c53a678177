"""Exact turns, from a table of angles over a variable's neighbours or over sums of them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache, partial
from itertools import compress
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Exact, Ints, unpack
from qasmgen.construct.circuits.increment import carries_wanted
from qasmgen.construct.circuits.preparation import splits
from qasmgen.construct.methods.heat_bath.laws import Law
from qasmgen.construct.methods.heat_bath.sums import (
    ConditionSum,
    add_by_full_adders,
    add_in_batches,
    add_one_by_one,
    sums_of,
)
from qasmgen.construct.methods.heat_bath.turns import Design, TurnCircuit
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.scratch import Scratch
from qasmgen.model.energy import Energy

WIDEST_TABLE = 16
"""The most qubits that a table may span, the variable's own included."""

_Adder: TypeAlias = Callable[[Sequence[ConditionSum], Scratch], tuple[list[Table], list[Ints]]]
"""Gives the gates and the register of each sum."""
_BATCH_ROOMS = (4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256)


@dataclass(frozen=True, eq=False)
class _Reading:
    frame: Table
    controls: Ints
    work: int
    levels: Exact
    """For each number that the controls spell, the level of each value."""


def table_designs(law: Law, energy: Energy) -> Iterator[Design]:
    """Yields every design of a law whose table spans at most `WIDEST_TABLE` qubits."""

    def design(read: Callable[[bool], _Reading], width: int, work: int, most: float) -> Design:
        read = cache(read)
        return Design(
            lru_cache(2)(lambda beta, measures: _turn(law, energy, read(measures), beta)),
            least_work=work,
            table_size=(law.modulus - 1) << width,
            least_gates=len(law.conditions) * (work > 0),
            least_toffolis=max(sum(map(len, law.conditions)) - width, 0) * (work > 0),
            most_room=most,
        )

    room, neighbours = WIDEST_TABLE - law.own_bits, _bits_read(law)
    if len(neighbours) <= room:
        yield design(lambda _measures: _directly(law, neighbours), len(neighbours), 0, math.inf)
    proportional, equal = (sums_of(law, of_equal_weights=flag) for flag in (False, True))
    choices = [proportional, equal] if len(equal) > len(proportional) else [proportional]
    for choice in filter(None, choices):
        for sums, adder, work, most_room in _adders(choice):
            if (width := sum(total.width for total in sums)) <= room:
                yield design(partial(_by_sums, law, sums, adder), width, work, most_room)


def rounded_table_designs(law: Law, energy: Energy, beta: float, error: float) -> list[Design]:
    """The designs of a law whose weights are rounded to the coarsest grid within `error`.

    If no level moves by more than δ, the conditional state moves by at most β · unit · δ / 2.
    """
    weights = law.weights.astype(object)
    if beta:
        grid = max(4 * Fraction(error) // (Fraction(beta) * energy.unit * len(weights)), 1)
        weights = (2 * weights + grid) // (2 * grid) * grid
    kept = (weights != 0).any(axis=1) & (beta > 0)
    coarse = replace(law, conditions=tuple(compress(law.conditions, kept)), weights=weights[kept])
    return [replace(design, error=error * (beta > 0)) for design in table_designs(coarse, energy)]


def _adders(sums: list[ConditionSum]) -> Iterator[tuple[list[ConditionSum], _Adder, int, float]]:
    """Ways to make the sums, each with the least room that it needs and the most that it suits."""
    count, width = sum(len(total.conditions) for total in sums), sum(s.width for s in sums)
    yield sums, _all_at_once, max(count, width), math.inf
    if len(sums) == 1 and count > 2 and count.bit_count() == 1:
        yield sums[0].without_last(), _all_at_once, max(count, width), math.inf
    longest = max(len(condition) for total in sums for condition in total.conditions)
    rooms = [room for room in _BATCH_ROOMS if longest < room <= 2 * count * longest]
    for room, following in zip(rooms, [*rooms[1:], math.inf], strict=False):
        yield sums, partial(_in_batches, room), width + room, width + following - 1
    wanted, flags = carries_wanted(max(s.width for s in sums)), max(s.flags for s in sums)
    for carries in range(min(wanted, 1), wanted + 1):
        work = width + flags + carries
        most_room = work if carries < wanted else width + 2 * rooms[0] if rooms else math.inf
        yield sums, partial(_one_by_one, carries), work, max(most_room, work)


def _all_at_once(sums: Sequence[ConditionSum], scratch: Scratch) -> tuple[list[Table], list[Ints]]:
    added = [add_by_full_adders(total, scratch) for total in sums]
    return [frame for frame, _ in added], [register for _, register in added]


def _in_batches(
    room: int, sums: Sequence[ConditionSum], scratch: Scratch
) -> tuple[list[Table], list[Ints]]:
    registers, work = [scratch.take(total.width) for total in sums], scratch.take(room)
    pairs = zip(sums, registers, strict=True)
    return [add_in_batches(*pair, work, scratch.measures) for pair in pairs], registers


def _one_by_one(
    carry_count: int, sums: Sequence[ConditionSum], scratch: Scratch
) -> tuple[list[Table], list[Ints]]:
    registers = [scratch.take(total.width) for total in sums]
    flags, carries = scratch.take(max(total.flags for total in sums)), scratch.take(carry_count)
    pairs = zip(sums, registers, strict=True)
    return [add_one_by_one(*pair, flags, carries) for pair in pairs], registers


def _bits_read(law: Law) -> Ints:
    read = {bit for condition in law.conditions for bits, _ in condition for bit in bits}
    return np.array(sorted(read), dtype=np.int64)


def _directly(law: Law, neighbours: Ints) -> _Reading:
    codes = np.zeros((1 << len(neighbours), law.width), dtype=np.bool_)
    codes[:, neighbours] = unpack(np.arange(len(codes)), len(neighbours))
    return _Reading(gates.EMPTY, neighbours, 0, law.levels(codes))


def _by_sums(law: Law, sums: Sequence[ConditionSum], adder: _Adder, measures: bool) -> _Reading:
    scratch = Scratch(law.width, measures=measures)
    frames, registers = adder(sums, scratch)
    levels = law.constants.astype(object)[None]
    for total in sums:
        counts = total.values()
        levels = (counts[:, None, None] * total.direction + levels).reshape(-1, law.modulus)
    frame = gates.join(*frames)
    work = max(int(gates.qubits_of(frame)[-1]), *map(max, registers)) + 1 - law.width
    return _Reading(frame, np.concatenate(registers), int(work), levels)


def _turn(law: Law, energy: Energy, reading: _Reading, beta: float) -> TurnCircuit:
    """Builds the turn of a law at β: the adjoint of preparing its conditional state."""
    excess = reading.levels - reading.levels.min(axis=1, keepdims=True)
    with np.errstate(over="ignore"):
        amplitudes = np.exp(-beta / 2 * energy.in_real_units(excess))
    tables = splits(np.arange(law.own_bits), reading.controls, amplitudes)
    return TurnCircuit(
        reading.frame, tuple(replace(t, angles=-t.angles) for t in tables[::-1]), reading.work
    )
