"""Many tables of ry angles at once, by counting: Hamming-weight phasing (Gidney, 2018).

In the Y basis of its target, a table is a product of rz gates on parities. Where n parities take
the same angle θ, count those that are 1, and turn bit b of the count by 2^b θ. That trades n
rotations for n Toffolis and log n rotations.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from qasmgen.base.arrays import Floats, Ints, unpack
from qasmgen.construct.circuits.counting import add_up
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.multiplexor import parity_angles
from qasmgen.ir.nodes import Multiplex
from qasmgen.ir.scratch import Scratch

QUBITS_TO_A_PARITY = 2
"""One qubit holds a parity, and counting it takes at most one more."""

_DIGITS = 14
"""Angles that agree to so many decimals are the same but for rounding."""
_FEWEST_COUNTED = 3


def by_counting(copies: Sequence[tuple[Multiplex, Ints]], scratch: Scratch) -> Table:
    """Applies each table on each row of its wires, up to a global phase.

    No table may read another's target.
    """
    plain, loads, targets = [], [], []
    alike: dict[float, list[tuple[float, Ints]]] = defaultdict(list)
    for table, wires in copies:
        target, controls = wires[:, table.target], wires[:, table.controls]
        targets.append(target)
        for mask, angle in zip(*parity_angles(table.angles), strict=True):
            if not mask and abs(abs(angle) - np.pi / 2) < 10.0**-_DIGITS:
                plain.append(gates.ry(angle, target))
                continue
            held = scratch.take(len(wires))
            sources = np.column_stack([controls[:, unpack(mask, controls.shape[1])], target])
            loads += [gates.cx(sources.T, held), gates.where(angle < 0, gates.x(held))]
            alike[round(abs(angle), _DIGITS)].append((abs(angle), held))
    counts, turns = [], []
    for members in alike.values():
        angle, register = members[0][0], np.concatenate([held for _, held in members])
        worths: Floats = np.ones(len(register))
        if len(register) >= _FEWEST_COUNTED:
            higher = [register[:0]] * (len(register).bit_length() - 1)
            adders, register = add_up([register, *higher], scratch)
            counts.append(adders)
            worths = np.ldexp(1.0, np.arange(len(register)))
        turns.append(gates.rz(angle * worths, register))
    turned = np.concatenate(targets)
    frame = gates.join(gates.gate(Op.SDG, turned), gates.h(turned), *loads, *counts)
    return gates.join(*plain, frame, *turns, gates.inverse(frame))
