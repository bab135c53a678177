"""The contract of a block encoding inside a program, which is checked as if compiled alone."""

from collections.abc import Sequence

import numpy as np

from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.contracts.permutation import Action, Permutations
from qasmgen.judge.check.encoding import check_block
from qasmgen.judge.check.report import Report
from qasmgen.judge.work import Work
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.listing import Listing


def check_encoding(
    table: Table, controls: Sequence[int], manifest: Manifest, uses: int, work: Work, seed: int
) -> Report:
    """Checks a block encoding up to a global phase, which the program corrects at its start."""
    places = np.arange(width := sum(manifest.qubits.values()))
    for control in controls:
        places[[control, -1]] = width - 1, control
    listing = Listing({"all": width}, {}, (gates.relabel(table, places),))
    return check_block(listing, manifest, seconds=work, seed=seed, foreign=True, uses=uses)


def check_twins(
    permutations: Permutations, controlled: Table, plain: Table, control: int
) -> GateFit:
    """Checks that the controlled U equals the plain U where `control` is 1, in all its blocks."""
    both = gates.join(controlled, gates.inverse(plain))
    what = "the gates of `controlled_encoding` and of `encoding` undone"
    fit = permutations.check(both, lambda _logic, inputs: Action(where=inputs[control]), what)
    return GateFit(0.0, fit.distance)
