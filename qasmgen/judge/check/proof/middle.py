"""Proves the claims about M, the gates between PREPARE (V) and its adjoint.

They are that `work` returns to 0, that M = M†, and that each move has its share of the block. With
the control at 0, the claim is that M = I.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qasmgen.base import progress
from qasmgen.base.arrays import Ints, pack, unpack
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.proof import energy
from qasmgen.judge.check.proof.adders.rewriting import Adders
from qasmgen.judge.check.proof.cells import refined
from qasmgen.judge.check.proof.column import Ancillas, Course
from qasmgen.judge.check.proof.cutting import Cut, around_centre
from qasmgen.judge.check.proof.equality import distance_between
from qasmgen.judge.check.proof.lanes import Lanes, Layout, batches
from qasmgen.judge.check.proof.lifting import SECONDS_PER_GATE, lift
from qasmgen.judge.check.proof.logic import TRUE, spend
from qasmgen.judge.check.proof.machine import Trace, paths_needed
from qasmgen.judge.check.proof.mirror import around_frame, symmetric
from qasmgen.judge.check.proof.routes import LaneRun, PartialProof, Routes
from qasmgen.judge.check.proof.shares import Shares
from qasmgen.judge.check.proof.steps import Lifted, Sum, joined
from qasmgen.judge.check.proof.unproved import Doubt
from qasmgen.judge.check.tolerance import Tolerance
from qasmgen.judge.work import Work

_FAINT = 1e-15
_WRONG_BLOCK = "a column of the block was not shown to match Q / scale"


@dataclass(frozen=True)
class Proof:
    """The bounds that a proof gives."""

    phase: float
    """The global phase without which the claims hold."""
    block: float
    """A bound on the norm of what any column of the block is off by."""
    reflection: float
    """A bound on the norm of any column of U − U†, or of U − I where that is the claim."""


class _Frame(NamedTuple):
    """M is within `slack` of e^(i·phase) times these steps, the `centre`, and their inverse."""

    steps: Lifted
    centre: Table
    phase: float
    slack: float


@dataclass(eq=False)
class Middle:
    """Proves claims about the gates M between V and V†."""

    parts: Cut
    shares: Shares
    layout: Layout
    work: Work
    tolerance: Tolerance

    def prove_encoding(self, layout: Layout, outer_phase: float, allowed: float) -> Proof:
        """Proves that e^(i·outer_phase) V† M V is a reflection, with Q / scale as its block."""
        (forth, back), outer_phase = self._both_ways, outer_phase + self._frame.phase
        weights, reason = self.shares.moves.weights, "U was not shown to equal U†"
        total, gaps, phase = 0.0, [], None
        worst: tuple[float, Lanes | None, int, tuple[int, ...]] = 0.0, None, 0, ()
        for lanes, advance in self._batches(layout, [forth, back]):
            trace = _clean_run(lanes, forth, advance)
            finals, used = np.array(trace.wires), np.flatnonzero(lanes.codes < len(weights))
            moves = [self._move(lanes, trace, finals[:, lane], lane) for lane in used.tolist()]
            faint = _FAINT + self.tolerance.approximation / (8 + 4 * len(trace.openings))
            routes = Routes(lanes, trace, self._start(lanes, trace), self.shares, allowed, faint)
            for move, verdicts in routes.verdicts(moves):
                advance(1 / len(moves))
                if phase is None:
                    overlap = sum(each.compared.overlap for each in verdicts)
                    phase = math.remainder(cmath.phase(overlap) + outer_phase, math.tau)
                    phase *= abs(phase) > self.tolerance.operator / 4
                error, where = _largest(verdicts, phase - outer_phase)
                error *= weights[lanes.codes[move.lane]]
                if error > allowed:
                    # The first lane may itself have given the wrong phase.
                    with lanes.suspecting(move.lane):
                        raise Doubt(_WRONG_BLOCK, *where, *_largest(verdicts, -outer_phase)[1])
                total += error
                worst = max(worst, (error, lanes, move.lane, where), key=lambda each: each[0])
            total += sum(self._index_error(lanes, each, lane) for lane, each in enumerate(finals.T))
            undone = trace if back is forth else _clean_run(lanes, back)
            turned, most = 2 * (outer_phase - (phase or 0.0)), self.tolerance.reflection
            gaps.append(distance_between(lanes, trace, undone, turned, most, reason))
        if total > allowed and worst[1]:
            with worst[1].suspecting(worst[2]):
                raise Doubt(_WRONG_BLOCK, *worst[3])
        return Proof(phase or 0.0, total + forth.slack, max(gaps))

    def prove_identity(self, layout: Layout, outer_phase: float) -> Proof:
        """Proves M = I. M is F, T, C, T†, G, where T rotates, C is idle and G undoes F."""
        (before, turns, centre, _, after), slack = self._around_centre
        reason, gaps, most = "the gates were not shown to do nothing", [], self.tolerance.reflection
        whole, opened = joined(*self._around_centre[0]), joined(before, turns)
        pairs = (joined(opened, centre), opened), (joined(before, after), joined())
        for lanes, advance in self._batches(layout, [whole]):
            _clean_run(lanes, whole, advance)
            through, up_to, undone, start = (lanes.run(each) for pair in pairs for each in pair)
            # Any constant phase of C counts with that of F and G.
            turned = through.phase + through.phases_in(0)[0] - up_to.phase - up_to.phases_in(0)[0]
            gap = distance_between(lanes, through, up_to, -turned, most, reason)
            turned += outer_phase + self._frame.phase
            gaps.append(gap + distance_between(lanes, undone, start, turned, most, reason))
            advance(1)
        return Proof(0.0, 0.0, max(gaps) + slack)

    def has_forms(self, is_idle: bool) -> bool:
        """Whether M adds up the energy step, in a register or as a phase with no rotation."""
        lifted = joined(*self._around_centre[0]) if is_idle else self._both_ways[0]
        return any(isinstance(step, Sum) for step in lifted.steps) or not paths_needed(lifted)

    @cached_property
    def _frame(self) -> _Frame:
        layout, table = self.layout, self.parts.middle
        coins = layout.sys + np.arange(layout.index, layout.anc)
        frame, phase, slack = joined(), 0.0, 0.0
        found = around_frame(table, coins, self.work)
        if found and not paths_needed(lifted := self._lift(found[0])):
            _, table, phase, slack = found
            frame = self._adders.summed(lifted, gates.qubits_of(table).tolist())
        centre, turned, moved = symmetric(table, self.work)
        return _Frame(frame, centre, phase + turned, slack + moved)

    @cached_property
    def _both_ways(self) -> tuple[Lifted, Lifted]:
        """The steps of M, and those of M†, but for the frame's global phase."""
        frame, centre, _, slack = self._frame
        undoing, adjoint = joined(frame.inverse(), Lifted([], 0.0, slack)), gates.inverse(centre)
        forth = joined(frame, self._centre(centre), undoing)
        is_same = np.array_equal(adjoint, centre)
        return forth, forth if is_same else joined(frame, self._centre(adjoint), undoing)

    @cached_property
    def _around_centre(self) -> tuple[list[Lifted], float]:
        frame, centre, _, slack = self._frame
        (before, *inner, after), gap = around_centre(centre)
        first = joined(frame, self._centre(before))
        last = joined(self._centre(after), frame.inverse())
        return [first, *map(self._lift, inner), last], slack + gap

    @cached_property
    def _adders(self) -> Adders:
        layout = self.layout
        anc = range(layout.sys, layout.sys + layout.anc)
        return Adders(layout.width, range(anc.stop), layout.ones, frozenset(anc), self.work)

    def _centre(self, table: Table) -> Lifted:
        """Lifts gates outside F. Where V prepares the modes of a phase, there are no adders."""
        lifted, is_framed = self._lift(table), bool(self._frame.steps.steps)
        has_modes = self.parts.rest.qubits.size > 1
        return lifted if is_framed or has_modes else self._adders.summed(lifted)

    def _lift(self, table: Table) -> Lifted:
        spend(self.work, SECONDS_PER_GATE * len(table))
        return lift(table)

    def _batches(
        self, layout: Layout, runs: Sequence[Lifted]
    ) -> Iterator[tuple[Lanes, progress.Advance]]:
        every = batches(layout, self.shares, runs, self.work)
        with progress.task("Proving", 2 * len(every)) as advance:
            while every:
                yield every.pop(0), advance

    def _start(self, lanes: Lanes, trace: Trace) -> Ancillas:
        layout, rest = lanes.layout, self.parts.rest
        codes = np.flatnonzero(np.abs(rest.state) >= _FAINT)
        values = np.zeros((layout.narrow, len(codes)), dtype=np.bool_)
        values[rest.qubits - layout.sys - layout.index] = unpack(codes, len(rest.qubits)).T
        left_out = float(np.linalg.norm(np.delete(rest.state, codes)))
        return Ancillas(values, rest.state[codes], left_out, rest.state, trace.matrices)

    def _move(self, lanes: Lanes, trace: Trace, finals: Ints, lane: int) -> LaneRun:
        logic, layout, code = lanes.logic, lanes.layout, int(lanes.codes[lane])
        logic.spend(4e-4)
        sys, prepared = lanes.inputs[: layout.sys, lane].tolist(), self.parts.rest.qubits
        with lanes.suspecting(lane):
            after = energy.moved(logic, self.shares.moves.moves[code], sys)
        changes = logic.differ_each(finals[: layout.sys], lanes.inputs[: layout.sys, lane])
        bits = list(dict.fromkeys([*after, *np.flatnonzero(changes).tolist()]))
        zeros = np.setdiff1d(layout.sys + np.arange(layout.index, layout.anc), prepared)
        wanted = tuple(logic.differ(sys[bit], after.get(bit, sys[bit])) for bit in bits)
        ends = finals[prepared], finals[zeros], changes[bits]
        of_prepared, of_zeros, found = (tuple(some.tolist()) for some in ends)
        course = Course(trace.rotations_in(lane), of_prepared, of_zeros, found, wanted)
        read = lanes.numberings[lane].bits.tolist()
        is_state = energy.in_range(logic, self.shares.chain.space, sys, read)
        return LaneRun(
            lane, course, energy.rise(logic, self.shares.near[code], sys, after), is_state
        )

    def _index_error(self, lanes: Lanes, finals: Ints, lane: int) -> float:
        """M may send the index from k to j. The share then weighs conj(a_j) a_k, and not w_k."""
        code, state = int(lanes.codes[lane]), self.parts.index.state
        with lanes.suspecting(lane):
            truths = refined(lanes.logic, [TRUE], finals[self.parts.index.qubits].tolist())[2]
        weight = self.shares.moves.weights[code : code + 1].sum()
        gaps = state[pack(truths)].conj() * state[code] - weight
        return float(np.linalg.norm(gaps))


def _largest(verdicts: list[PartialProof], phase: float) -> tuple[float, tuple[int, ...]]:
    """The largest error of these comparisons, and functions that hold where it arises."""
    found = []
    for compared, added, doubts in verdicts:
        error, cell = compared.error(phase)
        # `max` would pass over a NaN.
        total = math.inf if math.isnan(error + added) else error + added
        found.append((total, (*doubts, cell) if added > error else (cell, *doubts)))
    return max(found)


def _clean_run(
    lanes: Lanes, lifted: Lifted, advance: progress.Advance = lambda _share: None
) -> Trace:
    trace, free = lanes.run(lifted, advance), lanes.layout.sys + lanes.layout.anc
    work = list(zip(trace.wires[free:], lanes.inputs[free:], strict=True))
    lanes.require_equal(work, "work was not shown to return to 0")
    return trace
