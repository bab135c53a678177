"""Gates cancel across the ends of open parts, and closed parts stay as they are."""

import numpy as np
import pytest

from qasmgen.construct.passes.pipeline import lower
from qasmgen.ir import gates
from qasmgen.ir.counts import gate_counts
from qasmgen.ir.gates import Op
from qasmgen.ir.multiplexor import preparation, rotations
from qasmgen.ir.nodes import Borrow, Circuit, Named, labelled, seq, within
from qasmgen.ir.traversal import distinct_nodes
from tests.dense import unitary_of
from tests.passes.meaning import image
from tests.passes.test_passes import random_table


def names_in(circuit):
    return {node.name: node for node in distinct_nodes(circuit.body) if isinstance(node, Named)}


@pytest.mark.parametrize("seed", range(40))
def test_seams_keep_the_unitary_and_every_closed_part(seed):
    rng = np.random.default_rng(seed)

    def table(qubits):
        return random_table(rng, rng.permutation(4)[:qubits], 3, [Op.X, Op.CX, Op.CCX, Op.T])

    closed = Named("closed", seq(table(2)))
    inner = labelled("inner", table(3), closed, labelled("innermost", table(3)))
    body = seq(within(inner, table(2)), closed, labelled("last", table(3)), inner)
    circuit, basis = Circuit({"sys": 4}, body), ["toffoli", "cx"][seed % 2]
    lowered = lower(circuit, basis)
    np.testing.assert_allclose(image(lowered, np.eye(16)), image(circuit, np.eye(16)), atol=1e-12)
    for part in names_in(lower(Circuit({"sys": 4}, closed), basis)).values():
        assert np.array_equal(names_in(lowered)["closed"].body.table, part.body.table)


@pytest.mark.parametrize(("touched", "left"), [(3, 0), (1, 2)])
def test_gates_cancel_only_past_a_part_that_leaves_their_qubits_alone(touched, left):
    first, second = (
        labelled(name, gates.cx(0, 1), gates.gate(Op.T, 2)) for name in ("first", "second")
    )
    body = seq(first, Named("between", seq(gates.x(touched))), second)
    assert gate_counts(lower(Circuit({"sys": 4}, body)).body)[Op.CX] == left


@pytest.mark.parametrize("measures", [False, True])
def test_the_flag_of_one_case_becomes_that_of_its_neighbour_by_one_cx(measures):
    flag = gates.join(gates.and_(0, 1, 4))
    cases = within(seq(gates.x(1), flag), gates.cz(4, 2)), within(flag, gates.cz(4, 3))
    body = Borrow(np.array([4]), seq(*map(labelled, ("left", "right"), cases)))
    circuit = Circuit({"sys": 4}, body, 5)
    lowered = lower(circuit, measures=measures)
    assert [gate_counts(lowered.body)[op] for op in (Op.CX, Op.CCX)] == [1, 2 - measures]
    np.testing.assert_allclose(image(lowered, np.eye(16)), image(circuit, np.eye(16)), atol=1e-12)


@pytest.mark.parametrize("width", range(4))
def test_a_preparation_from_zero_takes_one_cx_less_than_a_multiplexor(width):
    controls, angles = np.arange(width), np.random.default_rng(width).normal(size=1 << width)
    short, whole = preparation(controls, width, angles), rotations(Op.RY, controls, width, angles)
    assert (short["op"] == Op.CX).sum() == (1 << width) - 1
    from_zero = [unitary_of(table, width + 1)[:, : 1 << width] for table in (short, whole)]
    np.testing.assert_allclose(*from_zero, atol=1e-12)
