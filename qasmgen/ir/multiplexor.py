"""A multiplexed rotation: a table of 2^n angles as 2^n rotations and CX gates.

The Walsh transform of the table gives one rotation for each parity of the controls, and the
Gray code steps from one parity to the next with a single CX (Möttönen and others, 2004).
"""

import numpy as np

from qasmgen.base.arrays import Floats, Ints, walsh
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table

_NEGLIGIBLE_IN_ALL = 1e-13
"""The angles dropped from one table as rounding noise add up to less than this."""


def rotations(op: Op, controls: Ints, target: int, angles: Floats) -> Table:
    """Turns `target` by `angles[i]` where `controls` spell i. `op` is RY or RZ."""
    steps = np.arange(len(angles))
    parities = steps ^ (steps >> 1)
    turns = walsh(angles)[parities] / len(angles)
    needed = np.abs(turns) > _NEGLIGIBLE_IN_ALL / len(angles)
    visited = np.concatenate([[0], parities[needed], [0]])
    changes = visited[1:] ^ visited[:-1]
    step_of_cx, bit_of_cx = np.nonzero(changes[:, None] & (1 << np.arange(len(controls))))
    cx_before = np.cumsum(np.bitwise_count(changes), dtype=np.int64)[:-1]
    return gates.scatter(
        len(step_of_cx) + len(cx_before),
        (np.arange(len(step_of_cx)) + step_of_cx, gates.cx(controls[bit_of_cx], target)),
        (np.arange(len(cx_before)) + cx_before, gates.gate(op, target, angle=turns[needed])),
    )
