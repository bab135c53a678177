"""Explicit matrices, from any file or array, and the chain that one stands for."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csc_array, eye_array, issparse

from qasmgen.chains.chain import MatrixChain, Origin
from qasmgen.chains.reversibility import reversible_transitions
from qasmgen.chains.space import Label
from qasmgen.errors import QasmgenError, warn
from qasmgen.formats.readers.matrix_market import read_matrix_market
from qasmgen.formats.recognition import is_matrix_market
from qasmgen.parsing.limits import MOST_MATRIX_STATES, MOST_TERMS, check_limit
from qasmgen.parsing.npy import numeric_array, read_npy
from qasmgen.parsing.scanning import quoted
from qasmgen.parsing.source import Source
from qasmgen.parsing.table_layout import SUM_TOLERANCE, square_in, sum_defects
from qasmgen.parsing.tables import split_table

_ROUNDOFF = 1e-12
_WORTH_A_WARNING = 1e-9
_LARGEST_ENTRY = 1e100


@dataclass(frozen=True, eq=False)
class Matrix:
    """Square, finite and as written. It is complex only if some entry is."""

    entries: Any
    labels: tuple[Label, ...]

    @classmethod
    def of(cls, array: Any, labels: tuple[Label, ...] | None = None) -> "Matrix":
        is_sparse = issparse(array)
        if not is_sparse:
            array = numeric_array(array)
        size = array.shape[0]
        if array.shape != (size, size):
            raise QasmgenError(f"the array has shape {array.shape}", hint="give a square matrix")
        check_limit(size, MOST_MATRIX_STATES, "states")
        count = array.nnz if is_sparse else np.count_nonzero(array)
        check_limit(int(count), MOST_TERMS, "entries")
        with np.errstate(all="ignore"):
            entries = csc_array(array.astype(complex if array.dtype.kind == "c" else float))
            if not (np.abs(entries.data) < _LARGEST_ENTRY).all():
                cause = "an entry is NaN, infinite or above 1e100"
                raise QasmgenError(cause, hint="correct or rescale the matrix")
        entries.sum_duplicates()
        entries.eliminate_zeros()
        is_real = not entries.data.imag.any()
        return cls(entries.real if is_real else entries, labels or tuple(range(size)))


def as_matrix(source: Any) -> Matrix:
    """From a file's `Source`, an array or a sparse matrix."""
    if not isinstance(source, Source):
        return Matrix.of(source)
    if source.is_npy:
        return Matrix.of(read_npy(source.data))
    if is_matrix_market(source):
        entries = read_matrix_market(source)
        return Matrix.of(entries, tuple(range(1, entries.shape[0] + 1)))
    return Matrix.of(*square_in(split_table(source.utf8)))


def matrix_chain(matrix: Matrix, origin: Origin, *, lazy: bool, reversibilize: bool) -> MatrixChain:
    _check_weights(matrix)
    weights, defect, meaning = _by_columns(matrix)
    transitions, was_averaged = reversible_transitions(
        _normalised(weights), matrix.labels, rounding=defect, reversibilize=reversibilize, lazy=lazy
    )
    if defect > _WORTH_A_WARNING:
        warn(f"the {meaning} only to within {defect:.2g}; each was divided by its sum")
    if lazy:
        transitions = csc_array((transitions + eye_array(len(matrix.labels))) / 2)
    reading = f"matrix, {len(matrix.labels):,} states, {meaning}"
    if was_averaged:
        reading += ", averaged with its time reversal"
    return MatrixChain(transitions, matrix.labels, Origin(origin.name, reading, origin.paths))


def _check_weights(matrix: Matrix) -> None:
    if len(matrix.labels) < 2:
        raise QasmgenError("the matrix has fewer than two states", hint="check it, and --format")
    entries = matrix.entries.tocoo()
    if entries.dtype.kind == "c":
        hint = "a unitary is a proposal: give an energy model, and this file as --proposal"
        raise QasmgenError("the matrix is complex", hint=hint)
    if (entries.data < 0).any():
        worst = int(entries.data.argmin())
        row, column = (quoted(matrix.labels[axis[worst]]) for axis in entries.coords)
        raise QasmgenError(
            f"the entry in row {row}, column {column} is negative ({entries.data[worst]:.6g})",
            hint="give probabilities or weights; for rates G, give I + G / max|G|",
        )


def _by_columns(matrix: Matrix) -> tuple[csc_array, float, str]:
    """Weights whose column x leads out of x; how far rounding took their sums; how we read them."""
    entries = matrix.entries
    by_rows, by_columns = sum_defects(entries)
    is_symmetric = not (abs(entries - entries.T) > _ROUNDOFF * entries).nnz
    if is_symmetric and by_rows > _WORTH_A_WARNING:
        return entries, 0.0, "random walk on symmetric weights"
    if min(by_rows, by_columns) > SUM_TOLERANCE:
        side, sums = (
            ("row", entries.sum(1)) if by_rows <= by_columns else ("column", entries.sum(0))
        )
        worst = int(np.abs(sums - 1).argmax())
        raise QasmgenError(
            "the matrix is not symmetric, and neither its rows nor its columns sum to 1: "
            f"{side} {quoted(matrix.labels[worst])} sums to {sums[worst]:.6g}",
            hint="divide each state's counts by their sum; if this is no matrix, give --format",
        )
    if by_rows <= by_columns + _ROUNDOFF:
        return csc_array(entries.T), by_rows, "rows sum to 1"
    return entries, by_columns, "columns sum to 1"


def _normalised(weights: csc_array) -> csc_array:
    transitions = weights.copy()
    transitions.data /= np.repeat(weights.sum(axis=0), np.diff(weights.indptr))
    transitions.eliminate_zeros()
    return transitions
