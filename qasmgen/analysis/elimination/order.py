"""Orders in which to sum out a model's variables, and what each order costs.

Min-fill suits networks and formulas. On a lattice it is far from the best, and a breadth-first
sweep does better: width 14 against about 20 on a 14 × 14 grid. The cheapest order is kept. All
effort is counted, not timed, so the order depends on the model alone.
"""

import heapq
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations

from qasmgen.base.errors import QasmgenError
from qasmgen.model.bit_tables import Scope

LARGEST_TABLE = 1 << 26
MOST_CELLS = 1 << 31
"""The most entries that the tables of one elimination pass may have in total."""
_PROMISING_TABLE = LARGEST_TABLE << 6
"""An order whose tables stay within this size is near enough to the limit to keep searching."""
_CELLS_TO_A_STEP = 1500
"""About how many cells NumPy sums in the time of four steps of the search for an order."""
_MOST_STEPS = 600_000


class TooWideError(QasmgenError):
    """A model is too wide to eliminate. `width` is log₂ of the largest table left by a sum."""

    def __init__(self, cause: str, width: float, *, hint: str | None = None) -> None:
        super().__init__(cause, hint=hint)
        self.width = width


@dataclass(frozen=True, eq=False)
class Order:
    """An elimination order and its cost. `neighbours` has each variable's when it is summed out."""

    moduli: Sequence[int]
    neighbours: dict[int, set[int]]
    cells: int
    largest_table: int

    @property
    def width(self) -> float:
        """log₂ of the largest message: for bits, the most neighbours that a variable has."""
        sizes = (math.prod(self.moduli[u] for u in near) for near in self.neighbours.values())
        return math.log2(max(sizes, default=1))

    @property
    def fits(self) -> bool:
        return self.largest_table <= LARGEST_TABLE and self.cells <= MOST_CELLS


def good_orders(
    moduli: Sequence[int], scopes: Iterable[Scope], tries: int = 0, passes: int = 1
) -> list[Order]:
    """Elimination orders within the limits, cheapest first. Raises `TooWideError` if none is found.

    The search ends when it has cost a quarter of the `passes` of elimination that will follow,
    but not before `tries` tries.
    """
    graph = _graph(moduli, scopes)
    found: list[Order] = []
    steps, edges = 0, sum(map(len, graph)) // 2
    # A graph of width w has fewer than w edges for each vertex.
    for attempt in range(400 * (edges <= _PROMISING_TABLE.bit_length() * len(graph))):
        search = _Search(moduli, graph)
        if attempt in (1, 2):
            search.by_least_fill(random.Random(0), most_neighbours=4 * (attempt - 1))
            search.follow(_sweep(search.graph, search.left()))
        else:
            search.by_least_fill(random.Random(attempt), noise=(attempt > 0) * (1 + attempt % 3))
        found += [search.order()] if search.is_promising else []
        steps += search.steps
        cells = min((order.cells for order in found), default=math.inf)
        is_repaid = attempt >= tries and steps * _CELLS_TO_A_STEP > passes * cells
        if is_repaid or (attempt >= 2 and (steps > _MOST_STEPS or not found)):
            break
    if fitting := sorted((order for order in found if order.fits), key=lambda order: order.cells):
        return fitting
    raise _too_wide(min([_sweep_width(moduli, graph), *(order.width for order in found)]))


def order_of(moduli: Sequence[int], scopes: Iterable[Scope], variables: Iterable[int]) -> Order:
    """The given order, with its cost. Raises `TooWideError` if it does not fit the limits."""
    search = _Search(moduli, _graph(moduli, scopes))
    search.follow(variables)
    if not (order := search.order()).fits:
        raise _too_wide(order.width)
    return order


def sweep_order(moduli: Sequence[int], scopes: Iterable[Scope]) -> list[int]:
    """A breadth-first order, whatever its width."""
    return list(_sweep(_graph(moduli, scopes), range(len(moduli))))


def _too_wide(width: float) -> TooWideError:
    return TooWideError(
        f"the model is too wide for variable elimination: the best order found has width "
        f"{math.ceil(width):,}, and the limit is about 25, or less if many tables are that wide",
        width,
    )


def _graph(moduli: Sequence[int], scopes: Iterable[Scope]) -> list[set[int]]:
    graph: list[set[int]] = [set() for _ in moduli]
    for scope in scopes:
        varying = [variable for variable in scope if moduli[variable] > 1]
        for variable in varying:
            graph[variable].update(varying)
    for variable, near in enumerate(graph):
        near.discard(variable)
    return graph


class _Search:
    """One elimination on the graph alone. It stops at the first table that is far too large."""

    def __init__(self, moduli: Sequence[int], graph: list[set[int]]) -> None:
        self.moduli, self.graph = moduli, [set(near) for near in graph]
        self.done: dict[int, set[int]] = {}
        self.cells, self.largest_table, self.steps = 0, 1, 1 + len(graph)

    @property
    def is_promising(self) -> bool:
        return self.largest_table <= _PROMISING_TABLE

    def order(self) -> Order:
        return Order(self.moduli, self.done, self.cells, self.largest_table)

    def left(self) -> list[int]:
        return [variable for variable in range(len(self.graph)) if variable not in self.done]

    def follow(self, variables: Iterable[int]) -> None:
        for variable in variables:
            if not self._take(variable):
                return
            near = self.graph[variable]
            for other in near:
                self.graph[other] |= near
                self.graph[other] -= {other, variable}

    def by_least_fill(
        self, rng: random.Random, noise: float = 0, most_neighbours: float = math.inf
    ) -> None:
        """Eliminates by the min-fill heuristic: next is the variable that adds the fewest edges."""
        graph = self.graph
        fill = [
            (len(near) * (len(near) - 1) - sum(len(near & graph[u]) for u in near)) // 2
            for near in graph
        ]
        self.steps += sum(map(len, graph))
        jitter = [noise * rng.random() for _ in graph]

        def entry(v: int) -> tuple[float, int, int]:
            return fill[v] * (1 + jitter[v] / 8) + jitter[v], len(graph[v]), v

        heap = sorted(map(entry, range(len(graph))))
        while heap:
            variable = (popped := heapq.heappop(heap))[-1]
            near = graph[variable]
            if variable in self.done or popped != entry(variable) or len(near) > most_neighbours:
                continue
            if not self._take(variable):
                return
            changed = set(near)
            for a, b in combinations(near, 2) if fill[variable] else ():
                if b not in graph[a]:
                    changed |= (common := graph[a] & graph[b])
                    for other in common:
                        fill[other] -= 1
                    for one, other in ((a, b), (b, a)):
                        fill[one] += len(graph[one]) - len(common)
                        graph[one].add(other)
                    self.steps += 1
            for other in near:
                fill[other] -= len(graph[other]) - len(near)
                graph[other].remove(variable)
            for other in changed - {variable}:
                heapq.heappush(heap, entry(other))
            self.steps += len(changed)

    def _take(self, variable: int) -> bool:
        near = self.done[variable] = self.graph[variable]
        size = self.moduli[variable] * math.prod(self.moduli[other] for other in near)
        self.cells, self.largest_table = self.cells + size, max(self.largest_table, size)
        self.steps += 1 + len(near)
        return self.is_promising


def _sweep(graph: list[set[int]], variables: Iterable[int]) -> Iterator[int]:
    """The reverse Cuthill–McKee order: breadth first, from a far end of each component."""
    seen: set[int] = set()
    for start in variables:
        if start not in seen:
            component = _breadth_first(graph, _breadth_first(graph, start)[-1])
            seen.update(component)
            yield from reversed(component)


def _breadth_first(graph: list[set[int]], start: int) -> list[int]:
    queue, seen = [start], {start}
    for variable in queue:
        queue += sorted(graph[variable] - seen, key=lambda other: (len(graph[other]), other))
        seen |= graph[variable]
    return queue


def _sweep_width(moduli: Sequence[int], graph: list[set[int]]) -> float:
    """The largest frontier of a sweep. It bounds the sweep's width, and takes linear time."""
    place = {variable: i for i, variable in enumerate(_sweep(graph, range(len(graph))))}
    changes = [0.0] * len(graph)
    for variable, near in enumerate(graph):
        changes[min(map(place.__getitem__, near | {variable}))] += math.log2(moduli[variable])
        changes[place[variable]] -= math.log2(moduli[variable])
    return round(max(accumulate(changes)), 6)
