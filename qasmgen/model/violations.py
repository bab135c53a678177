"""An energy that is 0 on the allowed states of a model, and at least 1 on the forbidden ones."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.constraints import Requirement
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.factors import factor_graph, from_factors
from qasmgen.model.space import Space

_WIDEST_TABLE = 14
_MOST_COVERS = 1 << 15
_WAY_OUT = "use --emit sample --start direct, which needs no walk"


@lru_cache(maxsize=1)
def violations(space: Space) -> Energy:
    """The sum, over the space's requirements, of a few terms that are 0 only where each holds."""
    builder = EnergyBuilder()
    for requirement in space.requirements:
        energy = requirement.energy
        if requirement.highest == energy.level_range[0]:
            builder.add_energy(Energy(energy.groups))
            builder.add_constant(-requirement.highest)
        elif (terms := requirement.linear_terms) is None:
            builder.add_energy(_forbidden_entries(space, requirement))
        elif requirement.lowest == requirement.highest:
            _add_square(builder, terms, requirement.lowest)
        else:
            _add_covers(builder, terms, 1, requirement.highest, requirement.name)
            _add_covers(builder, terms, -1, -requirement.lowest, requirement.name)
    return builder.build()


def _forbidden_entries(space: Space, requirement: Requirement) -> Energy:
    alone = replace(space, constraints=(), requirements=(requirement,))
    graph = factor_graph(alone, Energy(), 1 << _WIDEST_TABLE)
    if graph.running:
        raise QasmgenError(
            f"qasmgen's walks take a nonlinear constraint on at most {_WIDEST_TABLE} bits, and the "
            f"constraint {requirement.name} reads more",
            hint=_WAY_OUT,
        )
    tables = (
        (scope, forbidden.astype(np.int64))
        for batch in graph.batches
        for scope, forbidden in zip(batch.variables.tolist(), batch.forbidden, strict=True)
    )
    return from_factors(space.relaxed, tables)[1]


def _add_square(builder: EnergyBuilder, terms: Terms, total: int) -> None:
    """Adds (Σ w·bit − total)²."""
    bits, weights = terms.bits.ravel(), terms.weights.astype(object)
    pairs = np.column_stack(np.triu_indices(len(bits), 1))
    builder.add_constant(total**2)
    builder.add_cubes(bits[:, None], True, weights * (weights - 2 * total))
    builder.add_cubes(bits[pairs], True, 2 * weights[pairs].prod(axis=1))


def _add_covers(builder: EnergyBuilder, terms: Terms, sign: int, most: int, name: str) -> None:
    """Adds 1 for each minimal set of literals that takes sign × Σ w·bit above `most`."""
    order = np.argsort(-np.abs(terms.weights), kind="stable")
    bits, weights = terms.bits.ravel()[order], sign * terms.weights[order]
    by_length = defaultdict(list)
    room = most - int(np.minimum(weights, 0).sum())
    for count, cover in enumerate(_minimal_covers(np.abs(weights).tolist(), room)):
        if count == _MOST_COVERS:
            raise QasmgenError(
                f"qasmgen's walks test an inequality by listing the minimal ways to break it, and "
                f"the constraint {name} has more than the limit of {_MOST_COVERS:,}",
                hint=_WAY_OUT,
            )
        by_length[len(cover)].append(cover)
    for covers in map(np.array, by_length.values()):
        builder.add_cubes(bits[covers], weights[covers] > 0, np.ones(len(covers), dtype=np.int64))


def _minimal_covers(sizes: list[int], room: int) -> Iterator[tuple[int, ...]]:
    """The sets of items that exceed `room`, but would not with any left out. `sizes` descend."""
    to_come = np.cumsum(np.array(sizes[::-1], dtype=object))[::-1].tolist()
    waiting: list[tuple[tuple[int, ...], int, int]] = [((), 0, room)]
    while waiting:
        taken, item, left = waiting.pop()
        if left < 0:
            yield taken
        elif item < len(sizes) and to_come[item] > left:
            waiting += [(taken, item + 1, left), ((*taken, item), item + 1, left - sizes[item])]
