"""Puts into words a fault that lies outside the block."""

import numpy as np

from qasmgen.base.arrays import Floats
from qasmgen.judge.check import wording
from qasmgen.judge.check.comparison import Excess, gap_from_zero
from qasmgen.judge.check.sampling import Outcome
from qasmgen.judge.check.subject import Subject
from qasmgen.judge.simulator.branches import Branches


def dirt(
    subject: Subject, end: Branches, tolerance: float | Floats, allowance: float = 0.0
) -> Excess:
    return gap_from_zero(end.take(~end.are_zero(subject.work)), tolerance, allowance)


def dirty_work(subject: Subject, start: Branches, gap: Excess) -> Outcome:
    """Describes a work qubit left at 1. Branch i of `start` is the input with the label i."""
    source = ket(subject, start.take(gap.branch.labels))
    ones = np.flatnonzero(gap.branch.bits(subject.work)).tolist()
    return gap.failure(
        f"amplitude from {source} to a state with 1 in {wording.listed('work', ones)}"
    )


def wrong_entry(subject: Subject, start: Branches, gap: Excess, matrix: str) -> Outcome:
    source = ket(subject, start.take(gap.branch.labels))
    return gap.failure(f"{matrix} from {source} to {ket(subject, gap.branch)}")


def ket(subject: Subject, branch: Branches) -> str:
    registers = {"sys": subject.sys, "anc": subject.anc}
    if not branch.are_zero(subject.work)[0]:
        registers["work"] = subject.work
    codes = {name: wording.bit_string(branch.bits(qubits)[0]) for name, qubits in registers.items()}
    return f"({', '.join(f'{name} = {code}' for name, code in codes.items() if code)})"
