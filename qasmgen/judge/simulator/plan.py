"""A circuit made ready to run. Plan once, then run on any branches, from any thread."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from qasmgen.base.arrays import Ints
from qasmgen.ir.gates import Table
from qasmgen.judge.simulator.branches import FIRST_QUBIT, TRAP, Branches, squares, words_for
from qasmgen.judge.simulator.decoding import decode
from qasmgen.judge.simulator.few import FewMonomials
from qasmgen.judge.simulator.fusion import fuse
from qasmgen.judge.simulator.instructions import (
    MIX,
    ONE,
    PHASE,
    RADIANS_PER_TURN,
    Instructions,
    Mixing,
)
from qasmgen.judge.simulator.limits import most_branches, spend
from qasmgen.judge.simulator.mixing import mixing_price, run_mixing
from qasmgen.judge.simulator.orientation import orient
from qasmgen.judge.simulator.planes import Monomial
from qasmgen.judge.simulator.wiring import drop_faint, merge_runs
from qasmgen.judge.work import Work
from qasmgen.output.qasm.listing import WrongCorrection

Stage: TypeAlias = Monomial | FewMonomials | Mixing
"""One pass over the branches."""
Collapse: TypeAlias = Callable[[Branches, Ints], Branches]
"""Keeps those branches that have some chosen values at these qubits."""

_WIDEST_WITHOUT_LEEWAY = 10
_LEEWAY_PER_ERROR = 1 / 8
_MOST_LEEWAY = 0.1
_FEW_ROWS = 24
_TRAP_ROUNDING = 1e-9


def onto_zero(branches: Branches, qubits: Ints) -> Branches:
    is_kept = branches.are_zero(qubits)
    return branches if is_kept.all() else branches.take(is_kept)


@dataclass(frozen=True, eq=False)
class GatePlan:
    stages: list[Stage]
    projections: dict[int, Ints]
    """By stage, the qubits that are projected after it. Stage −1 is the input."""
    words: int
    """The length of a key, with its notes."""
    global_phase: float
    slack: float
    """A bound on the distance in operator norm from the gates: 0 unless they are approximate."""
    traps: dict[int, float]
    """The stages that test claims of ZERO, with the amplitude that may break them by rounding."""

    def run(self, branches: Branches, work: Work | None = None) -> Branches:
        """The states after the circuit, merged. Raises `TooLarge` past the memory or the work."""
        return self.trace(branches, work)[0]

    def trace(
        self,
        branches: Branches,
        work: Work | None,
        collapse: Collapse | None = onto_zero,
        room: int | None = None,
        thin: Callable[[Branches], Branches] = lambda branches: branches,
    ) -> tuple[Branches, int]:
        """Runs the plan, and also returns the most branches held at once, which `room` limits.

        `thin` sees the branches whenever they have been split, and may give up on some states.
        """
        words, peak = branches.words, len(branches)
        room = min(room or most_branches(self.words), most_branches(self.words))
        branches = Branches(branches.keys.copy(), branches.amplitudes).resized(self.words)
        branches = branches.times(np.exp(1j * self.global_phase))
        for number, stage in enumerate([None, *self.stages], -1):
            if isinstance(stage, Mixing):
                before, branches = len(branches), run_mixing(branches, stage, room)
                spend(work, mixing_price(before + len(branches), self.words))
                peak, branches = max(peak, len(branches)), thin(branches)
            elif stage:
                spend(work, stage.price(branches))
                stage.run(branches)
            if number in self.traps:
                branches = _without_trapped(branches, self.traps[number])
            if collapse and number in self.projections:
                branches = collapse(branches, self.projections[number])
        return branches.resized(words).merged(), peak


def _without_trapped(branches: Branches, tolerance: float) -> Branches:
    is_trapped = (branches.keys[:, 0] >> np.uint64(TRAP) & np.uint64(1)).astype(np.bool_)
    if not is_trapped.any():
        return branches
    _, states = np.unique(branches.labels & ~(1 << TRAP), return_inverse=True)
    weights = squares(branches.amplitudes)
    shares = np.bincount(states, weights * is_trapped) / np.bincount(states, weights).clip(min=1)
    if (amplitude := float(np.sqrt(shares.max()))) > tolerance:
        raise WrongCorrection(
            "the outcomes of a measurement into `scrap` leave different states, by an amplitude "
            f"of {amplitude:.3g}: its correction is missing or wrong, or the qubit held no such AND"
        )
    return branches.take(~is_trapped)


def plan_gates(
    table: Table, width: int, *, projected: ArrayLike = (), approximation: float = 0.0
) -> GatePlan:
    """Plans a simulation. Each qubit in `projected` is projected on 0 after its last change.

    `approximation` is how far the gates may be from exact ones. An approximated rotation splits off
    a faint branch, and thousands of them leave no sparse state. So on more than a few qubits such
    branches are dropped, and `Plan.slack` bounds all that is dropped.
    """
    is_wide = width > _WIDEST_WITHOUT_LEEWAY
    leeway = min(_LEEWAY_PER_ERROR * approximation, _MOST_LEEWAY) if is_wide else 0.0
    gates, dropped = drop_faint(orient(merge_runs(decode(table))), leeway)
    code, slack = fuse(gates, FIRST_QUBIT + width, leeway)
    code, constant = _without_constant_phases(code)
    words = max(words_for(width), int(code.rows.max(initial=0)) // 64 + 1)
    stages: list[Stage] = []
    last_writes = np.full(64 * words, -1)
    traps: dict[int, float] = {}
    for stage, positions in _cut(code):
        if TRAP in positions:
            traps[len(stages)] = _TRAP_ROUNDING + approximation + dropped + slack
        last_writes[positions] = len(stages)
        stages.append(stage)
    qubits = np.asarray(projected, dtype=np.int64)
    lasts = last_writes[FIRST_QUBIT + qubits]
    projections = {last: qubits[lasts == last] for last in set(lasts.tolist())}
    return GatePlan(
        stages, projections, words, gates.global_phase + constant, dropped + slack, traps
    )


def _cut(code: Instructions) -> Iterator[tuple[Stage, Ints]]:
    """Each stage, with the positions that it writes."""
    start = 0
    for mix in [*np.flatnonzero(code.rows[:, 0] == MIX).tolist(), len(code.rows)]:
        if start < mix:
            rows = code.rows[start:mix]
            build = FewMonomials if len(rows) <= _FEW_ROWS else Monomial.of
            yield build(rows, code.turns[start:mix]), rows[rows[:, 0] != PHASE, 1]
        if mix < len(code.rows):
            mixing, start = code.mixings[code.turns[mix]], mix + 1
            yield mixing, np.array(mixing.targets)


def _without_constant_phases(code: Instructions) -> tuple[Instructions, float]:
    kind, a, b, c = code.rows.T
    is_constant = (kind == PHASE) & (a == ONE) & (b == ONE) & (c == ONE)
    rest = Instructions(code.rows.compress(~is_constant, 0), code.turns[~is_constant], code.mixings)
    return rest, float(code.turns[is_constant].sum()) * RADIANS_PER_TURN
