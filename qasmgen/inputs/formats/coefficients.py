"""Reads an Ising model or a QUBO from dicts, arrays, DataFrames or sparse matrices."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.formats.readers.bqm import quadratic_problem
from qasmgen.inputs.formats.readers.entries import Triples
from qasmgen.inputs.parsing.labels import as_labels, frame_labels
from qasmgen.inputs.parsing.limits import MOST_TERMS, MOST_VARIABLES, check_limit
from qasmgen.inputs.parsing.npy import exact_array
from qasmgen.inputs.parsing.scanning import counted, quoted
from qasmgen.model.weights import Weights, exact


@dataclass(frozen=True, eq=False)
class Coefficients:
    """A quadratic form. Entry k has `weights[k]`, and `pairs[k]` indexes its two `names`."""

    names: list[Any]
    pairs: Ints
    weights: list[Any]

    @classmethod
    def of(cls, names: Iterable[Any], listed: Iterable[tuple[Any, Any, Any]]) -> "Coefficients":
        """Collects triples (name, name, weight). The names are sorted if they can be."""
        ordered, triples = _ascending(names), list(listed)
        place = {name: index for index, name in enumerate(ordered)}
        pairs = np.array([(place[u], place[v]) for u, v, _ in triples], dtype=np.int64)
        return cls(ordered, pairs.reshape(-1, 2), [weight for _, _, weight in triples])

    def entries(self) -> Triples:
        check_limit(len(self.weights), MOST_TERMS, "terms")
        return Triples(self.pairs, Weights.of(self.weights))


def qubo_problem(q: Any, offset: Any = 0) -> Problem:
    given = _quadratic(q, "Q")
    return quadratic_problem(
        "QUBO", as_labels(given.names), given.entries(), "BINARY", exact(offset)
    )


def ising_problem(h: Any, j: Any, offset: Any = 0) -> Problem:
    couplings = _quadratic({} if j is None else j, "J")
    fields = _fields({} if h is None else h, couplings.names)
    if _is_dict(j) or j is None:
        names = _ascending(dict.fromkeys([*fields, *couplings.names]))
    else:
        names = couplings.names
        if strays := fields.keys() - set(names):
            cause = f"h names the spin {quoted(min(strays, key=str))}, and J has no row for it"
            raise QasmgenError(cause, hint="give h and J the same labels")
    place = {name: index for index, name in enumerate(names)}
    renumbered = np.array([place[name] for name in couplings.names], dtype=np.int64)
    diagonal = np.array([place[name] for name in fields], dtype=np.int64).repeat(2).reshape(-1, 2)
    pairs = np.concatenate([diagonal, renumbered[couplings.pairs]])
    entries = Coefficients(names, pairs, [*fields.values(), *couplings.weights]).entries()
    entries.warn_if_symmetric()
    return quadratic_problem("Ising", as_labels(names), entries, "SPIN", exact(offset))


def _fields(h: Any, coupled: list[Any]) -> dict[Any, Any]:
    if hasattr(h, "items") and not hasattr(h, "columns"):
        fields = dict(h.items())
        if len(fields) < len(h):
            raise QasmgenError("h names a spin twice", hint="make its labels distinct")
        return fields
    if isinstance(h, list | tuple) and not h:
        return {}
    values = exact_array(h.toarray() if hasattr(h, "nnz") else h)
    if values.size != max(values.shape):
        raise QasmgenError(f"h has shape {values.shape}", hint="give one field for each spin")
    if strays := set(coupled) - set(range(values.size)):
        raise QasmgenError(
            f"h lists {counted(values.size, 'field')}, for the spins 0 to {values.size - 1}, "
            f"and J names the spin {quoted(min(strays, key=str))}",
            hint="give one field for each spin, or give h as a dict from label to field",
        )
    return dict(enumerate(values.ravel().tolist()))


def _quadratic(given: Any, symbol: str) -> Coefficients:
    if _is_dict(given):
        for key in given:
            if not (isinstance(key, tuple) and len(key) == 2):
                cause = f"{symbol} has the key {quoted(key)}, which is not a pair of variables"
                raise QasmgenError(cause, hint="write each entry as (i, j): weight")
        names = dict.fromkeys(name for key in given for name in key)
        return Coefficients.of(names, ((*key, weight) for key, weight in given.items()))
    return matrix_coefficients(given, symbol)


def matrix_coefficients(given: Any, symbol: str) -> Coefficients:
    """Collects a matrix's nonzero entries. `symbol` names the matrix in a message."""
    matrix: Any = given if hasattr(given, "nnz") else exact_array(given)
    size = matrix.shape[0]
    if matrix.shape != (size, size):
        cause = f"{symbol} has shape {matrix.shape}"
        raise QasmgenError(cause, hint="give a square matrix, or a dict from pairs to weights")
    check_limit(size, MOST_VARIABLES, "variables")
    if hasattr(matrix, "nnz"):
        stored = matrix.tocoo()
        pairs = np.column_stack([stored.row, stored.col]).astype(np.int64)
        return Coefficients(list(range(size)), pairs, stored.data.tolist())
    labels: list[Any] = list(range(size))
    if frame := frame_labels(given):
        labels, order = frame
        matrix = matrix[:, order]
    is_listed = matrix != 0
    check_limit(int(is_listed.sum()), MOST_TERMS, "terms")
    return Coefficients(labels, np.argwhere(is_listed), matrix[is_listed].tolist())


def _is_dict(given: Any) -> bool:
    """Whether this is a mapping, other than SciPy's dictionary-of-keys matrix."""
    return isinstance(given, Mapping) and not hasattr(given, "nnz")


def _ascending(names: Iterable[Any]) -> list[Any]:
    listed = list(names)
    try:
        return sorted(listed)
    except TypeError:
        return listed
