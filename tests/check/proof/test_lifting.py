"""The steps that the prover reads are the gates of the text, global phase included."""

import numpy as np
import pytest

from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.judge.check.proof.cutting import unwrapped
from qasmgen.judge.check.proof.lifting import lift
from qasmgen.judge.check.proof.steps import Invert, Phase, Rotate
from tests.check.circuits import margolus, random_gates, toffoli
from tests.dense import apply_table

WIDTH = 5
CODES = np.arange(1 << WIDTH)
BITS = CODES >> np.arange(WIDTH)[:, None] & 1


def unitary(table):
    return apply_table(table, np.eye(len(CODES), dtype=complex))


def unitary_of_steps(lifted):
    matrix = np.exp(1j * lifted.phase) * np.eye(len(CODES))
    for step in lifted.steps:
        if isinstance(step, Rotate):
            entries = step.matrices[
                (1 << np.arange(len(step.controls))) @ BITS[list(step.controls)]
            ]
            own, partner = BITS[step.target], matrix[CODES ^ 1 << step.target]
            matrix = (
                entries[CODES, own, own, None] * matrix
                + entries[CODES, own, 1 - own, None] * partner
            )
            continue
        holds = sum(BITS[list(term)].prod(axis=0) for term in step.where) % 2
        if isinstance(step, Phase):
            matrix = np.exp(1j * step.angle * holds)[:, None] * matrix
        else:
            matrix = matrix[CODES ^ holds << step.target]
    return matrix


def mixture(rng):
    parts = []
    for _ in range(8):
        a, b, c = rng.choice(WIDTH, 3, replace=False)
        ops = [[Op.X, Op.CX, Op.RY], [Op.X, Op.CRY, Op.Z, Op.RZ], list(map(Op, range(1, 21)))]
        spelled = [margolus(a, b, c), toffoli(a, b, c), gates.inverse(toffoli(a, b, c))]
        halves = np.split(spelled[rng.integers(3)], [rng.integers(8)])
        between = random_gates(rng, WIDTH, rng.integers(4) ** 2, ops[rng.integers(3)])
        turn = gates.ry(rng.normal(), c)
        parts += [halves[0], between, halves[1], gates.x(c), turn, gates.x(c), turn, turn][
            : rng.integers(3, 9)
        ]
    return gates.join(*parts)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_lifting_and_unwrapping_keep_the_unitary(seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        table = mixture(rng)
        lifted = lift(unwrapped(table))
        assert np.abs(unitary_of_steps(lifted) - unitary(table)).max() < 1e-12
        assert lifted.slack < 1e-11


def test_toffolis_whose_ends_cancelled_are_still_logic():
    first, second = margolus(0, 1, 2), margolus(3, 1, 2)
    table = gates.join(first[:-2], gates.x(1), gates.x(2), second[2:], toffoli(0, 2, 4))
    lifted = lift(table)
    assert {type(step) for step in lifted.steps} == {Invert, Phase}
    assert np.abs(unitary_of_steps(lifted) - unitary(table)).max() < 1e-12
