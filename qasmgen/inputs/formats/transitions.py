"""Makes a Markov chain from a matrix of probabilities, of counts or of symmetric weights."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array, eye_array

from qasmgen.base.arrays import Floats
from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.formats.readers.matrix import Matrix
from qasmgen.inputs.formats.settings import Settings
from qasmgen.inputs.parsing.scanning import quoted
from qasmgen.inputs.parsing.table_layout import SUM_TOLERANCE, sum_defects
from qasmgen.model.chain import MatrixChain, Origin
from qasmgen.model.reversibility import Rounding, reversible_transitions

_ROUNDOFF = 1e-12
_WORTH_A_WARNING = 1e-9
_FEWEST_DECIMALS, _MOST_DECIMALS = 2, 12
_MOST_ROUNDING_OF_A_SUM = 0.1


def matrix_chain(matrix: Matrix, origin: Origin, settings: Settings) -> MatrixChain:
    _check_weights(matrix)
    weights, rounding, meaning = _by_columns(matrix, settings.normalize)
    transitions, was_averaged = reversible_transitions(
        _normalised(weights),
        matrix.labels,
        rounding=rounding,
        reversibilize=settings.reversibilize,
        lazy=settings.lazy,
    )
    if rounding and rounding.of_sums > _WORTH_A_WARNING:
        warn(f"the {meaning} only to within {rounding.of_sums:.2g}; each was divided by its sum")
    if settings.lazy:
        transitions = csc_array((transitions + eye_array(len(matrix.labels))) / 2)
    reading = f"matrix, {len(matrix.labels):,} states, {meaning}"
    if was_averaged:
        reading += ", averaged with its time reversal"
    return MatrixChain(transitions, matrix.labels, replace(origin, reading=reading))


def _check_weights(matrix: Matrix) -> None:
    if len(matrix.labels) < 2:
        raise QasmgenError(
            "the matrix has fewer than two states", hint="check the file and --format"
        )
    entries = matrix.entries.tocoo()
    if entries.dtype.kind == "c":
        hint = "a unitary is a proposal: give an energy model, and this file as --proposal"
        raise QasmgenError("the matrix is complex", hint=hint)
    if (entries.data < 0).any():
        worst = int(entries.data.argmin())
        row, column = (quoted(matrix.labels[axis[worst]]) for axis in entries.coords)
        raise QasmgenError(
            f"the entry in row {row}, column {column} is negative ({entries.data[worst]:.6g})",
            hint="for the coefficients of an energy, add --format qubo or --format ising; "
            "for rates G, give I + G / max|G|",
        )


def _by_columns(matrix: Matrix, normalize: str | None) -> tuple[csc_array, Rounding | None, str]:
    """Returns the matrix with column x leading out of x, its rounding, and how it was read."""
    entries = matrix.entries
    if normalize:
        if normalize == "columns" and matrix.is_by_rows:
            warn("--normalize columns reverses each listed transition; --normalize rows keeps it")
        weights = csc_array(entries.T) if normalize == "rows" else entries
        return weights, None, f"{normalize} divided by their sums"
    by_rows, by_columns = sum_defects(entries)
    is_symmetric = not (abs(entries - entries.T) > _ROUNDOFF * entries).nnz
    if is_symmetric and by_rows > _WORTH_A_WARNING and not matrix.is_by_rows:
        return entries, None, "random walk on symmetric weights"
    side = "row" if matrix.is_by_rows or by_rows <= by_columns + _ROUNDOFF else "column"
    weights = csc_array(entries.T) if side == "row" else entries
    rounding = _rounding(weights, matrix, by_rows if side == "row" else by_columns)
    if rounding.of_sums > SUM_TOLERANCE:
        sums = weights.sum(axis=0)
        allowed = np.clip(rounding.of_entries.sum(axis=0), SUM_TOLERANCE, _MOST_ROUNDING_OF_A_SUM)
        worst = int((np.abs(sums - 1) - allowed).argmax())
        if matrix.is_by_rows and abs(sums[worst] - 1) > allowed[worst]:
            raise QasmgenError(
                f"the transitions out of {quoted(matrix.labels[worst])} sum to {sums[worst]:.6g}",
                hint="list them all, under one spelling; for counts, add --normalize rows",
            )
        if abs(sums[worst] - 1) > allowed[worst]:
            raise QasmgenError(
                "the matrix is not symmetric, and neither its rows nor its columns sum to 1: "
                f"{side} {quoted(matrix.labels[worst])} sums to {sums[worst]:.6g}",
                hint="for counts of transitions, add --normalize rows or --normalize columns; "
                "for the coefficients of an energy, add --format qubo or --format ising",
            )
    return weights, rounding, f"{side}s sum to 1"


def _rounding(weights: csc_array, matrix: Matrix, of_sums: float) -> Rounding:
    """Bounds each entry's rounding: half a unit in the last decimal or significant digit."""
    values = weights.data
    leading = 10 ** np.floor(np.log10(np.clip(values, 1e-300, 0.5)) + 1)
    decimals = max(_places(values), matrix.decimals)
    digits = max(_places(values / leading), matrix.decimals)
    errors = weights.copy()
    errors.data = np.maximum(10.0**-decimals, leading * 10.0**-digits) / 2 + matrix.epsilon * values
    return Rounding(weights, errors, 10.0**-decimals / 2, of_sums)


def _places(values: Floats) -> int:
    """The fewest decimal places that spell every value, but at least 2: 0.5 means 0.50."""
    for places in range(_FEWEST_DECIMALS, _MOST_DECIMALS):
        if np.abs(values.round(places) - values).max(initial=0) < 1e-15:
            return places
    return 16


def _normalised(weights: csc_array) -> csc_array:
    transitions = weights.copy()
    transitions.data /= np.repeat(weights.sum(axis=0), np.diff(weights.indptr))
    transitions.eliminate_zeros()
    return transitions
