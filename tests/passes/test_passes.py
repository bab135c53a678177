"""Every pass keeps the unitary, global phase included."""

import numpy as np
import pytest

from qasmgen.construct.passes.basis import lower_basis
from qasmgen.construct.passes.cancel import cancel
from qasmgen.construct.passes.pipeline import lower, passes
from qasmgen.ir import gates, nodes
from qasmgen.ir.counts import gate_counts, toffolis
from qasmgen.ir.depth import depth
from qasmgen.ir.gates import KINDS, Op
from qasmgen.ir.nodes import ACTIVE, Circuit, seq
from qasmgen.ir.printing import format_circuit
from qasmgen.ir.traversal import distinct_nodes
from tests.dense import unitary_of
from tests.flatten import flat_tables
from tests.passes.meaning import image, random_states

EXACT_OPS = [op for op in Op if Op.X <= op <= Op.GPHASE]


def random_table(rng, qubits, length, ops=EXACT_OPS, angles=None):
    fitting = [op for op in ops if KINDS[op].arity <= len(qubits)]
    rows = []
    for op in rng.choice(fitting, length):
        angle = rng.normal() if angles is None else rng.choice(angles)
        operands = rng.permutation(qubits)[: KINDS[op].arity]
        rows.append(gates.gate(op, *operands, angle=angle * KINDS[op].has_angle))
    return gates.join(*rows)


def random_select(rng, index, targets, count, control=None, density=0.8):
    cases = np.flatnonzero(rng.random(count) < density)
    turns = gates.gate(Op.CRY, ACTIVE, rng.choice(targets, len(cases)), angle=cases + 0.5)
    return nodes.select(index, count, (cases, turns), control=control)


def random_node(rng, qubits, depth):
    qubits = rng.permutation(qubits)
    first, rest = int(qubits[0]), qubits[1:]
    some = rest[: rng.integers(len(rest) + 1)]

    def inner(on=qubits):
        return random_node(rng, on, depth - 1)

    leaves = [
        lambda: seq(random_table(rng, qubits, 4)),
        lambda: nodes.Multiplex(
            rng.choice(["y", "z"]), some, first, rng.normal(size=1 << len(some))
        ),
        lambda: nodes.Diagonal(some, rng.normal(size=1 << len(some))),
        lambda: nodes.Toggle(some, rng.random(len(some)) < 0.5, rng.choice([first, None])),
        lambda: random_select(rng, some[:2], [first], int(rng.integers(1 << len(some[:2]))) + 1),
    ]
    branches = [
        lambda: seq(inner(), inner()),
        lambda: nodes.Within(inner(), inner()),
        lambda: nodes.Adjoint(inner()),
        lambda: nodes.Named("part", inner()),
        lambda: nodes.Repeat(inner(), int(rng.integers(4))),
        lambda: nodes.Controlled(first, inner(rest)),
        lambda: nodes.Controlled(first, inner(rest)),
    ]
    return rng.choice(branches if depth else leaves)()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(80))
def test_each_pass_keeps_the_unitary(seed):
    rng = np.random.default_rng(seed)
    circuit = Circuit({"sys": 5}, random_node(rng, np.arange(5), seed % 4))
    states = random_states(rng, 5)
    expected = image(circuit, states)
    for name, run in passes("cx" if seed % 3 else "toffoli", measures=seed % 5 < 2):
        circuit = run(circuit)
        assert format_circuit(circuit).startswith("circuit sys[5]")
        if max(circuit.width, circuit.next_placeholder) <= 11:
            np.testing.assert_allclose(image(circuit, states), expected, atol=1e-10, err_msg=name)
    lowered = (nodes.Gates, nodes.Sequence, nodes.Named, nodes.Repeat)
    assert all(isinstance(node, lowered) for node in distinct_nodes(circuit.body))
    assert Op.GPHASE not in gate_counts(circuit.body)
    table = gates.join(*flat_tables(circuit.body))
    assert not table["angle"][~gates.HAS_ANGLE[table["op"]]].any()


@pytest.mark.parametrize("op", [op for op in Op if Op.X <= op <= Op.RCSWAP], ids=lambda op: op.name)
@pytest.mark.parametrize("kept", [set(), {Op.CCX}], ids=["cx", "ccx"])
def test_every_gate_is_spelled_exactly(op, kept):
    table = gates.join(gates.gate(op, *range(KINDS[op].arity), angle=0.7 * KINDS[op].has_angle))
    expected = unitary_of(table, 3)
    if not kept and op in (Op.RCCX, Op.RCSWAP):
        expected[:, 0b101 if op == Op.RCCX else 0b111] *= -1
    spelled = lower_basis(Circuit({"sys": 3}, seq(table)), kept).body.table
    assert all(KINDS[op].arity < 2 or op in {Op.CX, *kept} for op in spelled["op"])
    np.testing.assert_allclose(unitary_of(spelled, 3), expected, atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 2, 3, 5, 6, 8, 9, 11, 13, 16])
@pytest.mark.parametrize("limit", [1, 2, 3, None])
@pytest.mark.parametrize("control", [None, 5])
def test_select_within_any_work_limit(count, limit, control):
    rng = np.random.default_rng(count)
    for density in (1, 0.5):
        node = random_select(rng, np.arange(4), [4], count, control, density)
        circuit, states = Circuit({"sys": 6}, node, work_limit=limit), random_states(rng, 6)
        lowered = lower(circuit, "cx", measures=count % 2 == 1)
        assert lowered.registers["work"] <= (limit or 4)
        np.testing.assert_allclose(image(lowered, states), image(circuit, states), atol=1e-10)


def test_select_takes_three_toffolis_for_two_cases():
    node = nodes.select(np.arange(8), 256, (np.arange(256), gates.cx(ACTIVE, np.full(256, 8))))
    assert toffolis(gate_counts(lower(Circuit({"sys": 9}, node)).body)) <= 1.5 * 256


@pytest.mark.parametrize("controls", range(8))
@pytest.mark.parametrize("limit", [0, 1])
def test_toggle_with_a_clean_or_an_idle_helper(controls, limit):
    rng = np.random.default_rng(controls)
    node = nodes.Toggle(np.arange(controls), rng.random(controls) < 0.5, 8)
    circuit, states = Circuit({"sys": 9}, node, work_limit=limit), random_states(rng, 9)
    lowered = lower(circuit, "cx")
    assert lowered.registers["work"] <= limit
    np.testing.assert_allclose(image(lowered, states), image(circuit, states), atol=1e-10)


@pytest.mark.parametrize("count", range(1, 33))
@pytest.mark.parametrize("is_uniform", [True, False])
def test_prepare_gives_its_amplitudes(count, is_uniform):
    amplitudes = np.ones(count) if is_uniform else np.random.default_rng(count).normal(size=count)
    amplitudes /= np.linalg.norm(amplitudes)
    lowered = lower(Circuit({"sys": 5}, nodes.Prepare(np.arange(5), amplitudes)))
    found = image(lowered, np.eye(32)[:, :1])[:, 0]
    np.testing.assert_allclose(found, np.pad(amplitudes, (0, 32 - count)), atol=1e-12)


@pytest.mark.parametrize("eighths", range(16))
def test_a_multiple_of_an_eighth_needs_no_clean_qubit(eighths):
    lowered = lower(Circuit({"sys": 1}, seq(gates.gphase(eighths * np.pi / 8))))
    assert lowered.width == 1
    expected = np.exp(1j * eighths * np.pi / 8) * np.eye(2)
    np.testing.assert_allclose(image(lowered, np.eye(2)), expected, atol=1e-12)


@pytest.mark.parametrize("seed", range(30))
def test_cancellation_keeps_the_unitary_and_undoes_a_mirror(seed):
    rng = np.random.default_rng(seed)
    ops = rng.choice(EXACT_OPS[:-1], 4)
    table = random_table(rng, np.arange(3), 60, ops, angles=[0, 0.5, -0.5, 2 * np.pi])
    shorter = cancel(Circuit({"sys": 3}, seq(table))).body.table
    np.testing.assert_allclose(unitary_of(shorter, 3), unitary_of(table, 3), atol=1e-12)
    mirrored = gates.join(table, gates.inverse(table))
    assert len(cancel(Circuit({"sys": 3}, seq(mirrored))).body.table) == 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_merges_across_commuting_gates_keep_the_unitary(seed):
    rng = np.random.default_rng(seed)
    others = [Op.CX, Op.CCX, Op.CCX, Op.T, Op.S, Op.TDG, Op.Z, Op.RZ, Op.CZ, Op.CRZ, Op.H, Op.CSWAP]
    table = random_table(rng, np.arange(3 + seed % 2), 80, [Op.X, *rng.choice(others, 3)])
    circuit = Circuit({"sys": 4}, seq(table))
    for result in (cancel(circuit), lower(circuit, "cx")):
        np.testing.assert_allclose(image(result, np.eye(16)), unitary_of(table, 4), atol=1e-12)


@pytest.mark.parametrize(
    ("parts", "cx_count"),
    [
        ([gates.ccx(0, 1, 2), gates.cx(1, 0)], 5),
        ([gates.cx(0, 1), gates.ccx(0, 1, 2)], 5),
        ([gates.ccx(0, 1, 2), gates.x(1), gates.ccx(0, 2, 1), gates.ccx(1, 0, 2)], 16),
        ([gates.gate(Op.CSWAP, 0, 1, 2)], 7),
        ([gates.cx(0, 1), gates.x(0), gates.cx(0, [2, 1])], 1),
        ([gates.and_(0, 1, 4), gates.cz(4, 3), gates.unand(0, 1, 4),
          gates.and_(0, 2, 4), gates.cz(4, 3), gates.unand(0, 2, 4)], 12),
    ],
)  # fmt: skip
def test_toffolis_are_spelled_to_suit_their_neighbours(parts, cx_count):
    circuit = Circuit({"sys": 4}, nodes.Borrow(np.array([4]), seq(gates.join(*parts))), 5)
    lowered = lower(circuit, "cx")
    assert gate_counts(lowered.body)[Op.CX] == cx_count
    states = random_states(np.random.default_rng(0), 4)
    np.testing.assert_allclose(image(lowered, states), image(circuit, states), atol=1e-12)


@pytest.mark.parametrize("seed", range(24))
def test_toffolis_among_ands_keep_the_unitary_in_every_mode(seed):
    rng = np.random.default_rng(seed)

    def part():
        conjoin = gates.join(gates.and_(*rng.permutation(3)[:2], 4))
        among = random_table(rng, np.arange(4), 6, [Op.X, Op.CX, Op.CCX, Op.CCX])
        return gates.join(among, conjoin, gates.cx(4, 3), gates.inverse(conjoin))

    body = nodes.within(gates.join(part(), part()), gates.x(rng.integers(4)), part())
    circuit, states = Circuit({"sys": 4}, nodes.Borrow(np.array([4]), body), 5), np.eye(16)
    lowered = lower(circuit, ["toffoli", "cx"][seed % 2], measures=seed % 4 > 1)
    np.testing.assert_allclose(image(lowered, states), image(circuit, states), atol=1e-12)


def test_an_angle_within_rounding_of_a_clifford_or_t_angle_becomes_exact():
    angles = np.nextafter([np.pi / 2, 3 * np.pi / 4, 1.0], 9)
    found = lower(Circuit({"sys": 3}, seq(gates.ry(angles, [0, 1, 2])))).body.table["angle"]
    assert found.tolist() == [np.pi / 2, 3 * np.pi / 4, angles[2]]


def test_a_tiny_angle_is_not_cancelled():
    table = gates.join(gates.rz([1.0, -1.0 + 1e-10], 0))
    assert cancel(Circuit({"sys": 1}, seq(table))).body.table["angle"] == pytest.approx([1e-10])


def test_depth_is_a_bound_where_fronts_never_recur(monkeypatch):
    step = nodes.Named("step", seq(gates.h(0), gates.gate([Op.H, Op.T], 1)))
    circuit = lower(Circuit({"sys": 2}, seq(nodes.Repeat(step, 50), gates.gate([Op.H, Op.T], 0))))
    assert depth(circuit) == 100
    monkeypatch.setattr("qasmgen.ir.depth._MOST_FOLLOWED", 10)
    assert depth(circuit) == 102


def test_depth_follows_shared_qubits_through_repeats():
    step = nodes.Named("step", seq(gates.cx([0, 2], [1, 3]), gates.ccx(0, 1, 2), gates.h(3)))
    assert depth(lower(Circuit({"sys": 4}, nodes.Repeat(step, 5)))) == 10
    assert depth(lower(Circuit({"sys": 4}, nodes.Repeat(step, 10**9)))) == 2 * 10**9


@pytest.mark.parametrize("share", [0, 0.3, 0.9, 1])
def test_a_long_table_is_joined_without_its_gaps(share):
    is_kept = np.append(np.ones(20_000, bool), np.random.default_rng(0).random(50_000) < share)
    joined = gates.join(gates.where(is_kept, gates.x(np.arange(len(is_kept)))))
    assert np.array_equal(joined, gates.x(np.flatnonzero(is_kept)))
