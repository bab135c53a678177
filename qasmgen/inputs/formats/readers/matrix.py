"""Reads a square matrix from any file or array."""

from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csc_array, issparse

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.readers.long_form import long_frame, long_rows
from qasmgen.inputs.formats.readers.matrix_market import read_matrix_market
from qasmgen.inputs.formats.registry import FORMATS
from qasmgen.inputs.parsing.cells import decimals_written
from qasmgen.inputs.parsing.labels import as_labels, frame_labels
from qasmgen.inputs.parsing.limits import MOST_MATRIX_STATES, MOST_TERMS, check_limit
from qasmgen.inputs.parsing.npy import numeric_array, read_npy
from qasmgen.inputs.parsing.source import Source
from qasmgen.inputs.parsing.table_layout import square_in
from qasmgen.inputs.parsing.tables import split_table
from qasmgen.model.space import Label

_LARGEST_ENTRY = 1e100
_ROUNDOFF = 1e-12


@dataclass(frozen=True, eq=False)
class Matrix:
    """A finite square matrix, as it was written. It is complex only if some entry is."""

    entries: Any
    labels: tuple[Label, ...]
    decimals: int = 0
    """The most decimal places in any entry, trailing zeros included, or 0 if that is unknown."""
    epsilon: float = 0.0
    """The machine epsilon of the input's floats if they were narrower than 64 bits, else 0."""
    is_by_rows: bool = False
    """Whether its format says that row x lists the transitions out of x."""

    @classmethod
    def of(
        cls, array: Any, labels: tuple[Label, ...] | None = None, most: int = MOST_TERMS
    ) -> "Matrix":
        given, is_sparse = array, issparse(array)
        if not is_sparse:
            array = numeric_array(array)
        size = array.shape[0]
        if array.shape != (size, size):
            raise QasmgenError(f"the array has shape {array.shape}", hint="give a square matrix")
        check_limit(size, MOST_MATRIX_STATES, "states")
        if frame := frame_labels(given):
            labels, array = as_labels(frame[0]), array[:, frame[1]]
        count = array.nnz if is_sparse else np.count_nonzero(array)
        check_limit(int(count), most, "entries")
        with np.errstate(all="ignore"):
            entries = csc_array(array.astype(complex if array.dtype.kind == "c" else float))
            if not (np.abs(entries.data) < _LARGEST_ENTRY).all():
                cause = "an entry is NaN, infinite or above 1e100"
                raise QasmgenError(cause, hint="correct or rescale the matrix")
        entries.sum_duplicates()
        is_short = array.dtype.kind == "f" and array.dtype.itemsize < 8
        epsilon = float(np.finfo(array.dtype).eps) if is_short else 0.0
        if not entries.data.imag.any():
            entries = entries.real
            # A tiny negative entry is roundoff, as from 1 − (a + b), and stands for 0.
            if entries.data.min(initial=0) >= -max(_ROUNDOFF, epsilon) * entries.data.max(
                initial=0
            ):
                entries.data = np.maximum(entries.data, 0)
        entries.eliminate_zeros()
        return cls(entries, labels or tuple(range(size)), epsilon=epsilon)


def read_matrix(source: Any, most_entries: int = MOST_TERMS) -> Matrix:
    """Reads a file's `Source`, an array, a DataFrame or a sparse matrix."""
    if not isinstance(source, Source):
        listed = long_frame(source)
        return (
            replace(Matrix.of(*listed), is_by_rows=True)
            if listed
            else Matrix.of(source, None, most_entries)
        )
    if source.is_npy:
        return Matrix.of(read_npy(source.data), None, most_entries)
    if FORMATS["matrix"].search(source.data):
        size, rows, columns, values = read_matrix_market(source)
        entries = coo_array((values, (rows, columns)), shape=(size, size))
        return Matrix.of(entries, tuple(range(1, size + 1)))
    if listed := long_rows(table := split_table(source.utf8)):
        return replace(Matrix.of(*listed), is_by_rows=True)
    square = square_in(table)
    decimals = decimals_written(chain.from_iterable(square.cells))
    return replace(Matrix.of(square.numbers, square.labels), decimals=decimals)
