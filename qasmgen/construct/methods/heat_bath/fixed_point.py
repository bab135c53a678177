"""Fixed-point arithmetic for e^(−x) and CORDIC. It leaves garbage, for its adjoint to clear."""

import math
from fractions import Fraction

import numpy as np

from qasmgen.base.arrays import Floats, Ints, unpack
from qasmgen.construct.circuits.arithmetic import add_register, signed_digits
from qasmgen.construct.circuits.counting import one_hot
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.scratch import Scratch

LOOKED_UP_DIGITS = 6
CORDIC_GAIN = math.sqrt(math.prod(1 + 0.25**step for step in range(64)))


class Calculator:
    """Collects gates. A real number r is held as the integer r · 2^`digits`, in `width` qubits."""

    def __init__(self, scratch: Scratch, digits: int, width: int, spare: int) -> None:
        self.scratch, self.digits, self.width = scratch, digits, width
        self.runs: list[Table] = []
        self.spare = scratch.take(max(spare, width + 1, 1 << LOOKED_UP_DIGITS))
        """Work qubits that are 0 between any two operations."""

    def add(self, addend: Ints, total: Ints, *, subtracts: bool = False) -> None:
        addend, zero = addend[: len(total)], int(self.spare[0])
        ands, carries = np.split(self.spare[1:], [len(addend)])
        complement = gates.where(subtracts, gates.x(total))
        self.runs += [complement, add_register(addend, zero, total, ands, carries), complement]

    def one(self) -> Ints:
        register = self.scratch.take(self.width)
        self.runs.append(gates.x(register[self.digits]))
        return register

    def copy(self, register: Ints, control: int | None = None) -> Ints:
        """Copies a register into fresh qubits, which stay 0 where the control is 0."""
        fresh = self.scratch.take(len(register))
        if control is None:
            self.runs.append(gates.cx(register, fresh))
        else:
            self.runs.append(gates.and_(control, register, fresh))
        return fresh

    def minimum(self, registers: list[Ints]) -> Ints:
        """Computes the least of signed numbers whose differences all fit their width."""
        least = self.copy(registers[0])
        for register in registers[1:]:
            difference = self.copy(register)
            self.add(least, difference, subtracts=True)
            drop = np.append(self.copy(difference[:-1], int(difference[-1])), difference[-1])
            self.add(drop, least)
        return least

    def decay(self, number: Ints, rate: Fraction, factor: float) -> Ints:
        """Computes factor · e^(−rate · number), by a table over the top digits and products."""
        cutoff = (self.digits + 1) * math.log(2) + math.log(factor)
        matter = sum(rate * 2**place <= cutoff for place in range(len(number)))
        low = max(matter - LOOKED_UP_DIGITS, 0)
        exponents = [float(rate * (entry << low)) for entry in range(1 << matter - low)]
        result = self._looked_up(
            number[low:matter], number[matter:], factor * np.exp(-np.array(exponents))
        )
        # The result never grows, so its leading zeros need not be copied.
        result, zeros = np.split(result, [self._held(factor).bit_length()])
        for place in range(low):
            loss = self._held(-math.expm1(-float(rate * 2**place)))
            ups, downs = (int(mask[0]) for mask in signed_digits(np.array([loss]), self.digits + 2))
            shifts = [s for s in range(self.digits + 1) if (ups | downs) >> self.digits - s & 1]
            if shifts:
                source = self.copy(result[shifts[0] :], int(number[place]))
                whole = np.append(result, zeros)
                for shift in reversed(shifts):
                    is_up = bool(ups >> self.digits - shift & 1)
                    self.add(source[shift - shifts[0] :], whole, subtracts=is_up)
        return np.append(result, zeros)

    def angle(self, x: Ints, y: Ints, steps: int) -> Ints:
        """Turns (x, y) ≥ 0 onto the x axis, so that x becomes `CORDIC_GAIN` · √(x² + y²).

        Gives qubits s with atan(y / x) ≈ π/4 + Σ (−1)^s[i] · atan 2^−(i + 1) (Volder, 1959).
        """
        signs: list[int] = []
        for step in range(steps):
            shifted = self.copy(y[step:])
            self.add(x[step:], y, subtracts=True)
            if len(shifted):
                self.add(shifted, x)
            # y is replaced by its size, which takes a digit less, and the signs are multiplied up.
            self.runs += [gates.cx(y[-1], y[:-1]), gates.cx(np.array(signs[-1:], int), y[-1])]
            signs.append(int(y[-1]))
            y = y[:-1]
        return np.array(signs)

    def _held(self, number: float) -> int:
        return round(math.ldexp(number, self.digits))

    def _looked_up(self, index: Ints, above: Ints, entries: Floats) -> Ints:
        """The entry that `index` spells, or 0 unless `above` is 0."""
        result, flags = self.scratch.take(self.width), self.spare[: len(entries)]
        digits = unpack(
            np.array([self._held(entry) for entry in entries], dtype=object), self.width
        )
        rows, places = np.nonzero(digits)
        flagging = one_hot(index, flags)
        self.runs += [flagging, gates.cx(flags[rows], result[places]), gates.inverse(flagging)]
        if not len(above):
            return result
        self.runs.append(gates.x(above))
        is_small = int(above[0])
        for qubit in above[1:]:
            is_small = int(self.copy(qubit[None], is_small)[0])
        return self.copy(result, is_small)
