"""The steps that replace adders and mirrored gates do what the gates do."""

import numpy as np
import pytest

from qasmgen.base.arrays import pack, unpack
from qasmgen.construct.circuits.arithmetic import add_constants
from qasmgen.construct.circuits.counting import add_up
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.ir.scratch import Scratch
from qasmgen.judge.check.proof.adders.restoring import restored
from qasmgen.judge.check.proof.adders.rewriting import Adders
from qasmgen.judge.check.proof.lifting import lift
from qasmgen.judge.check.proof.mirror import around_frame, symmetric
from qasmgen.judge.check.proof.steps import Sum
from qasmgen.judge.work import Work
from tests.check.circuits import random_gates, toffoli
from tests.dense import apply_table

EXACT = dict.fromkeys((Op.AND, Op.UNAND, Op.RCCX), Op.CCX)


def images(steps, codes):
    """What toggles and sums make of each row; or None if a sum finds a clean qubit dirty."""
    bits = codes.T.astype(np.int64)
    for step in steps:
        if not isinstance(step, Sum):
            bits[step.target] ^= sum(bits[list(term)].prod(axis=0) for term in step.where) % 2
        elif bits[list(step.clean)].any():
            return None
        else:
            total = pack(bits[list(step.register)].T) + step.weights @ bits[list(step.inputs)]
            bits[list(step.register)] = unpack(total, len(step.register)).T
    return bits


def spoiled(table, width, rng):
    place = rng.integers(len(table))
    extra = random_gates(rng, width, rng.integers(2), [Op.X, Op.CX, Op.CCX])
    return gates.join(table[:place], extra, table[place + (not len(extra)) :])


@pytest.mark.parametrize("is_tree", [False, True])
def test_a_sum_stands_only_for_gates_that_make_it(is_tree):
    rng, free = np.random.default_rng(0), 9
    if is_tree:
        scratch = Scratch(free)
        copies = scratch.take(free)
        table, register = add_up([copies[:5], copies[5:7], copies[7:], copies[:0]], scratch)
        table, width = gates.join(gates.cx(np.arange(free), copies), table), scratch.next
    else:
        register, carries, width = free + np.arange(5), free + 5 + np.arange(2), free + 7
        adders = (add_constants(rng.integers(-9, 9, 1), register, q, carries) for q in range(free))
        table = gates.join(*adders)
    table = gates.renamed(table, EXACT)
    codes = np.pad(unpack(np.arange(1 << free), free), ((0, 0), (0, width - free)))
    sums = []
    for edited in [table, *(spoiled(table, width, rng) for _ in range(25))]:
        lifted, adders = lift(edited), Adders(width, range(free), (), frozenset(), Work(1e6))
        steps = adders.summed(lifted, register.tolist() if is_tree else None).steps
        found, seen = images(steps, codes), register if is_tree else slice(None)
        assert found is None or (found[seen] == images(lifted.steps, codes)[seen]).all()
        sums.append(sum(isinstance(step, Sum) for step in steps))
    assert sums[0] >= (1 if is_tree else free - 1)


def test_restoring_shared_gates_keeps_the_permutation():
    rng, codes, grown = np.random.default_rng(0), unpack(np.arange(1 << 7), 7), 0
    for _ in range(100):
        steps = lift(random_gates(rng, 7, 25, [Op.X, Op.CX, Op.CX, Op.CCX])).steps
        again = restored(steps, range(4), {4}, {5})
        assert (images(again, codes) == images(steps, codes)).all()
        grown += len(again) > len(steps)
    assert grown > 20


def test_a_frame_may_be_undone_in_another_spelling():
    rng, identity, framed = np.random.default_rng(0), np.eye(1 << 6, dtype=complex), 0
    for number in range(12):
        parts = [toffoli(*rng.choice(5, 3, replace=False)) for _ in range(3)]
        table = gates.join(*parts, gates.cx(0, 5), *parts[::-1])
        table = spoiled(table, 5, rng) if number else table
        if found := around_frame(table, np.array([5]), Work(1e6)):
            frame, centre, phase, slack = found
            again = gates.join(frame, centre, gates.inverse(frame), gates.gphase(phase))
            gap = np.abs(apply_table(again, identity) - apply_table(table, identity)).max()
            assert max(gap, slack) < 1e-12
            framed += len(centre) == 1
        respelled, phase, _ = symmetric(table, Work(1e6))
        gap = np.exp(1j * phase) * apply_table(respelled, identity) - apply_table(table, identity)
        assert np.abs(gap).max() < 1e-12
    assert framed
