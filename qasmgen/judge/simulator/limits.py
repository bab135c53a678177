"""Where a simulation stops: memory and time."""

import time

from qasmgen.base.errors import QasmgenError

MOST_BYTES = 1 << 30
"""For one list of branches. A step holds its input and output, and so needs a few times this."""


class TooLarge(QasmgenError):
    """A simulation that does not fit. It says nothing about whether the circuit is right."""


class OutOfTime(TooLarge):
    """Fewer states at once would not help."""


def most_branches(words: int) -> int:
    """How many fit in `MOST_BYTES`, each with its key, its amplitude and room to be sorted."""
    return MOST_BYTES // (8 * words + 56)


def check_room(count: int, room: int) -> None:
    if count > room:
        raise TooLarge(
            f"the state spreads over more than {room:,} branches",
            hint="check the same options on a smaller model",
        )


def check_time(deadline: float | None) -> None:
    if deadline is not None and time.monotonic() > deadline:
        raise OutOfTime("the time ran out", hint="give a larger --seconds")
