"""Every design of a turn, run on bits and angles, against the conditional law by enumeration."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from qasmgen.construct.methods.heat_bath.computed import computed_design
from qasmgen.construct.methods.heat_bath.laws import local_laws
from qasmgen.construct.methods.heat_bath.tables import rounded_table_designs, table_designs
from qasmgen.ir.gates import Op
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.space import Space

pytestmark = pytest.mark.slow


def after(frame, by_bit):
    """Runs classical gates on rows of bits, and checks what each AND promises."""
    wires = [int.from_bytes(np.packbits(row, bitorder="little"), "little") for row in by_bit]
    wires.append((1 << by_bit.shape[1]) - 1)
    zero_before, zero_after = int(Op.AND), int(Op.UNAND)
    for op, operands in zip(frame["op"].tolist(), frame["qubits"].tolist(), strict=True):
        target, a, b = [*(qubit for qubit in operands[::-1] if qubit >= 0), -1, -1][:3]
        assert op != zero_before or not wires[target]
        wires[target] ^= wires[a] & wires[b]
        assert op != zero_after or not wires[target]
    octets = [list(wire.to_bytes(by_bit.shape[1] // 8, "little")) for wire in wires[:-1]]
    return np.unpackbits(np.array(octets, dtype=np.uint8), axis=1, bitorder="little").astype(int)


def distance(space, energy, beta, variable, turn, codes):
    """The furthest that the state which the turn takes to 0 is from the conditional state."""
    size = len(space.bits_of(0))
    local = np.vstack([codes[:, variable.bits].T, np.zeros((turn.work, len(codes)), bool)])
    wires = after(turn.frame, local)
    assert (wires[: len(variable.bits)] == local[: len(variable.bits)]).all()
    found, levels = [], []
    for value in range(1 << size):
        wires[:size] = digits = np.array([[value >> bit & 1] for bit in range(size)])
        angles = np.zeros((size, len(codes)))
        for table in turn.tables:
            angles[table.target] += table.angles[
                2 ** np.arange(len(table.controls)) @ wires[table.controls]
            ]
        found.append(np.where(digits, -np.sin(angles / 2), np.cos(angles / 2)).prod(axis=0))
        levels.append(energy.levels(np.hstack([wires[:size].T == 1, codes[:, size:]])))
    levels = np.array(levels[: space.moduli[0]])
    exact = np.exp(-beta / 2 * energy.in_real_units(levels - levels.min(axis=0)))
    exact = np.pad(exact / np.linalg.norm(exact, axis=0), ((0, len(found) - len(exact)), (0, 0)))
    return np.linalg.norm(found - exact, axis=0).max()


def around_variable_0(seed, modulus, degree, weights):
    """Variable 0, with neighbours that it meets in equalities, clauses and parities."""
    chance, builder = np.random.default_rng(seed), EnergyBuilder()
    space = Space(tuple(range(degree + 1)), (modulus,) * (degree + 1))
    for other in range(1, degree + 1):
        weight, own, far = [weights(chance)], space.bits_of(0), space.bits_of(other)
        more = chance.choice(np.arange(len(own), space.width), chance.integers(3)).tolist()
        match chance.integers(3) if seed % 2 else 0:
            case 0:
                builder.add_equalities([own], [far], weight)
            case 1:
                bits = [chance.choice(own), far[0], *more]
                builder.add_cubes([bits], chance.integers(2, size=(1, len(bits))), weight)
            case _:
                builder.add_parities([list({own[-1], far[0], *more})], weight)
    builder.add_cubes([[0]], True, [weights(chance)])
    codes = chance.random((200, space.width)) < chance.random((200, 1))
    return space, builder.build(), codes


WEIGHTS = [
    lambda chance: 1,
    lambda chance: int(chance.choice([-1, 1])),
    lambda chance: int(chance.integers(-9, 10)),
    lambda chance: float(chance.choice([0.3, -0.3, np.pi])),
]


@given(st.integers(0, 999), st.integers(2, 3), st.integers(1, 9), st.sampled_from(WEIGHTS))
def test_every_table_is_exact(seed, modulus, degree, weights):
    space, energy, codes = around_variable_0(seed, modulus, degree, weights)
    variable = local_laws(space, energy)[0]
    for design in table_designs(variable.law, energy):
        if design.table_size < 5000:
            turn = design.build(0.7, seed % 3 == 0)
            assert distance(space, energy, 0.7, variable, turn, codes) < 1e-13


def test_a_sum_of_table_entries_wraps_round_in_a_register_as_wide_as_their_spread():
    chance, builder, space = np.random.default_rng(0), EnergyBuilder(), Space.of_bits(range(7))
    for bits in ([0, 1, 2, 3], [0, 4, 5, 6]):
        builder.add_table(bits, chance.integers(8, size=16))
    energy, codes = builder.build(), chance.random((200, 7)) < 0.5
    variable = local_laws(space, energy)[0]
    designs = list(table_designs(variable.law, energy))
    assert min(design.table_size for design in designs) <= 32
    for design in designs:
        assert distance(space, energy, 0.7, variable, design.build(0.7, False), codes) < 1e-13


@given(st.integers(0, 999), st.sampled_from([0.0, 0.01, 0.7]))
@settings(max_examples=10)
def test_a_rounded_table_is_within_its_error(seed, beta):
    space, energy, codes = around_variable_0(seed, 2, 18, lambda chance: chance.normal(0, 0.1))
    variable = local_laws(space, energy)[0]
    design = min(
        rounded_table_designs(variable.law, energy, beta, 0.01), key=lambda d: d.table_size
    )
    found = distance(space, energy, beta, variable, design.build(beta, False), codes)
    assert found <= design.error + 1e-15 and design.error == (0.01 if beta else 0)


@settings(max_examples=4)
@given(
    st.integers(0, 999),
    st.sampled_from([2, 2, 3, 5]),
    st.sampled_from([*WEIGHTS, lambda chance: chance.normal(), lambda chance: chance.normal(0, 9)]),
    st.sampled_from([1e-9, 0.02, 0.7, 30, 1e9]),
    st.sampled_from([1e-3, 1e-5]),
)
@example(1, 2, lambda chance: chance.normal(), 0.7, 1e-14)
@example(2, 5, WEIGHTS[0], 0.7, 1e-3)
def test_a_computed_turn_is_within_its_error(seed, modulus, weights, beta, error):
    space, energy, codes = around_variable_0(seed, modulus, 12, weights)
    variable = local_laws(space, energy)[0]
    design = computed_design(variable.law, energy.unit, beta, error)
    turn = design.build(beta, seed % 3 == 0)
    assert turn.work == design.least_work
    assert distance(space, energy, beta, variable, turn, codes) <= design.error <= error
