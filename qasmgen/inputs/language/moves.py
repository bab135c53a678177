"""The moves that a `move` statement can make. Each is checked at once, and built only later."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Bits, Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.language.limits import WIDEST_PERMUTATION, check_count, spend
from qasmgen.inputs.language.values import Lists, Value, as_lists, as_numbers, described
from qasmgen.inputs.language.variables import Declarations, Variables
from qasmgen.model.moves import Add, Flip, Move, Permute, Swap

Maker: TypeAlias = Callable[[list[Value], int], Iterator[Move]]

_STAY = Flip(())
_WORK_OF_A_TABLE, _WORK_OF_AN_ENTRY = 5000, 12


@dataclass(frozen=True)
class MoveKind:
    make: Maker
    """Makes the moves from the call's arguments and the number of rows, which is above 0."""
    form: str
    fewest: int
    most: float


def _variables(value: Value) -> Variables:
    if not isinstance(value, Variables):
        raise QasmgenError(
            f"a move acts on variables, and this is {described(value)}",
            hint="name one variable, such as s[i]",
        )
    return value


def _require(holds: Bits, variables: Variables, fault: str, hint: str) -> None:
    if not holds.all():
        raise QasmgenError(f"{variables.label(int(holds.argmin()))} {fault}", hint=hint)


def _groups(arguments: list[Value], size: int) -> tuple[Ints, Variables]:
    """The distinct variables that the arguments name or list, with the row of each."""
    opened = [Lists.across([argument], size).flattened().opened() for argument in arguments]
    rows = np.concatenate([rows for rows, _ in opened])
    listed = [_variables(items) for _, items in opened if len(items)]
    if not listed:
        return rows, Variables(Declarations(), rows)
    spend(12 * len(rows))
    order = np.argsort(rows, kind="stable")
    firsts = np.concatenate([each.firsts for each in listed])
    rows, variables = rows[order], Variables(listed[0].declarations, firsts[order])
    order = np.lexsort((variables.firsts, rows))
    is_new = (np.diff(rows[order]) != 0) | (np.diff(variables.firsts[order]) != 0)
    _require(is_new, variables.take(order), "appears twice in one move", "name it once")
    return rows, variables


def _flips(arguments: list[Value], size: int) -> Iterator[Move]:
    rows, variables = _groups(arguments, size)
    is_bit = variables.facts()[1] == 2
    _require(is_bit, variables, "has more than two values", "change it with add or permute")
    bits, ends = variables.firsts.tolist(), np.cumsum(np.bincount(rows, minlength=size)).tolist()
    return (Flip(tuple(sorted(bits[a:b]))) for a, b in zip([0, *ends], ends, strict=False))


def _swaps(arguments: list[Value], size: int) -> Iterator[Move]:
    left, right = map(_variables, arguments)
    hint = "swap two bits, two spins, or two integers of one modulus"
    _require(left.are_like(right), right, "is not of the same kind as its partner", hint)
    columns = np.array([*np.sort([left.firsts, right.firsts], axis=0), left.facts()[0]])
    return (
        Swap(_span(low, width), _span(high, width)) if low != high else _STAY
        for low, high, width in map(np.ndarray.tolist, columns.T)
    )


def _additions(arguments: list[Value], size: int) -> Iterator[Move]:
    variables = _variables(arguments[0])
    widths, moduli, _ = variables.facts()
    amounts = (as_numbers(arguments[1]).wholes("the amount") % moduli).astype(np.int64)
    columns = np.array([variables.firsts, widths, amounts, moduli])
    return (_addition(*row.tolist()) for row in columns.T)


def _addition(first: int, width: int, amount: int, modulus: int) -> Move:
    if amount == 0:
        return _STAY
    return Flip((first,)) if modulus == 2 else Add(_span(first, width), amount, modulus)


def _permutations(arguments: list[Value], size: int) -> Iterator[Move]:
    rows, variables = _groups(arguments[:-1], size)
    widths, moduli, _ = variables.facts()
    spans = np.bincount(rows, widths, minlength=size)
    check_count(spans.max(), WIDEST_PERMUTATION, "bits in one table", "permute fewer variables")
    spend(int(_WORK_OF_A_TABLE * size + _WORK_OF_AN_ENTRY * (2**spans).sum()))
    lists = as_lists(arguments[-1])
    entries = as_numbers(lists.opened()[1]).wholes("an entry of the table")
    tables = np.split(entries, np.cumsum(lists.lengths)[:-1])
    columns = np.column_stack([variables.firsts, widths, moduli])
    groups = np.split(columns, np.searchsorted(rows, np.arange(1, size)))
    return iter([_permutation(g.tolist(), t.tolist()) for g, t in zip(groups, tables, strict=True)])


def _permutation(group: list[list[int]], table: list[int]) -> Move:
    """The move for a `permute` table, which numbers joint values with the first variable lowest."""
    bits = sorted(bit for first, width, _ in group for bit in _span(first, width))
    codes = joint_codes([bits.index(first) for first, _, _ in group], [m for _, _, m in group])
    if sorted(table) != list(range(len(codes))):
        raise QasmgenError(
            f"the table is not a permutation of the {len(codes):,} values of its variables",
            hint=f"list each number from 0 to {len(codes) - 1} once",
        )
    if table == sorted(table):
        return _STAY
    images = np.arange(1 << len(bits))
    images[codes] = codes[table]
    return Permute(tuple(bits), tuple(images.tolist()))


def joint_codes(offsets: list[int], moduli: list[int]) -> Ints:
    """The code of each joint value of variables whose bits start at `offsets`."""
    codes = np.zeros(1, dtype=np.int64)
    for offset, modulus in zip(offsets, moduli, strict=True):
        codes = ((np.arange(modulus) << offset)[:, None] | codes).ravel()
    return codes


def _span(first: int, width: int) -> tuple[int, ...]:
    return tuple(range(first, first + width))


MOVE_KINDS = {
    "flip": MoveKind(_flips, "flip(s[i]) or flip(s[i], s[j])", 1, np.inf),
    "swap": MoveKind(_swaps, "swap(s[i], s[j])", 2, 2),
    "add": MoveKind(_additions, "add(c[i], 1)", 2, 2),
    "permute": MoveKind(_permutations, "permute(c[i], [1, 0, 2])", 2, np.inf),
    "stay": MoveKind(lambda _, size: (_STAY for _ in range(size)), "stay()", 0, 0),
}
