"""Reads Python objects. Each kind is known by its attributes, so that no package is imported."""

import pkgutil
from typing import Any

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.coefficients import Coefficients, ising_problem, qubo_problem
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.formats.readers.bqm import quadratic_problem
from qasmgen.inputs.formats.readers.col import colouring_problem
from qasmgen.inputs.formats.readers.energies import energies_of_array
from qasmgen.inputs.formats.readers.maxcut import maxcut_problem
from qasmgen.inputs.formats.readers.programs import constrained_problem
from qasmgen.inputs.formats.registry import reader_of
from qasmgen.inputs.formats.settings import Settings
from qasmgen.inputs.parsing.labels import as_labels, warn_if_out_of_order
from qasmgen.inputs.parsing.limits import MOST_TERMS, check_limit
from qasmgen.inputs.parsing.npy import exact_array, is_vector, numeric_array
from qasmgen.model.weights import exact

_ATTRIBUTES = {
    "bif": ("get_cpds",),
    "uai": ("get_factors",),
    "lp": ("objective", "constraints"),
    "dqm": ("num_cases", "get_linear"),
    "polynomial": ("vartype", "to_hubo"),
    "bqm": ("variables", "linear", "quadratic", "offset"),
    "maxcut": ("nodes", "edges", "is_directed"),
    "matrix": ("nnz", "tocsc"),
}
_READERS = {
    "bif": "networks:pgmpy_problem",
    "uai": "networks:pgmpy_problem",
    "dqm": "programs:discrete_problem",
    "polynomial": "programs:polynomial_problem",
}


def object_format(source: object, settings: Settings) -> str:
    """The format that an object stands for. The user's choice, if any, must agree."""
    name, chosen = _format_of(source), settings.format
    if name == "matrix" and chosen in ("qubo", "ising"):
        return chosen
    if name == "maxcut" and (chosen in ("ising", "col") or (settings.colors and not chosen)):
        return chosen or "col"
    if name in ("dqm", "polynomial") or (name == "maxcut" and _has_biases(source)):
        name = "bqm"
    if chosen not in (None, name):
        cause = f"this {type(source).__name__} is read as {name}, and cannot be read as {chosen}"
        raise QasmgenError(cause, hint="leave format out")
    return name


def _format_of(source: object) -> str:
    for name, attributes in _ATTRIBUTES.items():
        if all(hasattr(source, attribute) for attribute in attributes):
            return name
    if hasattr(source, "iloc") and len(getattr(source, "columns", ())) == 3:
        return "matrix"
    return "energies" if is_vector(numeric_array(source)) else "matrix"


def read_object(source: Any, format_name: str, colors: int | None) -> Any:
    if reader := _READERS.get(kind := _format_of(source)):
        return pkgutil.resolve_name(f"qasmgen.inputs.formats.readers.{reader}")(source)
    if kind == "lp":
        return constrained_problem("dimod CQM", source)
    if kind == "maxcut":
        return _graph_problem(source, format_name, colors)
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
    return _model_problem(source)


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


def _has_biases(graph: Any) -> bool:
    """Whether a graph holds a model, as `dimod.to_networkx_graph` writes one."""
    found = (entry[-1] for listed in (graph.nodes, graph.edges) for entry in listed(data="bias"))
    return any(bias is not None for bias in found)


def _graph_problem(graph: Any, format_name: str, colors: int | None) -> Problem:
    """An edge weighs its `weight` attribute, or 1. In an Ising model that is its coupling."""
    if graph.is_directed():
        raise QasmgenError("this needs an undirected graph", hint="pass graph.to_undirected()")
    check_limit(graph.number_of_edges(), MOST_TERMS, "edges")
    edges = list(graph.edges(data="weight", default=1))
    if format_name in ("ising", "bqm") and _has_biases(graph):
        fields = [(node, node, bias) for node, bias in graph.nodes(data="bias", default=0)]
        edges = [*fields, *graph.edges(data="bias", default=0)]
    given = Coefficients.of(graph.nodes, edges)
    labels, entries = as_labels(given.names), given.entries()
    if format_name == "maxcut":
        return maxcut_problem(labels, entries)
    if format_name == "col":
        if colors is None:
            raise QasmgenError("a colouring needs a number of colours", hint="add --colors Q")
        return colouring_problem(labels, entries.pairs, colors)
    if format_name == "bqm" and not hasattr(graph, "vartype"):
        raise QasmgenError(
            "the graph has the attribute 'bias', and does not say whether it is on spins or bits",
            hint="add --format ising for spins, or pass dimod.from_networkx_graph(graph, vartype)",
        )
    vartype, offset = (
        _vartype(graph) if format_name == "bqm" else "SPIN",
        getattr(graph, "offset", 0),
    )
    return quadratic_problem(
        "Ising" if vartype == "SPIN" else "QUBO", labels, entries, vartype, exact(offset)
    )
