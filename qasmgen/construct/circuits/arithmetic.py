"""Exact arithmetic on registers, modulo 2^width. Control qubits are never changed."""

import numpy as np

from qasmgen.base.arrays import Exact, Ints, unpack
from qasmgen.construct.circuits.conjunction import toggle
from qasmgen.construct.circuits.increment import increment
from qasmgen.ir import gates
from qasmgen.ir.gates import Table


def add_constants(constants: Exact, register: Ints, control: int, carries: Ints) -> Table:
    """Returns, for each constant, the gates that add it to `register` where `control` is 1.

    Each nonzero digit of its non-adjacent form is one increment or decrement.
    """
    ups, downs = (
        unpack(digits, len(register)) for digits in signed_digits(constants, len(register))
    )
    runs = [np.zeros((len(constants), 0), dtype=gates.ROW)]
    for place in np.flatnonzero((ups | downs).any(axis=0)):
        up = increment(register[place:], control, carries)
        for digits, run in ((ups[:, place], up), (downs[:, place], gates.inverse(up))):
            if digits.any():
                runs.append(gates.where(digits[:, None], run))
    return gates.each(*runs)


def signed_digits(constants: Exact, width: int) -> tuple[Exact, Exact]:
    """The non-adjacent form modulo 2^width: a mask of the digits +1, and one of the digits −1."""
    plain = constants.astype(object if width > 60 else constants.dtype) % (1 << width)
    return (3 * plain & ~plain) >> 1, (plain & ~(3 * plain)) >> 1


def add_register(addend: Ints, carry_in: int, total: Ints, ands: Ints, carries: Ints) -> Table:
    """Adds `addend` and the bit `carry_in` to `total`, and leaves both as they were.

    Each of the clean qubits `ands` holds one carry (Gidney, 2018), and further carries are held in
    the addend itself (Cuccaro and others, 2004). Above the addend, `carries` serve an increment.
    """
    rising, falling, carry = [], [], carry_in
    ripple = min(len(addend), len(total) - 1)
    for place, (bit, digit) in enumerate(zip(addend[:ripple], total[:ripple], strict=True)):
        if place < len(ands):
            majority = gates.join(gates.and_(bit, digit, ands[place]), gates.cx(carry, ands[place]))
            rising += [gates.cx(carry, [bit, digit]), majority]
            falling += [gates.cx([carry, bit], [bit, digit]), gates.inverse(majority)]
            carry = ands[place]
        else:
            majority = gates.rccx(carry, digit, bit)
            rising += [gates.cx(bit, [digit, carry]), majority]
            falling += [gates.cx([bit, carry], [carry, digit]), majority]
            carry = bit
    top = (
        gates.cx(addend[ripple : len(total)], total[-1]),
        increment(total[ripple:], carry, carries),
    )
    return gates.join(*rising, *top, *reversed(falling))


def negate(register: Ints, control: int, carries: Ints) -> Table:
    """Negates `register`, in two's complement, where `control` is 1."""
    return gates.join(gates.cx(control, register), increment(register, control, carries))


def flag_below(register: Ints, bound: int, flag: int, control: int, helper: int) -> Table:
    """Inverts `flag` where `control` is 1 and `register` is below `bound` < 2^width.

    Each set bit of the bound stands for the numbers that first differ from it there.
    """
    digits = unpack(np.array(bound), len(register))
    runs = []
    for place in np.flatnonzero(digits):
        zeros = gates.x(np.append(register[place], register[place:][~digits[place:]]))
        runs += [zeros, toggle(np.append(register[place:], control), flag, helper), zeros]
    return gates.join(*runs)
