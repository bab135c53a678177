import math

import mpmath
import numpy as np
import pytest
from scipy.sparse import csc_array

from qasmgen.analysis import spectrum
from qasmgen.analysis.spectrum import Gaps, gaps
from qasmgen.model.acceptance import Glauber
from qasmgen.model.chain import MatrixChain
from qasmgen.model.moves import Flip, Moves, Swap
from tests.analysis import reference
from tests.manifest import models

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(params=["dense", "sparse"])
def solver(request, monkeypatch):
    if request.param == "sparse":
        monkeypatch.setattr(spectrum, "MOST_EIGENVALUES", 0)


@pytest.mark.parametrize("beta", [0.01, 0.7, 3, 50])
@pytest.mark.parametrize("size", [1, 2, 5, 8])
def test_both_gaps_match_the_definition(solver, size, beta):
    chain = reference.glass(size, size, beta=beta)
    found = gaps(chain)
    assert (found.one_sided, found.two_sided) == pytest.approx(reference.gaps(chain), abs=1e-11)
    assert found.classes == 1


def test_codes_that_are_no_states_add_no_eigenvalue(solver):
    found = gaps(models.every_move())
    assert (found.one_sided, found.two_sided) == pytest.approx(reference.gaps(models.every_move()))
    assert found.classes == 1


def test_at_beta_0_the_cube_is_periodic_unless_lazy(solver):
    found = gaps(reference.ring(7, beta=0.0))
    assert (found.one_sided, found.two_sided, found.is_periodic) == (pytest.approx(2 / 7), 0, True)
    lazy = gaps(reference.ring(7, beta=0.0, lazy=True))
    assert (lazy.two_sided, lazy.is_periodic) == (pytest.approx(1 / 7), False)


@pytest.mark.parametrize("size", [5, 6])
def test_a_cycle_is_periodic_only_if_even(solver, size):
    shift = np.roll(np.eye(size), 1, axis=0)
    found = gaps(MatrixChain(csc_array((shift + shift.T) / 2), tuple(range(size))))
    assert found.one_sided == pytest.approx(1 - math.cos(2 * math.pi / size))
    assert found.is_periodic == (size == 6)
    assert found.two_sided == pytest.approx(0 if size == 6 else 1 - math.cos(math.pi / 5))


def test_exchanges_alone_leave_one_class_for_each_magnetisation(solver):
    swaps = Moves.of((Swap((i,), (i + 1,)), 1) for i in range(5))
    found = gaps(reference.ring(6, proposal=swaps))
    assert (found.classes, found.one_sided, found.two_sided, found.phase_gap()) == (7, 0, 0, 0)


def test_a_chain_that_never_moves(solver):
    found = gaps(reference.ring(3, proposal=Moves.of([(Flip(()), 1)])))
    assert (found.classes, found.one_sided) == (8, 0)


def test_glauber_on_a_ring_has_its_known_gap_on_4096_states():
    found = gaps(reference.ring(12, acceptance=Glauber(), beta=1.5))
    assert found.one_sided == pytest.approx((1 - math.tanh(3)) / 12, rel=1e-8)


@pytest.mark.parametrize("beta", [5, 12, 50, 150])
def test_a_tiny_gap_keeps_its_digits(beta):
    found = gaps(reference.ring(6, acceptance=Glauber(), beta=beta))
    exact = 2 / (1 + math.exp(4 * beta)) / 6
    assert found.one_sided == pytest.approx(exact, rel=1e-10, abs=0)
    assert found.phase_gap() == pytest.approx(math.sqrt(2 * exact), rel=1e-9, abs=0)


def test_a_tiny_gap_between_unequal_wells_matches_200_digit_arithmetic():
    chain = reference.ring(4, fields=[0.25, 0, -0.125, 0.25], beta=50.0)
    energies = reference.listed(chain)[2].tolist()
    with mpmath.workdps(200):
        laplacian = mpmath.zeros(16)
        for x in range(16):
            for y in (x ^ 1 << i for i in range(4)):
                step = energies[y] - energies[x]
                laplacian[y, x] = -mpmath.exp(-25 * abs(step)) / 4
                laplacian[x, x] += mpmath.exp(-50 * max(step, 0)) / 4
        exact = float(sorted(mpmath.eigsy(laplacian, eigvals_only=True))[1])
    assert exact < 1e-50
    assert gaps(chain).one_sided == pytest.approx(exact, rel=1e-10, abs=0)


@pytest.mark.parametrize(("size", "beta"), [(11, 50), (4, 1e6), (4, 1e308)])
def test_a_gap_past_resolving_is_0_but_the_chain_stays_whole(size, beta):
    found = gaps(reference.ring(size, beta=beta))
    assert (found.one_sided, found.classes) == (0, 1)
    assert 0 < found.uncertainty <= 1e-13


def phase_gap(gap, scale):
    return Gaps(gap, gap, 0, 0, 1, False).phase_gap(scale)


@pytest.mark.parametrize("scale", [1, 1.001, 2.91, 40])
@pytest.mark.parametrize("gap", [1e-4, 0.3, 1, 2])
def test_the_phase_gap_is_the_difference_of_arccosines(gap, scale):
    expected = math.acos((1 - gap) / scale) - math.acos(1 / scale)
    assert phase_gap(gap, scale) == pytest.approx(expected, rel=1e-7)


def test_above_scale_1_a_tiny_gap_is_not_stretched():
    assert phase_gap(1e-40, 3) == pytest.approx(1e-40 / math.sqrt(8), rel=1e-12, abs=0)
