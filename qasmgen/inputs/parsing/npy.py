"""Reads an array of numbers from Python or from a `.npy` file, which is never unpickled."""

import io
import math
import warnings
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from qasmgen.base.errors import QasmgenError

_NUMERIC_KINDS = "biufc"
_HOW_TO_SAVE = "save it with numpy.save(file, numpy.asarray(values, dtype=float))"


def read_npy(data: bytes) -> NDArray[Any]:
    stream = io.BytesIO(data)
    shape, by_columns, dtype = _header(stream)
    if dtype.kind not in _NUMERIC_KINDS:
        cause = "the array holds objects, text or records, and qasmgen never unpickles"
        raise QasmgenError(cause, hint=_HOW_TO_SAVE)
    if len(shape) > 2 or min(shape, default=0) < 1:
        raise _wrong_shape(shape)
    needed, found = math.prod(shape) * dtype.itemsize, len(data) - stream.tell()
    if needed != found:
        fault = "is truncated" if found < needed else "holds more than one array"
        cause = f"the file {fault}: its shape needs {needed:,} bytes, and it has {found:,}"
        raise QasmgenError(cause, hint=_HOW_TO_SAVE)
    flat = np.frombuffer(data, dtype=dtype, offset=stream.tell())
    return flat.reshape(shape, order="F" if by_columns else "C")


def numeric_array(source: object) -> NDArray[Any]:
    """Converts anything that NumPy takes to a vector or a matrix of numbers."""
    try:
        array = np.asarray(source)
        if array.dtype == object and array.ndim:
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        array = np.asarray(None)
    if array.dtype.kind not in _NUMERIC_KINDS or array.ndim == 0:
        raise QasmgenError(
            f"this {type(source).__name__} is not something that qasmgen can load",
            hint="give a path, an array of numbers, a graph, or a model of dimod or pgmpy",
        )
    if array.ndim > 2 or array.size == 0:
        raise _wrong_shape(array.shape)
    return array


def exact_array(source: Any) -> NDArray[Any]:
    """Converts like `numeric_array`, but keeps long integers, Fractions and Decimals exact."""
    rounded = numeric_array(source)
    if rounded.dtype.kind != "f" or getattr(source, "dtype", object) != np.dtype(object):
        return rounded
    return np.asarray(source.astype(object) if hasattr(source, "astype") else source, dtype=object)


def is_vector(array: NDArray[Any]) -> bool:
    return bool(array.size == max(array.shape))


def _header(stream: io.BytesIO) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    try:
        with warnings.catch_warnings(action="ignore"):
            if npy_format.read_magic(stream) == (1, 0):
                shape, by_columns, dtype = npy_format.read_array_header_1_0(stream)
            else:
                shape, by_columns, dtype = npy_format.read_array_header_2_0(stream)
    except Exception as error:  # NumPy passes on whatever Python's own parser raises.
        raise QasmgenError("the .npy header is truncated or damaged", hint=_HOW_TO_SAVE) from error
    return tuple(map(int, shape)), by_columns, dtype


def _wrong_shape(shape: tuple[int, ...]) -> QasmgenError:
    return QasmgenError(
        f"the array has shape {shape}", hint="give a square matrix, or a vector of 2^n energies"
    )
