"""Proves on variables of its own that a batch does register += Σ weight × bit, modulo 2^width."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from qasmgen.judge.check.proof.cells import add_phases
from qasmgen.judge.check.proof.counter import added
from qasmgen.judge.check.proof.logic import Logic
from qasmgen.judge.check.proof.machine import Trace, run
from qasmgen.judge.check.proof.steps import Lifted, Step, Sum
from qasmgen.judge.check.proof.unproved import Doubt, Unproved
from qasmgen.judge.work import Work

_NODES = 1 << 20
_WIDEST_REGISTER = 40


@dataclass(frozen=True)
class Lemma:
    """The batch is a phase on each bit of the register, the addition, and such phases again.

    Those phases are left where gates of neighbouring batches have cancelled.
    """

    before: tuple[float, ...]
    addition: Sum
    after: tuple[float, ...]
    phase: float
    slack: float


def prove_addition(steps: list[Step], bits: int, width: int, work: Work) -> Lemma | None:
    """The first qubits are the bits. Of the others, those that can change are the register."""
    lifted, logic = Lifted(steps, 0.0, 0.0), Logic(width, work, _NODES)
    start = np.where(np.arange(width) < bits, logic.variables, 0)
    with suppress(Unproved, Doubt):
        while True:
            trace = run(logic, lifted, list(start[:, None]))
            end = np.concatenate(trace.wires)
            changed = np.flatnonzero(end != start)
            if not 0 < len(changed) <= _WIDEST_REGISTER or changed[0] < bits:
                return None
            if start[changed].all():
                break
            start[changed] = logic.variables[changed]

        # The order of the register and the weights are guessed, and then checked.
        register = sorted(
            changed.tolist(), key=lambda q: (logic.support(int(end[q])) >> bits).bit_count()
        )
        units = np.array(run(logic, lifted, list(np.eye(width, bits, dtype=np.int64))).wires)
        weights = (1 << np.arange(len(register))) @ units[register]
        wanted = list(start[register, None])
        for bit in reversed(range(bits)):
            wanted = added(logic, wanted, start[[bit]], weights[[bit]])
        if (np.concatenate(wanted) == end[register]).all() and not trace.not_zero:
            clean = tuple(np.flatnonzero(start == 0).tolist())
            addition = Sum(tuple(register), tuple(range(bits)), clean, tuple(weights.tolist()))
            return _with_phases(
                logic, trace, addition, start[register].tolist(), end[register].tolist()
            )
    return None


def _with_phases(
    logic: Logic, trace: Trace, addition: Sum, start: list[int], end: list[int]
) -> Lemma | None:
    constant, terms = trace.phases_in(0)
    angles = []
    for function in (*start, *end):
        # [NOT g] = 1 − [g]
        angle = terms.pop(function & ~1, 0.0)
        constant += angle * (function & 1)
        angles.append(-angle if function & 1 else angle)
    rest = add_phases(logic, constant, terms, 0)
    if len(rest.cells) > 1:
        return None
    (phase,), before, after = *rest.cells.values(), angles[: len(start)], angles[len(start) :]
    return Lemma(tuple(before), addition, tuple(after), float(phase), rest.slack + rest.spread)
