"""The states of a chain: labelled variables, packed into bits, under constraints."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from qasmgen.base.arrays import Bits, Ints, bits_for, pack, unpack
from qasmgen.base.errors import QasmgenError
from qasmgen.model.backtracking import all_solutions, some_solutions
from qasmgen.model.constraints import Arrangement, Requirement

Label: TypeAlias = Any
"""A variable's name as the user wrote it: any hashable object."""
Domain: TypeAlias = Sequence[Hashable]
"""A variable's values as the user knows them, in the order of the numbers that stand for them."""
SPIN = (1, -1)

_PARTIAL_CODES_KEPT = 2048


@dataclass(frozen=True, eq=False)
class Space:
    """Variable i holds a number below `moduli[i]` in consecutive bits, lowest first.

    A code is a setting of all the bits, and a batch of codes is a boolean array with a row for
    each. A code is a state if every variable is below its modulus, and every constraint and
    requirement holds. Constraints are in ascending order, and share no variable.
    """

    labels: tuple[Label, ...]
    moduli: tuple[int, ...]
    constraints: tuple[Arrangement, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    domains: tuple[Domain, ...] = ()
    """Each variable's values. It is empty if they are all just the numbers from 0."""
    given: tuple[tuple[Label, Hashable], ...] = ()
    """The label and value of each variable that was observed, and so is not in the space."""

    @classmethod
    def of_bits(cls, labels: Iterable[Label]) -> "Space":
        names = tuple(labels)
        return cls(names, (2,) * len(names))

    @classmethod
    def of_spins(cls, labels: Iterable[Label]) -> "Space":
        names = tuple(labels)
        return cls(names, (2,) * len(names), domains=(SPIN,) * len(names))

    @classmethod
    def of_domains(cls, labels: Iterable[Label], domains: Sequence[Domain]) -> "Space":
        return cls(tuple(labels), tuple(map(len, domains)), domains=tuple(domains))

    def requiring(self, *requirements: Requirement) -> "Space":
        """This space less the states that fail any of these requirements."""
        binding = tuple(each for each in requirements if not each.always_holds)
        return replace(self, requirements=self.requirements + binding) if binding else self

    @cached_property
    def relaxed(self) -> "Space":
        """This space without its requirements."""
        return replace(self, requirements=()) if self.requirements else self

    @cached_property
    def starts(self) -> Ints:
        """Each variable's first bit, then the total width."""
        widths = {modulus: max(bits_for(modulus), 1) for modulus in set(self.moduli)}
        return np.cumsum(np.fromiter([0, *map(widths.get, self.moduli)], dtype=np.int64))

    @property
    def width(self) -> int:
        return int(self.starts[-1])

    @property
    def state_count(self) -> int:
        """The number of states. It raises an error where `known_state_count` is None."""
        if self.known_state_count is None:
            raise QasmgenError(
                "qasmgen would have to list the allowed states, and there are too many to search",
                hint="use a smaller model, or fix some variables with --given",
            )
        return self.known_state_count

    @cached_property
    def known_state_count(self) -> int | None:
        """The number of states, or None if the requirements leave too many to search."""
        if self.solutions is None:
            return None
        tied = set(self.tied_variables)
        free = Counter(self.moduli[v] for v in self.free_variables if v not in tied)
        counts = (each.state_count for each in self.constraints if each.variables[0] not in tied)
        unconstrained: int = math.prod(modulus**times for modulus, times in free.items())
        return len(self.solutions) * unconstrained * math.prod(counts)

    @cached_property
    def free_variables(self) -> tuple[int, ...]:
        """The variables that are in none of `constraints`."""
        bound = {variable for constraint in self.constraints for variable in constraint.variables}
        return tuple(variable for variable in range(len(self.moduli)) if variable not in bound)

    @cached_property
    def partial_variables(self) -> tuple[int, ...]:
        """The variables whose modulus is not a power of 2, so that their bits have unused codes."""
        partial = {m for m in set(self.moduli) if m == 1 or m & (m - 1)}
        return tuple(i for i, m in enumerate(self.moduli) if m in partial) if partial else ()

    @cached_property
    def tied_variables(self) -> tuple[int, ...]:
        """The variables that a requirement reads, and those that share a constraint with one."""
        read = (group.bits.ravel() for each in self.requirements for group in each.energy.groups)
        tied = {variable for bits in read for variable in self.holders(bits).tolist()}
        shared = (c.variables for c in self.constraints if not tied.isdisjoint(c.variables))
        return tuple(sorted(tied.union(*shared)))

    @cached_property
    def tied_bits(self) -> Ints:
        return np.array([bit for v in self.tied_variables for bit in self.bits_of(v)], dtype=int)

    @cached_property
    def solutions(self) -> Bits | None:
        """Every setting of `tied_bits` that a state has, or None if that search grows too large."""
        return all_solutions(self.tied_bits, self._ties)

    @cached_property
    def _ties(self) -> list[Requirement]:
        """Everything that restricts the tied variables, as requirements."""
        tied, ties = set(self.tied_variables), list(self.requirements)
        for variable in sorted(tied.intersection(self.partial_variables)):
            bits = self.bits_of(variable)
            places = [1 << digit for digit in range(len(bits))]
            ties.append(Requirement.on_sum(bits, places, 0, self.moduli[variable] - 1))
        arranged = (each for each in self.constraints if each.variables[0] in tied)
        return ties + [each.requirement(self.bits_under(each)) for each in arranged]

    @property
    def has_unused_codes(self) -> bool:
        """Whether some code may not be a state."""
        return bool(self.constraints or self.requirements or self.partial_variables)

    @property
    def digit_counts(self) -> list[int]:
        """For each variable, how many values it is spread over when a uniform draw starts.

        Each of `constraints` then turns its own variables into an ordering, by its `drawing`.
        """
        counts = list(self.moduli)
        for each in self.constraints:
            counts[each.variables.start : each.variables.stop] = each.digit_counts
        return counts

    def domain(self, variable: int) -> Domain:
        return self.domains[variable] if self.domains else range(self.moduli[variable])

    def is_spin(self, variable: int) -> bool:
        return self.domain(variable) == SPIN

    def is_arranged(self, variable: int) -> bool:
        return any(variable in each.variables for each in self.constraints)

    def bits_of(self, variable: int) -> tuple[int, ...]:
        return tuple(range(self.starts[variable], self.starts[variable + 1]))

    def bits_under(self, constraint: Arrangement) -> range:
        variables = constraint.variables
        return range(self.starts[variables.start], self.starts[variables.stop])

    def holders(self, bits: Ints) -> Ints:
        """The variable that each of these bits belongs to."""
        return np.searchsorted(self.starts, bits, "right") - 1

    def values_of(self, variable: int, codes: Bits) -> Ints:
        return pack(codes[:, self.starts[variable] : self.starts[variable + 1]])

    def numbers(self, codes: Bits) -> Ints:
        """The number that each variable holds in each code, with a column for each variable."""
        digits = np.arange(self.width) - np.repeat(self.starts[:-1], np.diff(self.starts))
        return np.add.reduceat(codes.astype(np.int64) << digits, self.starts[:-1], axis=1)

    def assignment(self, state: Bits) -> dict[Label, Hashable]:
        """One state as a mapping from each variable's label to its value."""
        numbers = self.numbers(state[None])[0].tolist()
        return {self.labels[v]: self.domain(v)[number] for v, number in enumerate(numbers)}

    def describe(self, state: Bits, variables: Iterable[int] | None = None) -> str:
        """One state, or some of its variables, in words such as "flu=yes, fever=high"."""
        pairs = [f"{plain_label(label)}={value}" for label, value in self.assignment(state).items()]
        return ", ".join(pairs if variables is None else (pairs[v] for v in variables))

    def satisfies(self, constraint: Arrangement, codes: Bits) -> Bits:
        bits = self.bits_under(constraint)
        return constraint.holds(codes[:, bits.start : bits.stop])

    def are_states(self, codes: Bits) -> Bits:
        valid = np.ones(len(codes), dtype=np.bool_)
        for variable in self.partial_variables:
            valid &= self.values_of(variable, codes) < self.moduli[variable]
        for constraint in self.constraints:
            valid &= self.satisfies(constraint, codes)
        for requirement in self.requirements:
            valid &= requirement.holds(codes)
        return valid

    def fault(self, code: Bits) -> str | None:
        """Why one code is not a state, or None if it is one."""
        for v in self.partial_variables:
            if (number := self.values_of(v, code[None])[0]) >= self.moduli[v]:
                return f"{self.labels[v]} holds {number}, and must be below {self.moduli[v]}"
        for each in self.constraints:
            if not self.satisfies(each, code[None])[0]:
                first, last = self.labels[each.variables[0]], self.labels[each.variables[-1]]
                return f"{first} to {last} must hold {each.text}"
        for broken in (each for each in self.requirements if not each.holds(code[None])[0]):
            return (
                f"the {f'constraint {broken.name}' if broken.name else 'model'} forbids this state"
            )
        return None

    def random_states(self, count: int, rng: "np.random.Generator") -> Bits:
        """Draws states. They are uniform and independent unless `known_state_count` is None."""
        codes = rng.integers(2, size=(count, self.width), dtype=np.bool_)
        for variable in self.partial_variables:
            bits = list(self.bits_of(variable))
            codes[:, bits] = unpack(rng.integers(self.moduli[variable], size=count), len(bits))
        for constraint in self.constraints:
            values = rng.permuted(np.tile(constraint.sorted_values, (count, 1)), axis=1)
            bits = list(self.bits_under(constraint))
            digits = unpack(values.ravel(), len(bits) // len(constraint.variables))
            codes[:, bits] = digits.reshape(count, len(bits))
        if self.requirements:
            if (found := self.solutions) is None:
                found = some_solutions(self.tied_bits, self._ties, _PARTIAL_CODES_KEPT, rng)
            if not len(found):
                raise QasmgenError(
                    "qasmgen's search found no state that meets every constraint",
                    hint="relax a constraint, or fix some variables with --given",
                )
            codes[:, self.tied_bits] = found[rng.integers(len(found), size=count)]
        return codes


def plain_label(label: Label) -> int | str:
    """A label as JSON and messages show it: an integer, or else text such as "(a, 1)"."""
    if type(label) is int:
        return label
    if isinstance(label, tuple):
        return f"({', '.join(str(plain_label(part)) for part in label)})"
    return str(label).encode(errors="backslashreplace").decode()


def state_text(space: Space, code: int) -> str:
    """The bit string of a code, with variable 0 first."""
    return f"{int(code):0{space.width}b}"[::-1]
