"""Finds the 2Π − I that opens a step of the walk and proves it, where U can only be sampled.

Without it U† ends with its own gates, so that `anc` can be projected as early as in U.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.random import Generator, default_rng

from qasmgen.base.arrays import Bits
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.judge.check import inputs, wording
from qasmgen.judge.check.comparison import proved
from qasmgen.judge.check.proof.network import prove_outer
from qasmgen.judge.check.proof.unproved import Unproved
from qasmgen.judge.check.report import Finding
from qasmgen.judge.check.subject import Subject
from qasmgen.judge.check.tolerance import TOLERANCE
from qasmgen.judge.simulator.branches import FIRST_QUBIT
from qasmgen.judge.simulator.decoding import decode, without_swaps
from qasmgen.judge.simulator.instructions import ONE
from qasmgen.judge.work import Work

_MOST_GATES_PER_QUBIT = 400
_MOST_BRANCHES = 256
_MOST_CANDIDATES = 16
_PROOF_SECONDS = 20


def split_step(step: Subject, seed: int) -> tuple[Finding | None, Subject, list[Bits]]:
    """Returns a proof of the opening and U, or else the whole step and inputs that look wrong."""
    head, tail = np.split(step.table, [_MOST_GATES_PER_QUBIT * len(step.anc)])
    is_phase = head["op"] == Op.GPHASE
    plain, suspects = without_swaps(head[~is_phase]), list[Bits]()
    sizes, work = (len(step.sys), len(step.anc)), Work(_PROOF_SECONDS)
    for length in islice(_candidates(step, plain, default_rng(seed)), _MOST_CANDIDATES):
        try:
            phase, _ = prove_outer(plain[:length], step.width, *sizes, work, reflects=True)
        except Unproved as stop:
            suspects += stop.suspects
            continue
        total = 1 << step.free_width
        found = proved("opening", "the step opens with 2Π − I", total, "values of sys and anc")
        phases = gates.join(head[is_phase], gates.gphase(phase - step.phase))
        return found, step.of_gates(gates.join(plain[length:], tail, phases)), []
    return None, step, suspects


def _candidates(step: Subject, head: gates.Table, rng: Generator) -> Iterator[int]:
    """The length of each opening that acts as 2Π − I on one test state.

    That state is a dictionary, as it is read after every gate.
    """
    codes = inputs.any_codes(len(step.sys), len(step.anc), 8, rng)
    rows = codes.rows(range(codes.drawable))
    keys = [int(wording.bit_string(row[::-1]), 2) << FIRST_QUBIT for row in rows]
    state = dict(zip(keys, np.exp(2j * np.pi * rng.random(len(keys))).tolist(), strict=True))
    wanted = {k: -a if k >> FIRST_QUBIT + len(step.sys) else a for k, a in state.items()}
    decoded = decode(head)
    matrices, tolerance = decoded.matrices.tolist(), TOLERANCE + step.allowance
    for gate, wires in enumerate(decoded.wires.tolist()):
        state = _after(state, matrices[decoded.kinds[gate]], *wires)
        if len(state) > _MOST_BRANCHES:
            break
        if state.keys() == wanted.keys():
            ratios = np.array([state[key] / wanted[key] for key in keys])
            if np.abs(ratios - ratios[0]).max() <= tolerance:
                yield gate + 1


def _after(
    state: dict[int, complex], matrix: list[list[complex]], target: int, *controls: int
) -> dict[int, complex]:
    needed = sum(1 << control for control in controls if control != ONE)
    result: dict[int, complex] = defaultdict(complex)
    for key, amplitude in state.items():
        if key & needed != needed:
            result[key] += amplitude
            continue
        for bit in (0, 1):
            result[key & ~(1 << target) | bit << target] += (
                matrix[bit][key >> target & 1] * amplitude
            )
    return {key: amplitude for key, amplitude in result.items() if abs(amplitude) > TOLERANCE}
