"""Reads `--of`: an expression of the chain language, over the variables of any model."""

import re
from collections import defaultdict
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, product
from numbers import Real

import numpy as np
from lark import Token

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.language import atoms
from qasmgen.inputs.language.evaluation import evaluate
from qasmgen.inputs.language.limits import metered
from qasmgen.inputs.language.operators import added, multiplied
from qasmgen.inputs.language.polynomials import Polynomials
from qasmgen.inputs.language.rationals import Ratios
from qasmgen.inputs.language.scope import Frame
from qasmgen.inputs.language.syntax import Tree, parse
from qasmgen.inputs.language.terms import TermList
from qasmgen.inputs.language.values import Lists, Value, as_polynomials, joined
from qasmgen.inputs.language.variables import Array, Declarations, Variables
from qasmgen.inputs.parsing.labels import nearest_hint
from qasmgen.model.chain import Chain, EnergyChain, MatrixChain
from qasmgen.model.energy import Energy
from qasmgen.model.space import Domain, Space
from qasmgen.model.weights import exact

_STRING = re.compile(r""""([^"]*)"|'([^']*)'""")
_ELEMENT = re.compile(r"([^\W\d]\w*)\[(\d+(?:,\d+)*)\]")
_ENERGY, _TEXT = "energy_", "text_"


def observable_of(chain: Chain, text: str) -> Energy:
    """Reads the expression as a sum of terms. A condition is 1 where it holds, and 0 elsewhere."""
    if isinstance(chain, MatrixChain):
        return _read(Space.of_domains(["state"], [chain.state_labels]), None, text)
    assert isinstance(chain, EnergyChain)
    return chain.energy if text.strip() == "energy" else _read(chain.space, chain.energy, text)


@lru_cache(maxsize=1)
def _read(space: Space, energy: Energy | None, text: str) -> Energy:
    strings = [found[1] or found[2] or "" for found in _STRING.finditer(text)]
    counter = iter(range(len(strings)))
    plain = _STRING.sub(lambda _: f" {_TEXT}{next(counter)} ", text)
    plain, uses_energy = re.subn(r"\benergy\b", _ENERGY, plain)
    try:
        with metered():
            scope, terms = _scope_of(space, set(re.findall(r"\w+", plain))), TermList()
            if uses_energy and energy is None:
                raise QasmgenError("a transition matrix has no energy", hint='try state == "NAME"')
            if uses_energy and energy is not None:
                scope.names[_ENERGY] = _polynomial_of(energy)
            tree = parse(plain.strip(), "expression")
            _name_values(tree, strings, scope, space)
            terms.add(as_polynomials(evaluate(tree, scope)))
            return terms.build()
    except QasmgenError as error:
        hint = error.hint
        if error.cause.endswith("is not defined") and not (hint or "").startswith("did you"):
            given = [str(label) for label, _ in space.given if f"'{label}'" in error.cause]
            hint = f"{given[0]} is given, so it does not vary" if given else None
            hint = hint or 'use energy, the model\'s own names, or x[i]; quote a value, as in "yes"'
        raise QasmgenError(f"in --of, {error.cause}", hint=hint, excerpt=text) from None


def _scope_of(space: Space, words: set[str]) -> Frame:
    """Binds those of the model's names that are among `words`."""
    declarations = Declarations()
    kinds = ((max(size, 2), space.is_spin(v)) for v, size in enumerate(space.moduli))
    for (size, is_spin), run in groupby(kinds):
        declarations.declare(Array("x", (len(list(run)),), size, is_spin))
    every = Variables(declarations, space.starts[:-1])

    def values_of(variables: list[int]) -> Value:
        if all(_is_plain(space.domain(v)) for v in variables):
            return every.take(np.array(variables))
        return joined([_value(every.take(np.array([v])), space.domain(v)) for v in variables])

    scope, arrays = (
        Frame(declarations),
        defaultdict[str, dict[tuple[int, ...], Value | int]](dict),
    )
    constants = ((label, value) for label, value in space.given if isinstance(value, int))
    places: list[tuple[object, Value | int]] = [(label, v) for v, label in enumerate(space.labels)]
    for label, place in places + [(label, Ratios.constant(n, 1)) for label, n in constants]:
        if (found := _ELEMENT.fullmatch(str(label))) and found[1] in words:
            arrays[found[1]][tuple(map(int, found[2].split(",")))] = place
        elif label in words and not str(label).isdigit():
            arrays[str(label)][()] = place
    if "x" in words and "x" not in arrays:
        arrays["x"] = {(variable,): variable for variable in range(len(space.labels))}
    for name, held in arrays.items():
        shape = [max(axis) + 1 for axis in zip(*held, strict=False)]
        if sorted(held) != list(product(*map(range, shape))):
            continue
        items = [held[index] for index in sorted(held)]
        if len(numbers := [item for item in items if isinstance(item, int)]) == len(items):
            value = values_of(numbers)
        else:
            value = joined([values_of([i]) if isinstance(i, int) else i for i in items])
        for size in reversed(shape):
            value = Lists.cut(value, np.full(len(value) // size, size))
        scope.names[name] = value
    return scope


def _is_plain(domain: Domain) -> bool:
    """Whether a variable's number or spin can stand for its value, with no conversion."""
    if isinstance(domain, range):
        return domain.start == 0
    is_numeric = all(isinstance(value, Real) for value in domain)
    return not is_numeric or tuple(domain) in ((1, -1), tuple(range(len(domain))))


def _value(variable: Variables, domain: Domain) -> Value:
    if _is_plain(domain):
        return variable
    if isinstance(domain, range):
        return added([variable, Ratios.constant(domain.start, 1)])
    cases = (variable.have_values(Ratios.constant(number, 1)) for number in range(len(domain)))
    sizes = (Ratios.constant(exact(value), 1) for value in domain)
    return added(list(map(multiplied, cases, sizes)))


def _name_values(tree: Tree, strings: list[str], scope: Frame, space: Space) -> None:
    """Binds each quoted value to its number, for the variable that it is compared with."""
    for comparison in tree.find_data("comparison"):
        sides = comparison.children[::2]
        for side, other in ((sides[0], sides[1]), (sides[-1], sides[-2])):
            name = side.children[0]
            if isinstance(name, Token) and re.fullmatch(rf"{_TEXT}\d+", name):
                text = strings[int(name.removeprefix(_TEXT))]
                scope.names[str(name)] = _number_of(text, other, scope, space)
    if any(f"{_TEXT}{place}" not in scope.names for place in range(len(strings))):
        raise QasmgenError(
            "a quoted value is not in a comparison", hint='compare it, as in lung == "yes"'
        )


def _number_of(text: str, other: Tree, scope: Frame, space: Space) -> Ratios:
    try:
        compared = evaluate(other, scope)
    except QasmgenError:
        if other.data == "name" and not any(text in map(str, d) for d in set(space.domains)):
            raise
        compared = None  # It depends on a loop, so all variables must agree on the number.
    domains = set(space.domains)
    if isinstance(compared, Variables):
        domains = {space.domain(int(space.holders(compared.firsts)[0]))}
    named = [[str(value) for value in domain] for domain in domains]
    numbers = {names.index(text) for names in named if text in names}
    if len(numbers) != 1:
        hint = nearest_hint(text, [name for names in named for name in names], "values")
        cause = (
            "stands for different numbers in different variables"
            if numbers
            else "is not a possible value"
        )
        raise QasmgenError(f'"{text}" {cause} here', hint="name each variable" if numbers else hint)
    number = numbers.pop()
    value = next(d[number] for d, names in zip(domains, named, strict=True) if text in names)
    is_numeric = all(isinstance(each, Real) for domain in domains for each in domain)
    return Ratios.constant(Fraction(str(value)) if is_numeric else number, 1)


def _polynomial_of(energy: Energy) -> Polynomials:
    parts = [Polynomials.constants(Ratios.constant(energy.offset, 1))]
    for terms in energy.groups:
        bits, rows = terms.bits.astype(np.int64), np.zeros(len(terms), np.int64)
        weights = Ratios(terms.weights) * Ratios.constant(energy.unit, len(terms))
        if terms.parity_length == 1:
            factors = atoms.packed(atoms.LITERAL, bits[:, :, 0], terms.values.astype(np.int64))
        elif terms.factors == 1:
            # An odd parity is (1 − the product of the spins) / 2.
            weights = weights * Ratios.constant(Fraction(-1, 2), len(terms))
            parts.append(Polynomials.constants(-weights.totals(rows, 1)))
            factors = atoms.packed(atoms.SPIN, bits[:, 0])
        else:
            factors = atoms.packed(atoms.MATCH, bits[:, :, 0], bits[:, :, 1])
        parts.append(Polynomials(1, rows, np.sort(factors, axis=1), weights))
    return Polynomials.added(parts)
