"""A table of monomial matrices as instructions: polynomials for its phase and its flip."""

from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Complexes, Ints
from qasmgen.judge.simulator.instructions import (
    CLEAR,
    FLIP,
    ONE,
    PHASE,
    RADIANS_PER_TURN,
    ROUNDING,
    turns_of,
)

PRODUCTS = 5
"""The notes that a term of the highest degree needs."""

_NOISE_IN_TURNS = int(ROUNDING / RADIANS_PER_TURN)
_PLAIN_SHIFT = 56
"""A coefficient within rounding of a multiple of 2π / 256 is taken to be that multiple."""


@dataclass(frozen=True, eq=False)
class Template:
    """Instructions whose operands number the variables, the target and then scratch bits."""

    rows: Ints
    turns: Ints


def template_of(table: Complexes) -> Template:
    """The instructions by which `table[c]` acts on the target where the variables spell c."""
    target = len(table).bit_length() - 1
    flips = np.abs(table[:, 1, 0]) > np.abs(table[:, 0, 0])
    entries = np.where(flips, table[:, [1, 0], [0, 1]].T, table[:, [0, 1], [0, 1]].T)
    phases = _coefficients(turns_of(np.angle(entries.ravel())))
    plain = (phases + (1 << _PLAIN_SHIFT - 1)) >> _PLAIN_SHIFT << _PLAIN_SHIFT
    phases = np.where(np.abs(phases - plain) < _NOISE_IN_TURNS, plain, phases)
    rows: list[tuple[int, ...]] = []
    for factors in np.flatnonzero(phases).tolist():
        rows += _term(factors, target, (PHASE, ONE), int(phases[factors]))
    for factors in np.flatnonzero(_coefficients(flips.astype(np.int64)) & 1).tolist():
        rows += _term(factors, target, (FLIP, target), 0)
    spelled = np.array(rows, dtype=np.int64).reshape(-1, 5)
    return Template(spelled[:, :4], spelled[:, 4])


def _coefficients(values: Ints) -> Ints:
    """Of the polynomial in the bits of i that gives `values[i]`: the Möbius transform, in place."""
    for place in range(len(values).bit_length() - 1):
        halves = values.reshape(-1, 2, 1 << place)
        halves[:, 1] -= halves[:, 0]
    return values


def _term(factors: int, target: int, head: tuple[int, int], turn: int) -> list[tuple[int, ...]]:
    """An instruction that begins with `head`, under the operands in the mask `factors`."""
    operands = [place for place in range(target + 1) if factors >> place & 1]
    if head[0] == PHASE and len(operands) > 2:
        head = PHASE, operands.pop()
    products: list[tuple[int, ...]] = []
    while len(operands) > 2:
        note = target + 1 + len(products)
        products.append((FLIP, note, operands.pop(), operands.pop(), 0))
        operands.append(note)
    clearing = [(CLEAR, product[1], ONE, ONE, 0) for product in products]
    return [*products, (*head, *[*operands, ONE, ONE][:2], turn), *clearing]
