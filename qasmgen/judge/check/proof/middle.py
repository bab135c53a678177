"""The claims about M: work returns to 0, M = M†, each move's share of the block; or M = I."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from qasmgen.base import progress
from qasmgen.base.arrays import Complexes, Ints, bits_for, unpack
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.proof.cells import add_phases
from qasmgen.judge.check.proof.column import Ends, Entries, lane_entries
from qasmgen.judge.check.proof.cutting import Cut, around_centre
from qasmgen.judge.check.proof.equality import distance_between
from qasmgen.judge.check.proof.lanes import Lanes, Layout, batches
from qasmgen.judge.check.proof.lifting import SECONDS_PER_GATE, lift
from qasmgen.judge.check.proof.logic import spend
from qasmgen.judge.check.proof.machine import Trace
from qasmgen.judge.check.proof.shares import Shares
from qasmgen.judge.check.proof.steps import Lifted, joined
from qasmgen.judge.check.proof.sums import with_sums
from qasmgen.judge.check.proof.unproved import Doubt, Unproved
from qasmgen.judge.check.tolerance import Tolerance
from qasmgen.judge.work import Work

_FAINT = 1e-15
_WRONG_BLOCK = "a column of the block does not match Q / scale"


@dataclass(frozen=True)
class Proof:
    phase: float
    """The global phase without which the claims hold."""
    block: float
    """A bound on the norm of what any column of the block is off by."""
    reflection: float
    """The same for a column of U − U†; or of U − I, where that is the claim."""


@dataclass(frozen=True, eq=False)
class Middle:
    parts: Cut
    shares: Shares
    layout: Layout
    work: Work
    tolerance: Tolerance

    def prove_encoding(self, outer_phase: float, allowed: float) -> Proof:
        """That e^(i·outer_phase) V† M V is a reflection, with Q / scale as its block."""
        table, adjoint = self.parts.middle, gates.inverse(self.parts.middle)
        (forth,) = self._lifted(table)
        back = forth if (adjoint == table).all() else self._lifted(adjoint)[0]
        errors, gaps, worst, phase = [], [], Unproved(_WRONG_BLOCK), None
        for lanes, advance in self._batches([forth, back]):
            trace = _clean_run(lanes, forth, advance)
            finals = np.array(trace.wires)
            for lane, code in enumerate(lanes.codes.tolist()):
                advance(1 / len(lanes.codes))
                if code >= len(self.shares.moves):
                    errors.append(float(np.linalg.norm(self._own_part(code))))
                    continue
                with lanes.suspecting(lane):
                    entries = self._entries(lanes, trace, finals[:, lane], lane)
                    if phase is None:
                        phase = math.remainder(entries.phase + outer_phase, math.tau)
                        phase *= abs(phase) > self.tolerance.operator / 4
                    error, cell = entries.error(phase - outer_phase)
                    if error > allowed:
                        # The first lane may itself have given the wrong phase.
                        raise Doubt(_WRONG_BLOCK, cell, entries.error(-outer_phase)[1])
                if error >= max(errors, default=0):
                    worst = Unproved(_WRONG_BLOCK, [lanes.example(lane, cell)])
                errors.append(error)
            assert phase is not None
            undone = trace if back is forth else _clean_run(lanes, back)
            reason = "U was not shown to equal U†"
            gaps.append(distance_between(lanes, trace, undone, 2 * (outer_phase - phase), reason))
        if sum(errors) > allowed:
            raise worst
        return Proof(phase or 0.0, sum(errors) + forth.slack, max(gaps))

    def prove_identity(self, outer_phase: float) -> Proof:
        """M is F, T, C, T†, G, and T has the rotations. C does nothing there, and G undoes F."""
        tables, slack = around_centre(self.parts.middle)
        before, turns, centre, _, after = pieces = self._lifted(*tables)
        reason, gaps = "the gates were not shown to do nothing", []
        whole, opened = joined(*pieces), joined(before, turns)
        pairs = (joined(opened, centre), opened), (joined(before, after), joined())
        for lanes, advance in self._batches([whole]):
            _clean_run(lanes, whole, advance)
            through, up_to, undone, start = (_run(lanes, each) for pair in pairs for each in pair)
            # Any constant phase of C counts with that of F and G.
            turned = through.phase + through.phases_in(0)[0] - up_to.phase - up_to.phases_in(0)[0]
            gap = distance_between(lanes, through, up_to, -turned, reason)
            gaps.append(gap + distance_between(lanes, undone, start, outer_phase + turned, reason))
            advance(1)
        return Proof(0.0, 0.0, max(gaps) + slack)

    def _lifted(self, *tables: Table) -> list[Lifted]:
        spend(self.work, SECONDS_PER_GATE * sum(map(len, tables)))
        return with_sums(list(map(lift, tables)), self.layout, self.work)

    def _batches(self, runs: Sequence[Lifted]) -> Iterator[tuple[Lanes, progress.Advance]]:
        every = batches(self.layout, self.shares, runs, self.work)
        with progress.task("Proving", 2 * len(every)) as advance:
            while every:
                yield every.pop(0), advance

    def _own_part(self, code: int) -> Complexes:
        return self.parts.state[code :: 1 << bits_for(len(self.shares.moves))]

    def _entries(self, lanes: Lanes, trace: Trace, finals: Ints, lane: int) -> Entries:
        logic, layout, qubits = lanes.logic, lanes.layout, self.parts.qubits
        logic.spend(1e-3)
        own = self._own_part(code := int(lanes.codes[lane]))
        codes = np.flatnonzero(np.abs(own) >= min(_FAINT, np.abs(own).max()))
        rest = qubits[layout.index :] - layout.sys - layout.index
        values = np.zeros((layout.narrow, len(codes)), dtype=np.bool_)
        values[rest] = unpack(codes, len(rest)).T
        sys, renamed = lanes.inputs[: layout.sys, lane], lanes.renaming(lane)
        changes = logic.differ_each(finals[: layout.sys], lanes.starts[: layout.sys, lane])
        anc = np.array([renamed(f) for f in finals[layout.sys :][: layout.anc].tolist()], np.int64)
        ends = Ends(
            values,
            own[codes],
            float(np.linalg.norm(np.delete(own, codes))),
            self.parts.state,
            anc[qubits - layout.sys].tolist(),
            np.delete(anc, qubits - layout.sys).tolist(),
            {int(bit): renamed(int(changes[bit])) for bit in np.flatnonzero(changes)},
        )
        constant, terms = trace.phases_in(lane)
        phases = add_phases(logic, constant + trace.phase, terms, layout.narrow, renamed)
        share = self.shares.of(logic, code, sys.tolist(), lanes.numberings[lane].bits.tolist())
        return lane_entries(logic, trace, lane, phases, ends, share)


def _run(lanes: Lanes, lifted: Lifted, advance: progress.Advance = lambda _share: None) -> Trace:
    trace = lanes.run(lifted, advance)
    claims = [(claim, 0 * claim) for claim in trace.not_zero]
    lanes.require_equal(
        claims, "a qubit that is measured, or taken as clean, was not shown to be 0"
    )
    return trace


def _clean_run(
    lanes: Lanes, lifted: Lifted, advance: progress.Advance = lambda _share: None
) -> Trace:
    trace, free = _run(lanes, lifted, advance), lanes.layout.sys + lanes.layout.anc
    work = list(zip(trace.wires[free:], lanes.starts[free:], strict=True))
    lanes.require_equal(work, "work was not shown to return to 0")
    return trace
