import math

import numpy as np
import pytest

from qasmgen.base.errors import QasmgenError
from qasmgen.construct.passes import clifford_t
from qasmgen.construct.passes.clifford_t import approximate_rotations
from qasmgen.ir import gates
from qasmgen.ir.counts import gate_counts, rotations, t_gates
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Circuit, Named, Repeat, seq
from tests.qasm.samples import circuit_unitary, random_table, table_of

pytestmark = pytest.mark.slow

AXES = [Op.RX, Op.RY, Op.RZ]


def approximated(body, budget, width=2):
    """The new circuit, the distance claimed, and the distance found."""
    circuit = Circuit({"sys": width}, seq(body))
    result, claimed = approximate_rotations(circuit, budget)
    assert rotations(gate_counts(result.body)) == 0
    return result, claimed, np.linalg.norm(circuit_unitary(result) - circuit_unitary(circuit), 2)


@pytest.mark.parametrize("seed", range(3))
def test_the_distance_bounds_the_change_with_its_phase(seed):
    rng = np.random.default_rng(seed)
    eighths = gates.gate(AXES, [0, 1, 0], angle=rng.integers(-9, 9, 3) * math.pi / 4)
    part = Named("part", seq(random_table(rng, [*AXES, Op.CX, Op.T], [0, 1]), eighths))
    _, claimed, found = approximated(seq(Repeat(part, 2 + seed), gates.h(1), part), 1e-4)
    assert claimed / 20 < found <= claimed <= 1e-4


@pytest.mark.parametrize("axis", AXES)
@pytest.mark.parametrize(("angle", "budget"), [(-2.5, 0.9), (40.0, 1e-3), (1e-10, 1e-11)])
def test_for_one_rotation_the_distance_is_the_true_one(axis, angle, budget):
    _, claimed, found = approximated(gates.gate(axis, 0, angle=angle), budget, width=1)
    assert found == pytest.approx(claimed, abs=1e-13)
    assert claimed <= budget


@pytest.mark.parametrize("axis", AXES)
def test_multiples_of_an_eighth_turn_are_exact(axis):
    for turns in range(-17, 18):
        body = gates.gate([axis, Op.RZ], [0, 1], angle=np.array([turns, turns % 2]) * math.pi / 4)
        result, claimed, found = approximated(body, 0.0)
        assert claimed == 0 and found < 1e-14
        assert t_gates(gate_counts(result.body)) == 2 * (turns % 2)


def test_a_phase_that_no_clifford_t_circuit_has_is_approximated_once():
    part = Named("part", seq(gates.ry(math.pi / 4, 1)))
    result, claimed, found = approximated(Repeat(part, 101), 1e-6)
    assert found <= claimed + 1e-13 <= 1e-6
    assert t_gates(gate_counts(result.body)) < 101 + 90


def test_an_angle_is_synthesised_once_for_every_axis_and_sign(monkeypatch):
    asked, synthesise = [], clifford_t.approximate_spelling
    monkeypatch.setattr(
        clifford_t, "approximate_spelling", lambda *args: asked.append(args) or synthesise(*args)
    )
    frame = gates.gate(AXES, [0, 1, 1], angle=[0.3, -0.3, 0.3])
    _, _, found = approximated(seq(Named("frame", seq(frame)), gates.inverse(frame)), 6e-3)
    assert asked == [(0.3, 1e-3)]
    assert found < 1e-13


def test_a_word_has_about_three_t_gates_for_each_bit_and_one_h_for_each_t():
    result, _, _ = approximated(gates.rz(0.7, 0), 2**-20)
    count = t_gates(gate_counts(result.body))
    assert count <= 3 * 20 + 6
    assert len(table_of(result)) <= 2 * count + 16


def test_a_billion_repeats_share_the_budget_without_being_expanded():
    step = Named("step", seq(gates.ry(0.3, 0)))
    result, claimed = approximate_rotations(Circuit({"sys": 1}, Repeat(step, 10**9)), 1e-2)
    once = [circuit_unitary(Circuit({"sys": 1}, part)) for part in (step, result.body.body)]
    assert np.linalg.norm(once[0] - once[1], 2) == pytest.approx(claimed / 10**9, abs=1e-13)
    assert claimed <= 1e-2


@pytest.mark.parametrize(
    ("angles", "budget", "cause"),
    [
        (np.linspace(0.1, 0.2, 10_001), 1e-3, "10,001 distinct angles"),
        (np.full(200_000, 0.1), 1e-12, "would become about"),
        (np.array([0.1]), 1e-300, "within less than"),
        (np.array([0.1]), 0.0, "within less than"),
    ],
)
def test_limits_are_checked_before_any_synthesis(angles, budget, cause, monkeypatch):
    monkeypatch.delattr(clifford_t, "approximate_spelling")
    with pytest.raises(QasmgenError, match=cause):
        approximate_rotations(Circuit({"sys": 1}, seq(gates.rz(angles, 0))), budget)
