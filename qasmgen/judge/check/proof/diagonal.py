"""Proves that gates change no qubit and only negate stated inputs, as 2Π − I does."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from qasmgen.ir.gates import Table
from qasmgen.judge.check.proof.cells import add_phases, distance
from qasmgen.judge.check.proof.lifting import lift
from qasmgen.judge.check.proof.logic import FALSE, MOST_NODES, Logic
from qasmgen.judge.check.proof.machine import paths_needed, run
from qasmgen.judge.check.proof.unproved import MOST_SUSPECTS, Doubt, Unproved

_NODES_PER_STEP = 1 << 12
_MOST_SPREAD = 1e-10


def prove_diagonal(
    table: Table,
    width: int,
    free: int,
    negated: Callable[[Logic, list[int]], int],
    deadline: Any,
    ones: tuple[int, ...] = (),
    angle: float = math.pi,
) -> tuple[float, float]:
    """The gates' global phase, and a bound on their distance in norm from what is claimed.

    The first `free` qubits take every value, and `negated` gives the inputs that get e^(i·angle)
    from their functions. The other qubits enter as 0, but for those in `ones`.
    """
    lifted = lift(table)
    if paths_needed(lifted):
        raise Unproved("there are rotations where only logic and phases were expected")
    logic = Logic(free, deadline, min(_NODES_PER_STEP * (len(table) + free + 8), MOST_NODES))
    inputs = [*logic.variables.tolist(), *(int(qubit in ones) for qubit in range(free, width))]
    trace = run(logic, lifted, list(np.array(inputs)[:, None]))
    try:
        changes = [logic.differ(f, int(g[0])) for f, g in zip(inputs, trace.wires, strict=True)]
        if wrong := [f for f in (*changes, *(int(g[0]) for g in trace.not_zero)) if f != FALSE]:
            raise Doubt("a qubit is changed where only phases were expected", *wrong)
        constant, terms = trace.phases_in(0)
        sign = negated(logic, inputs[:free])
        phases = add_phases(logic, constant, terms | {sign: terms.get(sign, 0) - angle}, 0)
        angles = np.concatenate(list(phases.cells.values()))
        if (spread := distance(angles - angles[0])) > _MOST_SPREAD:
            raise Doubt("a phase is not the one expected", *phases.cells)
    except Doubt as doubt:
        raise Unproved(
            doubt.reason, [logic.example(f) for f in doubt.where[:MOST_SUSPECTS]]
        ) from None
    return lifted.phase + float(angles[0]), lifted.slack + phases.slack + phases.spread + spread
