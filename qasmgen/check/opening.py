"""Finds the 2Π − I that opens a step of the walk, and checks it apart from U.

Alone, it can be tried on far more values of `anc`. And without it U† ends with its own gates, so
that `anc` can be projected as early as in U.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from numpy.random import Generator, default_rng

from qasmgen.arrays import Bits, unpack
from qasmgen.check import faults, inputs, wording
from qasmgen.check.comparison import finding, widest_gap
from qasmgen.check.report import Finding
from qasmgen.check.sampling import Budget, Inputs, Outcome, sample
from qasmgen.check.subject import TOLERANCE, Subject
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.simulator.branches import FIRST_QUBIT
from qasmgen.simulator.decoding import decode, without_swaps
from qasmgen.simulator.instructions import ONE

_MOST_GATES_PER_QUBIT = 400
_MOST_BRANCHES = 256
_MOST_CANDIDATES = 16
_WIDEST_LISTED = 20
_BITS_AT_ONCE = 1 << 22


def split_step(step: Subject, budget: Budget, seed: int) -> tuple[Finding | None, Subject]:
    """The finding on the opening, if there seems to be one, and U if that passed; else the step."""
    head, tail = np.split(step.table, [_MOST_GATES_PER_QUBIT * len(step.anc)])
    is_phase = head["op"] == Op.GPHASE
    plain, found = without_swaps(head[~is_phase]), None
    for length, phase in islice(_candidates(step, plain, default_rng(seed)), _MOST_CANDIDATES):
        opening = step.of_gates(gates.join(plain[:length], gates.gphase(-phase)))
        found = _check_opening(opening, budget, seed)
        if found.status == "passed":
            phases = gates.join(head[is_phase], gates.gphase(phase - step.phase))
            return found, step.of_gates(gates.join(plain[length:], tail, phases))
    return found, step


def _check_opening(opening: Subject, budget: Budget, seed: int) -> Finding:
    def trial(codes: Bits, _numbers: range) -> tuple[int, Sequence[Outcome]]:
        start = opening.start(codes)
        end, peak = opening.plan.trace(start, budget.deadline, None)
        expected = start.times(np.where(start.are_zero(opening.anc), 1, -1))
        gap = widest_gap(expected, end, TOLERANCE + opening.allowance)
        if gap.is_tolerable:
            return peak, [gap.success()]
        return peak, [faults.wrong_entry(opening, start, gap, "2Π − I")]

    sys, anc = len(opening.sys), len(opening.anc)
    size = max(_BITS_AT_ONCE // (sys + anc), 1)
    if anc <= _WIDEST_LISTED:
        codes, things = _every_anc(sys, anc, seed), "values of anc, each with a random sys"
    else:
        codes = inputs.any_codes(sys, anc, size, default_rng(seed))
        things = "values of sys and anc"
    tally = sample("Checking: 2Π − I", codes, trial, budget, size, opening.words)
    if not tally.outcomes:
        return Finding("opening", "inconclusive", str(tally.obstacle))
    claim = f"the step opens with 2Π − I on {wording.coverage(tally.covered, codes.total, things)}"
    return finding("opening", claim, tally.outcomes[0], tally, is_all=False)


def _every_anc(sys: int, anc: int, seed: int) -> Inputs:
    """Those with the fewest ones come first."""
    numbers = np.argsort(np.bitwise_count(np.arange(1 << anc)), kind="stable")

    def rows(batch: range) -> Bits:
        states = default_rng([seed, batch.start]).integers(
            2, size=(len(batch), sys), dtype=np.bool_
        )
        return np.hstack([states, unpack(numbers[batch.start : batch.stop], anc)])

    return Inputs(len(numbers), len(numbers), rows)


def _candidates(step: Subject, head: gates.Table, rng: Generator) -> Iterator[tuple[int, float]]:
    """The length and global phase of each opening that acts as 2Π − I on one test state.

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
                yield gate + 1, float(np.angle(ratios[0]))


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
