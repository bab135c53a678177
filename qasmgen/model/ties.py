"""Splits the variables that requirements tie together into groups, and lists each group's values.

Many variables need no listing. If giving a variable some value never makes an allowed state
forbidden, it is settled at that value. That changes neither whether any state is allowed, nor
whether moves that include every change of one variable connect the allowed states.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from qasmgen.base.arrays import Bits, Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.model.energy import Energy
from qasmgen.model.factors import TableTooLargeError, factor_graph
from qasmgen.model.space import Space

_MOST_LISTED = 1 << 16
_MOST_CELLS = 1 << 23
_Table = tuple[tuple[int, ...], Bits]
"""Some variables, and an array with an axis for each that marks the allowed entries."""


@dataclass(frozen=True, eq=False)
class TiedGroup:
    """Each row is an allowed setting of `bits`, which ascend."""

    bits: Ints
    rows: Bits
    is_complete: bool = True
    """False if the group is too large to list, and `rows` satisfy only some of its tables."""


def check_satisfiable(space: Space) -> None:
    """Raises an error if a bounded search shows that the space has no allowed state."""
    if space.requirements and not all(len(group.rows) for group in tied_groups(space)):
        raise no_state(space)


def no_state(space: Space) -> QasmgenError:
    """The error for a model that forbids every state."""
    if space.given:
        return QasmgenError(
            "the values given are impossible: the model forbids every state that has them",
            hint="check the values, or give fewer",
        )
    return QasmgenError("no state meets all the constraints", hint="relax or remove a constraint")


@lru_cache(maxsize=4)
def tied_groups(space: Space) -> list[TiedGroup]:
    """The groups of variables that requirements link, without those that can be settled."""
    tables, are_all = _small_tables(space)
    if are_all:
        linked = list(_linked(_settled(tables)))
        listed = [(each, _listed(space, each)) for each in linked]
    else:
        listed = [(tables, None)]
    # The search of the whole space takes wide sums too, and finds out if nothing meets them.
    whole = None if all(group for _, group in listed) else space.solutions
    if whole is not None and len(whole) <= _MOST_LISTED:
        return [TiedGroup(space.tied_bits, whole)]
    groups = [group for _, group in listed if group]
    for each in (each for each, group in listed if group is None):
        groups.append(TiedGroup(np.zeros(0, np.int64), np.zeros((1, 0), np.bool_), False))
        groups += [_in_bits(space, scope, np.argwhere(table), False) for scope, table in each]
    return groups


def _small_tables(space: Space) -> tuple[list[_Table], bool]:
    """The constraints that are tables on a few variables, and whether that is all of them."""
    try:
        graph = factor_graph(space, Energy())
    except TableTooLargeError:
        return [], False
    free = set(space.free_variables)
    tables = [
        (tuple(scope), ~forbidden)
        for batch in graph.batches
        for scope, forbidden in zip(batch.variables.tolist(), batch.forbidden, strict=True)
        if free.issuperset(scope)
    ]
    return tables, not (graph.running or space.constraints)


def _settled(tables: list[_Table]) -> list[_Table]:
    """The tables that still forbid something, without the variables that can be settled."""
    readers, tables = _readers(tables), list(tables)
    waiting = dict.fromkeys(readers)
    while waiting:
        variable, _ = waiting.popitem()
        own = [(number, *tables[number]) for number in readers[variable]]
        views = [np.moveaxis(table, scope.index(variable), 0) for _, scope, table in own]
        flat = [view.reshape(len(view), -1) for view in views]
        can_occur, allowed = np.all([each.any(axis=1) for each in flat], axis=0), np.hstack(flat)
        if not can_occur.any():
            return [((variable,), can_occur)]
        if (is_safe := can_occur & (allowed >= allowed[can_occur].any(axis=0)).all(axis=1)).any():
            for (number, scope, _), view in zip(own, views, strict=True):
                others = tuple(each for each in scope if each != variable)
                tables[number] = others, view[is_safe.argmax()]
                waiting |= dict.fromkeys(others)
    return [(scope, table) for scope, table in tables if not table.all()]


def _linked(tables: list[_Table]) -> Iterator[list[_Table]]:
    """The sets of tables that share variables, each in breadth-first order."""
    readers, unseen = _readers(tables), dict.fromkeys(range(len(tables)), True)
    while unseen:
        found = [unseen.popitem()[0]]
        for number in found:
            near = [other for variable in tables[number][0] for other in readers.pop(variable, ())]
            found += [other for other in near if unseen.pop(other, False)]
        yield [tables[number] for number in found]


def _readers(tables: list[_Table]) -> dict[int, list[int]]:
    readers = defaultdict(list)
    for number, (scope, _) in enumerate(tables):
        for variable in scope:
            readers[variable].append(number)
    return readers


def _listed(space: Space, tables: list[_Table]) -> TiedGroup | None:
    """Joins the tables, one variable at a time. None if the list grows too long."""
    readers, values = _readers(tables), np.zeros((1, 0), dtype=np.int32)
    column: dict[int, int] = {}
    for variable, numbers in readers.items():
        column[variable], size = len(column), space.moduli[variable]
        if len(values) * size > _MOST_CELLS:
            return None
        is_kept = np.ones((len(values), size), dtype=np.bool_)
        for scope, table in (tables[number] for number in numbers):
            unset = tuple(axis for axis, each in enumerate(scope) if each not in column)
            at = (
                values[:, [column[v]]] if v != variable else np.arange(size)
                for v in scope
                if v in column
            )
            is_kept &= np.asarray(table.any(axis=unset))[tuple(at)]
        rows, new = np.nonzero(is_kept)
        if len(rows) > min(_MOST_LISTED, _MOST_CELLS // len(column)):
            return None
        values = np.column_stack([values[rows], new.astype(np.int32)])
    return _in_bits(space, tuple(column), values, True)


def _in_bits(space: Space, scope: tuple[int, ...], values: Ints, is_complete: bool) -> TiedGroup:
    bits = np.array(sorted(bit for variable in scope for bit in space.bits_of(variable)))
    owners = space.holders(bits)
    digits = (
        values[:, [scope.index(variable) for variable in owners]] >> bits - space.starts[owners]
    )
    return TiedGroup(bits, digits & 1 == 1, is_complete)
