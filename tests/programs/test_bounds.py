"""The mathematics that the planners rely on, with no circuit."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial.chebyshev import Chebyshev as Series

from qasmgen.construct.programs.amplification import Amplification
from qasmgen.construct.programs.chebyshev import Chebyshev
from qasmgen.construct.programs.filter import FilterDesign
from qasmgen.construct.programs.gaps import Gap
from qasmgen.construct.programs.schedule import ASSUMED_OVERLAP, Schedule


def made_by_phases(polynomial, x):
    reflection = np.array([[x, np.sqrt(1 - x * x)], [np.sqrt(1 - x * x), -x]])
    product = reflection
    for phase in polynomial.phases():
        product = reflection @ np.diag(np.exp([0.5j * phase, -0.5j * phase])) @ product
    return product


@given(st.integers(0, 20), st.floats(0.01, 0.9), st.floats(-1, 1))
def test_the_phases_make_the_polynomial_and_a_reflection(half, width, x):
    polynomial, edge = Chebyshev(2 * half + 1, width), np.sqrt(1 - width**2)
    t = Series.basis(polynomial.degree)
    product = made_by_phases(polynomial, x)
    assert product[0, 0] == pytest.approx(t(x / edge) / t(1 / edge), abs=1e-10)
    assert np.allclose(product @ product, np.eye(2))
    assert polynomial.leak == pytest.approx(1 / t(1 / edge))


@given(st.floats(1e-3, 2), st.floats(0, 1), st.floats(1e-6, 0.9))
def test_a_filter_removes_the_whole_band(one_sided, fraction, leak):
    gap = Gap(one_sided, fraction * min(one_sided, 2 - one_sided))
    sieve = FilterDesign.design(gap, leak)
    for eigenvalue in np.linspace(gap.two_sided - 1, 1 - gap.one_sided, 7):
        x = sieve.laziness + (1 - sieve.laziness) * eigenvalue
        assert abs(made_by_phases(sieve.polynomial, x)[0, 0]) <= leak + 1e-7


@pytest.mark.parametrize("gap", [1e-2, 1e-4, 1e-6])
@pytest.mark.parametrize("leak", [1e-1, 1e-4, 1e-8])
def test_steps_grow_as_the_log_of_the_error_over_the_phase_gap(gap, leak):
    degree = FilterDesign.design(Gap(gap, 0.0), leak).polynomial.degree
    assert degree <= 1.01 * np.log(2 / leak) / np.arccos(1 - gap) + 2


@given(st.floats(1e-5, 1), st.floats(0.3, 0.95), st.booleans(), st.floats(0, 1))
def test_amplification_reaches_its_amplitude(chance, amplitude, is_exact, surplus):
    plan = Amplification.plan(chance, amplitude, is_exact=is_exact)
    true_chance = chance if is_exact else chance + surplus**4 * (1 - chance)
    start = np.sqrt([true_chance, 1 - true_chance]).astype(complex)
    state = start.copy()
    for on_unsought, on_start in plan.polynomial.phases().reshape(-1, 2):
        state[1] *= np.exp(1j * on_unsought)
        state += (np.exp(1j * on_start) - 1) * np.vdot(start, state) * start
    assert abs(state[0]) + 1e-9 >= plan.amplitude >= amplitude - 1e-9
    assert plan.rounds <= 1 / np.sqrt(chance) + 1


@given(st.lists(st.floats(0.01, 1), min_size=1, max_size=12), st.floats(0, 0.3))
def test_the_bound_for_an_unknown_schedule_covers_any_way_to_share_the_overlap(shares, leak):
    overlaps = ASSUMED_OVERLAP ** (np.array(shares) / sum(shares))
    betas, leaks = tuple(range(len(shares))), [leak] * len(shares)
    known = Schedule(betas, tuple(np.arccos(np.sqrt(overlaps)))).bound(leaks)
    unknown = Schedule(betas, None).bound(leaks)
    assert unknown.amplitude <= known.amplitude + 1e-12
    assert unknown.tilt >= known.tilt - 1e-12
