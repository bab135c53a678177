"""Numba, imported when a loop is first worth compiling. Its cache is used only while it works."""

import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import ParamSpec

_Arguments = ParamSpec("_Arguments")


def compile_loop(loop: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
    """It releases the GIL, so that threads use every core."""
    import numba

    uncached = numba.njit(nogil=True)(loop)
    try:
        compiled = numba.njit(cache=True, nogil=True)(loop)
    except RuntimeError:  # no folder for the cache can be written
        compiled = uncached

    def run(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> None:
        nonlocal compiled
        tried = compiled
        try:
            tried(*arguments, **keywords)
        except Exception as error:
            # The cache is read and written before the loop starts, so nothing runs twice.
            if not _is_from_the_cache(error):
                raise
            compiled = uncached
            if not tried.signatures:
                with suppress(OSError):
                    tried.recompile()  # empties a damaged index, for the next process
            uncached(*arguments, **keywords)

    return run


def _is_from_the_cache(error: Exception) -> bool:
    frames = traceback.walk_tb(error.__traceback__)
    return any(frame.f_globals.get("__name__") == "numba.core.caching" for frame, _ in frames)
