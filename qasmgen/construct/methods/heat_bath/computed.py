"""Computes a turn's angles by arithmetic, for conditional laws that are too wide for a table.

The frame adds up the level L_v of each value, and works out a_v = e^(−β (L_v − min L) / 2). CORDIC
then takes each pair (a, a′) to its norm, for the next bit, and to the angle atan(a′ / a), a sum of
fixed angles with computed signs. With F binary digits that takes O(q F²) Toffolis and qubits.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from qasmgen.base.arrays import Exact, Ints, bits_for, unpack
from qasmgen.base.errors import QasmgenError
from qasmgen.construct.circuits.arithmetic import add_register
from qasmgen.construct.circuits.energy import indicators
from qasmgen.construct.methods.heat_bath.fixed_point import CORDIC_GAIN, Calculator
from qasmgen.construct.methods.heat_bath.laws import Law, as_terms
from qasmgen.construct.methods.heat_bath.turns import Design, TurnCircuit
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.nodes import Multiplex
from qasmgen.ir.scratch import Scratch

MOST_VALUES = 128
FINEST_ERROR = 1e-14
"""Angles and table entries are worked out in double precision."""

_COARSEST_ERROR = 1e-3


@dataclass(frozen=True, eq=False)
class _FromLevels:
    """The part of a turn that many laws share. Its qubits are the variable's own, then work."""

    levels: list[Ints]
    spare: Ints
    frame: Table
    tables: tuple[Multiplex, ...]
    work: int


def computed_design(law: Law, unit: Fraction, beta: float, error: float) -> Design:
    """The design that computes a law's angles to within `error`.

    A quarter of the error goes to rounding the weights, and the rest to the arithmetic.
    """
    if law.modulus > MOST_VALUES:
        raise QasmgenError(
            f"heat-bath takes a variable of at most {MOST_VALUES} values unless it has very few "
            f"neighbours, and one has {law.modulus:,}",
            hint="use --method coin, and leave --scan out",
        )
    error, exact_rate = min(error, _COARSEST_ERROR), Fraction(beta) * unit / 2
    # If no βL/2 moves by more than δ, the state moves by at most δ. A grid of 2^−g makes for
    # factors e^(−2^−k) with few binary digits.
    rate = max(
        Fraction(2) ** math.floor(math.log2(error / 2 / (len(law.conditions) + 1))), exact_rate
    )
    above, below = (exact_rate / rate).as_integer_ratio()
    constants, weights = (
        (2 * above * numbers.astype(object) + below) // (2 * below)
        for numbers in (law.constants, law.weights)
    )
    highest = constants + np.maximum(weights, 0).sum(axis=0)
    lowest = constants + np.minimum(weights, 0).sum(axis=0)
    spread = max((np.delete(highest, v) - lowest[v]).max() for v in range(law.modulus))
    rest = _from_levels(law.modulus, max(int(spread), 1).bit_length() + 1, rate, error)
    return Design(
        lambda _beta, _measures: _turn(law, constants, weights, rest),
        least_work=rest.work,
        table_size=sum(len(table.angles) for table in rest.tables),
        least_gates=len(rest.frame),
        error=error,
    )


def _turn(law: Law, constants: Exact, weights: Exact, rest: _FromLevels) -> TurnCircuit:
    wires = np.append(np.arange(law.own_bits), law.width + np.arange(rest.work))
    width, runs = len(rest.levels[0]), []
    flags, zero, addend, ands, _ = np.split(wires[rest.spare], np.cumsum([2, 1, width, width]))
    for value, register in enumerate(wires[levels] for levels in rest.levels):
        runs.append(gates.x(register[unpack(constants[[value]], width)[0]]))
        adding = add_register(addend, int(zero[0]), register, ands, ands[:0])
        for terms in as_terms(law.conditions, weights[:, value].tolist()):
            frames, holds = indicators(terms, np.arange(law.width), flags)
            loads = gates.where(unpack(terms.weights, width), gates.cx(holds[:, None], addend))
            runs.append(gates.each(frames, loads, adding[None], loads, gates.inverse(frames)))
    tables = (Multiplex("y", wires[t.controls], t.target, t.angles) for t in rest.tables)
    return TurnCircuit(
        gates.join(*runs, gates.relabel(rest.frame, wires)), tuple(tables), rest.work
    )


@lru_cache(maxsize=32)
def _from_levels(modulus: int, width: int, rate: Fraction, error: float) -> _FromLevels:
    """The amplitude of a level L, in `width` bits of two's complement, is e^(−rate · L)."""
    own_bits = bits_for(modulus)
    # A bit's angles are off by under 2^−steps, and each addition by one unit in the last place.
    steps = math.ceil(math.log2(4 * own_bits / error))
    additions = math.sqrt(modulus) * (steps + 12) ** 2 / 4 + 4 * (modulus - 1) * steps
    digits = max(math.ceil(math.log2(4 * additions / error)), steps + bits_for(steps) + 3)
    whole_digits = math.ceil(math.log2(1.4 * math.sqrt(modulus) * CORDIC_GAIN**own_bits))
    scratch = Scratch(own_bits)
    calculator = Calculator(scratch, digits, digits + whole_digits + 1, 2 * width + 3)
    levels = [scratch.take(width) for _ in range(modulus)]
    signs = _signs_of_bit if modulus == 2 else _signs_of_pairs
    tables = []
    for (bit, pair), qubits in signs(calculator, levels, rate, steps).items():
        higher = np.arange(bit + 1, own_bits)
        here = np.arange(1 << len(higher)) == pair
        tables.append(Multiplex("y", higher, bit, -np.pi / 2 * here))
        for step, sign in enumerate(qubits, 1):
            angles = 2 * math.atan(0.5**step) * np.outer([-1, 1], here).ravel()
            tables.append(Multiplex("y", np.append(higher, sign), bit, angles))
    frame = gates.join(*calculator.runs)
    return _FromLevels(levels, calculator.spare, frame, tuple(tables), scratch.next - own_bits)


def _signs_of_pairs(
    calculator: Calculator, levels: list[Ints], rate: Fraction, steps: int
) -> dict[tuple[int, int], Ints]:
    """CORDIC's signs for each bit of the variable, and each value of the bits above it."""
    least, bits, norms, signs = calculator.minimum(levels), range(bits_for(len(levels))), [], {}
    for value, level in enumerate(levels):
        calculator.add(least, level, subtracts=True)
        # Where a value has no partner, it goes without CORDIC, and so takes that gain beforehand.
        alone = sum((value >> bit | 1) << bit >= len(levels) for bit in bits)
        norms.append(calculator.decay(level[:-1], rate, CORDIC_GAIN**alone))
    for bit in bits:
        for pair, (x, y) in enumerate(zip(norms[0::2], norms[1::2], strict=False)):
            signs[bit, pair] = calculator.angle(x, y, steps)
        norms = norms[0::2]
    return signs


def _signs_of_bit(
    calculator: Calculator, levels: list[Ints], rate: Fraction, steps: int
) -> dict[tuple[int, int], Ints]:
    """CORDIC's signs for a bit. One amplitude is 1; where it is the second, they are inverted."""
    size, is_negative = levels[1][:-1], int(levels[1][-1])
    calculator.runs.append(gates.cx(is_negative, size))
    calculator.add(levels[1][-1:], size)
    signs = calculator.angle(calculator.one(), calculator.decay(size, rate, 1.0), steps)
    calculator.runs.append(gates.cx(is_negative, signs))
    return {(0, 0): signs}
