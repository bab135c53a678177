"""Checks one table of gates: by proof where that finishes, and otherwise by simulation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.random import default_rng

from qasmgen.base.arrays import Bits
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check import idle, inputs, proving
from qasmgen.judge.check.columns import check_columns, check_non_states, check_repeats
from qasmgen.judge.check.comparison import proved
from qasmgen.judge.check.off_block import check_off_block
from qasmgen.judge.check.oracle.columns import Oracle
from qasmgen.judge.check.proof.block import Claim, prove
from qasmgen.judge.check.proof.middle import Proof
from qasmgen.judge.check.proof.rare import rare_inputs
from qasmgen.judge.check.proof.unproved import Unproved
from qasmgen.judge.check.report import Finding
from qasmgen.judge.check.sampling import Budget, budget_of
from qasmgen.judge.check.subject import Subject
from qasmgen.judge.check.tolerance import Tolerance
from qasmgen.judge.work import Work
from qasmgen.output.manifest.record import Manifest

_LEAST_SHARE_FOR_SAMPLES = 1 / 4
_WIDEST_SIMULATED_WHOLE = 12
_DENSE_METHODS = ("szegedy", "spectral", "hadamard-svd")


@dataclass(frozen=True)
class Checked:
    findings: list[Finding]
    phase: float = 0.0
    """A global phase of the gates, but for which the findings hold."""
    obstacle: str | None = None
    """Why there is no proof."""


@dataclass(frozen=True, eq=False)
class Piece:
    """Gates on `sys`, `anc`, and qubits that enter and leave as 0, or as 1 if in `ones`."""

    table: Table
    width: int
    manifest: Manifest
    oracle: Oracle
    work: Work
    """The proof may spend all of it. Samples get a part of their share even so."""
    tolerance: Tolerance
    ones: tuple[int, ...] = ()

    def check(
        self, steps: int | None, repeats: int, seconds: float, seed: int, foreign: bool
    ) -> Checked:
        """Checks the gates as U, or as so many `steps` of the walk. The text `repeats` them."""
        before, trial = self.work.spent, _Trial(self, steps, seconds, seed)
        try:
            if steps not in (None, 1):
                raise Unproved("the text is not one step of the walk, repeated")
            proof = self._proof("step" if steps else "block", trial.refutes)
        except Unproved as stop:
            if trial.refutes(stop.suspects):
                return Checked(trial.failures)
            rest = max(seconds + before - self.work.spent, _LEAST_SHARE_FOR_SAMPLES * seconds)
            budget = replace(budget_of(rest, self.work), enough=budget_of(seconds).enough)
            checked = self._simulated(trial.subject, repeats, budget, seed, foreign)
            return replace(checked, obstacle=stop.reason)
        space, tolerance = self.oracle.space, self.tolerance
        findings = proving.findings_of(proof, self.manifest, space, tolerance, bool(steps))
        return Checked(findings, proof.phase)

    def check_idle(self, seconds: float, seed: int) -> Checked:
        """Checks that the gates do nothing, as they must where their control is 0."""
        total = 1 << self.free_width
        try:
            bound = self._proof("identity").reflection
        except Unproved as stop:
            budget = budget_of(_LEAST_SHARE_FOR_SAMPLES * seconds, self.work)
            found = idle.check_idle(self.subject(None), stop.suspects, budget, seed)
            return Checked([found], obstacle=stop.reason)
        things, allowed = "values of sys and anc", self.tolerance.reflection
        return Checked([proved("control", idle.CLAIM, total, things, bound, allowed)])

    @property
    def free_width(self) -> int:
        """The qubits of `sys` and `anc`."""
        return self.oracle.space.width + self.manifest.qubits.get("anc", 0)

    def _proof(
        self, claim: Claim, is_refuted: Callable[[Sequence[Bits]], bool] = lambda _suspects: False
    ) -> Proof:
        circuit = self.table, self.width, self.manifest
        return prove(*circuit, claim, self.ones, self.work, self.tolerance, is_refuted)

    def subject(self, steps: int | None) -> Subject:
        """The gates made ready for the simulator."""
        switch = gates.x(np.array(self.ones, dtype=np.int64))
        table = gates.join(switch, self.table, switch) if self.ones else self.table
        return Subject(table, self.width, self.manifest, steps, self.tolerance)

    def _simulated(
        self, subject: Subject, repeats: int, budget: Budget, seed: int, foreign: bool
    ) -> Checked:
        oracle, subject.phase = self.oracle, 0.0
        states = inputs.states(oracle, budget.enough, default_rng(seed))
        block, phase = check_columns(subject, oracle, budget.share(0.45), states, foreign)
        findings = [block]
        if block.status != "passed":
            return Checked(findings)
        if oracle.space.has_unused_codes:
            findings.append(check_non_states(subject, oracle, budget.share(0.2), seed))
        share = budget.share(0.7 if repeats > 1 else 1.0)
        is_dense = block.proved and self.manifest.options.method in _DENSE_METHODS
        findings += check_off_block(subject, share, seed, is_dense)
        is_right = all(finding.status == "passed" for finding in findings)
        if repeats > 1 and is_right and not all(finding.proved for finding in findings):
            findings.append(check_repeats(subject, oracle, repeats, budget, seed))
        return Checked(findings, phase or 0.0)


@dataclass(eq=False)
class _Trial:
    """Simulates the inputs that look wrong, unless the piece is small enough to try all."""

    piece: Piece
    steps: int | None
    seconds: float
    seed: int
    failures: list[Finding] = field(default_factory=list)
    _tried: set[bytes] = field(default_factory=set)

    @cached_property
    def subject(self) -> Subject:
        return self.piece.subject(self.steps)

    def refutes(self, suspects: Sequence[Bits]) -> bool:
        """Whether the gates fail on these inputs, or on some that set off seldom-used gates."""
        return self._refutes(suspects) or self._refutes(self._rare_inputs)

    def _refutes(self, suspects: Sequence[Bits]) -> bool:
        codes = [code for code in suspects if code.tobytes() not in self._tried]
        if codes and not self.failures and self.piece.free_width > _WIDEST_SIMULATED_WHOLE:
            self._tried.update(code.tobytes() for code in codes)
            # This work is not the proof's, which may go on by other means.
            budget, self.subject.phase = budget_of(_LEAST_SHARE_FOR_SAMPLES * self.seconds), 0.0
            oracle = self.piece.oracle
            self.failures = proving.confirm(
                self.subject, oracle, np.array(codes), budget, self.seed
            )
        return bool(self.failures)

    @cached_property
    def _rare_inputs(self) -> list[Bits]:
        piece, work = self.piece, Work(_LEAST_SHARE_FOR_SAMPLES * self.seconds)
        if piece.oracle.space.width <= _WIDEST_SIMULATED_WHOLE or len(self.subject.pinned):
            return []
        return rare_inputs(piece.table, piece.width, piece.free_width, piece.ones, work, self.seed)
