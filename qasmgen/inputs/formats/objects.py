"""Reads Python objects. Each kind is known by its attributes, so that no package is imported."""

import pkgutil
from numbers import Real
from typing import Any

from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.formats.coefficients import Coefficients, ising_problem, qubo_problem
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.formats.readers.bqm import quadratic_problem
from qasmgen.inputs.formats.readers.col import graph_colouring
from qasmgen.inputs.formats.readers.energies import energies_of_array
from qasmgen.inputs.formats.readers.maxcut import maxcut_problem
from qasmgen.inputs.formats.readers.programs import constrained_problem
from qasmgen.inputs.formats.registry import reader_of
from qasmgen.inputs.formats.settings import Settings
from qasmgen.inputs.parsing.labels import as_labels, warn_if_out_of_order
from qasmgen.inputs.parsing.limits import MOST_TERMS, check_limit
from qasmgen.inputs.parsing.npy import exact_array, is_vector, numeric_array
from qasmgen.inputs.parsing.scanning import quoted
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
    """The name of the format to read an object as. A `format` that does not suit it is an error."""
    name, chosen = _format_of(source), settings.format
    if name == "matrix" and chosen in ("qubo", "ising"):
        return chosen
    if name == "maxcut" and (chosen in ("maxcut", "ising", "col") or settings.colors):
        return chosen if chosen in ("maxcut", "ising") else "col"
    if name in ("dqm", "polynomial") or (name == "maxcut" and _has_biases(source)):
        name = "bqm"
    if chosen not in (None, name):
        cause = f"this {type(source).__name__} is read as {name}, and cannot be read as {chosen}"
        raise QasmgenError(cause, hint="leave --format out")
    return name


def _format_of(source: Any) -> str:
    for name, attributes in _ATTRIBUTES.items():
        if all(hasattr(source, attribute) for attribute in attributes):
            return name
    if hasattr(source, "iloc") and len(getattr(source, "columns", ())) >= 3 and len(source) > 1:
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
    """The vartype, "SPIN" or "BINARY", that all of a dimod model's variables must share."""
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
    """Reads a graph by its attribute `bias`, or else by `weight`, which is 1 unless given."""
    if graph.is_directed():
        raise QasmgenError(
            "qasmgen reads only undirected graphs",
            hint="pass graph.to_undirected(), or for a chain networkx.to_pandas_adjacency(graph)",
        )
    check_limit(graph.number_of_edges(), MOST_TERMS, "edges")
    if format_name in ("ising", "bqm") and _has_biases(graph):
        edges = [(node, node, bias) for node, bias in graph.nodes(data="bias", default=0)]
        edges += [(u, v, d.get("bias", d.get("weight", 1))) for u, v, d in graph.edges(data=True)]
    else:
        edges = list(graph.edges(data="weight", default=1))
        _warn_of_unread(graph, format_name)
    given = Coefficients.of(graph.nodes, edges)
    labels, entries = as_labels(given.names), given.entries()
    if format_name == "maxcut":
        return maxcut_problem(labels, entries)
    if format_name == "col":
        return graph_colouring(labels, entries, colors)
    if format_name == "bqm" and not hasattr(graph, "vartype"):
        raise QasmgenError(
            "the graph has the attribute 'bias', and does not say whether it is on spins or bits",
            hint="add --format ising for spins, or set graph.vartype = dimod.BINARY for bits",
        )
    vartype = _vartype(graph) if hasattr(graph, "vartype") else "SPIN"
    if format_name == "ising" and vartype != "SPIN":
        raise QasmgenError("the graph says that it is on bits", hint="leave --format out")
    title = "Ising" if vartype == "SPIN" else "QUBO"
    return quadratic_problem(title, labels, entries, vartype, exact(getattr(graph, "offset", 0)))


def _warn_of_unread(graph: Any, format_name: str) -> None:
    """Warns of a numeric attribute that may have been meant as a weight or as a field."""
    unread = {"edges": ("weight", (entry[-1] for entry in graph.edges(data=True)))}
    if format_name == "ising":
        unread["nodes"] = "bias", (data for _, data in graph.nodes(data=True))
    for things, (wanted, listed) in unread.items():
        keys = {key for data in listed for key, value in data.items() if isinstance(value, Real)}
        if keys and wanted not in keys and format_name != "col":
            name = quoted(min(keys, key=str))
            warn(f"the attribute {name} of the {things} is ignored; qasmgen reads '{wanted}'")
