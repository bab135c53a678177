"""The conditional law of each variable: its energy at each value, as a function of its neighbours.

Qubits are numbered locally, the variable's own bits first. Variables whose terms look the same
in those numbers, as on a lattice, share one `Law`, and so one circuit.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Bits, Exact, Ints, bits_for
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.space import Space
from qasmgen.model.weights import narrowed

Factor: TypeAlias = tuple[tuple[int, ...], bool]
"""A parity test, which holds when the XOR of these bits has this value."""
Condition: TypeAlias = tuple[Factor, ...]
"""A conjunction of parity tests."""


@dataclass(frozen=True, eq=False)
class Law:
    """The energy of each value of one variable, counted in levels from that of value 0.

    Value v has the level `constants[v]`, plus `weights[j, v]` for each condition j that holds.
    """

    width: int
    """The number of local qubits: the variable's own bits and those of its neighbours."""
    constants: Exact
    conditions: tuple[Condition, ...]
    weights: Exact

    @property
    def modulus(self) -> int:
        return len(self.constants)

    @property
    def own_bits(self) -> int:
        return max(bits_for(self.modulus), 1)

    def levels(self, codes: Bits) -> Exact:
        """The levels, with a row for each code of the local qubits and a column for each value."""
        totals = np.tile(self.constants.astype(self.weights.dtype), (len(codes), 1))
        for value in range(1, self.modulus):
            for terms in as_terms(self.conditions, self.weights[:, value].tolist()):
                totals[:, value] += terms.total(codes)
        return totals


@dataclass(frozen=True, eq=False)
class Variable:
    law: Law
    bits: Ints
    """The bit of `sys` for each local qubit."""


def local_laws(space: Space, energy: Energy) -> list[Variable]:
    """The conditional law of each variable, and the bits that it reads."""
    terms_of: list[list[tuple[list[list[int]], tuple[bool, ...], int]]] = [[] for _ in space.labels]
    for group in energy.groups:
        rows = zip(
            group.bits.tolist(),
            map(tuple, group.values.tolist()),
            group.weights.tolist(),
            strict=True,
        )
        for term, holders in zip(rows, space.holders(group.supports).tolist(), strict=True):
            for holder in set(holders):
                terms_of[holder].append(term)
    laws: dict[object, Law] = {}
    variables = []
    for number, (modulus, terms) in enumerate(zip(space.moduli, terms_of, strict=True)):
        local = {bit: place for place, bit in enumerate(space.bits_of(number))}
        renumbered = []
        for factors, values, weight in terms:
            places = [sorted([local.setdefault(b, len(local)) for b in bits]) for bits in factors]
            renumbered.append((tuple(sorted(zip(map(tuple, places), values, strict=True))), weight))
        if (key := (modulus, *renumbered)) not in laws:
            laws[key] = _law(modulus, len(local), renumbered)
        variables.append(Variable(laws[key], np.array(list(local))))
    return variables


def _law(modulus: int, width: int, terms: list[tuple[Condition, int]]) -> Law:
    own_bits = max(bits_for(modulus), 1)
    rows: dict[Condition, list[int]] = defaultdict(lambda: [0] * modulus)
    constants = rows[()]
    for condition, weight in terms:
        for value in range(modulus):
            if (rest := _given(condition, value, own_bits)) is None:
                continue
            if len(rest) == 1 and not rest[0][1]:
                # [p = 0] is 1 − [p = 1], so a lone factor needs only one form.
                constants[value] += weight
                rows[((rest[0][0], True),)][value] -= weight
            else:
                rows[rest][value] += weight
    kept = {c: row for c, row in rows.items() if not c or min(row) != max(row)}
    table = np.array(list(kept.values()), dtype=object)
    table = narrowed(table - table[:, :1])
    return Law(width, table[0], tuple(kept)[1:], table[1:])


def _given(condition: Condition, value: int, own_bits: int) -> Condition | None:
    """What is left of a condition when the variable has this value; None if it cannot hold."""
    rest = []
    for bits, wanted in condition:
        if min(bits) >= own_bits:
            rest.append((bits, wanted))
            continue
        needed = wanted != (sum(value >> bit for bit in bits if bit < own_bits) % 2 == 1)
        if others := tuple(bit for bit in bits if bit >= own_bits):
            rest.append((others, needed))
        elif needed:
            return None
    return tuple(rest)


def as_terms(conditions: Sequence[Condition], weights: Sequence[int]) -> list[Terms]:
    """Groups the conditions of nonzero weight by shape. Each has factors of only one length."""
    by_shape = defaultdict(list)
    for condition, weight in zip(conditions, weights, strict=True):
        if weight:
            by_shape[len(condition), len(condition[0][0])].append((condition, weight))
    return [
        Terms(
            np.array([[bits for bits, _ in condition] for condition, _ in rows]),
            np.array([[value for _, value in condition] for condition, _ in rows]),
            narrowed(np.array([weight for _, weight in rows], dtype=object)),
        )
        for rows in by_shape.values()
    ]
