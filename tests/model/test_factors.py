"""Factors, constraints and conditioning, against sums over every assignment."""

import itertools
import json
import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import qasmgen
from qasmgen.base.arrays import unpack
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.chain import EnergyChain
from qasmgen.model.conditioning import conditioned
from qasmgen.model.constraints import FixedOnes, Permutation, Requirement
from qasmgen.model.enumeration import has_at_most, state_codes, state_levels
from qasmgen.model.factors import TableTooLargeError, factor_graph, from_factors
from qasmgen.model.moves import Moves
from qasmgen.model.space import SPIN, Space
from qasmgen.model.state_moves import default_moves
from qasmgen.model.steps import all_steps, step_bound
from qasmgen.output.manifest.fields import Field
from qasmgen.output.manifest.space import space_from_json, space_to_json


def random_model(seed):
    """A model, and the energy of each allowed assignment by plain arithmetic."""
    rng = np.random.default_rng(seed)
    moduli = [(2, 2, 2, 3, 4, 1), (3, 3, 3, 2, 2, 2), (2,) * 7][seed % 3]
    constraints = [(), (Permutation(range(3)),), (FixedOnes(range(1, 6), 2),)][seed % 3]
    space = Space(tuple("abcdefg"[: len(moduli)]), moduli, constraints)
    tables = []
    for size in (0, 1, 2, 2, 3):
        scope = rng.permutation(len(moduli))[:size].tolist()
        table = rng.integers(-8, 9, [moduli[v] for v in scope]) / 4
        tables.append((scope, np.where(rng.random(table.shape) < 0.08 * (size > 1), np.inf, table)))
    space, energy = from_factors(space, tables)
    bits, wanted = rng.permutation(space.width)[:6], rng.integers(2, size=6)
    builder = EnergyBuilder()
    builder.add_energy(energy)
    builder.add_cubes([bits[:4]], [wanted[:4]], [3])
    builder.add_parities([bits[1:]], [-2])
    builder.add_equalities([bits[:3]], [bits[3:]], [5])
    sizes = rng.integers(-3, 6, space.width)
    low, high = sizes.sum() // 2 - 5, sizes.sum() // 2 + 2
    space = space.requiring(Requirement.on_sum(range(space.width), sizes, low, high))
    energies = {}
    for x in itertools.product(*map(range, moduli)):
        code = np.array([n >> d & 1 for v, n in enumerate(x) for d in range(len(space.bits_of(v)))])
        total = sum(table[tuple(x[v] for v in scope)] for scope, table in tables)
        total += 3 * (code[bits[:4]] == wanted[:4]).all() - 2 * (code[bits[1:]].sum() % 2)
        total += 5 * (code[bits[:3]] == code[bits[3:]]).all()
        arranged = [True, len(set(x[:3])) == 3, sum(x[1:6]) == 2][seed % 3]
        if arranged and total < np.inf and low <= code @ sizes <= high:
            energies[x] = total
    return space, builder.build(), energies


def listed(space, energy):
    codes = unpack(state_codes(space), space.width)
    energies = map(energy.value, energy.levels(codes))
    return dict(zip(map(tuple, space.numbers(codes).tolist()), energies, strict=True))


@pytest.mark.parametrize("seed", range(18))
def test_listing_gives_the_allowed_states_in_order(seed):
    space, energy, energies = random_model(seed)
    assert listed(space, energy) == energies
    every = np.arange(1 << space.width)
    assert np.array_equal(state_codes(space), every[space.are_states(unpack(every, space.width))])


@pytest.mark.parametrize("largest", [2, 1024])
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_the_factor_graph_is_the_model(seed, largest):
    space, energy, energies = random_model(seed)
    graph = factor_graph(space, energy, largest)
    points = list(itertools.product(*map(range, space.moduli)))
    values, allowed, levels = list(np.array(points).T), True, 0
    for hidden in graph.running:
        assert hidden.variable == len(values)
        values.append(np.maximum(hidden.table[tuple(values[v] for v in hidden.inputs)], 0))
    for batch in graph.batches:
        for scope, table, forbidden in zip(*vars(batch).values(), strict=True):
            at = tuple(values[v] for v in scope)
            allowed, levels = allowed & ~forbidden[at], levels + table[at]
    found = zip(points, levels, allowed, strict=True)
    assert {x: energy.value(level) for x, level, is_allowed in found if is_allowed} == energies


@pytest.mark.parametrize("seed", range(18))
@pytest.mark.slow
def test_conditioning_keeps_the_energy_of_each_remaining_state(seed):
    space, energy, energies = random_model(seed)
    rng = np.random.default_rng(seed)
    chosen = rng.permutation(len(space.moduli))[:2].tolist()
    known = {v: int(rng.integers(space.moduli[v])) for v in chosen}
    expected = {
        tuple(n for v, n in enumerate(x) if v not in known): value
        for x, value in energies.items()
        if all(x[v] == n for v, n in known.items())
    }
    chain = EnergyChain(space, energy, default_moves(space.relaxed))
    if not expected:
        with pytest.raises(qasmgen.QasmgenError, match="impossible"):
            conditioned(chain, known)
        return
    smaller = conditioned(chain, known)
    assert listed(smaller.space, smaller.energy) == expected
    assert dict(smaller.space.given) == {space.labels[v]: n for v, n in known.items()}


def test_ranges_come_from_the_spread_of_each_table():
    rng = np.random.default_rng(0)
    tables = [(rng.permutation(10)[:6].tolist(), rng.integers(100, size=64)) for _ in range(10)]
    _, energy = from_factors(Space.of_bits(range(10)), tables)
    assert np.ptp(energy.level_range) <= sum(np.ptp(table) for _, table in tables)
    moves = Moves.single_flips(10)
    bound = step_bound(energy, moves, 10)
    assert all_steps(energy, moves, 10).max() <= bound.largest * bound.stride < 1000


@pytest.mark.parametrize("sign", [1, -1])
def test_a_table_in_a_file_is_sized_by_its_spread(sign):
    text = f"ints c[2] mod 3\nenergy {sign} * [1000, 1007, 1002][v] for v in c"
    energy = qasmgen.loads(text).energy
    assert sorted(map(energy.value, energy.level_range)) == sorted([2000 * sign, 2014 * sign])


@pytest.mark.parametrize("width", [1, 4, 7])
def test_the_levels_of_all_states_are_those_of_each(width):
    rng, builder = np.random.default_rng(width), EnergyBuilder()
    builder.add_cubes(rng.integers(width, size=(20, 3)), rng.random((20, 3)) < 0.5, range(-9, 11))
    energy, codes = builder.build(), unpack(np.arange(1 << width), width)
    assert np.array_equal(state_levels(Space.of_bits(range(width)), energy), energy.levels(codes))


def test_only_readers_name_the_kinds_of_constraint():
    package = Path(qasmgen.__file__).parent
    asking = re.compile(r"isinstance\(.*\b(FixedOnes|Permutation)\b|\bFixedOnes[(.]")
    found = {path.name for path in package.rglob("*.py") if asking.search(path.read_text())}
    assert found == {"constraints.py", "variables.py", "space.py"}


def test_a_long_clause_and_a_knapsack_are_chains_of_small_tables():
    builder = EnergyBuilder()
    builder.add_cubes([range(70)], False, [1])
    space = Space.of_bits(range(70)).requiring(Requirement.on_sum(range(70), range(1, 71), 0, 30))
    graph = factor_graph(space, builder.build())
    assert max(graph.moduli) <= 31
    assert max(batch.levels[0].size for batch in graph.batches) <= 2 * 31 * 31


def test_a_huge_table_is_refused_before_it_is_made():
    builder = EnergyBuilder()
    builder.add_equalities([range(20)], [range(20, 40)], [1])
    with pytest.raises(TableTooLargeError):
        factor_graph(Space(("a", "b"), (1 << 20, 1 << 20)), builder.build())


def test_states_too_many_to_search_are_drawn_but_not_counted():
    space = Space.of_bits(range(60)).requiring(Requirement.on_sum(range(60), [1] * 60, 12, 14))
    assert space.known_state_count is None
    assert not has_at_most(space, math.inf)
    assert set(space.random_states(50, np.random.default_rng(0)).sum(axis=1)) <= {12, 13, 14}


def test_a_space_survives_the_manifest():
    space, energy, energies = random_model(1)
    domains = (("x", "y", "z"), range(-1, 2), range(-1, 2), SPIN, SPIN, range(2))
    labels = ((0, 1), "b", 3, 0.5, ("a", (1, 2)), None)
    space = replace(space, labels=labels, domains=domains, given=(((1, 1), "yes"),))
    stored = Field(json.loads(json.dumps(space_to_json(space))))
    again = space_from_json(Field(list(map(str, labels))), stored)
    assert (again.labels, again.domains, again.given) == (labels, domains, space.given)
    assert [again.is_spin(v) for v in range(6)] == [False] * 3 + [True] * 2 + [False]
    assert listed(again, energy) == energies
