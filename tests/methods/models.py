"""Random small chains, and a way to compile one by a chosen strategy."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from unittest import mock

import numpy as np

import qasmgen
from qasmgen.construct.methods import selection
from qasmgen.construct.methods.forecast import UNLIMITED
from qasmgen.model.acceptance import Glauber, Metropolis
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.chain import EnergyChain
from qasmgen.model.moves import Add, Flip, Moves, Permute, Swap
from qasmgen.model.space import Space


def some_bits(rng, width, count):
    return rng.permutation(width)[: min(count, width)]


def random_energy(rng, width, *, longest=4, heaviest=1, terms=None, unit=Fraction(1)):
    builder = EnergyBuilder()
    for _ in range(rng.integers(3 * width) if terms is None else terms):
        bits = some_bits(rng, width, rng.integers(1, longest + 1))[None]
        weight = [unit * int(rng.integers(1, heaviest + 1) * rng.choice([-1, 1, 1]))]
        if rng.random() < 0.6:
            builder.add_cubes(bits, rng.random(bits.shape) < 0.5, weight)
        else:
            builder.add_parities(bits, weight)
    return builder.build()


def random_flips(rng, width):
    """Of some of the bits, with unequal weights half of the time."""
    if rng.random() < 0.5:
        return Moves.single_flips(width)
    bits = some_bits(rng, width, rng.integers(1, width + 1)).tolist()
    return Moves.of((Flip((bit,)), rng.random() + 0.1) for bit in bits)


def random_moves(rng, width):
    weighted = []
    for _ in range(rng.integers(1, 5)):
        bits = tuple(sorted(some_bits(rng, width, rng.integers(2, 5)).tolist()))
        modulus, half = 1 << len(bits), len(bits) // 2
        move = [
            Flip(bits[: rng.integers(len(bits) + 1)]),
            Swap(bits[:half], bits[half : 2 * half]),
            Add(bits, int(rng.integers(1, modulus)), modulus),
            Permute(bits, tuple(rng.permutation(1 << len(bits)).tolist())),
        ][rng.integers(4)]
        weight = rng.random() + 0.1
        weighted += [(move, weight), (move.inverse(), weight)]
    return Moves.of(weighted)


def random_chain(rng, width, energy, moves):
    chain = EnergyChain(Space.of_bits(range(width)), energy, moves)
    return replace(
        chain,
        acceptance=Glauber() if rng.random() < 0.3 else Metropolis(),
        beta=float(rng.choice([0.3, 0.7, 0.7, 1.5, 50])),
        lazy=bool(rng.random() < 0.25),
    )


def random_formula(seed, size, **settings):
    """Clauses of two or three literals."""
    rng = np.random.default_rng(seed)
    clauses = []
    for _ in range(rng.integers(size + 1, 3 * size)):
        bits = rng.permutation(size)[: rng.integers(2, 4)] + 1
        clauses.append(" ".join(map(str, bits * rng.choice([-1, 1], len(bits)))) + " 0\n")
    return qasmgen.loads(f"p cnf {size} {len(clauses)}\n{''.join(clauses)}", beta=0.7, **settings)


def random_glass(seed, size, **settings):
    """Spins on a path, with fields and with further couplings at random."""
    rng = np.random.default_rng(seed)
    pairs = [(i, j) for j in range(size) for i in range(j) if j == i + 1 or rng.random() < 0.4]
    fields = {spin: int(rng.integers(-1, 2)) for spin in range(size)}
    couplings = {pair: int(rng.choice([-1, 1, 2])) for pair in pairs}
    return qasmgen.ising(fields, couplings, beta=0.7, **settings)


def by_each_strategy(chain, method, only=None, spare=None, **options):
    """A program for each strategy that the method offers, by name.

    A strategy may come with few coins and with many. The toss does not depend on the strategy, so
    the strategies take those in turn.
    """
    offers, programs = defaultdict(list), {}
    for family in selection.families(method, chain, (), options.get("precision", 1e-9), UNLIMITED):
        offers[family[0].strategy].append(family)
    for number, (name, families) in enumerate(offers.items(), chain.energy.term_count):
        if only in (None, name):
            family = families[number % len(families)]
            least = chain.space.width + family[0].ancillas + family[0].least_work
            limit = {"optimize": "gates"} if spare is None else {"max_qubits": least + spare}
            with mock.patch.object(selection, "families", return_value=[family]):
                programs[name] = qasmgen.compile(chain, method=method, **limit, **options)
    return programs


def assert_verified(program):
    report = qasmgen.verify(program, seconds=0.2)
    assert report.ok, f"{program.manifest['strategy']}: {report}"
