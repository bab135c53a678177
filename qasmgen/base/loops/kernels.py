"""Loops that run on NumPy while a job is small, and compiled by Numba once that saves time."""

import threading
from collections.abc import Callable, Iterable
from typing import Any, Generic, ParamSpec

from qasmgen.base.loops.jit import compile_loop

_Arguments = ParamSpec("_Arguments")

_SECONDS_TO_LOAD = 0.7
"""Importing Numba and reading a compiled loop from its cache."""


def lanes(count: int) -> Iterable[Any]:
    """Indices below `count`: one at a time when compiled, and otherwise all at once."""
    return (slice(None),)


class Kernel(Generic[_Arguments]):
    def __init__(self, loop: Callable[_Arguments, None]) -> None:
        self._loop = loop
        self._compiled: Callable[_Arguments, None] | None = None
        self._forgone = 0.0
        self._lock = threading.Lock()

    def is_repaid(self, saving: float) -> bool:
        """Whether to compile, given the seconds that this would save on the coming work."""
        self._forgone += saving
        return self._forgone > _SECONDS_TO_LOAD

    def get(self, compiled: bool) -> Callable[_Arguments, None]:
        if not compiled:
            return self._loop
        with self._lock:
            self._compiled = self._compiled or _compile(self._loop)
            return self._compiled


def _compile(loop: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
    import numba

    numba.extending.overload(lanes, inline="always")(lambda count: lambda count: range(count))
    return compile_loop(loop)
