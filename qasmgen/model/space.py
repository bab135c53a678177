"""The states of a chain: named variables, packed into bits."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Bits, Ints, bits_for, pack, unpack

Label: TypeAlias = int | str


@dataclass(frozen=True)
class FixedOnes:
    """Exactly `ones` of these consecutive bits are 1."""

    variables: range
    ones: int

    @property
    def state_count(self) -> int:
        return math.comb(len(self.variables), self.ones)

    @property
    def sorted_values(self) -> Ints:
        return np.repeat([0, 1], [len(self.variables) - self.ones, self.ones])


@dataclass(frozen=True)
class Permutation:
    """These n consecutive variables, each of modulus n, all differ."""

    variables: range

    @property
    def state_count(self) -> int:
        return math.factorial(len(self.variables))

    @property
    def sorted_values(self) -> Ints:
        return np.arange(len(self.variables))


Constraint: TypeAlias = FixedOnes | Permutation
"""Either way, the variables hold some ordering of `sorted_values`, and swaps reach them all."""


@dataclass(frozen=True, eq=False)
class Space:
    """Variable i takes `moduli[i]` values and holds them in consecutive bits, lowest first.

    A bit or a spin has modulus 2. A code is a state if every variable is below its modulus and
    every constraint holds. Constraints are in ascending order, and share no variable.
    Throughout, a batch of codes is a boolean array with one row for each and `width` columns.
    """

    labels: tuple[Label, ...]
    moduli: tuple[int, ...]
    constraints: tuple[Constraint, ...] = ()

    @classmethod
    def of_bits(cls, labels: Iterable[Label]) -> "Space":
        names = tuple(labels)
        return cls(names, (2,) * len(names))

    @cached_property
    def starts(self) -> Ints:
        """Each variable's first bit, then the total width."""
        widths = {modulus: max(bits_for(modulus), 1) for modulus in set(self.moduli)}
        return np.cumsum(np.fromiter([0, *map(widths.get, self.moduli)], dtype=np.int64))

    @property
    def width(self) -> int:
        return int(self.starts[-1])

    @cached_property
    def state_count(self) -> int:
        free = Counter(self.moduli[variable] for variable in self.free_variables)
        count: int = math.prod(modulus**times for modulus, times in free.items())
        return count * math.prod(constraint.state_count for constraint in self.constraints)

    @cached_property
    def free_variables(self) -> tuple[int, ...]:
        """The variables under no constraint."""
        bound = {variable for constraint in self.constraints for variable in constraint.variables}
        return tuple(variable for variable in range(len(self.moduli)) if variable not in bound)

    @cached_property
    def partial_variables(self) -> tuple[int, ...]:
        """The variables whose modulus is not a power of 2, so that their bits have unused codes."""
        partial = {m for m in set(self.moduli) if m == 1 or m & (m - 1)}
        return tuple(i for i, m in enumerate(self.moduli) if m in partial) if partial else ()

    @property
    def has_unused_codes(self) -> bool:
        """Whether some code is not a state."""
        return bool(self.constraints or self.partial_variables)

    def bits_of(self, variable: int) -> tuple[int, ...]:
        return tuple(range(self.starts[variable], self.starts[variable + 1]))

    def bits_under(self, constraint: Constraint) -> range:
        variables = constraint.variables
        return range(self.starts[variables.start], self.starts[variables.stop])

    def values_of(self, variable: int, codes: Bits) -> Ints:
        return pack(codes[:, self.starts[variable] : self.starts[variable + 1]])

    def satisfies(self, constraint: Constraint, codes: Bits) -> Bits:
        size, bits = len(constraint.variables), self.bits_under(constraint)
        values = pack(codes[:, bits.start : bits.stop].reshape(-1, len(bits) // size))
        in_order = np.sort(values.reshape(-1, size), axis=1)
        return np.asarray((in_order == constraint.sorted_values).all(axis=1))

    def are_states(self, codes: Bits) -> Bits:
        valid = np.ones(len(codes), dtype=np.bool_)
        for variable in self.partial_variables:
            valid &= self.values_of(variable, codes) < self.moduli[variable]
        for constraint in self.constraints:
            valid &= self.satisfies(constraint, codes)
        return valid

    def random_states(self, count: int, rng: "np.random.Generator") -> Bits:
        """Uniform over the states."""
        codes = rng.integers(2, size=(count, self.width), dtype=np.bool_)
        for variable in self.partial_variables:
            bits = list(self.bits_of(variable))
            codes[:, bits] = unpack(rng.integers(self.moduli[variable], size=count), len(bits))
        for constraint in self.constraints:
            values = rng.permuted(np.tile(constraint.sorted_values, (count, 1)), axis=1)
            bits = list(self.bits_under(constraint))
            digits = unpack(values.ravel(), len(bits) // len(constraint.variables))
            codes[:, bits] = digits.reshape(count, len(bits))
        return codes


def state_text(space: Space, code: int) -> str:
    """The bit string of a code, with variable 0 first."""
    return f"{int(code):0{space.width}b}"[::-1]
