"""Boolean functions as integers, backed by OxiDD's binary decision diagrams.

0 and 1 are the constants, `f ^ 1` is the negation of f, and two functions are equal exactly if
their numbers are. Variable 0 is at the top of every diagram.
"""

import mmap
import os
from collections.abc import Callable, Iterable
from functools import cache, lru_cache, reduce

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from qasmgen.base.arrays import Bits, Ints, unpack
from qasmgen.judge.check.proof.unproved import Unproved
from qasmgen.judge.work import Work

FALSE, TRUE = 0, 1
MOST_NODES = 1 << 25
"""About 1 GB."""

_NODES_PER_CACHE_ENTRY = 16
_HALF = 32
_FEW_LANES, _FEW_RUNS = 64, 12
_BYTES_PER_NODE, _BYTES_PER_CACHE_ENTRY, _SPARE_BYTES = 16, 24, 1 << 28
_TOO_LARGE = "its decision diagrams grow too large"
_SECONDS_PER_OPERATION, _SECONDS_PER_NEW_NODE, _SECONDS_PER_OLD_NODE = 4e-6, 2e-7, 2e-8
_OPERATIONS_PER_LOOK = 64
_CACHED_NODES = 1 << 21

# OxiDD would reserve 1 GiB for the stack of a thread that a manager of one thread never uses.
os.environ.setdefault("OXIDD_STACK_SIZE", str(1 << 24))


class Logic:
    """Functions of so many variables, in at most so many `nodes`, paid for from `work`."""

    def __init__(self, variables: int, work: Work, nodes: int = MOST_NODES) -> None:
        # OxiDD's diagrams with complement edges would be half the size, but can take exponential
        # time on a parity, as if a function and its negation shared a place in the cache.
        room = min(2 * nodes, MOST_NODES)
        entries = min(room // _NODES_PER_CACHE_ENTRY, (8 * variables + 64) ** 2)
        _require_memory(room * _BYTES_PER_NODE + entries * _BYTES_PER_CACHE_ENTRY + _SPARE_BYTES)
        self._manager = manager = BDDManager(room, entries, 1)
        self.work = work
        # A nearly full manager collects garbage in the background, at moments that vary.
        self._most_nodes, self._nodes, self._operations = room * 7 // 8, 0, 0
        self._diagrams: list[BDDFunction] = []
        self._numbers: dict[BDDFunction, int] = {}
        self._number(manager.false())
        self.variables = np.array(
            [self._number(manager.var(each)) for each in manager.add_vars(variables)],
            dtype=np.int64,
        )
        self._ands = _Results(self, BDDFunction.__and__)
        self._xors = _Results(self, BDDFunction.__xor__)
        self.support = cache(self._support)
        """The variables that a function reads, as the bits of an integer."""
        self.polynomial = cache(self._polynomial)
        """A function as an integer sum of products of variables, by the weight of each product."""
        self._split = cache(self._top)

    def spend(self, seconds: float) -> None:
        spend(self.work, seconds)

    def both(self, f: int, g: int) -> int:
        return f * g if f <= TRUE or g <= TRUE else self._ands[f << _HALF | g]

    def either(self, f: int, g: int) -> int:
        return self.both(f ^ 1, g ^ 1) ^ 1

    def differ(self, f: int, g: int) -> int:
        if f <= TRUE or g <= TRUE:
            return f ^ g
        return self._xors[(f & ~1) << _HALF | g & ~1] ^ (f ^ g) & 1

    def all_of(self, functions: Iterable[int]) -> int:
        return reduce(self.both, functions, TRUE)

    def both_each(self, f: Ints, g: Ints) -> Ints:
        result = f * g
        if len(busy := (np.minimum(f, g) > TRUE).nonzero()[0]):
            result[busy] = self._ands.each(f[busy] << _HALF | g[busy])
        return result

    def differ_each(self, f: Ints, g: Ints) -> Ints:
        result = f ^ g
        if len(busy := (np.minimum(f, g) > TRUE).nonzero()[0]):
            keys = (f[busy] << _HALF | g[busy]) & ~(1 << _HALF | 1)
            result[busy] = self._xors.each(keys) ^ result[busy] & 1
        return result

    def given(self, f: int, values: Bits) -> Ints:
        """What is left of f for each column of `values`, whose rows fix the first variables."""
        known: dict[int, Ints] = {}

        def left(g: int) -> Ints | int:
            variable, low, high = self._split(g)
            if variable < len(values) and g not in known:
                known[g] = np.where(values[variable], left(high), left(low))
            return known.get(g, g)

        return np.full(values.shape[1], left(f))

    def leaves(self, functions: Iterable[int], fixed: int) -> list[int]:
        """What can be left of the functions, up to negation, once the first variables are fixed."""
        waiting = list(dict.fromkeys(f & ~1 for f in functions))
        seen, found = set(waiting), []
        for f in waiting:
            variable, *branches = self._split(f)
            if variable >= fixed:
                found.append(f)
            elif fresh := {branch & ~1 for branch in branches} - seen:
                seen |= fresh
                waiting += fresh
        return found

    def renaming(self, variables: Ints, functions: Ints) -> Callable[[int], int]:
        """Puts these functions in the place of those variables."""
        pairs = zip(variables.tolist(), (self._diagrams[f] for f in functions), strict=True)
        table = BDDFunction.make_substitution(pairs)
        return lambda f: f if f <= TRUE else self._numbered(self._diagrams[f].substitute, table)

    def cube(self, f: int) -> list[bool | None]:
        """A value of each variable that makes f true, with `None` where it does not matter."""
        return list(self._diagrams[f].pick_cube() or ())

    def example(self, f: int) -> Bits:
        """A value of each variable that makes f true, with 0 where it does not matter."""
        return np.array(list(map(bool, self.cube(f))), dtype=np.bool_)

    def share_of(self, f: int) -> float:
        """The fraction of all inputs on which f holds."""
        count = len(self.variables)
        return float(self._diagrams[f].sat_count(count) / (1 << count))

    def _numbered(self, operation: Callable[..., BDDFunction], *operands: object) -> int:
        self._operations += 1
        try:
            number = self._number(operation(*operands))
        except DDMemoryError:
            raise Unproved(_TOO_LARGE) from None
        if self._operations % _OPERATIONS_PER_LOOK == 0:
            self._pay(operands)
        return number

    def _pay(self, operands: Iterable[object]) -> None:
        """Pays for the latest operations, as if all had operands of the size of these."""
        nodes = self._manager.num_inner_nodes()
        if nodes > self._most_nodes or self._manager.gc_count():
            raise Unproved(_TOO_LARGE)
        read = sum(each.node_count() for each in operands if isinstance(each, BDDFunction))
        each = _SECONDS_PER_OPERATION + _SECONDS_PER_OLD_NODE * read
        new, self._nodes = nodes - self._nodes, nodes
        # Once the diagrams outgrow the processor's caches, every node costs more.
        slowing = 1 + min(nodes / _CACHED_NODES, 4) / 2
        self.spend(slowing * (_OPERATIONS_PER_LOOK * each + _SECONDS_PER_NEW_NODE * new))

    def _number(self, diagram: BDDFunction) -> int:
        if (number := self._numbers.get(diagram)) is None:
            number = len(self._diagrams)
            self._diagrams += [diagram, ~diagram]
            self._numbers[diagram], self._numbers[self._diagrams[-1]] = number, number + 1
        return number

    def _top(self, f: int) -> tuple[int, int, int]:
        """The first variable that f reads, and f where that is 0 and where it is 1."""
        variable, branches = self._diagrams[f].node_var(), self._diagrams[f].cofactors()
        if variable is None or branches is None:
            return len(self.variables), f, f
        return variable, self._number(branches[1]), self._number(branches[0])

    def cofactors(self, f: int, fixed: int, read: tuple[int, ...]) -> list[tuple[int, Bits]]:
        """What can be left of f, which of the first `fixed` variables reads only those in `read`.

        With each comes whether it is left, for every value of those variables.
        """
        rests = self.given(f, _every_value(fixed, read))
        return [(rest, rests == rest) for rest in set(rests.tolist())]

    def _polynomial(self, f: int) -> dict[int, int]:
        if f <= TRUE:
            return {TRUE: 1} if f else {}
        variable, low, high = self._split(f)
        at_0, at_1 = self.polynomial(low), self.polynomial(high)
        gains = {each: at_1.get(each, 0) - at_0.get(each, 0) for each in at_0.keys() | at_1.keys()}
        top = int(self.variables[variable])
        return at_0 | {self.both(top, each): gain for each, gain in gains.items() if gain}

    def _support(self, f: int) -> int:
        nodes = self.leaves([f], 0)
        seen, bits = set(nodes), 0
        for node in nodes:
            if node:
                variable, *branches = self._split(node)
                bits |= 1 << variable
                nodes += (fresh := {branch & ~1 for branch in branches} - seen)
                seen |= fresh
        self.spend(1e-6 * len(nodes))
        return bits


def spend(work: Work, seconds: float) -> None:
    """Pays for a step of a proof, or gives the proof up if the budget does not cover it."""
    work.spend(seconds)
    if work.is_spent:
        raise Unproved("the budget of work ran out; allow more with --seconds")


def _require_memory(size: int) -> None:
    """OxiDD ends the process where an allocation fails, so the address space is tried first."""
    try:
        mmap.mmap(-1, size).close()
    except (OSError, OverflowError):
        raise Unproved(f"its decision diagrams need {size >> 20:,} MiB of free memory") from None


@lru_cache(maxsize=8)
def _every_value(fixed: int, read: tuple[int, ...]) -> Bits:
    values = np.zeros((fixed, 1 << len(read)), dtype=np.bool_)
    values[list(read)] = unpack(np.arange(values.shape[1]), len(read)).T
    return values


class _Results(dict[int, int]):
    """One operation's results, by its two operands in one integer."""

    def __init__(
        self, logic: Logic, operation: Callable[[BDDFunction, BDDFunction], BDDFunction]
    ) -> None:
        self._logic, self._operation = logic, operation

    def each(self, keys: Ints) -> Ints:
        """Lanes side by side mostly have the same key, which is then looked up once."""
        if len(keys) > _FEW_LANES and len(ends := (keys[1:] != keys[:-1]).nonzero()[0]) < _FEW_RUNS:
            results, start = np.empty_like(keys), 0
            for end in (*ends.tolist(), len(keys) - 1):
                results[start : end + 1], start = self[keys.item(end)], end + 1
            return results
        return np.fromiter(map(self.__getitem__, keys.tolist()), np.int64, len(keys))

    def __missing__(self, key: int) -> int:
        logic, (f, g) = self._logic, divmod(key, 1 << _HALF)
        result = self[key] = logic._numbered(
            self._operation, logic._diagrams[f], logic._diagrams[g]
        )
        return result
