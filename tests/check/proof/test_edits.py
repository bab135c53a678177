"""On hundreds of edits of small circuits, the verdict is that of a plain dense simulation."""

from collections import Counter

import numpy as np
import pytest

from qasmgen.ir import gates
from qasmgen.ir.gates import ARITY, HAS_ANGLE, Op
from qasmgen.judge.check.encoding import check_block, check_walk
from qasmgen.judge.check.proof.block import prove
from qasmgen.judge.check.proof.unproved import Unproved
from qasmgen.judge.check.tolerance import Tolerance
from qasmgen.judge.work import Work
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.listing import Listing
from qasmgen.output.qasm.reader import read_qasm
from tests.check.circuits import random_gates
from tests.check.texts import compiled
from tests.dense import apply_table

pytestmark = pytest.mark.slow

LOGIC = [Op.X, Op.Z, Op.S, Op.CX, Op.CZ, Op.CCX, Op.SWAP, Op.CSWAP]


def edited(table, width, rng):
    """One gate is dropped, moved, rewired or turned; or a gate, or a pair of them, is put in."""
    place, kind = rng.integers(len(table)), rng.integers(7)
    head, own, tail = table[:place], table[place : place + 1].copy(), table[place + 1 :]
    reach = rng.integers(4)
    if kind == 0:
        return gates.join(head, tail)
    if kind == 1:
        return gates.join(head, tail[: reach + 1], own, tail[reach + 1 :])
    if kind == 2 and HAS_ANGLE[own["op"][0]]:
        own["angle"] += rng.choice([1e-3, np.pi, 2 * np.pi, 4 * np.pi])
    elif kind <= 3:
        arity = ARITY[own["op"][0]]
        operands = own["qubits"][0, :arity] if rng.random() < 0.5 else np.arange(width)
        own["qubits"][0, :arity] = rng.permutation(operands)[:arity]
    elif kind == 4:
        own = gates.join(random_gates(rng, width, 1), own)
    else:
        extra = random_gates(rng, width, 1, LOGIC)
        undone = gates.inverse(extra) if kind == 5 else gates.EMPTY
        return gates.join(head, extra, own, tail[:reach], undone, tail[reach:])
    return gates.join(head, own, tail)


class Judge:
    """Applies the gates to every value of `sys` and `anc`."""

    def __init__(self, table, manifest):
        self.width, self.states = sum(manifest.qubits.values()), 1 << manifest.qubits["sys"]
        self.start = np.eye(1 << self.width, self.states << manifest.qubits["anc"], dtype=complex)
        if manifest.options.emit == "walk":
            self.start[:, self.states :] *= -1
        self.block = apply_table(table, self.start)[: self.states, : self.states]

    def __call__(self, table):
        """The global phase but for which the text is right, if there is one."""
        found, free = apply_table(table, self.start), self.start.shape[1]
        phase = np.angle(np.vdot(self.block, found[: self.states, : self.states]))
        found = found * np.exp(-1j * phase)
        gaps = (
            found[: self.states, : self.states] - self.block,
            found[free:],
            found[:free] - found[:free].conj().T,
        )
        return phase if max(np.abs(gap).max(initial=0) for gap in gaps) < 1e-9 else None


@pytest.mark.parametrize(
    ("model", "options", "count"),
    [
        ("two bits", {"method": "coin"}, 70),
        ("two bits", {"method": "coin", "emit": "walk", "basis": "cx"}, 40),
        ("two spins", {"method": "coin", "optimize": "gates"}, 70),
        ("two spins", {"method": "hadamard"}, 80),
        ("two spins", {"method": "hadamard", "emit": "walk", "basis": "cx"}, 40),
    ],
)
def test_the_prover_agrees_with_exhaustive_simulation(model, options, count):
    text, manifest = compiled(model, **options)
    table, rng, tally = flat_table(read_qasm(text)), np.random.default_rng(0), Counter()
    judge, is_walk = Judge(table, manifest), "emit" in options
    for number in range(count):
        mutant = edited(table, judge.width, rng)
        truth, claim = judge(mutant), "step" if is_walk else "block"
        try:
            phase = prove(mutant, judge.width, manifest, claim, (), Work(1e6), Tolerance()).phase
        except Unproved:
            phase = None
        else:
            assert truth is not None, number
            assert np.exp(1j * phase) == pytest.approx(np.exp(1j * truth)), number
        tally["wrong" if truth is None else "unproved" if phase is None else "proved"] += 1
        # What the diagrams leave open, `verify` settles by simulating every input.
        if number % 40 == 0 or (phase is None and truth is not None):
            listing = Listing(manifest.qubits, {}, (mutant,))
            check = check_walk if is_walk else check_block
            report = check(listing, manifest, seconds=1e6, seed=0, foreign=True)
            assert report.proved == report.ok == (truth is not None), number
    assert tally["wrong"] > count / 2
    assert tally["proved"] > tally["unproved"]
