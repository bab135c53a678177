"""Reads Python objects. Each kind is known by its attributes, so that no package is imported."""

from typing import Any

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.coefficients import Coefficients, ising_problem, qubo_problem
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.formats.readers.bqm import quadratic_problem
from qasmgen.inputs.formats.readers.energies import energies_of_array
from qasmgen.inputs.formats.readers.maxcut import maxcut_problem
from qasmgen.inputs.formats.registry import reader_of
from qasmgen.inputs.formats.settings import Settings
from qasmgen.inputs.parsing.labels import as_labels, warn_if_out_of_order
from qasmgen.inputs.parsing.limits import MOST_TERMS, check_limit
from qasmgen.inputs.parsing.npy import exact_array, is_vector, numeric_array
from qasmgen.model.weights import exact

_ATTRIBUTES = {
    "bqm": ("variables", "linear", "quadratic", "offset"),
    "maxcut": ("nodes", "edges", "is_directed"),
    "matrix": ("nnz", "tocsc"),
}


def object_format(source: object, settings: Settings) -> str:
    """The format that an object stands for. The user's choice, if any, must agree."""
    name, chosen = _format_of(source), settings.format
    if name == "matrix" and chosen in ("qubo", "ising"):
        return chosen
    if chosen not in (None, name):
        cause = f"this {type(source).__name__} is read as {name}, and cannot be read as {chosen}"
        raise QasmgenError(cause, hint="leave format out")
    return name


def _format_of(source: object) -> str:
    for name, attributes in _ATTRIBUTES.items():
        if all(hasattr(source, attribute) for attribute in attributes):
            return name
    return "energies" if is_vector(numeric_array(source)) else "matrix"


def read_object(source: Any, format_name: str) -> Any:
    match format_name:
        case "matrix":
            return reader_of("matrix")(source)
        case "energies":
            if hasattr(source, "iloc"):
                warn_if_out_of_order(source.index, "the energies")
            return energies_of_array(exact_array(source))
        case "qubo":
            return qubo_problem(source)
        case "ising":
            return ising_problem(None, source)
    return _model_problem(source) if format_name == "bqm" else _graph_problem(source)


def _model_problem(model: Any) -> Problem:
    check_limit(len(model.linear) + len(model.quadratic), MOST_TERMS, "terms")
    linear = [(name, name, bias) for name, bias in model.linear.items()]
    quadratic = [(*pair, bias) for pair, bias in model.quadratic.items()]
    given = Coefficients.of(model.variables, linear + quadratic)
    labels = as_labels(given.names)
    return quadratic_problem(
        "dimod BQM", labels, given.entries(), _vartype(model), exact(model.offset)
    )


def _vartype(model: Any) -> str:
    """Finds "SPIN" or "BINARY". A QuadraticModel has a vartype for each variable."""
    vartype: Any = getattr(model, "vartype", None)
    is_shared = hasattr(vartype, "name") or not callable(vartype)
    vartypes = [vartype] if is_shared else map(vartype, model.variables)
    names = {str(getattr(each, "name", None)) for each in vartypes}
    if names not in ({"SPIN"}, {"BINARY"}):
        raise QasmgenError(
            "this model's variables are not all spins or all bits",
            hint="convert it to a dimod.BinaryQuadraticModel",
        )
    return names.pop()


def _graph_problem(graph: Any) -> Problem:
    """Max-Cut. An edge weighs its `weight` attribute, or 1."""
    if graph.is_directed():
        raise QasmgenError("Max-Cut needs an undirected graph", hint="pass graph.to_undirected()")
    check_limit(graph.number_of_edges(), MOST_TERMS, "edges")
    given = Coefficients.of(graph.nodes, graph.edges(data="weight", default=1))
    return maxcut_problem(as_labels(given.names), given.entries())
