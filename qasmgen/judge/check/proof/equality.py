"""Two runs from the same inputs are one operator if their sums over paths agree, part by part."""

import numpy as np

from qasmgen.judge.check.proof.cells import add_phases, distance, spelling
from qasmgen.judge.check.proof.lanes import Lanes
from qasmgen.judge.check.proof.machine import Trace
from qasmgen.judge.check.proof.rare import odd_cells
from qasmgen.judge.check.proof.unproved import Doubt, Unproved

_MOST_GAP = 1e-10


def distance_between(lanes: Lanes, one: Trace, other: Trace, phase: float, reason: str) -> float:
    """A bound on how far e^(i·phase) times `one` is from `other`, on any input."""
    if _shape(one) != _shape(other):
        for lane in range(len(lanes.codes)):
            with lanes.suspecting(lane):
                if cells := odd_cells(lanes.logic, one.phases_in(lane)[1]):
                    raise Doubt(reason, *cells)
        raise Unproved(reason)
    pairs, gap = list(zip(one.wires, other.wires, strict=True)), 0.0
    for first, second in zip(one.openings, other.openings, strict=True):
        pairs.append((first.before, second.before))
        for (controls, matrices), (others, seconds) in zip(
            first.factors, second.factors, strict=True
        ):
            pairs += zip(controls, others, strict=True)
            gap += 2 * float(np.abs(matrices - seconds).max())
    lanes.require_equal(pairs, reason)
    if gap > _MOST_GAP:
        raise Unproved(reason)
    gaps = []
    for lane in range(1 if one is other else len(lanes.codes)):
        with lanes.suspecting(lane):
            gaps.append(
                _phase_gap(lanes, lane, one, other, phase + one.phase - other.phase, reason)
            )
    return gap + max(gaps) + one.slack + other.slack


def _phase_gap(
    lanes: Lanes, lane: int, one: Trace, other: Trace, phase: float, reason: str
) -> float:
    logic = lanes.logic
    (constant, terms), (subtracted, others) = one.phases_in(lane), other.phases_in(lane)
    for function, angle in others.items():
        terms[function] = terms.get(function, 0.0) - angle
    phases = add_phases(
        logic, constant - subtracted + phase, terms, lanes.layout.narrow, lanes.renaming(lane)
    )
    cell, angles = max(phases.cells.items(), key=lambda item: distance(item[1]))
    if distance(angles) > _MOST_GAP:
        worst = spelling(logic, phases.variables, int(np.argmin(np.cos(angles))))
        raise Doubt(reason, logic.both(cell, worst))
    # Each rotation can multiply the sum of the paths' sizes by √2. A constant phase is not summed.
    is_constant = len(phases.cells) == len(angles) == 1 and not phases.spread
    paths = 1.0 if is_constant else 2.0 ** (len(one.openings) / 2)
    return (distance(angles) + phases.spread) * paths + phases.slack


def _shape(trace: Trace) -> list[tuple[int, int, list[int]]]:
    return [
        (each.target, each.variable, [len(controls) for controls, _ in each.factors])
        for each in trace.openings
    ]
