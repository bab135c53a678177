"""Two runs from the same inputs are one operator if their sums over paths agree, part by part."""

import math

import numpy as np

from qasmgen.judge.check.proof.cells import Phases, add_phases, distance, spelling
from qasmgen.judge.check.proof.lanes import Lanes
from qasmgen.judge.check.proof.logic import Logic
from qasmgen.judge.check.proof.machine import Trace
from qasmgen.judge.check.proof.unproved import Doubt, Unproved


def distance_between(
    lanes: Lanes, one: Trace, other: Trace, phase: float, allowed: float, reason: str
) -> float:
    """A bound on how far e^(i·phase) times `one` is from `other`, on any input."""
    if _shape(one) != _shape(other):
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
    if gap > allowed:
        raise Unproved(reason)
    gaps = []
    for lane in range(1 if one is other else len(lanes.codes)):
        with lanes.suspecting(lane):
            turned = phase + one.phase - other.phase
            phases = _phases_between(lanes, lane, one, other, turned)
            gaps.append(_phase_gap(lanes.logic, phases, len(one.openings), allowed, reason))
    return gap + max(gaps) + one.slack + other.slack


def _phases_between(lanes: Lanes, lane: int, one: Trace, other: Trace, phase: float) -> Phases:
    if one is other:
        return add_phases(lanes.logic, phase, {}, 0)
    constant, terms = one.phases_in(lane, less=other)
    return add_phases(lanes.logic, constant + phase, terms, lanes.splitter)


def _phase_gap(logic: Logic, phases: Phases, rotations: int, allowed: float, reason: str) -> float:
    cell, angles = max(phases.cells.items(), key=lambda item: distance(item[1]))
    if distance(angles) > allowed:
        worst = spelling(logic, phases.variables, int(np.argmin(np.cos(angles))))
        raise Doubt(reason, logic.both(cell, worst))
    # Each rotation can multiply the sum of the paths' sizes by √2. A constant phase is not summed.
    varying = max(distance(each - angles[0]) for each in phases.cells.values()) + phases.spread
    varying *= not (phases.is_exact and varying < np.pi / 8)
    return distance(angles[:1]) + varying * math.sqrt(2) ** rotations + phases.slack


def _shape(trace: Trace) -> list[tuple[int, int, list[int]]]:
    return [
        (each.target, each.variable, [len(controls) for controls, _ in each.factors])
        for each in trace.openings
    ]
