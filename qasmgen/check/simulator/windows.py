"""The product of consecutive gates on one target, as a table over the values of their controls.

A window's table is kept as F · M[c], where the frame F is its entry for c = 0. If every M[c] is
monomial, having one entry to a row, then the window moves basis states and splits none, and F is
handed on to the gates that follow. That is how a Toffoli spelled in rotations is found, whatever
its spelling, and however its ends were merged with those of its neighbours.
"""

from typing import TypeAlias

import numpy as np

from qasmgen.arrays import Complexes, Ints
from qasmgen.check.simulator.instructions import ONE
from qasmgen.check.simulator.kernels import kernel
from qasmgen.ir.gates import Op

Matrix: TypeAlias = tuple[complex, complex, complex, complex]
Wiring: TypeAlias = tuple[Ints, Ints, Complexes, Ints, Ints]
"""A decoded circuit's wires, kinds and matrices, then the two results of `link`."""
Read: TypeAlias = tuple[int, int, int, int]
"""A control that a window reads: its variable's number, its position, the gate, and its expiry."""

IDENTITY = (1 + 0j, 0j, 0j, 1 + 0j)
MOST_VARIABLES = 6
NEVER = 2**31 - 1
_CX = int(Op.CX)


@kernel
def link(wires: Ints, kinds: Ints, matrices: Complexes, positions: int) -> tuple[Ints, Ints]:
    """For each gate, the next on its target if that has the same target, or else −1; and for each
    of its controls the expiry, which is the first later gate that may change it."""
    following = np.empty(len(wires), np.int64)
    expiries = np.empty((len(wires), 2), np.int64)
    next_on, next_change = np.full(positions, -1), np.full(positions, NEVER)
    for gate in range(len(wires) - 1, -1, -1):
        target = wires[gate, 0]
        following[gate], next_on[target] = next_on[target], gate
        for place in range(2):
            expiries[gate, place] = next_change[wires[gate, 1 + place]]
            next_on[wires[gate, 1 + place]] = -1
        if wires[gate, 1] != ONE or matrices[kinds[gate], 1] != 0:
            next_change[target] = gate
    return following, expiries


@kernel
def entry(table: Complexes, row: int) -> Matrix:
    return table[row, 0], table[row, 1], table[row, 2], table[row, 3]


@kernel
def store(table: Complexes, row: int, m: Matrix) -> None:
    table[row, 0], table[row, 1], table[row, 2], table[row, 3] = m


@kernel
def times(m: Matrix, n: Matrix) -> Matrix:
    return (
        m[0] * n[0] + m[1] * n[2],
        m[0] * n[1] + m[1] * n[3],
        m[2] * n[0] + m[3] * n[2],
        m[2] * n[1] + m[3] * n[3],
    )


@kernel
def adjoint(m: Matrix) -> Matrix:
    return m[0].conjugate(), m[2].conjugate(), m[1].conjugate(), m[3].conjugate()


@kernel
def impurity(m: Matrix) -> float:
    """How far a unitary is from the nearest monomial one, to first order."""
    squares = m[0].real ** 2 + m[0].imag ** 2, m[1].real ** 2 + m[1].imag ** 2
    return float(np.sqrt(min(squares)))


@kernel
def absorb_run(wiring: Wiring, gate: int, frame: Matrix) -> tuple[int, Matrix]:
    """The first controlled gate on the wire from `gate` on, and `frame` after those before it."""
    wires, kinds, matrices, following, _ = wiring
    while gate >= 0 and wires[gate, 1] == ONE:
        frame = times(entry(matrices, kinds[gate]), frame)
        gate = following[gate]
    return gate, frame


@kernel
def scan(
    wiring: Wiring, gate: int, frame: Matrix, allowed: float, table: Complexes, reads: list[Read]
) -> tuple[int, int, float]:
    """Fill `table` and `reads` for the window that opens with `frame` and the controlled `gate`.

    It ends once its impurity is within `allowed`, or when it can take no more. If `allowed` is
    negative, it also ends before any control changes. Gives its last gate, its number of
    variables, and its impurity.
    """
    wires, kinds, matrices, following, expiries = wiring
    reads.clear()
    store(table, 0, frame)
    last, variables, worst = gate, 0, 1.0
    between, soonest_expiry, may_join = IDENTITY, NEVER, False
    while gate >= 0 and worst > allowed and (allowed >= 0 or gate < soonest_expiry):
        known_reads, needed, count = len(reads), 0, variables
        is_cx = kinds[gate] == _CX
        joins = False
        for place in range(2):
            position, expiry = wires[gate, 1 + place], expiries[gate, place]
            if position == ONE:
                continue
            variable = _variable_of(reads, position, expiry)
            if variable < 0:
                # CX gates in a row act as one, from the parity of their controls.
                joins = is_cx and may_join and following[last] == gate
                count += not joins
                variable = count - 1
                reads.append((variable, position + 0, gate, expiry))
                soonest_expiry = min(soonest_expiry, expiry)
            needed |= 1 << variable
        if count > MOST_VARIABLES:
            while len(reads) > known_reads:
                reads.pop()
            break
        may_join = allowed >= 0 and is_cx and len(reads) > known_reads
        if not joins:
            matrix = entry(matrices, kinds[gate])
            for row in range((1 << count) - 1, -1, -1):
                product = times(between, entry(table, row & ((1 << variables) - 1)))
                store(table, row, times(matrix, product) if row & needed == needed else product)
            worst = _worst_impurity(table, count, allowed)
        last, variables = gate, count
        gate, between = absorb_run(wiring, following[gate], IDENTITY)
    return last, variables, worst


@kernel
def is_parity(reads: list[Read], index: int) -> bool:
    """Whether this read shares its variable with another."""
    variable = reads[index][0]
    before = index > 0 and reads[index - 1][0] == variable
    return before or (index + 1 < len(reads) and reads[index + 1][0] == variable)


@kernel
def _variable_of(reads: list[Read], position: int, expiry: int) -> int:
    for index in range(len(reads)):
        if reads[index][1] == position and reads[index][3] == expiry:
            return -1 if is_parity(reads, index) else reads[index][0]
    return -1


@kernel
def _worst_impurity(table: Complexes, variables: int, allowed: float) -> float:
    undo, worst = adjoint(entry(table, 0)), 0.0
    for row in range(1, 1 << variables):
        worst = max(worst, impurity(times(undo, entry(table, row))))
        if worst > allowed:
            break
    return worst
