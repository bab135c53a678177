"""Checks the arrays and numbers that a user hands to the algebra."""

import cmath
import sys
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qasmgen.base.arrays import Complexes, Ints
from qasmgen.base.errors import QasmgenError

MOST_ROWS = 1024
SMALLEST_SCALE, LARGEST_SCALE = 1e-150, 1e150


def square_matrix(matrix: ArrayLike) -> Complexes:
    """Checks and copies an array, nested lists or a SciPy sparse matrix."""
    sparse = sys.modules.get("scipy.sparse")
    is_sparse = sparse is not None and sparse.issparse(matrix)
    given: Any = matrix if is_sparse else _numbers(matrix, "the matrix")
    shape = given.shape
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
        raise QasmgenError(
            f"the matrix has shape {shape}",
            hint="give a square matrix with at least one row; numpy.pad adds zeros",
        )
    if shape[0] > MOST_ROWS:
        raise QasmgenError(
            f"the matrix has {shape[0]:,} rows, and a dense encoding takes at most {MOST_ROWS:,}",
            hint="build it from smaller ones with + and .tensor(), or load it as a chain and use "
            "method='szegedy'",
        )
    entries = np.array(given.toarray() if is_sparse else given, dtype=np.complex128)
    for row, column in np.argwhere(~np.isfinite(entries))[:1]:
        raise QasmgenError(f"entry [{row}, {column}] is not finite", hint="use finite numbers")
    if entries.any():
        check_scale(float(np.maximum(np.abs(entries.real), np.abs(entries.imag)).max()))
    return entries


def energy_levels(levels: ArrayLike, states: int, level_count: int) -> Ints:
    listed = _numbers(levels, "the list of energies")
    if listed.shape != (states,):
        raise QasmgenError(
            f"the list of energies has shape {listed.shape}, and the block has {states:,} rows",
            hint="give one energy for each row",
        )
    for state in np.flatnonzero(~np.isin(listed, np.arange(level_count)))[:1]:
        raise QasmgenError(
            f"state {state} has energy {listed[state]}, which is no row of the compressed matrix",
            hint=f"give whole numbers from 0 to {level_count - 1}",
        )
    return listed.real.astype(np.int64)


def weight_of(number: Any) -> complex:
    try:
        weight = complex(number)
    except (OverflowError, ValueError):
        weight = cmath.inf
    if not cmath.isfinite(weight) or max(abs(weight.real), abs(weight.imag)) > LARGEST_SCALE:
        raise QasmgenError("a weight is not finite, or is above 1e150", hint="use a smaller weight")
    return weight


def chosen_scale(scale: object, norm: float) -> float:
    if not isinstance(scale, Real) or not (wanted := weight_of(scale).real) > 0:
        raise QasmgenError(f"scale is {scale!r}", hint="give a number above 0")
    check_scale(wanted)
    if wanted < norm * (1 - 1e-13):
        raise QasmgenError(
            f"scale is {wanted}, below the matrix's norm", hint=f"give at least {norm}"
        )
    return wanted


def check_scale(scale: float) -> None:
    if not SMALLEST_SCALE <= scale <= LARGEST_SCALE:
        raise QasmgenError(
            f"the block's scale would be about {scale:.3g}, outside 1e-150 to 1e150",
            hint="rescale the matrices or the weights",
        )


def step_count(steps: object) -> int:
    if not isinstance(steps, Integral) or not 0 <= int(steps) < 1 << 53:
        raise QasmgenError(f"steps is {steps!r}", hint="give a whole number from 0, below 2^53")
    return int(steps)


def _numbers(values: ArrayLike, name: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
        if array.dtype.kind in "biufc":
            return array
        if array.dtype == object:
            return array.astype(np.complex128)
    except (TypeError, ValueError, OverflowError):
        pass
    raise QasmgenError(
        f"{name} is not an array of numbers", hint="give a NumPy array, or lists of equal length"
    )
