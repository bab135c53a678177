"""Turns a proof into findings, or has the simulator try the inputs on which the proof stopped."""

from contextlib import suppress

import numpy as np
from numpy.random import default_rng

from qasmgen.base.arrays import Bits
from qasmgen.ir.gates import Op
from qasmgen.judge.check import faults, inputs
from qasmgen.judge.check.columns import check_columns
from qasmgen.judge.check.comparison import proved
from qasmgen.judge.check.off_block import probe_suspects
from qasmgen.judge.check.oracle.columns import Oracle
from qasmgen.judge.check.proof.middle import Proof
from qasmgen.judge.check.report import Finding
from qasmgen.judge.check.sampling import Budget
from qasmgen.judge.check.subject import Subject
from qasmgen.judge.check.tolerance import Tolerance
from qasmgen.judge.simulator.limits import TooLarge
from qasmgen.model.space import Space
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.listing import WrongCorrection


def findings_of(
    proof: Proof, manifest: Manifest, space: Space, tolerance: Tolerance, is_step: bool
) -> list[Finding]:
    """The findings that a proof of a block, or of one step of its walk, amounts to."""
    codes = 1 << space.width + manifest.qubits.get("anc", 0), "values of sys and anc"
    scale = manifest.scale
    bound, allowed = float(scale * proof.block), scale * tolerance.proved_block(scale)
    findings = [proved("block", "scale × block = Q", space.state_count, "columns", bound, allowed)]
    if unused := (1 << space.width) - space.state_count:
        # This follows from the columns, and so holds only to within their bound.
        others = unused, "codes that are not states"
        findings.append(proved("non-states", "no state is reached", *others, bound, allowed))
    if is_step:
        findings.append(proved("opening", "the step opens with 2Π − I", *codes))
    return [
        *findings,
        proved("work", "returns to 0", *codes),
        proved("reflection", "U² = I", *codes, proof.reflection, tolerance.reflection),
    ]


def confirm(
    subject: Subject, oracle: Oracle, suspects: Bits, budget: Budget, seed: int
) -> list[Finding]:
    """Findings with a failure among them, if the simulator sees one on these inputs; or none."""
    if (subject.table["op"] == Op.ZERO).any():
        _try_corrections(subject, suspects, budget.for_all(len(suspects)))
    space = oracle.space
    states = np.vstack([space.random_states(1, default_rng(seed)), suspects[:, : space.width]])
    columns = inputs.listed(space.state_count, states[space.are_states(states)])
    budget = budget.for_all(len(states))
    block, _ = check_columns(subject, oracle, budget, columns, foreign=True)
    if block.status == "failed":
        return [block]
    failures = probe_suspects(subject, suspects, budget, seed)
    return [block, *failures] if failures else []


def _try_corrections(subject: Subject, suspects: Bits, budget: Budget) -> None:
    """Simulates each suspect alone, so that a wrong correction is named with its input."""
    for code in suspects:
        start = subject.start(code[None])
        try:
            with suppress(TooLarge):
                subject.plan.trace(start, budget.work)
        except WrongCorrection as fault:
            raise WrongCorrection(f"from {faults.ket(subject, start)}, {fault.cause}") from None
