"""The variables that a file declares, and columns of references to them."""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from qasmgen.base.arrays import Bits, Ints, bits_for
from qasmgen.inputs.language import atoms
from qasmgen.inputs.language.limits import allocate, check_count, spend
from qasmgen.inputs.language.polynomials import Polynomials
from qasmgen.inputs.language.ragged import spread
from qasmgen.inputs.language.rationals import Ratios
from qasmgen.inputs.parsing.limits import MOST_VARIABLES
from qasmgen.inputs.parsing.scanning import counted
from qasmgen.model.constraints import Arrangement, FixedOnes, Permutation
from qasmgen.model.space import SPIN, Space


@dataclass(frozen=True)
class Array:
    name: str
    shape: tuple[int, ...]
    modulus: int
    is_spin: bool
    is_permutation: bool = False
    ones: int | None = None
    """How many of its bits are 1, if that is fixed."""
    first_bit: int = 0

    @property
    def width(self) -> int:
        return bits_for(self.modulus)

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    def label(self, index: tuple[object, ...]) -> str:
        return f"{self.name}[{','.join(map(str, index))}]" if index else self.name


class Declarations:
    """The arrays declared so far. A variable is identified by the index of its first bit."""

    def __init__(self) -> None:
        self.arrays: list[Array] = []
        self.width = 0
        # A column for each array: its first bit, width, modulus and whether it holds spins.
        self._facts = np.zeros((4, 0), dtype=np.int64)

    def declare(self, array: Array) -> "Variables":
        array = replace(array, first_bit=self.width)
        self.width += array.count * array.width
        check_count(self.width, MOST_VARIABLES, "bits of state", "declare fewer variables")
        spend(len(self.arrays) // 4)
        self.arrays.append(array)
        facts = [array.first_bit, array.width, array.modulus, array.is_spin]
        self._facts = np.column_stack([self._facts, facts])
        return Variables(self, np.arange(array.first_bit, self.width, array.width))

    def facts_of(self, bits: Ints) -> Ints:
        spend(3 * bits.size)
        return self._facts.take(np.searchsorted(self._facts[0], bits, side="right") - 1, axis=1)

    def holders(self, bits: Ints) -> "Variables":
        """The variable that each bit belongs to."""
        first, width, _, _ = self.facts_of(bits)
        return Variables(self, bits - (bits - first) % width)

    def label(self, first_bit: int) -> str:
        array = next(array for array in reversed(self.arrays) if array.first_bit <= first_bit)
        return array.label(
            np.unravel_index((first_bit - array.first_bit) // array.width, array.shape)
        )

    def space(self) -> Space:
        labels = (a.label(index) for a in self.arrays for index in product(*map(range, a.shape)))
        moduli = (array.modulus for array in self.arrays for _ in range(array.count))
        constraints: list[Arrangement] = []
        first = 0
        for array in self.arrays:
            variables = range(first, first := first + array.count)
            if array.is_permutation:
                constraints.append(Permutation(variables))
            elif array.ones is not None:
                constraints.append(FixedOnes(variables, array.ones))
        domains = [
            SPIN if a.is_spin else range(a.modulus) for a in self.arrays for _ in range(a.count)
        ]
        has_spins = any(array.is_spin for array in self.arrays)
        return Space(
            tuple(labels), tuple(moduli), tuple(constraints), (), tuple(domains) * has_spins
        )

    def summary(self) -> str:
        counts: dict[tuple[str, str], int] = {}
        constrained = []
        for array in self.arrays:
            noun = ("spin" if array.is_spin else "bit", "")
            if array.modulus > 2:
                noun = ("integer", f" modulo {array.modulus:,}")
            if array.is_permutation:
                constrained.append(f"a permutation of {array.count:,}")
            elif array.ones is not None:
                ones = counted(array.ones, "one")
                constrained.append(f"{counted(array.count, noun[0])} with {ones}")
            else:
                counts[noun] = counts.get(noun, 0) + array.count
        free = [counted(count, noun) + rest for (noun, rest), count in counts.items()]
        return ", ".join(free + constrained)


@dataclass(frozen=True, eq=False)
class Variables:
    declarations: Declarations
    firsts: Ints

    def __len__(self) -> int:
        return len(self.firsts)

    def facts(self) -> tuple[Ints, Ints, Bits]:
        """Gives each variable's width in bits, its modulus, and whether it is a spin."""
        _, widths, moduli, are_spins = self.declarations.facts_of(self.firsts)
        return widths, moduli, are_spins == 1

    def label(self, row: int) -> str:
        return self.declarations.label(int(self.firsts[row]))

    def take(self, rows: Ints) -> "Variables":
        spend(len(rows))
        return replace(self, firsts=self.firsts[rows])

    def polynomials(self) -> Polynomials:
        widths, moduli, are_spins = self.facts()
        owners, digits = spread(widths, "terms")
        spend(3 * len(owners))
        kinds = np.where(are_spins, atoms.SPIN, atoms.LITERAL)[owners]
        factors = atoms.packed(kinds, self.firsts[owners] + digits, (~are_spins)[owners] * 1)
        are_bits = bool((moduli == 2).all() and not are_spins.any())
        return Polynomials(len(self), owners, factors[:, None], Ratios(1 << digits), are_bits)

    def have_values(self, values: Ratios) -> Polynomials:
        widths, moduli, are_spins = self.facts()
        numerators = values.with_room_for(2 * max(values.denominator, values.bound))
        wholes = numerators // values.denominator
        codes = np.where(are_spins, (1 - wholes) // 2, wholes)
        in_range = np.where(are_spins, abs(wholes) == 1, (wholes >= 0) & (wholes < moduli))
        rows = np.flatnonzero(in_range & (numerators % values.denominator == 0))
        digits, exists = _digits(widths[rows])
        wanted = codes[rows, None].astype(np.int64) >> digits & 1
        literals = atoms.packed(atoms.LITERAL, self.firsts[rows, None] + digits, wanted)
        return Polynomials.conjunctions(len(self), rows, literals * exists)

    def are_like(self, other: "Variables") -> Bits:
        """For each row, whether the two variables have the same set of possible values."""
        (_, moduli, are_spins), (_, other_moduli, other_spins) = self.facts(), other.facts()
        return np.asarray((moduli == other_moduli) & (are_spins == other_spins))

    def match(self, other: "Variables") -> Polynomials:
        """The condition that two variables of the same kind are equal."""
        digits, exists = _digits(self.facts()[0])
        low, high = np.sort([self.firsts, other.firsts], axis=0)[:, :, None]
        matches = atoms.packed(atoms.MATCH, low + digits, high + digits) * (exists & (low != high))
        return Polynomials.conjunctions(len(self), np.arange(len(self)), matches)


def _digits(widths: Ints) -> tuple[Ints, Bits]:
    digits = np.arange(widths.max(initial=0))
    allocate(len(widths) * len(digits))
    return digits, digits < widths[:, None]
