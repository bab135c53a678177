"""Finds the one step that a walk repeats, so that a million of them cost no more to check."""

from dataclasses import replace

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.output.qasm.expansion import callees_first, flat_table, gate_count
from qasmgen.output.qasm.listing import Call, Definition, Listing

_MOST_SEARCHED = 1 << 22
_MOST_FIRST_STATEMENTS = 8
_GLANCE = 64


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


def without_basis(listing: Listing) -> tuple[Table | None, Listing, Table | None]:
    """The change of basis that all steps share, the steps, and the change back, if it has them."""
    names = [item.definition.name if isinstance(item, Call) else "" for item in listing.body]
    if "basis" not in names[:2] or names[-1] != "basis_dg":
        return None, listing, None
    cut = names.index("basis") + 1
    before, middle, after = (
        replace(listing, body=listing.body[part])
        for part in (slice(cut), slice(cut, -1), slice(-1, None))
    )
    return flat_table(before), middle, flat_table(after)


def first_and_repeated(listing: Listing, repeats: int) -> tuple[Table, Table] | None:
    """Gates about as long as a step, and the step that the rest of the text repeats so often."""
    if gate_count(listing) > _MOST_SEARCHED:
        for cut in range(1, min(len(listing.body), _MOST_FIRST_STATEMENTS)):
            first, rest = (
                replace(listing, body=b) for b in (listing.body[:cut], listing.body[cut:])
            )
            if (step := repeated_step(rest, repeats)) is not None:
                return flat_table(first), step
        return None
    table = flat_table(listing)
    if not len(table):
        return None
    backwards, longest = table[::-1], (len(table) - 1) // repeats
    for length in np.flatnonzero(backwards[: longest + 1] == backwards[0])[:0:-1].tolist():
        copies = backwards[: repeats * length].reshape(repeats, length)
        if (copies[0, :_GLANCE] == copies[1, :_GLANCE]).all() and (copies == copies[0]).all():
            return table[: -repeats * length], table[-length:]
    return None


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
