"""Loops over NumPy arrays, which Numba compiles on their first use and keeps in its own cache."""

import threading
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from typing import Any, Generic, ParamSpec

_Arguments = ParamSpec("_Arguments")

_SECONDS_TO_LOAD = 0.7
"""The time to import Numba and read a compiled loop from its cache."""
_COMPILING = threading.Lock()


def lanes(count: int) -> Iterable[Any]:
    """The indices below `count`: one at a time in machine code, and as one slice in Python."""
    return (slice(None),)


class Kernel(Generic[_Arguments]):
    """Decorates a loop. A call runs it as machine code, without the GIL, so threads share it."""

    def __init__(self, loop: Callable[_Arguments, None]) -> None:
        self._loop = loop
        self._compiled: Any = None
        self._forgone = 0.0

    def __call__(self, *arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> None:
        with _COMPILING:
            tried = self._compiled = self._compiled or _compile(self._loop, cached=True)
        try:
            tried(*arguments, **keywords)
        except Exception as error:
            # The cache is read and written before the loop starts, so nothing runs twice.
            frames = traceback.walk_tb(error.__traceback__)
            if all(frame.f_globals.get("__name__") != "numba.core.caching" for frame, _ in frames):
                raise
            if not tried.signatures:
                with suppress(OSError):
                    tried.recompile()  # empties a damaged index, for the next process
            self._compiled = _compile(self._loop, cached=False)
            self._compiled(*arguments, **keywords)

    def is_repaid(self, saving: float) -> bool:
        """Whether to load Numba, given the seconds that this would save on the coming work."""
        self._forgone += saving
        return self._forgone > _SECONDS_TO_LOAD

    def get(self, compiled: bool) -> Callable[_Arguments, None]:
        """The machine code or the plain function, which `lanes` lets NumPy vectorise."""
        return self if compiled else self._loop


def _compile(loop: Callable[..., None], *, cached: bool) -> Any:
    try:
        return _numba().njit(cache=cached, nogil=True)(loop)
    except RuntimeError:  # no folder for the cache can be written
        return _numba().njit(nogil=True)(loop)


@cache
def _numba() -> Any:
    import numba

    numba.extending.overload(lanes, inline="always")(lambda count: lambda count: range(count))
    return numba
