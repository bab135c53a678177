"""Undoing ANDs by measurement. The dense simulator checks that each measured target is a·b."""

from collections import Counter

import numpy as np
import pytest

from qasmgen.construct.passes.clifford_t import approximate_rotations, t_per_rotation, t_tally
from qasmgen.construct.passes.pipeline import lower
from qasmgen.ir import gates, nodes
from qasmgen.ir.counts import counts_by_part, gate_counts, measurements, t_gates, toffolis
from qasmgen.ir.depth import toffoli_depth
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import ACTIVE, Borrow, Circuit, Named, Repeat, seq, within
from tests.passes.meaning import image, random_states

FRAME = Named("conjoin", seq(gates.and_(0, 1, 3)))
CCZ = Circuit({"sys": 3}, Borrow(np.array([3]), within(FRAME, gates.cz(3, 2))), 4)


def test_an_and_and_its_undoing_take_four_t_gates():
    spelled, distance = approximate_rotations(lower(CCZ, "clifford+t", measures=True), 1e-9)
    assert (t_gates(gate_counts(spelled.body)), measurements(spelled.body), distance) == (4, 1, 0)
    np.testing.assert_allclose(image(spelled, np.eye(8)), np.diag([1] * 7 + [-1]), atol=1e-12)


def test_the_default_measures_nothing():
    assert gate_counts(lower(CCZ).body) == {Op.CCX: 2, Op.CZ: 1}


def test_select_takes_a_toffoli_for_each_case():
    node = nodes.select(np.arange(8), 256, (np.arange(256), gates.cx(ACTIVE, np.full(256, 8))))
    assert toffolis(gate_counts(lower(Circuit({"sys": 9}, node), measures=True).body)) <= 256


@pytest.mark.parametrize("target", [None, 6])
@pytest.mark.parametrize("controls", range(7))
def test_each_work_qubit_saves_a_toggle_toffolis(controls, target):
    rng, costs = np.random.default_rng(controls), []
    node = nodes.Toggle(np.arange(controls), rng.random(controls) < 0.5, target)
    for limit in range(1, 6):
        circuit, states = Circuit({"sys": 7}, node, work_limit=limit), random_states(rng, 7)
        lowered = lower(circuit, "cx", measures=True)
        assert lowered.registers["work"] <= limit
        np.testing.assert_allclose(image(lowered, states), image(circuit, states), atol=1e-10)
        costs.append(toffolis(gate_counts(lower(circuit, measures=True).body)))
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] == max(controls - 1 - (target is None), 0)


def test_counts_by_part_and_toffoli_depth():
    step = Named("step", seq(CCZ.body, gates.ry(0.3, 2), gates.cx(2, 0)))
    circuit = Circuit({"sys": 3}, seq(gates.h(0), Repeat(step, 10)), 4)
    unitary, measured = lower(circuit), lower(circuit, measures=True)
    parts = counts_by_part(measured.body)
    assert {name: toffolis(c) for name, c in parts.items()} == {
        "other": 0,
        "conjoin": 10,
        "step": 0,
    }
    assert sum(parts.values(), Counter()) == gate_counts(measured.body)
    assert toffolis(counts_by_part(unitary.body, ["step"])["step"]) == 20
    assert (toffoli_depth(unitary), toffoli_depth(measured)) == (20, 10)


def test_t_gates_are_foretold_without_approximating():
    turns = gates.join(gates.ry([0.3, 1.1, 2.0], [0, 1, 2]), gates.ccx(0, 1, 2), gates.rz(0.7, 2))
    circuit = lower(Circuit({"sys": 3}, seq(CCZ.body, turns), 4), "clifford+t", measures=True)
    assert t_tally(circuit) == (4 + 7, 4)
    found = t_gates(gate_counts(approximate_rotations(circuit, 4e-6)[0].body))
    assert found == pytest.approx(11 + 4 * t_per_rotation(1e-6), rel=0.05)
