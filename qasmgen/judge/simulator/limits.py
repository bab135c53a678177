"""Where a simulation stops: at the end of its memory or of its budget of work."""

from qasmgen.base.errors import QasmgenError
from qasmgen.judge.work import Work

MOST_BYTES = 1 << 30
"""For one list of branches. A step holds its input and output, and so needs a few times this."""


class TooLarge(QasmgenError):
    """A simulation that does not fit. It says nothing about whether the circuit is right."""


class OutOfTime(TooLarge):
    """The budget of work is spent, so fewer states at once would not help."""


def most_branches(words: int) -> int:
    """How many branches fit in `MOST_BYTES`, each with its key, amplitude and room to sort."""
    return MOST_BYTES // (8 * words + 56)


def check_room(count: int, room: int) -> None:
    if count > room:
        raise TooLarge(
            f"the state spreads over more than {room:,} branches",
            hint="check the same options on a smaller model",
        )


def spend(work: Work | None, seconds: float) -> None:
    """Pays for the coming step, or raises `OutOfTime` if the budget does not cover it."""
    if isinstance(work, Work):
        work.spend(seconds)
        if work.is_spent:
            raise OutOfTime("the budget of work ran out", hint="give a larger --seconds")
