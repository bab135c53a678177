"""Cuts the inputs into cells, on each of which a weighted sum of functions has one value.

A cell is a Boolean function. There are as many as the sum has values, however many its inputs.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from qasmgen.base.arrays import Bits, Floats, Ints
from qasmgen.judge.check.proof.forms import Splitter
from qasmgen.judge.check.proof.logic import FALSE, TRUE, Logic
from qasmgen.judge.check.proof.unproved import Doubt

_Value = TypeVar("_Value", int, Floats)

_MOST_CELLS = 1 << 13
_MOST_ADDITIONS = 1 << 20
_MOST_REFINED = 1 << 19
_EIGHTH_TURN = math.pi / 4
_NOISE = 1e-12
_GRID = 1 << 32
_SECONDS_PER_CELL = 3e-6


def add_up(
    logic: Logic,
    start: _Value,
    addends: Mapping[int, _Value],
    key: Callable[[_Value], Hashable] = lambda value: value,
    merging: Callable[[_Value, _Value], Any] = lambda _kept, _dropped: None,
    most_cells: int = _MOST_CELLS,
) -> dict[int, _Value]:
    """Maps each cell to its sum. Sums of equal `key` share a cell, and `merging` is told so."""
    cells, additions = {key(start): (TRUE, start)}, 0
    # From the bottom of the diagrams up, each addend only puts a few nodes on top of a cell.
    for function in sorted(addends, key=logic.support, reverse=True):
        before, cells = cells, {}
        for cell, value in before.values():
            for side, total in ((function ^ 1, value), (function, value + addends[function])):
                if (part := logic.both(cell, side)) != FALSE:
                    other, kept = cells.get(name := key(total), (FALSE, total))
                    if kept is not total:
                        merging(kept, total)
                    cells[name] = logic.either(other, part), kept
        additions += len(cells)
        if len(cells) > most_cells or additions > _MOST_ADDITIONS:
            widest = sorted(addends, key=lambda f: -logic.support(f).bit_count())
            raise Doubt("a sum of energy terms or of phases takes too many values", *widest)
        logic.spend(_SECONDS_PER_CELL * (1 + 4 * (not isinstance(start, int))) * len(before))
    return dict(cells.values())


@dataclass(frozen=True)
class Phases:
    """A phase as a table over a few `variables` on each cell, to within `spread`."""

    variables: list[int]
    cells: dict[int, Floats]
    spread: float
    slack: float
    """The total of the angles that were left out as rounding noise, each as good as one gate."""
    is_exact: bool
    """Whether all angles differ by multiples of π/4."""


def add_phases(
    logic: Logic,
    constant: float,
    terms: Mapping[int, float],
    narrow: int | Splitter,
    most_cells: int = _MOST_CELLS,
    also: Iterable[int] = (),
) -> Phases:
    """Adds up angles on functions. The first `narrow` variables are listed value by value."""
    splitter = narrow if isinstance(narrow, Splitter) else Splitter(logic, narrow)
    angles, slack, is_exact = cleaned(terms)
    variables, addends = splitter.split(angles, np.float64, also)
    start = addends.pop(TRUE) + constant
    sizes = {key: distance(row) for key, row in {id(row): row for row in addends.values()}.items()}
    dropped = sum(size for row in addends.values() if (size := sizes[id(row)]) < _NOISE)
    kept = {f: row for f, row in addends.items() if sizes[id(row)] >= _NOISE}
    dropped += _join_signs(logic, kept)

    gaps = [0.0]
    cells = add_up(
        logic, start, kept, _rounded, lambda a, b: gaps.append(distance(a - b)), most_cells
    )
    # An input takes part in at most one merger for each addend.
    spread = 0.0 if is_exact else dropped + len(kept) * max(gaps)
    return Phases(variables, cells, spread, slack, is_exact)


def cleaned(terms: Mapping[int, float]) -> tuple[dict[int, float], float, bool]:
    """Rounds each angle that is nearly a multiple of π/4. Also gives how far they moved in all, and
    whether all are such multiples, so that their sums are too.
    """
    angles = np.fromiter(terms.values(), np.float64, len(terms))
    eighths = np.rint(angles / _EIGHTH_TURN)
    gaps = np.abs(angles - eighths * _EIGHTH_TURN)
    angles = np.where(gaps < _NOISE, ((eighths + 4) % 8 - 4) * _EIGHTH_TURN, angles)
    functions = np.fromiter(terms, np.int64, len(terms))[angles != 0]
    cleaned = dict(zip(functions.tolist(), angles[angles != 0].tolist(), strict=True))
    return cleaned, float(gaps[gaps < _NOISE].sum()), bool((gaps < _NOISE).all())


def _join_signs(logic: Logic, addends: dict[int, Floats]) -> float:
    """Replaces the addends that are π by one, as most cancel. Gives how far they were from π."""
    gaps = {f: gap for f, addend in addends.items() if (gap := distance(addend - np.pi)) < _NOISE}
    sign = FALSE
    for function in sorted(gaps, key=logic.support, reverse=True):
        sign, shape = logic.differ(sign, function), addends.pop(function).shape
    if sign != FALSE:
        addends[sign] = addends.get(sign, 0) + np.full(shape, np.pi)
    return sum(gaps.values())


def distance(angles: Floats) -> float:
    """The largest distance of any of the angles from a whole turn."""
    return float(np.abs((angles + np.pi) % math.tau - np.pi).max())


def overlaps(logic: Logic, firsts: Iterable[int], seconds: list[int]) -> list[tuple[int, int, int]]:
    """The cells of two partitions' common refinement, each with its place in both."""
    found, places = [], {cell: place for place, cell in enumerate(seconds)}
    for first, cell in enumerate(firsts):
        if cell in places:
            found.append((cell, first, places[cell]))
            continue
        for second, other in enumerate(seconds):
            if (part := logic.both(cell, other)) != FALSE:
                found.append((part, first, second))
            if part == cell:
                break
        logic.spend(_SECONDS_PER_CELL / 8 * second)
    return found


def refined(
    logic: Logic, cells: list[int], functions: list[int], most_cells: int = _MOST_REFINED
) -> tuple[list[int], Ints, Bits]:
    """Cells on which each function is constant; the cell that each came from; and the constants."""
    parts = [(cell, origin, list[bool]()) for origin, cell in enumerate(cells)]
    for function in functions:
        before, parts = parts, []
        for cell, origin, truths in before:
            inside = logic.both(cell, function)
            if inside != FALSE:
                parts.append((inside, origin, [*truths, True]))
            if inside != cell:
                outside = logic.both(cell, function ^ 1) if inside != FALSE else cell
                parts.append((outside, origin, [*truths, False]))
        logic.spend(_SECONDS_PER_CELL / 3 * len(parts))
        if len(parts) > most_cells:
            raise Doubt("its rotations depend on too many bits")
    table = np.array([truths for *_, truths in parts], dtype=np.bool_)
    origins = np.array([origin for _, origin, _ in parts], dtype=np.int64)
    return [cell for cell, *_ in parts], origins, table.reshape(len(parts), len(functions))


def spelling(logic: Logic, variables: Iterable[int], number: int) -> int:
    """The function that holds where these variables, lowest bit first, spell the number."""
    literals = (int(logic.variables[v]) ^ (~number >> bit & 1) for bit, v in enumerate(variables))
    return logic.all_of(literals)


def _rounded(angles: Floats) -> bytes:
    return (np.rint(angles * (_GRID / math.tau)).astype(np.int64) % _GRID).tobytes()
