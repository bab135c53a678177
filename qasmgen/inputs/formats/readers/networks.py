"""Turns a product of tables into the energy E = −ln of the product. A 0 forbids a state."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from qasmgen.base.arrays import Floats
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.parsing.labels import as_labels
from qasmgen.inputs.parsing.limits import MOST_TERMS, check_limit
from qasmgen.inputs.parsing.scanning import counted
from qasmgen.model.factors import from_factors
from qasmgen.model.space import Space

_DECIMALS = 12
"""Each energy is rounded to this many decimals, so that sums of energies are exact."""


def network_problem(
    title: str, space: Space, tables: Iterable[tuple[Sequence[int], Floats]]
) -> Problem:
    """Makes the model whose weight is the product of these nonnegative (scope, table) pairs."""
    with np.errstate(divide="ignore"):
        factors = [(scope, 0.0 - np.log(table).round(_DECIMALS)) for scope, table in tables]
    check_limit(sum(table.size for _, table in factors), MOST_TERMS, "table entries")
    sizes = f"{counted(len(space.labels), 'variable')}, {counted(len(factors), 'table')}"
    return Problem(*from_factors(space, factors), f"{title}, {sizes}", "−ln of their product")


def pgmpy_problem(model: Any) -> Problem:
    """Reads a discrete Bayesian network, Markov network or factor graph of pgmpy."""
    is_bayesian = hasattr(model, "get_cpds")
    factors = model.get_cpds() if is_bayesian else model.get_factors()
    domains: dict[Any, tuple[Any, ...]] = {}
    for factor in factors:
        if not hasattr(factor, "state_names"):
            cause = f"the variable {factor.variable} is continuous"
            raise QasmgenError(cause, hint="give every variable a finite list of states")
        for name in factor.variables:
            if set(domains.setdefault(name, own := tuple(factor.state_names[name]))) != set(own):
                cause = f"two tables list different states for {name}"
                raise QasmgenError(cause, hint="see what model.check_model() says")
    covered = {factor.variable for factor in factors} if is_bayesian else domains
    names = [node for node in model.nodes if not hasattr(node, "scope")]
    if hasattr(model, "clique_beliefs"):  # A junction tree's nodes are sets of variables.
        names = list(domains)
    for name in (name for name in names if name not in covered):
        raise QasmgenError(f"the variable {name} has no table", hint="add one to the model")
    places, tables = {name: place for place, name in enumerate(names)}, []
    for factor in factors:
        table = np.asarray(factor.values, dtype=np.float64)
        if not (np.isfinite(table) & (table >= 0)).all():
            cause = f"a table on {factor.variables[0]} has an entry that is negative or not finite"
            raise QasmgenError(cause, hint="correct it")
        orders = ([factor.state_names[v].index(s) for s in domains[v]] for v in factor.variables)
        tables.append(([places[name] for name in factor.variables], table[np.ix_(*orders)]))
    space = Space.of_domains(as_labels(names), [domains[name] for name in names])
    return network_problem("Bayesian network" if is_bayesian else "Markov network", space, tables)
