"""The contract of a block encoding inside a program, which is checked as if compiled alone."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from qasmgen.base.arrays import Bits
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check import faults, inputs, wording
from qasmgen.judge.check.comparison import Gap, finding, widest_gap
from qasmgen.judge.check.encoding import check_block
from qasmgen.judge.check.probes import measuring, selecting
from qasmgen.judge.check.report import Finding, Report
from qasmgen.judge.check.sampling import Outcome, budget_of, sample
from qasmgen.judge.check.subject import TOLERANCE, Subject
from qasmgen.judge.work import Work
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.listing import Listing


def check_encoding(
    table: Table, controls: Sequence[int], manifest: Manifest, uses: int, work: Work, seed: int
) -> Report:
    """The gates may have any global phase, since the program makes up for it at its start."""
    places = np.arange(width := sum(manifest.qubits.values()))
    for control in controls:
        places[[control, -1]] = width - 1, control
    listing = Listing({"all": width}, {}, (gates.relabel(table, places),))
    return check_block(listing, manifest, seconds=work, seed=seed, foreign=True)


def check_twins(
    controlled: Table,
    plain: Table,
    control: int,
    manifest: Manifest,
    seconds: float,
    rng: Generator,
) -> Finding:
    """Samples that a controlled U, with its control at 1, is the plain U up to a global phase.

    `anc` is measured, to keep the states sparse.
    """
    check, claim = "uncontrolled", "with the control at 1, U is the U of the other steps"
    switched = gates.join(gates.x(control), controlled, gates.x(control))
    width = sum(manifest.qubits.values())
    wanted, found = (Subject(table, width, manifest, None) for table in (switched, plain))
    budget, seed = budget_of(seconds), int(rng.integers(2**32))

    def compare(codes: Bits, number: int, phase: complex) -> tuple[int, Gap]:
        start, seen = wanted.start(codes), np.zeros((len(codes), wanted.free_width), np.bool_)
        collapse = measuring(seen, seed, range(number, number + len(codes)))
        first, peak = wanted.plan.trace(start, budget.work, collapse)
        second, other_peak = found.plan.trace(start, budget.work, selecting(seen))
        tolerances = TOLERANCE * np.sqrt(first.weights(len(codes))) + allowance
        return max(peak, other_peak), widest_gap(first.times(phase), second, tolerances)

    def trial(codes: Bits, numbers: range) -> tuple[int, Sequence[Outcome]]:
        peak, gap = compare(codes, numbers.start, phase)
        if gap.is_tolerable:
            return peak, [gap.success()]
        start = wanted.start(codes)
        return peak, [
            faults.wrong_entry(wanted, start, gap, f"it is not so that {claim}: amplitude")
        ]

    allowance = 2 * (wanted.allowance + found.allowance)
    phase = complex(np.exp(1j * compare(np.zeros((1, wanted.free_width), np.bool_), 0, 1)[1].phase))
    codes = inputs.light_codes(len(wanted.sys), len(wanted.anc), budget.enough, rng)
    tally = sample(f"Checking: {check}", codes, trial, budget, 1, wanted.words)
    if not tally.outcomes:
        return Finding(check, "inconclusive", str(tally.obstacle))
    where = wording.coverage(tally.covered, codes.total, "values of sys and anc")
    detail = f"{claim}, on {where} with at most two 1s in anc, each for one outcome of anc"
    return finding(check, detail, tally.outcomes[0], tally, is_all=False)
