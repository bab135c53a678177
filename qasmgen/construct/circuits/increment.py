"""Adding one bit to a register, in O(w) Toffolis with O(log w) clean qubits.

A carry says that all bits below it are 1. Where it does, those bits can hold the next carries, as
in Khattar and Gidney (2024), so each clean qubit more than doubles the reach.
"""

from functools import cache

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.construct.circuits.conjunction import toggle
from qasmgen.ir import gates
from qasmgen.ir.gates import NO_QUBIT, Table


def carries_wanted(width: int) -> int:
    """The number of clean qubits that makes `increment` cheapest. It also works with just one."""
    return max(width - 2, 0)


def increment(register: Ints, control: int, carries: Ints) -> Table:
    """Adds the bit `control` to `register`: 2w − 3 Toffolis with all carries, about 3w with few."""
    wires = np.concatenate([register, [control], carries])
    return gates.stamp(_template(len(register), len(carries)), wires[None]).ravel()


@cache
def increment_toffolis(width: int, carries: int, measures: bool = False) -> int:
    if width > 1 and carries >= carries_wanted(width):
        return width - 1 if measures else 2 * width - 3
    ops = _template(width, min(max(carries, 1), width))["op"]
    return int((gates.ARITY[ops] == 3).sum() - measures * (ops == gates.Op.UNAND).sum())


@cache
def _template(width: int, carry_count: int) -> Table:
    register, carries = np.arange(width), width + 1 + np.arange(carry_count)
    if width <= _reach(0, carry_count):
        return _carry_through(register, width, carries, [], NO_QUBIT)
    return _carry_through(register, width, carries[:-1], [], int(carries[-1]))


def _reach(ones: int, carries: int) -> int:
    """The widest register that so many clean qubits, and so many known to be 1, can increment."""
    return ones + 2 if not carries else ones + 1 + _reach(2 * ones + 1 + (ones > 0), carries - 1)


def _carry_through(
    register: Ints, control: int, carries: Ints, ones: list[int], helper: int
) -> Table:
    """Adds `control` to `register`. The qubits `ones` are 1 wherever it is, so can hold carries."""
    if len(register) <= 1:
        return gates.cx(control, register)
    # The first control is the caller's, and may not be written.
    known = [*ones, control] if ones else []
    can_spare = len(carries) and len(register) - 1 <= _reach(len(known) + 1, len(carries) - 1)
    size = 1 if can_spare else min(len(ones) + 1, len(register) - 1)
    block, rest = register[:size], register[size:]
    prefixes = np.array([block[0], *ones[: size - 1]])
    ladder = gates.each(gates.x(prefixes[1:]), gates.rccx(prefixes[:-1], block[1:], prefixes[1:]))
    if len(rest) > 1 and len(carries):
        carry = gates.and_(control, prefixes[-1], carries[0])
        above = _carry_through(rest, int(carries[0]), carries[1:], [*known, *block], helper)
        top = [carry, above, gates.inverse(carry)]
    else:
        top = [
            toggle(np.append(rest[:place], [prefixes[-1], control]), rest[place], helper)
            for place in reversed(range(len(rest)))
        ]
    down = gates.each(gates.inverse(ladder), gates.ccx(control, prefixes[:-1], block[1:]))[::-1]
    return gates.join(ladder, *top, down, gates.cx(control, block[0]))
