"""The reusable pieces, against plain integer arithmetic."""

from itertools import product

import numpy as np
import pytest

from qasmgen.base.arrays import pack, unpack
from qasmgen.construct.circuits import arithmetic
from qasmgen.construct.circuits.counting import add_up, adder_counts, one_hot
from qasmgen.construct.circuits.energy import add_levels, energy_phase
from qasmgen.construct.circuits.increment import increment, increment_toffolis
from qasmgen.construct.circuits.moves import apply_moves
from qasmgen.construct.circuits.ones import add_ones, plan_batches
from qasmgen.construct.passes.pipeline import lower
from qasmgen.ir import gates
from qasmgen.ir.nodes import Borrow, Circuit, seq
from qasmgen.ir.scratch import Scratch
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.moves import Add, Moves
from qasmgen.model.parities import with_parities
from tests.methods.models import random_energy
from tests.passes.meaning import image, random_states


def run(table, codes, width):
    """Where X, CX and Toffoli gates take each number."""
    bits = unpack(np.asarray(codes), width)
    for op, operands, _ in gates.join(table).tolist():
        *controls, target = (qubit for qubit in operands if qubit >= 0)
        assert op != gates.Op.AND or not bits[:, target].any()
        bits[:, target] ^= bits[:, controls].all(axis=1)
        assert op != gates.Op.UNAND or not bits[:, target].any()
    return pack(bits)


def assert_permutes(node, scratch, width, images):
    """Signs too, which the cx basis would show."""
    lowered = lower(Circuit({"sys": width}, seq(node), scratch.next, scratch.limit), "cx")
    states = random_states(np.random.default_rng(0), width, 1)
    np.testing.assert_allclose(image(lowered, states)[images], states, atol=1e-10)


@pytest.mark.parametrize("width", range(1, 7))
@pytest.mark.parametrize("carries", [1, 2, 4])
def test_adding_any_constant(width, carries):
    constants, codes = np.arange(-70, 70), np.arange(2 << width)
    adders = arithmetic.add_constants(constants, np.arange(width), width, 7 + np.arange(carries))
    for constant, adder in zip(constants, adders, strict=True):
        sums = (codes + constant * (codes >> width)) % (1 << width)
        assert (run(adder, codes, 11) == sums | codes & 1 << width).all()


@pytest.mark.slow
@pytest.mark.parametrize("carries", [1, 2, 3, 4, 7])
def test_incrementing_with_few_carries(carries):
    rng = np.random.default_rng(carries)
    for width in (*range(1, 20, 1 if carries < 3 else 3), 31, 43):
        table = increment(np.arange(width), width, width + 1 + np.arange(carries))
        runs_of_ones = (1 << np.arange(width + 1)) - 1
        values = np.append(runs_of_ones, runs_of_ones | rng.integers(1 << width, size=width + 1))
        assert (run(table, values, 52) == values).all()
        assert (
            run(table, values | 1 << width, 52) == (values + 1) % (1 << width) | 1 << width
        ).all()
        toffolis, undone = (gates.ARITY[table["op"]] == 3).sum(), table["op"] == gates.Op.UNAND
        assert increment_toffolis(width, carries) == toffolis
        assert increment_toffolis(width, carries, True) == toffolis - undone.sum()
        assert carries < 4 or increment_toffolis(width, carries) <= 3 * width


@pytest.mark.parametrize(("width", "carries"), [(4, 1), (6, 1), (8, 2), (10, 2), (8, 3)])
def test_an_increment_leaves_no_relative_phase(width, carries):
    scratch, codes = Scratch(width + 1), np.arange(2 << width)
    spare = scratch.take(carries)
    node = Borrow(spare, seq(increment(np.arange(width), width, spare)))
    images = (codes + (codes >> width)) % (1 << width) | codes & 1 << width
    assert_permutes(node, scratch, width + 1, images)


@pytest.mark.parametrize("modulus", [3, 5, 8, 9, 13, 16])
def test_adding_modulo(modulus):
    width = (modulus - 1).bit_length()
    adds = [Add(tuple(range(width)), amount, modulus) for amount in (2, modulus - 2)]
    scratch, values = Scratch(width + 1), np.arange(1 << width)
    moves = Moves.of((add, 1) for add in adds)
    node = apply_moves(moves, np.array([width]), np.arange(width), scratch)
    images = [np.where(values < modulus, (values + a.amount) % modulus, values) for a in adds]
    assert_permutes(node, scratch, width + 1, np.append(images[0], images[1] + (1 << width)))


@pytest.mark.parametrize("count", range(1, 12))
def test_one_flag_for_every_code(count):
    flags = run(one_hot(np.arange(4), 4 + np.arange(count)), np.arange(16), 16) >> 4
    assert (flags[:count] == 1 << np.arange(count)).all()
    assert (np.bitwise_count(flags) == 1).all()


@pytest.mark.parametrize("sizes", [(7, 0, 0), (2, 3, 1, 0), (0, 5, 2), (4, 4), (1,)])
@pytest.mark.parametrize("measures", [False, True])
def test_adding_up_columns(sizes, measures):
    scratch = Scratch(0, measures=measures)
    columns = [scratch.take(size) for size in sizes]
    codes = np.arange(1 << sum(sizes))
    table, register = add_up(columns, scratch)
    expected = sum(unpack(codes, 8)[:, c].sum(axis=1) << place for place, c in enumerate(columns))
    found = pack(unpack(run(table, codes, scratch.next), scratch.next)[:, register])
    assert (found == expected % (1 << len(sizes))).all()
    arities = gates.ARITY[table["op"]]
    assert ((arities == 3).sum(), (arities == 2).sum()) == adder_counts(sizes, measures)


@pytest.mark.parametrize("measures", [False, True])
@pytest.mark.parametrize("room", [1, 2, 3, 5, 8, 14])
def test_counting_ones_into_a_register(room, measures):
    rng = np.random.default_rng(room)
    for count, width in product([1, 2, 5, 16, 37], [1, 2, 4, 7]):
        bits = rng.random((200, count)) < rng.random((200, 1))
        totals, qubits = rng.integers(1 << width, size=200), np.arange(count + width + room)
        table = add_ones(*np.split(qubits, [count, count + width]), measures)
        sums = (totals + bits.sum(axis=1)) % (1 << width)
        found = run(table, pack(bits) | totals << count, len(qubits))
        assert (found == pack(bits) | sums << count).all()
        paid = (gates.ARITY[table["op"]] == 3) & ((table["op"] != gates.Op.UNAND) | (not measures))
        plan = plan_batches(count, width, room, measures)
        assert paid.sum() == sum(batch.toffolis(measures) * times for batch, times in plan)


@pytest.mark.parametrize("seed", range(6))
def test_an_energy_as_a_sum_and_as_a_phase(seed):
    rng, builder = np.random.default_rng(seed), EnergyBuilder()
    builder.add_energy(random_energy(rng, 4, heaviest=9, terms=4), 0.25)
    builder.add_table([0, 1, 3], rng.integers(5, size=8) * (seed % 2))
    energy, codes = builder.build(), unpack(np.arange(16), 4)
    levels, totals = energy.levels(codes), np.arange(16)[:, None]
    scratch = Scratch(8, [None, 0][seed % 2])
    node = add_levels(energy, np.arange(4), np.arange(4, 8), scratch)
    assert_permutes(node, scratch, 8, ((totals + levels) % 16 * 16 + np.arange(16)).ravel())

    values = [energy.value(level) for level in levels]
    spins = with_parities(energy)
    assert [spins.value(level) for level in spins.levels(codes)] == values
    scratch = Scratch(4)
    circuit = Circuit({"sys": 4}, energy_phase(energy, np.arange(4), 0.3, scratch), scratch.next)
    expected = np.diag(np.exp(0.3j * np.array(values, dtype=float)))
    np.testing.assert_allclose(image(lower(circuit, "cx"), np.eye(16)), expected, atol=1e-12)
