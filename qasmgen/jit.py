"""Numba, imported when a loop is first worth compiling."""

from collections.abc import Callable
from typing import ParamSpec

_Arguments = ParamSpec("_Arguments")


def compile_loop(loop: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
    """It releases the GIL, so that threads use every core."""
    import numba

    compiled: Callable[_Arguments, None]
    try:
        compiled = numba.njit(cache=True, nogil=True)(loop)
    except RuntimeError:
        # No folder for the cache can be written.
        compiled = numba.njit(nogil=True)(loop)
    return compiled
