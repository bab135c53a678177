"""Candidate states for energy wells that a sampler could miss, derived from the model's terms."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from qasmgen.analysis.states import codes_of
from qasmgen.base.arrays import Bits, Ints, pack, unpack
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.space import Space

_LEAST_FACTORS = 3
_LEAST_TABLE_BITS = 6
_MOST_UNIFORM = 8
_MOST_EQUATIONS = 4000


class Suspect(NamedTuple):
    state: Bits
    pinned: Bits
    """The bits that were set on purpose. The others are those of a typical state."""


class _Well(NamedTuple):
    """The energy is lower by `depth` where the XOR of each row of `bits` has its value."""

    depth: float
    bits: Ints
    values: Bits


def suspects(space: Space, energy: Energy, typical: Bits, most_wells: int) -> list[Suspect]:
    """The ordered states, the opposite of `typical`, the states that favour the most terms at
    once, and `typical` changed to lie in each of the deepest wells of single terms.
    """
    moduli = np.array(space.moduli)
    rows = [value % moduli for value in range(min(moduli.max(), _MOST_UNIFORM))]
    rows += [space.numbers(state[None])[0] for state in (~typical, *_solutions(energy, typical))]
    everything = np.ones(space.width, np.bool_)
    found = [(values, everything) for values in rows]
    wells = (well for terms in energy.groups for well in _wells(terms, most_wells))
    for _, bits, values in sorted(wells, key=lambda well: -well.depth)[:most_wells]:
        state, pinned = typical.copy(), np.zeros(space.width, np.bool_)
        state[bits[:, 0]] ^= np.logical_xor.reduce(state[bits], axis=1) ^ values
        pinned[bits] = True
        found.append((space.numbers(state[None])[0], pinned))
    distinct = {}
    for values, pinned in found:
        state = codes_of(space, _rearranged(space, values % moduli, pinned[space.starts[:-1]]))
        distinct[state.tobytes(), pinned.tobytes()] = Suspect(state, pinned)
    return list(distinct.values())


def _wells(terms: Terms, most: int) -> Iterator[_Well]:
    """The deepest terms that lower the energy, and the entries that a large table leaves at 0."""
    if terms.factors < _LEAST_FACTORS:
        return
    for term in np.argsort(terms.weights, kind="stable")[:most]:
        if terms.weights[term] < 0:
            yield _Well(-terms.weights[term], terms.bits[term], terms.values[term])
    if terms.factors >= _LEAST_TABLE_BITS:
        for table in np.split(np.arange(len(terms)), terms.table_starts[1:]):
            if 2 * len(table) > (size := 1 << terms.factors) > len(table):
                depth = np.median(terms.weights[table])
                for entry in np.setdiff1d(np.arange(size), pack(terms.values[table]))[:most]:
                    yield _Well(depth, terms.bits[table[0]], unpack(entry, terms.factors))


def _solutions(energy: Energy, typical: Bits) -> Iterator[Bits]:
    """States that favour as many of the heaviest terms as Gaussian elimination modulo 2 allows.

    This finds a planted state whatever its signs. Terms on three bits or more are tried alone,
    and then with the pairs, whose solution has a mirror image.
    """
    for least_bits in (3, 2):
        groups = [terms for terms in energy.groups if terms.supports.shape[1] >= least_bits]
        if equations := list(islice(_equations(groups), _MOST_EQUATIONS)):
            yield (solution := _solved(equations, typical))
            yield ~solution


def _equations(groups: list[Terms]) -> Iterator[int]:
    """Each parity that a term favours, heaviest first: its bits as a mask, above its value."""
    ranked = [
        (-abs(terms.weights[term]), number, term)
        for number, terms in enumerate(groups)
        for favouring in [np.flatnonzero((terms.weights < 0) | (terms.factors == 1))]
        for term in favouring[np.argsort(-abs(terms.weights[favouring]), kind="stable")][
            :_MOST_EQUATIONS
        ]
    ]
    for _, number, term in sorted(ranked):
        terms = groups[number]
        wanted = terms.values[term] ^ (terms.weights[term] > 0)
        for bits, value in zip(terms.bits[term].tolist(), wanted.tolist(), strict=True):
            yield sum(2 << bit for bit in bits) | value


def _solved(equations: list[int], typical: Bits) -> Bits:
    """Skips each equation that contradicts earlier ones. Free bits keep their typical values."""
    by_highest_bit: dict[int, int] = {}
    for equation in equations:
        while equation.bit_length() in by_highest_bit:
            equation ^= by_highest_bit[equation.bit_length()]
        if equation > 1:
            by_highest_bit[equation.bit_length()] = equation
    state = typical.copy()
    known = 1 | int.from_bytes(np.packbits(state, bitorder="little").tobytes(), "little") << 1
    for length, equation in sorted(by_highest_bit.items()):
        if (equation & known).bit_count() % 2:
            known ^= 1 << length - 1
            state[length - 2] ^= True
    return state


def _rearranged(space: Space, values: Ints, is_pinned: Bits) -> Ints:
    """`values`, changed to meet each constraint. The pinned variables change last."""
    for constraint in space.constraints:
        left, displaced = Counter(constraint.sorted_values.tolist()), []
        for variable in sorted(constraint.variables, key=lambda each: not is_pinned[each]):
            if left[values[variable]]:
                left[values[variable]] -= 1
            else:
                displaced.append(variable)
        values[displaced] = list(left.elements())
    return values
