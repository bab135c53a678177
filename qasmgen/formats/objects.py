"""Inputs that are Python objects, known by their attributes so that no package is imported."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np

from qasmgen.arrays import Ints
from qasmgen.chains.builder import Number, Weights
from qasmgen.errors import QasmgenError
from qasmgen.formats.problem import Problem
from qasmgen.formats.readers.bqm import model_entries, quadratic_problem
from qasmgen.formats.readers.energies import energies_of_array
from qasmgen.formats.readers.entries import Entries
from qasmgen.formats.readers.maxcut import maxcut_problem
from qasmgen.parsing.labels import as_labels
from qasmgen.parsing.limits import MOST_TERMS, check_limit
from qasmgen.parsing.npy import is_vector, numeric_array
from qasmgen.parsing.scanning import quoted

_ATTRIBUTES = {
    "bqm": ("variables", "linear", "quadratic", "offset"),
    "maxcut": ("nodes", "edges", "is_directed"),
    "matrix": ("nnz", "tocsc"),
}


def object_format(source: object, chosen: str | None) -> str:
    """The format that an object stands for. The user's choice, if any, must agree."""
    name = _format_of(source)
    if chosen not in (None, name):
        cause = f"this {type(source).__name__} is read as {name}, and cannot be read as {chosen}"
        raise QasmgenError(cause, hint="leave format out")
    return name


def _format_of(source: object) -> str:
    for name, attributes in _ATTRIBUTES.items():
        if all(hasattr(source, attribute) for attribute in attributes):
            return name
    return "energies" if is_vector(numeric_array(source)) else "matrix"


def object_problem(source: object, format_name: str) -> Problem:
    if format_name == "energies":
        return energies_of_array(numeric_array(source))
    return _model_problem(source) if format_name == "bqm" else _graph_problem(source)


def _model_problem(model: Any) -> Problem:
    vartype = getattr(getattr(model, "vartype", None), "name", None)
    if vartype not in ("SPIN", "BINARY"):
        raise QasmgenError(
            "this model's variables are not all spins or all bits",
            hint="convert it to a dimod.BinaryQuadraticModel",
        )
    check_limit(len(model.linear) + len(model.quadratic), MOST_TERMS, "terms")
    names = _ascending(model.variables)
    labels, interactions = as_labels(names), list(model.quadratic.items())
    entries = model_entries(
        [_number(model.linear[name]) for name in names],
        _pairs(names, (pair for pair, _ in interactions)),
        [_number(bias) for _, bias in interactions],
    )
    return quadratic_problem("dimod BQM", labels, entries, vartype, _number(model.offset))


def _graph_problem(graph: Any) -> Problem:
    """Max-Cut. An edge weighs its `weight` attribute, or 1."""
    if graph.is_directed():
        raise QasmgenError("Max-Cut needs an undirected graph", hint="pass graph.to_undirected()")
    check_limit(graph.number_of_edges(), MOST_TERMS, "edges")
    names = _ascending(graph.nodes)
    labels, edges = as_labels(names), list(graph.edges(data="weight", default=1))
    weights = Weights.of([_number(edge[2]) for edge in edges])
    return maxcut_problem(labels, Entries(_pairs(names, (edge[:2] for edge in edges)), weights))


def _ascending(names: Iterable[Any]) -> list[Any]:
    """Sorted, unless the names do not compare."""
    listed = list(names)
    try:
        return sorted(listed)
    except TypeError:
        return listed


def _pairs(names: list[Any], pairs: Iterable[tuple[Any, Any]]) -> Ints:
    index = {name: place for place, name in enumerate(names)}
    return np.array([(index[u], index[v]) for u, v in pairs], dtype=np.int64).reshape(-1, 2)


def _number(weight: object) -> Number:
    if isinstance(weight, Integral):
        return int(weight)
    if isinstance(weight, Fraction):
        return weight
    if isinstance(weight, Real | Decimal):
        return float(weight)
    raise QasmgenError(f"the weight {quoted(weight)} is not a real number", hint="use int or float")
