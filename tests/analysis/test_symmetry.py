import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from qasmgen.analysis import invariance
from qasmgen.analysis.spectrum import gaps
from qasmgen.analysis.symmetry import Symmetry, symmetry_of
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.moves import Add, Moves, Permute
from qasmgen.model.scan import scanned
from tests.analysis import reference
from tests.analysis.reference import bisection


def plus(chain, bits, values, weights):
    builder = EnergyBuilder()
    builder.add_energy(chain.energy)
    builder.add_cubes(bits, values, weights)
    return replace(chain, energy=builder.build())


def path(size):
    return [(i, i + 1) for i in range(size - 1)]


@pytest.mark.parametrize("size", [6, 60])
def test_one_weak_field_switches_the_symmetry_off(size):
    ring, colouring = reference.ring(size), reference.potts(size, 5, path(size))
    assert (symmetry_of(ring).name, symmetry_of(colouring).name) == ("flip", "colours")
    for chain in (ring, colouring):
        assert symmetry_of(plus(chain, [[2]], True, [Fraction(1, 10**40)])) is None


def test_a_term_that_no_sample_meets_is_still_seen():
    lopsided = plus(reference.ring(60), [range(40)], True, [1])
    assert symmetry_of(lopsided) is None
    assert symmetry_of(plus(lopsided, [range(40)], False, [1])) == Symmetry(2)


def test_a_cut_written_as_a_qubo_is_symmetric():
    chain = plus(reference.ring(60), [[0, 0], [9, 9], [0, 9]], True, [1, 1, -2])
    assert symmetry_of(chain) == Symmetry(2)


@pytest.mark.parametrize("colours", [2, 3, 4])
@pytest.mark.parametrize("seed", range(6))
def test_the_algebra_agrees_with_listing_every_state(colours, seed, monkeypatch):
    rng, chain = np.random.default_rng(seed), reference.potts(4, colours, path(4))
    width = chain.space.width // 4
    bits = [bit for v in rng.permutation(4)[:3] for bit in chain.space.bits_of(v)]
    point = rng.integers(colours, size=3)
    orbit = sorted({tuple(np.array(g)[point]) for g in itertools.permutations(range(colours))})
    values = [[v >> d & 1 for v in each for d in range(width)] for each in orbit[seed % 2 :]]
    chain = plus(chain, [bits] * len(values), values, [3] * len(values))
    listed = Symmetry(colours).keeps(chain.space, chain.energy)
    monkeypatch.setattr(invariance, "MOST_STATES", 0)
    monkeypatch.setattr(invariance, "_WITNESSES", 0)
    assert Symmetry(colours).keeps(chain.space, chain.energy) == listed == (seed % 2 == 0)


def test_the_moves_must_be_symmetric_too():
    chain = reference.potts(3, 4, path(3))
    steps = [Add(chain.space.bits_of(v), by, 4) for v in range(3) for by in (1, 3)]
    assert symmetry_of(chain) == Symmetry(4)
    assert symmetry_of(replace(chain, proposal=Moves.of((move, 1) for move in steps))) is None
    flips = [(move, 1) for move in Moves.single_flips(4).moves]
    for images, expected in (((0, 1, 3, 2), None), ((3, 1, 2, 0), Symmetry(2))):
        moves = Moves.of([*flips, (Permute((0, 1), images), 1)])
        assert symmetry_of(reference.ring(4, proposal=moves)) == expected


def test_flipping_must_keep_the_number_of_ones():
    assert (symmetry_of(bisection(6, 3)), symmetry_of(bisection(6, 2))) == (Symmetry(2), None)


@pytest.mark.parametrize(
    "chain",
    [
        reference.ring(5, beta=0.7),
        bisection(6, 3),
        reference.potts(4, 3, [*path(4), (0, 2)], beta=2.0),
        scanned(reference.potts(3, 4, path(3)), systematic=True),
    ],
)
def test_the_symmetric_gap_is_that_of_q_on_the_symmetric_vectors(chain):
    codes, is_state, _ = reference.listed(chain)
    values = np.array([chain.space.values_of(v, codes) for v in range(len(chain.space.labels))])
    patterns = [tuple(map(row.index, row)) for row in values.T[is_state].tolist()]
    basis = np.array([[each == one for one in set(patterns)] for each in patterns], dtype=float)
    basis /= np.linalg.norm(basis, axis=0)
    matrix = basis.T @ reference.discriminant(chain)[np.ix_(is_state, is_state)] @ basis
    assert gaps(chain, symmetric=True).one_sided == pytest.approx(
        1 - np.linalg.eigvalsh(matrix)[-2]
    )


def test_the_phase_gaps_of_a_small_torus():
    torus = reference.torus(4, beta=0.44)
    scan = scanned(torus, systematic=True)
    assert gaps(torus, symmetric=True).phase_gap() == pytest.approx(0.206, abs=1e-3)
    found = [np.arccos(1 - 2 * gaps(scan, symmetric).one_sided) for symmetric in (False, True)]
    assert found == pytest.approx([0.303, 1.43], rel=5e-3)
