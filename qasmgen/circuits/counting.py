"""Frames that spend fresh qubits to save Toffolis. Their adjoints clear what they leave behind."""

import numpy as np

from qasmgen.arrays import Ints, bits_for
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.scratch import Scratch


def one_hot(index: Ints, flags: Ints) -> Table:
    """Sets the one of `flags` that `index` spells, or a real one for a code past the last."""
    runs = [gates.x(flags[0])]
    for place in reversed(range(bits_for(len(flags)))):
        rights = flags[1 << place :: 2 << place]
        lefts = flags[:: 2 << place][: len(rights)]
        is_root = len(runs) == 1
        split = (
            gates.cx(index[place], rights) if is_root else gates.rccx(lefts, index[place], rights)
        )
        runs.append(gates.each(split, gates.cx(rights, lefts)))
    return gates.join(*runs)


def add_up(columns: list[Ints], scratch: Scratch) -> tuple[Table, Ints]:
    """Sums qubits, those of column b worth 2^b, at one Toffoli for each qubit removed.

    Gives the register that then holds the sum, modulo 2^len(columns).
    """
    runs, register, carried = [], [], [scratch.take(0)]
    for place, own in enumerate(columns):
        column, carried = np.concatenate([own, *carried]), [scratch.take(0)]
        if not len(column):
            column = scratch.take(1)
        if place == len(columns) - 1:
            runs.append(gates.cx(column[1:], column[0]))
            column = column[:1]
        while count := len(column) // 3:
            a, b, c = column[: 3 * count].reshape(count, 3).T
            carry = scratch.take(count)
            majority = gates.cx(b, a), gates.cx(b, carry), gates.cx(c, b), gates.rccx(a, b, carry)
            runs.append(gates.each(*majority, gates.cx(a, c)))
            column = np.append(column[3 * count :], c)
            carried.append(carry)
        if len(column) == 2:
            carried.append(scratch.take(1))
            runs += [gates.rccx(column[0], column[1], carried[-1]), gates.cx(column[0], column[1])]
        register.append(column[-1])
    return gates.join(*runs), np.array(register)
