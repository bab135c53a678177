"""Compares a chain of coins with Metropolis's rule, for every value of a wide energy step.

e^(−βΔ) is a product over the binary digits of Δ, and each coin reads a few of them. So the digits
fall into blocks, and the amplitude of a path is a product of one small table for each block. Two
products that agree in all blocks but one add up to a product. Adding the paths in turn, less what
the rule asks, must leave nothing.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, reduce
from operator import or_

import numpy as np

from qasmgen.base.arrays import Complexes, Floats, pack
from qasmgen.judge.check.proof.cells import refined, spelling
from qasmgen.judge.check.proof.column import Ancillas, Course
from qasmgen.judge.check.proof.counter import added
from qasmgen.judge.check.proof.logic import FALSE, TRUE, Logic
from qasmgen.judge.check.proof.unproved import Doubt

_MOST_PATHS, _WIDEST_TABLE = 512, 12
_LARGEST_EXPONENT = 100
"""A larger weight could bring back a table that `_Products` takes to be 0."""
_TOO_TANGLED = "its coins were not found to read the digits of the energy step a few at a time"


@dataclass(frozen=True)
class Spread:
    """A family of values of the register, each given by the digits m of a number."""

    register: list[int]
    """Each digit of the register, as a function of m."""
    care: int
    """The values of m that belong to the family."""
    offset: int
    """The size of the register's value is m plus this."""
    sign: int


@dataclass(frozen=True, eq=False)
class Angles:
    """The phase of M: a table over a few narrow variables, plus an angle on each function."""

    variables: list[int]
    table: Floats
    terms: dict[int, float]


@dataclass(frozen=True, eq=False)
class _Factor:
    functions: tuple[int, ...]
    table: Complexes
    """The factor for each value of the functions, the first as the lowest bit."""


@dataclass(frozen=True, eq=False)
class _Products:
    """What the paths leave for each change of `sys`, beside the rule's products."""

    sums: list[tuple[list[Complexes], list[Complexes]]]
    """Each product is the tables of its blocks, one after another."""
    starts: list[int]
    rounding: float
    size: float
    where: int
    _errors: dict[float, tuple[float, int]] = field(default_factory=dict)

    @property
    def overlap(self) -> complex:
        def at_first(products: list[Complexes]) -> complex:
            return complex(sum(product[self.starts].prod() for product in products))

        return sum(at_first(found) * at_first(wanted).conjugate() for found, wanted in self.sums)

    def error(self, phase: float) -> tuple[float, int]:
        if phase not in self._errors:
            factor = -np.exp(1j * phase)
            left = (
                [(factor, each) for each in wanted[:1]]
                + [(1, each) for each in found]
                + [(factor, each) for each in wanted[1:]]
                for found, wanted in self.sums
            )
            self._errors[phase] = self.rounding + sum(map(self._bound, left)), self.where
        return self._errors[phase]

    def _bound(self, products: list[tuple[complex, Complexes]]) -> float:
        """A bound on the size of a sum of products, which are merged from first to last."""
        ends = [*self.starts[1:], None]
        total, error = self._normalised(*products[0]), 0.0
        for product in products[1:]:
            pair = sorted([total, self._normalised(*product)], key=lambda each: abs(each[0]))
            (small, other), (large, kept) = pair
            gaps = np.maximum.reduceat(np.abs(kept - other), self.starts)
            free = slice(self.starts[np.argmax(gaps)], ends[np.argmax(gaps)])
            # Tables of size at most 1: |Π a − Π b| ≤ Σ |a − b|.
            error += abs(small) * float(np.delete(gaps, np.argmax(gaps)).sum())
            kept[free] = large * kept[free] + small * other[free]
            total = self._normalised(1, kept)
        return error + abs(total[0])

    def _normalised(self, factor: complex, product: Complexes) -> tuple[complex, Complexes]:
        """A coefficient, and tables whose largest entries are 1."""
        tables = np.split(product, self.starts[1:])
        peaks = np.array([table[np.argmax(np.abs(table))] for table in tables])
        divisors = np.where(np.abs(peaks) < 1e-150, 1, peaks).repeat(list(map(len, tables)))
        return complex(factor * np.where(np.abs(peaks) < 1e-150, 1, peaks).prod()) * bool(
            np.abs(peaks).min() >= 1e-150
        ), product / divisors


def families(logic: Logic, digits: list[int], low: int, high: int) -> Iterator[list[Spread]]:
    """Families that cover the values from `low` to `high`. Of each list, any one will do."""
    size = digits[:-1]
    is_some = logic.all_of(digit ^ 1 for digit in size) ^ 1
    yield [Spread([FALSE] * len(digits), TRUE, 0, 1)]
    if high > 0:
        yield [Spread([*size, FALSE], is_some, 0, 1)]
    if low < 0:
        complement, one = [digit ^ 1 for digit in size], np.ones(1, dtype=np.int64)
        negated = [
            int(bit[0]) for bit in added(logic, list(np.array(complement)[:, None]), one, one)
        ]
        ways = [Spread([*complement, TRUE], TRUE, 1, -1), Spread([*negated, TRUE], is_some, 0, -1)]
        yield ways[: 1 + (low > -(1 << len(size)))]


@dataclass(frozen=True, eq=False)
class CoinChain:
    """The coins of one lane, with the move's own bits fixed."""

    logic: Logic
    start: Ancillas
    course: Course
    own: dict[int, int]
    """The value of each of the move's own bits, by its variable."""
    digits: range
    angles: Angles
    faint: float
    """A branch below this amplitude is dropped, and counted as an error."""

    def compare(self, steps: Spread, slope: float, shift: float, certain: float) -> _Products:
        """Compares the coins with the chance `certain` × min(1, e^(−slope × (register + shift))).

        The shift is from 0 to 1, so the sum has the sign of the register.
        """
        logic, course = self.logic, self.course
        variables = np.array([*self.own, *self.digits])
        placed = logic.renaming(variables, np.array([*self.own.values(), *steps.register]))

        first = spelling(logic, self.digits[:-1], 1)

        @cache
        def within(function: int) -> int:
            """The function of m. Outside the family it is free, and is chosen to read little."""
            inside = logic.both(steps.care, function := placed(function))
            choices = inside, logic.either(inside, steps.care ^ 1)
            is_one = logic.both(function, first) != FALSE
            return min(choices[:: -1 if is_one else 1], key=lambda f: logic.support(f).bit_count())

        walk = _Walk(logic, self.start, within, self.faint)
        walk.follow(course)
        walk.turn(self.angles)
        changes, wanted = walk.constants(course.found), tuple(map(within, course.wanted))
        blocks = _Blocks(
            logic, walk.factors, self.digits[:-1] if any(steps.register) else range(0), steps.care
        )
        weights = self.start.state[pack(np.array(walk.constants(course.prepared), np.bool_))].conj()
        weights = weights * walk.amplitudes
        sums = defaultdict[tuple[int, ...], tuple[list[Complexes], list[Complexes]]](
            lambda: ([], [])
        )
        # A path that has passed fewer coins shares more of its tables with the constant 1.
        for path in np.argsort(walk.values.sum(axis=0), kind="stable").tolist():
            sums[changes[path]][0].append(blocks.product(weights[path], walk.factors[path]))
        offset = steps.offset + steps.sign * shift
        moving, error = blocks.decay(abs(slope) / 2, offset)
        staying, more = blocks.decay(max(slope * steps.sign, 0.0), offset)
        one = blocks.product(1, [])
        sums[(FALSE,) * len(wanted)][1].extend([one, blocks.scaled(-certain, staying)])
        sums[wanted][1].append(blocks.scaled(certain, moving))
        where = spelling(logic, self.own, sum(bit << n for n, bit in enumerate(self.own.values())))
        rounding = self.start.left_out + walk.lost + error + more
        return _Products(
            list(sums.values()), blocks.starts, rounding, float(walk.sizes.sum()), where
        )


class _Walk:
    """The paths so far: path i gives the narrow variables `values[:, i]`."""

    def __init__(
        self, logic: Logic, start: Ancillas, within: Callable[[int], int], faint: float
    ) -> None:
        self._logic, self._start, self._within, self._faint = logic, start, within, faint
        self.values, self.amplitudes = start.values, start.amplitudes
        self.sizes = np.abs(start.amplitudes)
        """A bound on each path's amplitude."""
        self.factors: list[list[_Factor]] = [[] for _ in start.amplitudes]
        self.lost = 0.0

    def follow(self, course: Course) -> None:
        unset, waiting = sum(1 << each.variable for each in course.rotations), set(course.zeros)
        for rotation, matrices in zip(course.rotations, self._start.matrices, strict=True):
            widths = list(map(len, rotation.controls))
            rests = self._rests([rotation.before, *(f for some in rotation.controls for f in some)])
            outcomes = {each: self._outcomes(each, widths, matrices) for each in set(rests)}
            bits = self._branch([outcomes[each] for each in rests])
            self.values[rotation.variable] = bits
            unset ^= 1 << rotation.variable
            known = {f for f in waiting if not self._logic.support(f) & unset}
            waiting -= known
            self._select(known)
        self._select(waiting)

    def turn(self, angles: Angles) -> None:
        """Gives each path its phase."""
        constants = angles.table[pack(self.values[angles.variables].T)]
        for path, rests in enumerate(self._rests(list(angles.terms))):
            sums = defaultdict[int, float](float)
            for rest, angle in zip(rests, angles.terms.values(), strict=True):
                # [NOT g] = 1 − [g]
                constants[path] += angle * (rest & 1)
                sums[rest & ~1] += -angle if rest & 1 else angle
            for function, angle in sums.items():
                if function and (size := abs(math.remainder(angle, math.tau))) > self._faint:
                    self.factors[path].append(_Factor((function,), np.exp([0, 1j * angle])))
                elif function:
                    self.lost += self.sizes[path] * size
        self.amplitudes = self.amplitudes * np.exp(1j * constants)

    def constants(self, functions: tuple[int, ...]) -> list[tuple[int, ...]]:
        """The value of each function on each path, which may not depend on the register."""
        rests = self._rests(list(functions))
        if varying := [f for some in rests for f in some if f > TRUE]:
            raise Doubt(_TOO_TANGLED, *varying)
        return rests

    def _rests(self, functions: list[int]) -> list[tuple[int, ...]]:
        """For each path, what is left of the functions."""
        self._logic.spend(len(functions) * (2e-5 + 5e-7 * len(self.factors)))
        rows = [map(self._within, self._logic.given(f, self.values).tolist()) for f in functions]
        return list(zip(*rows, strict=True)) or [()] * len(self.factors)

    def _outcomes(
        self, functions: tuple[int, ...], widths: list[int], matrices: list[Complexes]
    ) -> list[tuple[_Factor, float]]:
        """For a rotation's result 0 and 1: its factor, and how far that was simplified."""
        self._logic.spend(2e-4)
        read = list(dict.fromkeys(f & ~1 for f in functions if f > TRUE))
        if len(read) > _WIDEST_TABLE:
            raise Doubt(_TOO_TANGLED)
        codes = np.arange(1 << len(read))
        bits = [
            (codes >> read.index(f & ~1) if f > TRUE else 0 * codes) & 1 ^ f & 1 for f in functions
        ]
        vectors, done = np.eye(2, dtype=np.complex128)[bits[0]], 1
        for width, table in zip(widths, matrices, strict=True):
            chosen = sum((bit << n for n, bit in enumerate(bits[done : done + width])), 0 * codes)
            vectors, done = np.einsum("pij,pj->pi", table[chosen], vectors), done + width
        found = []
        for column in vectors.T:
            # A coin that does not turn may have controls that read every digit.
            is_flat = (spread := float(np.abs(column - column[0]).max())) <= self._faint
            is_dropped = is_flat and any(self._logic.support(f).bit_count() > 1 for f in read)
            found.append(
                (_Factor((), column[:1]), spread)
                if is_dropped
                else (_Factor(tuple(read), column), 0.0)
            )
        return found

    def _branch(self, outcomes: list[list[tuple[_Factor, float]]]) -> list[int]:
        """Splits each path by its outcomes. Gives the number of the outcome of each new path."""
        parents, bits, factors, sizes = [], [], [], []
        for path, both in enumerate(outcomes):
            for bit, (factor, error) in enumerate(both):
                size = float(np.abs(factor.table).max())
                self.lost += self.sizes[path] * (error + size * (size <= self._faint))
                if size > self._faint:
                    parents.append(path)
                    bits.append(bit)
                    factors.append([*self.factors[path], factor])
                    sizes.append(self.sizes[path] * size)
        if len(parents) > _MOST_PATHS:
            raise Doubt("its rotations make too many paths")
        self.values, self.amplitudes = self.values[:, parents], self.amplitudes[parents]
        self.factors, self.sizes = factors, np.array(sizes)
        return bits

    def _select(self, functions: set[int]) -> None:
        """Keeps each path where the functions are 0."""
        for function in sorted(functions):
            masks = [
                _Factor((rest,), np.array([1, 0j]))
                if rest > TRUE
                else _Factor((), np.array([1 - rest + 0j]))
                for (rest,) in self._rests([function])
            ]
            self._branch([[(mask, 0.0)] for mask in masks])


class _Blocks:
    """Groups the variables so that each factor reads one block, and cuts each block into cells."""

    def __init__(self, logic: Logic, paths: list[list[_Factor]], digits: range, care: int) -> None:
        self._logic, self._digits = logic, digits
        distinct = {id(factor): factor for path in paths for factor in path}.values()
        reads = {id(f): reduce(or_, map(logic.support, f.functions), 0) for f in distinct}
        self._masks: list[int] = []
        for read in filter(None, reads.values()):
            joined = reduce(or_, (mask for mask in self._masks if mask & read), read)
            self._masks = [joined, *(mask for mask in self._masks if not mask & read)]
        # The last block takes the constants, and the digits that nothing reads.
        self._masks.append(sum(1 << v for v in digits) & ~sum(self._masks))
        self._cells: list[list[int]] = []
        self._tables: dict[int, tuple[int, Complexes]] = {}
        for block, mask in enumerate(self._masks):
            is_last = block == len(self._masks) - 1
            own = [f for f in distinct if reads[id(f)] & mask or (is_last and not reads[id(f)])]
            functions = sorted({function for factor in own for function in factor.functions})
            whole = TRUE if logic.support(care) & ~mask or is_last else care
            cells, _, truths = refined(logic, [whole], functions, 1 << _WIDEST_TABLE)
            self._cells.append(cells)
            for factor in own:
                values = truths[:, [functions.index(function) for function in factor.functions]]
                self._tables[id(factor)] = block, factor.table[pack(values)]
        self.starts = np.cumsum([0, *map(len, self._cells[:-1])]).tolist()

    def product(self, weight: complex, factors: list[_Factor]) -> Complexes:
        tables = [np.ones(len(cells), dtype=np.complex128) for cells in self._cells]
        for factor in factors:
            block, table = self._tables[id(factor)]
            tables[block] *= table
        return self.scaled(weight, np.concatenate(tables))

    def scaled(self, weight: complex, product: Complexes) -> Complexes:
        return np.append(product[:-1], weight * product[-1])

    def decay(self, rate: float, offset: float) -> tuple[Complexes, float]:
        """e^(−rate × (m + offset)) as a product, and a bound on how far it varies within cells."""
        tables, error = [], 0.0
        for mask, cells in zip(self._masks, self._cells, strict=True):
            ends = np.array([[self._extreme(c, mask, bit) for bit in (0, 1)] for c in cells], float)
            with np.errstate(over="ignore"):
                most, least = np.exp(-rate * ends).T
            tables.append((most + least) / 2 + 0j)
            error += float((most - least).max()) / 2
        if -rate * offset > _LARGEST_EXPONENT:
            raise Doubt("the temperature is too low for the unit of the energy step")
        weight = math.exp(-rate * offset)
        return self.scaled(weight, np.concatenate(tables)), weight * error

    def _extreme(self, cell: int, mask: int, bit: int) -> int:
        """The least share of m that a block has in a cell, or the greatest if `bit` is 1."""
        logic, total = self._logic, 0
        for place, variable in reversed(list(enumerate(self._digits))):
            if mask >> variable & 1:
                part = logic.both(cell, int(logic.variables[variable]) ^ bit ^ 1)
                cell, total = part or cell, total | (bit if part else 1 - bit) << place
        return total
