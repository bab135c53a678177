"""The budget of a verification, which counts work and reads no clock.

Each step of a proof or a simulation has a fixed price, in the seconds that it takes on an idle
core. So a slow or busy machine takes longer than `--seconds`, and gives the same report.
"""

import threading

_TICKS_PER_SECOND = 10**9
_LONGEST = 1e15


class Work:
    """An allowance of seconds. What is spent from it is also spent from its `parent`.

    It counts whole ticks and never passes its end, so the order in which threads spend is moot.
    """

    _lock = threading.RLock()

    def __init__(self, seconds: float, parent: "Work | None" = None) -> None:
        self._allowed, self._spent, self._parent = max(_ticks(seconds), 1), 0, parent

    @property
    def spent(self) -> float:
        return self._spent / _TICKS_PER_SECOND

    @property
    def left(self) -> float:
        return (self._allowed - self._spent) / _TICKS_PER_SECOND

    @property
    def is_spent(self) -> bool:
        return self._spent == self._allowed

    def spend(self, seconds: float) -> None:
        with self._lock:
            self._take(_ticks(seconds))

    def share(self, fraction: float, least: float = 0.0) -> "Work":
        """An allowance for one task: this fraction of what is left, or `least` if that is more."""
        return Work(max(fraction * self.left, least), self)

    def _take(self, ticks: int) -> None:
        ticks = min(ticks, self._allowed - self._spent)
        self._spent += ticks
        if self._parent:
            self._parent._take(ticks)


def as_work(seconds: "float | Work") -> Work:
    return seconds if isinstance(seconds, Work) else Work(seconds)


def _ticks(seconds: float) -> int:
    return round(min(seconds, _LONGEST) * _TICKS_PER_SECOND)
