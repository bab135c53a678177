"""One-hot decoding and sums by full adders. Both leave garbage, for their adjoints to clear."""

from collections.abc import Sequence

import numpy as np

from qasmgen.base.arrays import Ints, bits_for
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.scratch import Scratch


def one_hot(index: Ints, flags: Ints) -> Table:
    """Sets `flags[k]` where `index` is k. A code past the last flag sets one of the others."""
    runs = [gates.x(flags[0])]
    for place in reversed(range(bits_for(len(flags)))):
        rights = flags[1 << place :: 2 << place]
        lefts = flags[:: 2 << place][: len(rights)]
        is_root = len(runs) == 1
        split = (
            gates.cx(index[place], rights) if is_root else gates.and_(lefts, index[place], rights)
        )
        runs.append(gates.each(split, gates.cx(rights, lefts)))
    return gates.join(*runs)


def add_up(columns: list[Ints], scratch: Scratch) -> tuple[Table, Ints]:
    """Sums qubits, where each one in column b is worth 2^b, with one Toffoli for each carry.

    Returns the gates, and the register that then holds the sum modulo 2^len(columns). Each column
    is a chain of full adders, which keeps the decision diagrams of a proof small.
    """
    runs, register, carries = [], [], scratch.take(0)
    for place, own in enumerate(columns):
        column = np.append(own, carries) if len(own) + len(carries) else scratch.take(1)
        total, rest = column[0], column[1:]
        register.append(total)
        if place == len(columns) - 1:
            runs.append(gates.cx(rest, total))
            break
        carries, pairs = scratch.take(len(column) // 2), len(rest) // 2
        a, b = rest[: 2 * pairs].reshape(pairs, 2).T
        runs.append(_full_adders(a, b, total, carries[:pairs], scratch.measures))
        if len(rest) % 2:
            runs += [gates.and_(rest[-1], total, carries[-1]), gates.cx(rest[-1], total)]
    return gates.join(*runs), np.array(register)


def adder_counts(sizes: Sequence[int], measures: bool = False) -> tuple[int, int]:
    """The carries (one Toffoli each) and the CX gates of `add_up` on columns of these sizes."""
    count = cx = carries = 0
    for size in sizes[:-1]:
        full, half = divmod(max(size + carries - 1, 0), 2)
        carries = full + half
        count, cx = count + carries, cx + (4 + measures) * full + half
    return count, cx + max(sum(sizes[-1:]) + carries - 1, 0)


def _full_adders(a: Ints, b: Ints, total: int, carries: Ints, measures: bool) -> Table:
    """The carry is b + (a + b)(b + total) modulo 2. To start it from 0 takes one more CX."""
    if measures:
        majority = [gates.cx(total, b), gates.and_(a, b, carries)]
        majority += [gates.cx(b, carries), gates.cx(total, carries)]
    else:
        majority = [gates.cx(b, carries), gates.cx(total, b), gates.rccx(a, b, carries)]
    return gates.each(gates.cx(b, a), *majority, gates.cx(a, total))
