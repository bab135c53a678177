"""Turns gates into instructions. Gates whose product splits no branch become monomial ones."""

from itertools import chain
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.judge.simulator.decoding import CX_KIND, X_KIND, ZERO_KIND, Decoded, impurity
from qasmgen.judge.simulator.dense import find_dense_stretches
from qasmgen.judge.simulator.emission import Emitter
from qasmgen.judge.simulator.instructions import (
    FLIP,
    ONE,
    PHASE,
    ROUNDING,
    Instructions,
    Mixing,
    turns_of,
)
from qasmgen.judge.simulator.multiplexors import find_multiplexors
from qasmgen.judge.simulator.windows import MOST_VARIABLES, Automaton, Window
from qasmgen.judge.simulator.wiring import Links, link

Variable: TypeAlias = list[int]
"""The controls whose parity it is, each as 2 · gate + place."""

_SLACK_PER_IMPURITY = 1.1
"""The distance from a monomial unitary is at most this multiple of its first-order term."""


def fuse(gates: Decoded, first_note: int, leeway: float) -> tuple[Instructions, float]:
    """The instructions, and a bound on how far they are from the gates, in operator norm.

    That is 0 unless `leeway` lets windows that are nearly monomial be taken as monomial.
    """
    emitter = Emitter(first_note)
    links = link(gates)
    is_left = gates.kinds != ZERO_KIND
    emitter.trap(np.flatnonzero(~is_left), gates.wires[~is_left, 1])
    for start, stop, mixing in chain(
        find_multiplexors(gates), find_dense_stretches(gates, is_left)
    ):
        emitter.mix(start, mixing)
        is_left[start:stop] = False
    links.following[~is_left[links.following]] = -1
    follower = _Follower(gates, links, emitter, max(leeway, ROUNDING))
    left = is_left.data
    for opener in np.flatnonzero((impurity(gates.matrices) > 0)[gates.kinds] & is_left).data:
        if left[opener]:
            last = follower.follow(opener)
            while 0 <= opener <= last:
                left[opener] = False
                opener = follower.following[opener]
    _emit_single_gates(gates, np.flatnonzero(is_left), emitter)
    return emitter.finish(), follower.slack


def _emit_single_gates(gates: Decoded, chosen: Ints, emitter: Emitter) -> None:
    """Monomial gates outside any window: a phase on the controls, one on the target, a flip."""
    m = gates.matrices
    flips = m[:, 0, 0] == 0
    from_zero = turns_of(np.angle(np.where(flips, m[:, 1, 0], m[:, 0, 0])))
    from_one = turns_of(np.angle(np.where(flips, m[:, 0, 1], m[:, 1, 1])))
    steps = ((PHASE, from_zero, False), (PHASE, from_one - from_zero, True), (FLIP, flips, True))
    for kind, turns, on_target in steps:
        times = chosen[(turns != 0)[gates.kinds[chosen]]]
        target, first, second = gates.wires.take(times, axis=0).T
        operands = (target if on_target else ONE, first, second)
        emitter.add(times, kind, operands, turns[gates.kinds[times]])


class _Follower:
    """Follows the target of a gate that splits, window by window, until the frame is monomial."""

    def __init__(self, gates: Decoded, links: Links, emitter: Emitter, allowed: float) -> None:
        # Memory views give Python integers, several times as fast as indexing an array.
        self.following = links.following.data
        self._kinds = gates.kinds.data
        self._targets = gates.wires[:, 0].copy().data
        self._controls = gates.wires[:, 1:].flatten().data
        self._expiries = links.expiries.ravel().data
        self._literals = links.literals.ravel().data
        self._automaton = Automaton(gates.matrices)
        self._emitter = emitter
        self._allowed = allowed
        self.slack = 0.0

    def follow(self, gate: int) -> int:
        """Emits instructions for the gates on the wire from this one on, and gives the last."""
        target, frame, last = self._targets[gate], self._automaton.identity, gate
        while gate >= 0:
            if self._controls[2 * gate] == ONE:
                frame, last = self._automaton.after(frame, self._kinds[gate], 0), gate
            else:
                window, variables, last = self._scan(frame, gate, may_outlive=True)
                if window.impurity > self._allowed:
                    return self._mix(frame, gate, target)
                self._stamp(window, [*(self._fetch(v, last) for v in variables), target], last)
                frame = self._automaton.frame_of(window)
            if frame.impurity <= self._allowed:
                self._stamp(frame, [target], last)
                return last
            gate = self.following[last]
        self._emitter.mix(last, Mixing((target,), (), frame.table))
        return last

    def _scan(
        self, window: Window, gate: int, *, may_outlive: bool
    ) -> tuple[Window, list[Variable], int]:
        """Grows a window from a controlled gate, and gives it with its variables and last gate.

        One that may outlive the values of its controls stops as soon as it is monomial.
        """
        kinds, after = self._kinds, self._automaton.after
        expiries, literals = self._expiries, self._literals
        variables: list[Variable] = []
        masks: dict[int, int] = {ONE: 0}
        negations: dict[int, int] = {}
        last, stop, may_join = gate, len(kinds), False
        while 0 <= gate < stop:
            known, needed = len(variables), 0
            is_cx = may_outlive and kinds[gate] == CX_KIND
            is_new = expiries[2 * gate] not in masks
            if is_cx and is_new and (negated := negations.get(literals[2 * gate])):
                # A CX from NOT v is a CX from v, and an X.
                window, may_join = after(after(window, CX_KIND, negated), X_KIND, 0), False
                last, gate = gate, self.following[gate]
                if window.impurity <= self._allowed:
                    break
                continue
            if is_cx and may_join and is_new:
                # CX gates in a row act as one, from the parity of their controls.
                masks.pop(expiries[2 * last], None)
                negations.pop(literals[2 * last] ^ 1, None)
                variables[-1].append(2 * gate)
                last, gate = gate, self.following[gate]
                continue
            for control in (2 * gate, 2 * gate + 1):
                expiry = expiries[control]
                if expiry not in masks:
                    masks[expiry] = negations[literals[control] ^ 1] = 1 << len(variables)
                    variables.append([control])
                    stop = stop if may_outlive else min(stop, expiry)
                needed |= masks[expiry]
            if len(variables) > MOST_VARIABLES:
                del variables[known:]
                break
            # A control that was read before has its own part in the window.
            may_join = is_cx and len(variables) > known
            window, last, gate = after(window, kinds[gate], needed), gate, self.following[gate]
            if may_outlive and needed and window.impurity <= self._allowed:
                break
        return window, variables, last

    def _fetch(self, variable: Variable, time: int) -> int:
        """Where a variable is at `time`: still in its qubit, or in a snapshot."""
        if len(variable) == 1 and self._expiries[variable[0]] > time:
            return self._controls[variable[0]]
        return self._emitter.snapshot([(c >> 1, self._controls[c]) for c in variable], time)

    def _stamp(self, window: Window, operands: list[int], time: int) -> None:
        if window.impurity > ROUNDING:
            self.slack += _SLACK_PER_IMPURITY * window.impurity
        self._emitter.stamp(time, window.template, operands)

    def _mix(self, frame: Window, gate: int, target: int) -> int:
        window, variables, last = self._scan(frame, gate, may_outlive=False)
        controls = tuple(self._controls[control] for (control,) in variables)
        self._emitter.mix(last, Mixing((target,), controls, window.table))
        return last
