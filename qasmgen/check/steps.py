"""Finds the one step that a walk repeats, so that a million of them cost no more to check."""

import numpy as np

from qasmgen.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.qasm.expansion import callees_first, flat_table, gate_count
from qasmgen.qasm.listing import Call, Definition, Listing


def repeated_step(listing: Listing, steps: int) -> Table | None:
    """The gates of which the text is exactly `steps` copies, if there are any."""
    length, extra = divmod(gate_count(listing), steps)
    if extra:
        return None
    part: Listing | Definition = listing
    while gate_count(part) > length and isinstance(first := part.body[0], Call):
        part = first.definition
    step = part if isinstance(part, Definition) and gate_count(part) == length else None
    if step is not None and (qubits := _operands(listing, step)) is not None:
        return gates.relabel(flat_table(step), qubits)
    copies = flat_table(listing).reshape(steps, length)
    return copies[0] if (copies == copies[0]).all() else None


def _operands(listing: Listing, step: Definition) -> Ints | None:
    """The qubits on which `step` is called, if the text does nothing else."""
    operands: dict[Listing | Definition, Ints] = {step: np.arange(step.width)}
    for part in callees_first(listing):
        calls = [
            item for item in part.body if isinstance(item, Call) and item.definition in operands
        ]
        if calls and len(calls) == len(part.body):
            each = np.array([call.qubits[operands[call.definition]] for call in calls])
            if (each == each[0]).all():
                operands[part] = each[0]
    return operands.get(listing)
