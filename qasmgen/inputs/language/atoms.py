"""The factors of a polynomial's terms, each packed in one integer.

A literal is 1 if its bit has a given value. A spin is 1 − 2·bit. A match is 1 if two bits are
equal. All three are kept, because each maps to a term that a circuit computes directly.
"""

import numpy as np

from qasmgen.base.arrays import Bits, Ints
from qasmgen.inputs.language.limits import spend

BLANK, LITERAL, SPIN, MATCH = range(4)
"""A blank is the factor 1. It pads a row, and is packed as 0."""

_FIELD = 24


def packed(kind: int | Ints, bit: Ints, detail: int | Ints = 0) -> Ints:
    """Packs factors into integers. `detail` is a literal's value, or a match's higher bit."""
    return np.asarray((kind << _FIELD | bit) << _FIELD | detail)


def kinds(atoms: Ints) -> Ints:
    return atoms >> 2 * _FIELD


def bits(atoms: Ints) -> Ints:
    return atoms >> _FIELD & (1 << _FIELD) - 1


def details(atoms: Ints) -> Ints:
    return atoms & (1 << _FIELD) - 1


def simplified(atoms: Ints) -> tuple[Ints, Bits]:
    """Sorts each product and removes its repeats. Also marks the products that are not 0.

    A row may hold an atom at most twice, as the product of two simplified rows does.
    """
    spend(3 * atoms.size)
    atoms = np.sort(atoms, axis=1)
    before, after = atoms[:, :-1], atoms[:, 1:]
    is_possible = ~((kinds(before) == LITERAL) & (before + 1 == after)).any(axis=1)
    repeats = (before == after) & (before != BLANK)
    if repeats.any():
        after[repeats & (kinds(after) == SPIN)] = BLANK
        before[repeats] = BLANK
        atoms.sort(axis=1)
    return atoms[:, atoms.any(axis=0)], is_possible
