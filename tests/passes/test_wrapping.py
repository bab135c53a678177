import math

import numpy as np
import pytest

from qasmgen.construct.passes.wrapping import survive_wrapping
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Circuit, seq
from tests.dense import unitary_of
from tests.qasm.samples import random_table, table_of

ROTATIONS = [Op.RX, Op.RY, Op.RZ, Op.CRY, Op.CRZ]
EDGES = [math.tau * turns + off for turns in range(-3, 4) for off in (0, 1e-15, -1e-15, -1e-10, 3)]


def guarded(table):
    return table_of(survive_wrapping(Circuit({"sys": 3}, seq(table))))


@pytest.mark.parametrize("seed", range(30))
def test_the_unitary_is_kept_whether_or_not_angles_wrap(seed):
    rng = np.random.default_rng(seed)
    table = random_table(rng, [*ROTATIONS, Op.H, Op.CCX], range(3), copies=2)
    at_edge = (table["angle"] != 0) & (rng.random(len(table)) < 0.5)
    table["angle"][at_edge] = rng.choice(EDGES, at_edge.sum())
    result = guarded(table).copy()
    assert np.allclose(unitary_of(result, 3), unitary_of(table, 3), rtol=0, atol=1e-13)
    assert gates.HAS_ANGLE[result["op"]].sum() <= gates.HAS_ANGLE[table["op"]].sum()
    for rounding in (-2e-15, 2e-15):
        wrapped = result.copy()
        wrapped["angle"] = (result["angle"] + rounding) % math.tau
        assert np.allclose(unitary_of(wrapped, 3), unitary_of(table, 3), rtol=0, atol=1e-12)


@pytest.mark.parametrize(("negative", "added"), [(0, 0), (1, 2), (100, 0), (101, 2)])
def test_plain_rotations_cost_at_most_two_gates(negative, added):
    table = gates.join(gates.ry(np.full(negative, -0.3), 0), gates.crz(0.2, 0, 1))
    assert len(guarded(table)) == len(table) + added
