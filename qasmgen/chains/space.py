"""The states of a chain: named variables, packed into bits."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from qasmgen.arrays import Bits, Ints, bits_for, pack, unpack

Label: TypeAlias = int | str


@dataclass(frozen=True, eq=False)
class Space:
    """Variable i takes `moduli[i]` values and holds them in consecutive bits, lowest first.

    A bit or a spin has modulus 2. A code in which some variable reaches its modulus is no state.
    Throughout, a batch of codes is a boolean array with one row for each and `width` columns.
    """

    labels: tuple[Label, ...]
    moduli: tuple[int, ...]

    @classmethod
    def of_bits(cls, labels: Iterable[Label]) -> "Space":
        names = tuple(labels)
        return cls(names, (2,) * len(names))

    @cached_property
    def starts(self) -> Ints:
        """Each variable's first bit, then the total width."""
        return np.cumsum([0, *(max(bits_for(modulus), 1) for modulus in self.moduli)])

    @property
    def width(self) -> int:
        return int(self.starts[-1])

    @property
    def state_count(self) -> int:
        partial = self.partial_variables
        free_bits = self.width - sum(len(self.bits_of(variable)) for variable in partial)
        return math.prod(self.moduli[variable] for variable in partial) << free_bits

    @cached_property
    def partial_variables(self) -> tuple[int, ...]:
        """The variables whose bits have codes to spare."""
        return tuple(i for i, m in enumerate(self.moduli) if m == 1 or m & (m - 1))

    def bits_of(self, variable: int) -> tuple[int, ...]:
        return tuple(range(self.starts[variable], self.starts[variable + 1]))

    def values_of(self, variable: int, codes: Bits) -> Ints:
        return pack(codes[:, self.starts[variable] : self.starts[variable + 1]])

    def are_states(self, codes: Bits) -> Bits:
        valid = np.ones(len(codes), dtype=np.bool_)
        for variable in self.partial_variables:
            valid &= self.values_of(variable, codes) < self.moduli[variable]
        return valid

    def random_states(self, count: int, rng: "np.random.Generator") -> Bits:
        codes = rng.integers(2, size=(count, self.width), dtype=np.bool_)
        for variable in self.partial_variables:
            bits = list(self.bits_of(variable))
            codes[:, bits] = unpack(rng.integers(self.moduli[variable], size=count), len(bits))
        return codes


def state_text(space: Space, code: int) -> str:
    """The bit string of a code, with variable 0 first."""
    return f"{int(code):0{space.width}b}"[::-1]
