"""`--controlled`: the text acts as the plain one where clock[0] is 1, and not at all elsewhere."""

import numpy as np
import pytest

import qasmgen
from qasmgen.ir import gates
from qasmgen.model.moves import Moves
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.reader import read_qasm
from tests.blocks.emitted import Emitted
from tests.methods.models import by_each_strategy, random_chain, random_energy, random_moves

pytestmark = pytest.mark.slow

TASKS = [{"emit": "block"}, *({"emit": "walk", "steps": steps} for steps in (0, 1, 2, 3))]


def assert_controls(controlled, plain, rng):
    """On a few basis states, with ancillas that are not 0."""
    controlled, plain = Emitted(controlled), Emitted(plain)
    states = np.zeros((1 << plain.sys + plain.anc, 1))
    states[[0, *rng.integers(len(states), size=2)], 0] = rng.normal(size=3)
    np.testing.assert_allclose(controlled.apply(states, clock=0), states, atol=1e-10)
    np.testing.assert_allclose(controlled.apply(states, clock=1), plain.apply(states), atol=1e-10)


@pytest.mark.parametrize("method", ["hadamard", "hadamard-svd", "coin", "szegedy", "spectral"])
@pytest.mark.parametrize("seed", range(5))
def test_every_strategy(method, seed):
    rng = np.random.default_rng(seed)
    width = 2 if method in ("hadamard-svd", "szegedy") else 3
    energy = random_energy(rng, width, longest=2 + (seed == 4), terms=2)
    moves = random_moves(rng, width) if seed % 3 == 1 else Moves.single_flips(width)
    chain = random_chain(rng, width, energy, moves)
    options = {"basis": ["toffoli", "cx"][seed % 2], "layout": "flat", **TASKS[seed]}
    plain = by_each_strategy(chain, method, **options)
    for name, program in by_each_strategy(chain, method, controlled=True, **options).items():
        assert_controls(program, plain[name], rng)


@pytest.mark.parametrize("task", TASKS, ids=str)
def test_the_algebra(task):
    rng = np.random.default_rng(0)
    a, b = (qasmgen.encode(rng.normal(size=(2, 2)) + 1j * rng.normal(size=(2, 2))) for _ in "ab")
    for block in (0.3j * a, (a @ b).hadamard(a) - b, a.hermitian().walk(2)):
        block = block if task["emit"] == "block" else block.hermitian()
        programs = (
            qasmgen.compile(block, controlled=is_on, layout="flat", **task)
            for is_on in (True, False)
        )
        assert_controls(*programs, rng)


@pytest.mark.parametrize("method", ["hadamard", "coin", "szegedy"])
def test_a_control_costs_little(method, tmp_path):
    edges = [f"{a} {b} 1\n" for a in range(1, 25) for b in range(1, a) if (a * b + a + b) % 3]
    (tmp_path / "g.txt").write_text(f"24 {len(edges)}\n" + "".join(edges))
    chain = qasmgen.load(tmp_path / "g.txt")
    options = {"method": method, "emit": "walk", "optimize": "gates"}
    plain, controlled = (
        flat_table(read_qasm(qasmgen.compile(chain, controlled=is_on, **options).qasm))["op"]
        for is_on in (False, True)
    )
    assert len(controlled) < 1.1 * len(plain)
    assert (gates.ARITY[controlled] == 3).sum() <= (gates.ARITY[plain] == 3).sum() + 20
