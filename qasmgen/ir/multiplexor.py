"""A multiplexed rotation: a table of 2^n angles as 2^n rotations and CX gates.

The Walsh transform of the table gives one rotation for each parity of the controls, and the
Gray code steps from one parity to the next with a single CX (Möttönen and others, 2004).
A parity is named by its mask, in which bit i stands for control i.
"""

import numpy as np

from qasmgen.base.arrays import Floats, Ints, walsh
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table

_NEGLIGIBLE_IN_ALL = 1e-13
"""The angles dropped from one table as rounding noise add up to less than this."""


def parity_angles(angles: Floats) -> tuple[Ints, Floats]:
    """Writes a table as Σ ±turn over parities. Returns the masks, in Gray order, and the turns."""
    steps = np.arange(len(angles))
    masks = steps ^ (steps >> 1)
    turns = walsh(angles)[masks] / len(angles)
    needed = np.abs(turns) > _NEGLIGIBLE_IN_ALL / len(angles)
    return masks[needed], turns[needed]


def rotations(op: Op, controls: Ints, target: int, angles: Floats) -> Table:
    """Turns `target` by `angles[i]` where `controls` spell i. `op` is RY or RZ."""
    masks, turns = parity_angles(angles)
    return _along(np.append(0, masks), controls, target, gates.gate(op, target, angle=turns))


def preparation(controls: Ints, target: int, angles: Floats) -> Table:
    """Takes `target` from |0⟩ to ry(`angles[i]`)|0⟩ where `controls` spell i.

    It saves a CX over `rotations`, and differs from it only in what it does to |1⟩.
    """
    masks, turns = parity_angles(angles - np.pi / 2)
    return preparation_by_parities(controls, target, masks[::-1], turns[::-1])


def preparation_by_parities(controls: Ints, target: int, masks: Ints, turns: Floats) -> Table:
    """Takes `target` from |0⟩ to ry(π/2 + Σ ±`turns`)|0⟩, visiting the parities in the order given.

    An X leaves |+⟩ as it is, so the first parity takes no CX.
    """
    if not len(masks):
        return gates.join(gates.h(target))
    turned = gates.ry(np.append(np.pi / 2 + turns[0], turns[1:]), target)
    first = float(turned["angle"][0])
    if abs(first - np.pi) < _NEGLIGIBLE_IN_ALL / 10:
        turned[0] = gates.x(target)
    elif abs(first) < _NEGLIGIBLE_IN_ALL / 10:
        turned["op"][0] = Op.SKIP
    return gates.close_gaps(_along(np.append(masks[0], masks), controls, target, turned))


def _along(masks: Ints, controls: Ints, target: int, turned: Table) -> Table:
    """Steps by CX gates from `masks[0]` to each later mask for its gate, and then to the mask 0."""
    changes = masks ^ np.append(masks[1:], 0)
    step_of_cx, bit_of_cx = np.nonzero(changes[:, None] & (1 << np.arange(len(controls))))
    cx_before = np.cumsum(np.bitwise_count(changes), dtype=np.int64)[:-1]
    return gates.scatter(
        len(step_of_cx) + len(cx_before),
        (np.arange(len(step_of_cx)) + step_of_cx, gates.cx(controls[bit_of_cx], target)),
        (np.arange(len(cx_before)) + cx_before, turned),
    )
