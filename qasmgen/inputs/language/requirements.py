"""Reads `require CONDITION`, which forbids the states where the condition fails."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qasmgen.inputs.language import atoms
from qasmgen.inputs.language.cases import by_cases
from qasmgen.inputs.language.evaluation import condition_of, evaluate
from qasmgen.inputs.language.limits import check_count
from qasmgen.inputs.language.operators import denied
from qasmgen.inputs.language.polynomials import Polynomials
from qasmgen.inputs.language.scope import Frame
from qasmgen.inputs.language.syntax import Tree, words_of
from qasmgen.inputs.language.terms import TermList
from qasmgen.inputs.language.values import as_polynomials
from qasmgen.model.constraints import Requirement
from qasmgen.model.energy import Energy

_MOST_TABULATED = 6
"""The most bits of a comparison that becomes a table. A wider one is kept as a bound on a sum."""
_MOST_SUMS = 20_000


def requirements_of(condition: Tree, scope: Frame, name: str) -> Iterator[Requirement]:
    """The requirements that a condition states, over all the rows of a scope."""
    symbols = words_of(condition) if condition.data == "comparison" else []
    if symbols and "!=" not in symbols:
        sides = [as_polynomials(evaluate(side, scope)) for side in condition.children[::2]]
        if _most_bits(Polynomials.added(sides)) > _MOST_TABULATED:
            for symbol, left, right in zip(symbols, sides, sides[1:], strict=False):
                for difference in _by_rows(Polynomials.added([left, -right])):
                    yield _bound(difference, symbol, name)
            return
    fails = as_polynomials(denied(condition_of(condition, scope))).compact()
    # Terms that cancel each other are put in one table, so that each table can be tested alone.
    if fails.counts.max(initial=0) > 1 and _most_bits(fails) <= _MOST_TABULATED:
        fails = as_polynomials(by_cases(scope.declarations, [fails], lambda _, given: given[0]))
    are_counted = (fails.weights.numerators >= 0).all()
    for failures in [_energy_of(fails)] if are_counted else _by_rows(fails):
        yield Requirement.between(failures, None, 0, name)


def _by_rows(polynomials: Polynomials) -> Iterator[Energy]:
    check_count(len(polynomials), _MOST_SUMS, "constraints on many bits", "state fewer")
    return (_energy_of(polynomials.take(np.array([row]))) for row in range(len(polynomials)))


def _most_bits(polynomials: Polynomials) -> int:
    terms, columns = np.nonzero(polynomials.factors)
    pairs = np.stack([polynomials.owners[terms], atoms.bits(polynomials.factors[terms, columns])])
    return int(np.bincount(np.unique(pairs, axis=1)[0]).max(initial=0))


def _energy_of(polynomials: Polynomials) -> Energy:
    terms = TermList()
    terms.add(polynomials)
    return terms.build()


def _bound(difference: Energy, symbol: str, name: str) -> Requirement:
    low, high = (None if symbol[0] == "<" else 0), (None if symbol[0] == ">" else 0)
    found = Requirement.between(difference, low, high, name)
    if symbol == "<" and difference.value(found.highest) == 0:
        return replace(found, highest=found.highest - 1)
    if symbol == ">" and difference.value(found.lowest) == 0:
        return replace(found, lowest=found.lowest + 1)
    return found
