import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from qasmgen.base.arrays import unpack
from qasmgen.base.loops.kernels import Kernel
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.judge.simulator import branches, limits
from qasmgen.judge.simulator.branches import Branches
from qasmgen.judge.simulator.instructions import Mixing
from qasmgen.judge.simulator.plan import plan_gates
from qasmgen.judge.work import Work
from tests.check.circuits import as_matrix, basis_states, margolus, random_gates, toffoli
from tests.dense import apply_table, unitary_of


def assert_matches_dense(table, width):
    plan = plan_gates(table, width)
    found = as_matrix(plan.run(basis_states(width)), width)
    assert np.abs(found - unitary_of(table, width)).max() < 1e-12
    return plan


def mixes(plan):
    return sum(isinstance(stage, Mixing) for stage in plan.stages)


@pytest.mark.slow
@pytest.mark.parametrize(
    "ops",
    [
        [op for op in Op if Op.X <= op <= Op.GPHASE],
        [Op.H, Op.T, Op.TDG, Op.S, Op.CX, Op.CX, Op.CZ],
        [Op.RY, Op.CX, Op.CX, Op.CX, Op.CCX, Op.X],
        [Op.X, Op.Y, Op.T, Op.RZ, Op.CRZ, Op.CX, Op.CCX, Op.CSWAP, Op.SWAP],
    ],
    ids=["all", "clifford+t", "real", "monomial"],
)
def test_random_circuits_match_a_dense_simulator(ops):
    rng = np.random.default_rng(0)
    for _ in range(60):
        width = int(rng.integers(1, 7))
        assert_matches_dense(random_gates(rng, width, rng.choice([0, 3, 20, 150]), ops), width)


def test_toffolis_in_the_cx_basis_split_no_branch():
    rng = np.random.default_rng(1)
    spellings = [margolus, toffoli]
    parts = [spellings[n % 2](*rng.choice(6, 3, replace=False)) for n in range(60)]
    assert mixes(assert_matches_dense(gates.join(*parts), 6)) == 0


def test_toffolis_that_lost_their_inner_gates_split_no_branch():
    first, second = margolus(0, 1, 2), margolus(3, 0, 2)
    meddling = gates.join(gates.x(0), gates.cx(4, 1), margolus(4, 1, 3))
    lost_turns = gates.join(first[:-1], meddling, second[1:])
    lost_frames = gates.join(first[:4], gates.x(0), gates.cx(3, 0), first[3:])
    long_parity = margolus(np.arange(2, 9), 1, 0)
    for table, width in ((lost_turns, 5), (lost_frames, 4), (long_parity, 9)):
        assert mixes(assert_matches_dense(table, width)) == 0


def test_toffolis_that_lost_a_cx_on_each_side_of_a_not_split_no_branch():
    first, second = margolus(0, 1, 2), margolus(3, 1, 2)
    table = gates.join(first[:5], gates.x(1), gates.x(2), second[2:])
    assert mixes(assert_matches_dense(table, 4)) == 0


def test_controls_may_be_negated_inside_a_toffoli():
    rng = np.random.default_rng(3)
    for _ in range(150):
        table = gates.join(*(margolus(*rng.choice(3, 2, replace=False), 3) for _ in range(3)))
        table = np.delete(table, rng.choice(len(table), 2))
        for cut in rng.integers(1, len(table), 4):
            meddling = random_gates(rng, 3, 1, [Op.X, Op.X, Op.Y, Op.CX])
            table = gates.join(table[:cut], meddling, table[cut:])
        assert_matches_dense(table, 4)


def test_any_gates_may_come_inside_a_toffoli():
    rng = np.random.default_rng(2)
    for _ in range(150):
        table = (margolus, toffoli)[rng.integers(2)](0, 1, 4)
        for cut in rng.integers(1, len(table), 2):
            table = gates.join(table[:cut], random_gates(rng, 4, 3), table[cut:])
        assert_matches_dense(table, 5)


def test_many_toffolis_may_be_open_at_once():
    targets = np.arange(2, 32)
    whole = np.stack([margolus(0, 1, target) for target in targets])
    table = gates.join(whole[:, :4], gates.x(0), whole[:, 4:])
    start = np.zeros((1, 32), dtype=bool)
    start[0, :2] = True
    end = plan_gates(table, 32).run(Branches.of(start))
    assert end.bits(np.arange(32)).tolist() == [[False] + [True] * 31]
    assert end.amplitudes == pytest.approx([1])


@pytest.mark.parametrize("spelling", ["cx between hadamards", "cz"])
def test_gates_that_a_transpiler_turned_round_split_no_branch(spelling):
    rng, rows = np.random.default_rng(6), []
    parts = [(margolus, toffoli)[n % 2](*rng.choice(5, 3, replace=False)) for n in range(20)]
    for row in gates.join(*parts):
        a, b, _ = row["qubits"]
        if row["op"] != Op.CX or rng.random() < 0.3:
            rows.append(np.array(row))
        elif spelling == "cz":
            rows += [gates.h(b), gates.gate(Op.CZ, b, a), gates.h(b)]
        else:
            rows += [gates.h([a, b]), gates.cx(b, a), gates.h([a, b])]
    assert mixes(assert_matches_dense(gates.join(*rows), 5)) == 0


@pytest.mark.parametrize(("targets", "width"), [(1, 8), (2, 4), (4, 6), (6, 6)])
def test_a_dense_stretch_is_one_step(targets, width):
    rng, rows = np.random.default_rng(7), []
    for _ in range(80):
        target = rng.integers(targets)
        first, second = rng.choice(np.delete(np.arange(width), target), 2, replace=False)
        rows += [gates.ccx(first, second, target), gates.crz(rng.normal(), first, second)]
        rows.append(gates.gate(Op.CRY, second, target, angle=rng.normal()))
    assert mixes(assert_matches_dense(gates.join(*rows), width)) == 1


@pytest.mark.parametrize("is_compiled", [False, True])
def test_the_loop_gives_the_same_compiled_or_not(monkeypatch, is_compiled):
    monkeypatch.setattr(Kernel, "is_repaid", lambda *_: is_compiled)
    ops = [Op.X, Op.T, Op.Z, Op.RZ, Op.CRZ, Op.CX, Op.CCX]
    table = gates.join(random_gates(np.random.default_rng(8), 6, 1200, ops), margolus([0, 1], 2, 3))
    copies = 110
    start = Branches.of(unpack(np.arange(64 * copies) % 64, 6))
    found = as_matrix(plan_gates(table, 6).run(start), 6, len(start))
    assert np.abs(found - np.tile(unitary_of(table, 6), copies)).max() < 1e-12


def test_a_small_job_does_not_import_numba():
    job = "import qasmgen as q, sys; assert q.verify(q.compile(q.load('examples/small.cnf')))"
    command = [sys.executable, "-c", f"{job}; assert 'numba' not in sys.modules"]
    subprocess.run(command, check=True, cwd=Path(__file__).parents[2])


def test_keys_whose_digests_collide_stay_apart(monkeypatch):
    digests = branches._digests
    monkeypatch.setattr(branches, "_digests", lambda keys, n: digests(keys, n) * np.uint64(n))
    merged = Branches.of(np.eye(100, dtype=bool)[[3, 90, 3]], 0).merged()
    assert sorted(merged.amplitudes.real) == [1, 2]


def test_a_long_multiplexor_is_one_step():
    rng = np.random.default_rng(3)
    steps = np.arange(1, 513)
    controls = np.minimum(np.log2(steps & -steps).astype(int), 8)
    table = gates.join(gates.each(gates.ry(rng.normal(size=512), 9), gates.cx(controls, 9)))
    plan = plan_gates(table, 10)
    start = rng.normal(size=1024)
    end = plan.run(Branches.of(unpack(np.arange(1024), 10), 0, start))
    assert np.allclose(as_matrix(end, 10, 1), apply_table(table, start[:, None]), atol=1e-12)
    assert mixes(plan) == 1


def test_qubits_may_lie_anywhere_and_branches_fill_many_tiles():
    rng = np.random.default_rng(4)
    table = random_gates(rng, 7, 300)
    places = np.array([0, 63, 64, 127, 200, 1000, 3299])
    codes = np.tile(rng.random(3300) < 0.5, (128, 1))
    codes[:, places] = unpack(np.arange(128), 7)
    end = plan_gates(gates.relabel(table, places), 3300).run(Branches.of(codes))
    others = np.setdiff1d(np.arange(3300), places)
    narrow = Branches.of(end.bits(places), end.labels, end.amplitudes)
    assert np.abs(as_matrix(narrow, 7) - unitary_of(table, 7)).max() < 1e-12
    assert (end.bits(others) == codes[0, others]).all()


def test_projection_gives_the_corner():
    rng = np.random.default_rng(5)
    for count in [0, 2, 5, 10, 30, 100] * 10:
        table = random_gates(rng, 5, count)
        found = as_matrix(plan_gates(table, 5, projected=[3, 4]).run(basis_states(5)), 5)
        assert np.abs(found[:8] - unitary_of(table, 5)[:8]).max() < 1e-12
        assert not found[8:].any()


def test_a_tiny_angle_is_kept():
    end = plan_gates(gates.join(gates.ry(1e-10, 0)), 1).run(basis_states(1))
    assert as_matrix(end, 1)[1, 0] == pytest.approx(5e-11, rel=1e-6, abs=0)


def test_slack_bounds_what_leeway_drops():
    qubits = np.arange(6)
    table = gates.join(gates.each(gates.rz(0.3, qubits), gates.ry(1e-6, qubits)))
    plan = plan_gates(table, 11, approximation=8e-5)
    gap = np.linalg.norm(as_matrix(plan.run(basis_states(6)), 6) - unitary_of(table, 6), 2)
    assert mixes(plan) == 0
    assert 1e-6 < gap - 1e-15 <= plan.slack < 1e-5


def test_memory_and_time_are_bounded(monkeypatch):
    plan = plan_gates(gates.h(np.arange(60)), 60)
    start = Branches.of(np.zeros((1, 60), dtype=bool))
    with pytest.raises(limits.OutOfTime):
        plan.run(start, Work(1e-9))
    monkeypatch.setattr(limits, "MOST_BYTES", 1 << 20)
    with pytest.raises(limits.TooLarge, match="spreads over more than"):
        plan.run(start)
