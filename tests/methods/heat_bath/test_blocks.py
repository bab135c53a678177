"""From the text, against Q worked out one entry at a time from the definition of a scan."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qasmgen
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.chain import EnergyChain
from qasmgen.model.moves import Moves
from qasmgen.model.scan import scanned
from qasmgen.model.space import Space
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.reader import read_qasm
from tests.analysis import reference
from tests.dense import apply_table

MODELS = {
    "ring": reference.ring(4, beta=0.5),
    "glass": reference.glass(4, 1, beta=1.3),
    "colours": reference.potts(3, 3, [(0, 1), (1, 2)], beta=0.8),
    "hot": reference.ring(3, beta=0.0),
}


def columns_of(program, count):
    columns = np.eye(1 << sum(program.qubits.values()), count)
    return apply_table(flat_table(read_qasm(program.qasm)), columns)


def assert_is_polynomial(chain, degree=1, **options):
    program = qasmgen.compile(chain, **options)
    is_state = reference.listed(chain)[1]
    size = len(is_state)
    block = columns_of(program, size)[:size]
    matrix = (2 * reference.discriminant(chain) - np.eye(size))[np.ix_(is_state, is_state)]
    values, vectors = np.linalg.eigh(matrix)
    expected = vectors * np.polynomial.Chebyshev.basis(degree)(values) @ vectors.T
    np.testing.assert_allclose(block[np.ix_(is_state, is_state)], expected, atol=1e-11)
    np.testing.assert_allclose(block[np.ix_(~is_state, is_state)], 0, atol=1e-11)
    return program


@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("name", ["ring", "glass", "colours", "hot"])
def test_the_block_is_2q_less_the_identity(name, lazy, systematic):
    assert_is_polynomial(replace(scanned(MODELS[name], systematic=systematic), lazy=lazy))


@pytest.mark.parametrize("steps", [0, 1, 2, 3])
@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("name", ["ring", "glass"])
def test_a_walk_is_a_chebyshev_polynomial(name, lazy, steps):
    chain = replace(scanned(MODELS[name], systematic=True), lazy=lazy)
    assert_is_polynomial(chain, steps, emit="walk", steps=steps, basis="cx")


@st.composite
def models(draw):
    """Up to three bits of variables with 1 to 4 values, and any terms on those bits."""
    moduli = draw(st.sampled_from([(2,), (1, 2), (2, 2), (2, 2, 2), (3, 2), (2, 4), (5,)]))
    space, builder = Space(tuple(range(len(moduli))), moduli), EnergyBuilder()
    subsets = st.lists(st.integers(0, space.width - 1), min_size=1, unique=True)
    for bits, weight in draw(
        st.lists(st.tuples(subsets, st.sampled_from([1, -2, 0.37])), max_size=4)
    ):
        if draw(st.booleans()):
            builder.add_parities([bits], [weight])
        else:
            builder.add_cubes([bits], [[draw(st.booleans()) for _ in bits]], [weight])
    beta, lazy = draw(st.sampled_from([0.0, 0.7, 30.0])), draw(st.booleans())
    chain = EnergyChain(space, builder.build(), Moves.single_flips(1), beta=beta, lazy=lazy)
    return scanned(chain, systematic=draw(st.booleans()))


@pytest.mark.slow
@given(models(), st.sampled_from(["toffoli", "cx"]), st.integers(1, 3))
def test_any_small_model_has_the_right_walk_and_is_proved(chain, basis, steps):
    program = assert_is_polynomial(chain, steps, emit="walk", steps=steps, basis=basis)
    assert qasmgen.verify(program).proved


@pytest.mark.parametrize("systematic", [False, True])
def test_u_is_a_reflection_that_leaves_work_clean(systematic):
    program = qasmgen.compile(scanned(MODELS["glass"], systematic=systematic), basis="cx")
    free = 1 << program.qubits["sys"] + program.qubits["anc"]
    unitary = columns_of(program, free)[:free]
    np.testing.assert_allclose(unitary @ unitary, np.eye(free), atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("target", ["braket", "pennylane", "qasm2"])
@pytest.mark.parametrize("layout", ["flat", "nested"])
def test_every_target_and_layout(target, layout):
    chain = scanned(MODELS["glass"], systematic=True)
    program = assert_is_polynomial(chain, 2, emit="walk", steps=2, target=target, layout=layout)
    assert qasmgen.verify(program).proved


def test_at_infinite_temperature_no_neighbour_is_read():
    chain = qasmgen.loads("p cnf 3 3\n1 2 -3 0\n-1 2 0\n3 0\n", beta=0, scan="systematic")
    assert_is_polynomial(chain, optimize="gates")
    program = qasmgen.compile(chain, optimize="gates", uncompute="measure")
    assert not {"ry", "rz"} & program.gates.keys()
    assert qasmgen.verify(program).proved


def test_the_weights_of_the_flips_are_those_of_the_random_scan():
    chain = qasmgen.loads(
        "bits b[3]\nenergy b[0] * b[1] - b[2]\nmove flip(b[i]) for i in range(2)\n"
        "move flip(b[2]) weight 6\naccept glauber\n"
    )
    block = columns_of(qasmgen.compile(chain, method="heat-bath"), 8)[:8]
    np.testing.assert_allclose(block, 2 * reference.discriminant(chain) - np.eye(8), atol=1e-12)


@pytest.mark.parametrize("emit", ["walk", "anneal"])
@pytest.mark.parametrize(("method", "is_open"), [("heat-bath", True), ("coin", False)])
def test_a_scan_asks_for_a_reader_that_can_check_its_open_parts(emit, method, is_open):
    chain = qasmgen.ising({0: 1}, {(0, 1): -1, (1, 2): 1}, beta=0.5)
    manifest = qasmgen.compile(chain, method=method, emit=emit).manifest
    assert manifest.get("algorithm", {}).get("open_parts", False) == is_open
    assert (manifest["format"] == 3) == is_open
