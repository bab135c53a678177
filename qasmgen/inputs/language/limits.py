"""The limits on the size and work of a `.chain` file. Work is counted before it is done."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from qasmgen.base.errors import QasmgenError

MOST_CHARACTERS = 1 << 21
MOST_TOKENS = 100_000
MOST_NESTING = 64
MOST_ROWS = 2_000_000
"""The limit on an array's length: iterations of nested loops, items of lists, or terms."""
MOST_WORK = 60_000_000
"""The limit on a file's work, in 8-byte array elements written. Slower steps count as several."""
MOST_CELLS_AT_ONCE = 12_000_000
LARGEST_MODULUS = 1 << 60
WIDEST_PERMUTATION = 16

_SMALLER = "use smaller ranges, or list the terms in a format such as cnf or ising"
_work_left: ContextVar[int] = ContextVar("work_left")


@contextmanager
def metered() -> Iterator[None]:
    """Starts counting the work of one file against `MOST_WORK`."""
    token = _work_left.set(MOST_WORK)
    try:
        yield
    finally:
        _work_left.reset(token)


def spend(work: int) -> None:
    left = _work_left.get() - work
    if left < 0:
        raise QasmgenError(
            f"the file takes more than the limit of {MOST_WORK:,} operations", hint=_SMALLER
        )
    _work_left.set(left)


def allocate(cells: int) -> None:
    if cells > MOST_CELLS_AT_ONCE:
        raise QasmgenError(
            f"this value takes more than the limit of {MOST_CELLS_AT_ONCE * 8 // 10**6} MB",
            hint=_SMALLER,
        )
    spend(cells)


def check_count(count: float, limit: int, things: str, hint: str = _SMALLER) -> None:
    if count > limit:
        amount = f"{count:,.0f}" if count < 1e15 else "over 1e15"
        raise QasmgenError(f"{amount} {things} are more than the limit of {limit:,}", hint=hint)


def check_nesting(depth: int) -> None:
    if depth > MOST_NESTING:
        raise QasmgenError(
            f"this is nested more than {MOST_NESTING} deep",
            hint="flatten it, or split it into several statements",
        )
