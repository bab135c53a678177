"""A circuit made ready to run. Plan once, then run on any branches, from any thread."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from qasmgen.arrays import Ints
from qasmgen.check.simulator.branches import FIRST_QUBIT, Branches, mask_of, words_for
from qasmgen.check.simulator.decoding import decode
from qasmgen.check.simulator.fusion import fuse
from qasmgen.check.simulator.instructions import ONE, PHASE, RADIANS_PER_TURN, Instructions
from qasmgen.check.simulator.kernels import Words
from qasmgen.check.simulator.limits import check_time
from qasmgen.check.simulator.mixing import run_mixing
from qasmgen.check.simulator.multiplexors import join_multiplexors
from qasmgen.check.simulator.planes import assign_counters, run_monomial
from qasmgen.check.simulator.stages import cut_stages, last_uses
from qasmgen.ir.gates import Table


@dataclass(frozen=True, eq=False)
class Plan:
    code: Instructions
    stages: list[tuple[int, int, bool]]
    """Where each starts and stops, and whether it splits branches."""
    projections: dict[int, Words]
    """By stage, the qubits that are projected on 0 after it. Stage −1 is the input."""
    counters: Ints
    counted_turns: Ints
    global_phase: float
    slack: float
    """A bound on the distance in operator norm from the gates: 0 unless leeway was given."""

    def run(self, branches: Branches, deadline: float | None = None) -> Branches:
        """The states after the circuit, merged. Raises `TooLarge` past the memory or the time."""
        return self.run_measured(branches, deadline)[0]

    def run_measured(self, branches: Branches, deadline: float | None) -> tuple[Branches, int]:
        """Also gives the most branches that there were at once."""
        branches = Branches(
            branches.keys.copy(), branches.amplitudes * np.exp(1j * self.global_phase)
        )
        branches = self._projected(branches, -1)
        nothing, peak = np.zeros(branches.keys.shape[1], dtype=np.uint64), len(branches)
        for stage, (start, stop, splits) in enumerate(self.stages):
            check_time(deadline)
            if splits:
                projected = self.projections.get(stage, nothing)
                branches = run_mixing(branches, self.code, start, stop, projected)
                peak = max(peak, len(branches))
                continue
            code = (
                self.code.rows[start:stop],
                self.code.turns[start:stop],
                self.counters[start:stop],
            )
            run_monomial(branches.keys, branches.amplitudes, *code, self.counted_turns)
            branches = self._projected(branches, stage)
        return branches.merged(), peak

    def _projected(self, branches: Branches, stage: int) -> Branches:
        if stage not in self.projections:
            return branches
        is_kept = branches.avoid(self.projections[stage])
        return branches if is_kept.all() else branches.take(is_kept)


def plan_gates(table: Table, width: int, *, projected: ArrayLike = (), leeway: float = 0.0) -> Plan:
    """Each qubit in `projected` is projected on 0 after its last gate, which keeps states sparse.

    An approximated rotation splits off a faint branch, and thousands of them leave no sparse state.
    `leeway` is how faint a branch may be dropped; all that is dropped is bounded in `Plan.slack`.
    """
    words = words_for(width)
    gates = decode(table)
    code, slack = fuse(gates, 64 * words, leeway)
    code, constant = _without_constant_phases(code)
    code = join_multiplexors(code)
    stops, splits = cut_stages(code.rows)
    stages = list(zip([0, *stops.tolist()], stops.tolist(), splits.tolist(), strict=False))
    qubits = np.asarray(projected, dtype=np.int64)
    last = last_uses(code.rows, code.controls, 64 * words)[FIRST_QUBIT + qubits]
    after = np.where(last < 0, -1, np.searchsorted(stops, last, side="right"))
    projections = {stage: mask_of(qubits[after == stage], words) for stage in set(after.tolist())}
    counters = assign_counters(code.rows, code.turns)
    return Plan(code, stages, projections, *counters, gates.global_phase + constant, slack)


def _without_constant_phases(code: Instructions) -> tuple[Instructions, float]:
    kind, a, b, c = code.rows.T
    is_constant = (kind == PHASE) & (a == ONE) & (b == ONE) & (c == ONE)
    rest = replace(code, rows=code.rows.compress(~is_constant, 0), turns=code.turns[~is_constant])
    return rest, float(code.turns[is_constant].sum()) * RADIANS_PER_TURN
