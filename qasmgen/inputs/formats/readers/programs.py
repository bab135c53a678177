"""dimod's richer models: integer programs, discrete quadratic models and binary polynomials."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.parsing.labels import as_labels
from qasmgen.inputs.parsing.scanning import counted
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.constraints import Requirement
from qasmgen.model.energy import Energy
from qasmgen.model.factors import from_factors
from qasmgen.model.space import SPIN, Domain, Space
from qasmgen.model.weights import exact

_UNBOUNDED = 2.0**52
"""dimod's stand-in for no bound is 2^53 − 1."""
_MOST_VALUES = 1 << 16
_LARGEST_DENOMINATOR = 1000


@dataclass(frozen=True)
class _Affine:
    """A variable's value: a constant plus a weight for each of its bits."""

    constant: Fraction
    weights: dict[int, int]


def constrained_problem(
    title: str, model: Any, names: Mapping[Any, str] | None = None, formula: str = "objective"
) -> Problem:
    """Reads a `ConstrainedQuadraticModel`. `names` maps its labels to the user's, in order."""
    label = (lambda v: names.get(v, v)) if names else (lambda v: v)
    order = [v for v in names or model.variables if v in model.variables]
    for name, constraint in model.constraints.items():
        if constraint.lhs.is_soft():
            cause = f"the constraint {label(name)} is soft"
            raise QasmgenError(cause, hint="add its penalty to the objective, or make it hard")
    domains = _domains(model, order, label)
    kept = [v for v in order if v in domains]
    space = Space.of_domains(as_labels(list(map(label, kept))), [domains[v] for v in kept])
    values = {v: _Affine(exact(model.lower_bound(v)), {}) for v in order}
    for place, variable in enumerate(kept):
        bits, domain = space.bits_of(place), domains[variable]
        weights = {bit: 1 << digit for digit, bit in enumerate(bits)}
        values[variable] = _Affine(exact(domain[0]), {bits[0]: -2} if domain == SPIN else weights)
    requirements: list[Requirement] = []
    for name, constraint in model.constraints.items():
        sense, bound = constraint.sense.value, _as_meant(np.clip(constraint.rhs, -1e99, 1e99))
        low, high = (None if sense == "<=" else bound), (None if sense == ">=" else bound)
        shown = label(name) if not names or name in names else len(requirements) + 1
        left = _energy(constraint.lhs, values, _as_meant)
        requirements.append(Requirement.between(left, low, high, str(shown)))
    sizes = f"{counted(len(kept), 'variable')}, {counted(len(requirements), 'constraint')}"
    energy = _energy(model.objective, values, exact)
    return Problem(space.requiring(*requirements), energy, f"{title}, {sizes}", formula)


def _domains(model: Any, order: list[Any], label: Any) -> dict[Any, Domain]:
    """Each variable's values. A fixed continuous one, such as PuLP's `__dummy`, is left out."""
    bounds = {v: [model.lower_bound(v), model.upper_bound(v)] for v in order}
    stated = {v: tuple(ends) for v, ends in bounds.items()}
    _imply_bounds(model, bounds)
    domains: dict[Any, Domain] = {}
    for variable, (low, high) in bounds.items():
        kind, name = model.vartype(variable).name, label(variable)
        if kind == "REAL" and stated[variable][0] != stated[variable][1]:
            hint = "make it an integer, in an LP file by listing it under General or Binary"
            raise QasmgenError(f"the variable {name} is continuous", hint=hint)
        if max(-low, high) >= _UNBOUNDED or high - low >= _MOST_VALUES:
            fault = "is unbounded" if max(-low, high) >= _UNBOUNDED else "has over 65,536 values"
            raise QasmgenError(
                f"the variable {name} {fault}", hint=f"bound it, as in 0 <= {name} <= 7"
            )
        if kind != "REAL":
            values = range(math.ceil(low - 1e-9), math.floor(high + 1e-9) + 1)
            if not values:
                cause = f"no state meets all the constraints: {name} can take no value"
                raise QasmgenError(cause, hint="relax a bound or a constraint")
            domains[variable] = SPIN if kind == "SPIN" else values
    if implied := [v for v in domains if tuple(bounds[v]) != stated[v]]:
        first, taken = label(implied[0]), domains[implied[0]]
        warn(
            f"the constraints supply the missing bounds of {counted(len(implied), 'variable')}: "
            f"{first}, for example, runs from {taken[0]} to {taken[-1]}"
        )
    return domains


def _imply_bounds(model: Any, bounds: dict[Any, list[float]]) -> None:
    """Fills in each missing bound that one linear constraint and the others' bounds imply."""
    missing = {
        (v, end) for v, ends in bounds.items() for end in (0, 1) if abs(ends[end]) >= _UNBOUNDED
    }
    rows = [
        ({v: sign * float(a) for v, a in c.lhs.linear.items() if a}, sign * (c.rhs - c.lhs.offset))
        for c in (model.constraints.values() if missing else ())
        for sign in {"<=": [1], ">=": [-1], "==": [1, -1]}[c.sense.value]
        if c.lhs.is_linear()
    ]
    for terms, most in rows * 3:
        least = {v: a * bounds[v][a < 0] for v, a in terms.items()}
        open_ended = {v for v, a in terms.items() if abs(bounds[v][a < 0]) >= _UNBOUNDED}
        total = math.fsum(part for v, part in least.items() if v not in open_ended)
        for v, a in terms.items():
            if (v, int(a > 0)) in missing and not open_ended - {v}:
                limit = (most - total + least[v] * (v not in open_ended)) / a
                bounds[v][a > 0] = (min if a > 0 else max)(bounds[v][a > 0], limit)


def _as_meant(number: float) -> Fraction:
    """Rounds to a simple fraction that agrees to 12 digits, so that 0.333333333333 is 1/3."""
    written = exact(number)
    simple = written.limit_denominator(_LARGEST_DENOMINATOR)
    return simple if abs(simple - written) <= 5e-12 * abs(written) else written


def _energy(
    expression: Any, values: Mapping[Any, _Affine], read: Callable[[float], Fraction]
) -> Energy:
    builder, one = EnergyBuilder(), _Affine(Fraction(1), {})
    builder.add_constant(read(expression.offset))
    terms = defaultdict[tuple[int, int], Fraction](Fraction)
    linear = ((values[v], one, bias) for v, bias in expression.linear.items())
    quadratic = ((values[u], values[v], bias) for (u, v), bias in expression.quadratic.items())
    for first, second, bias in (*linear, *quadratic):
        weight = read(bias)
        builder.add_constant(weight * first.constant * second.constant)
        for this, other in ((first, second), (second, first)):
            for bit, size in this.weights.items():
                terms[bit, bit] += weight * size * other.constant
        for bit, size in first.weights.items():
            for other_bit, other_size in second.weights.items():
                terms[bit, other_bit] += weight * size * other_size
    if terms:
        builder.add_cubes(list(terms), True, terms.values())
    return builder.build()


def discrete_problem(model: Any) -> Problem:
    """Reads a `DiscreteQuadraticModel`, whose cases are numbered from 0 or have labels."""
    names, labelled = list(model.variables), hasattr(model, "get_cases")
    domains: list[Domain] = [
        tuple(model.get_cases(v)) if labelled else range(model.num_cases(v)) for v in names
    ]
    place = {name: number for number, name in enumerate(names)}
    plain: Any = next(
        cls for cls in type(model).__mro__ if cls.__name__ == "DiscreteQuadraticModel"
    )
    factors = [([place[v]], np.asarray(plain.get_linear(model, v))) for v in names]
    pairs = [(u, v) for u, near in model.adj.items() for v in near if place[u] < place[v]]
    factors += [
        ([place[u], place[v]], plain.get_quadratic(model, u, v, array=True)) for u, v in pairs
    ]
    factors.append(([], np.array(model.offset)))
    sizes = f"{counted(len(names), 'variable')}, {counted(len(pairs), 'interaction')}"
    space, energy = from_factors(Space.of_domains(as_labels(names), domains), factors)
    return Problem(space, energy, f"dimod DQM, {sizes}", "the sum of the cases' biases")


def polynomial_problem(model: Any) -> Problem:
    """Reads a `BinaryPolynomial`, on bits or on spins."""
    try:
        names = sorted(model.variables)
    except TypeError:
        names = sorted(model.variables, key=repr)
    place, builder = {name: number for number, name in enumerate(names)}, EnergyBuilder()
    on_spins, by_degree = model.vartype.name == "SPIN", defaultdict(list)
    for term, bias in model.items():
        by_degree[len(term)].append(([place[name] for name in term], bias))
    for terms in by_degree.values():
        rows, weights = zip(*terms, strict=True)
        if on_spins:
            builder.add_spin_products(rows, weights)
        else:
            builder.add_cubes(rows, True, weights)
    space = (Space.of_spins if on_spins else Space.of_bits)(as_labels(names))
    sizes = f"{counted(len(names), 'spin' if on_spins else 'bit')}, {counted(len(model), 'term')}"
    return Problem(space, builder.build(), f"dimod polynomial, {sizes}", "the polynomial")
