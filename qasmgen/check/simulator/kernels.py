"""The one way in which the simulator's loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Words: TypeAlias = NDArray[np.uint64]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compiled once and kept on disk. It releases the GIL, so that threads use every core."""
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
