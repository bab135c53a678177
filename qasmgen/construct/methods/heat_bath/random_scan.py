"""The random scan: PREPARE and SELECT over reflections, 2Q − I = Σ w_k R_k† (2|0⟩⟨0| − I)_k R_k.

The turns of a class commute, so they need no control: all are made, the index picks the variable
to reflect, and the others are turned straight back.
"""

from collections import defaultdict

import numpy as np

from qasmgen.base.arrays import Floats, Ints, bits_for
from qasmgen.construct.circuits.conjunction import conjunctions
from qasmgen.construct.methods.encoding import Encoding
from qasmgen.construct.methods.heat_bath.turning import Turning
from qasmgen.ir import gates
from qasmgen.ir.nodes import ACTIVE, Borrow, Node, Prepare, labelled, select, within
from qasmgen.ir.scratch import Scratch


def random_encoding(turning: Turning, weights: Floats, *, is_lazy: bool, error: float) -> Encoding:
    """Encodes a random scan. Its index lists the variables class by class."""
    order = np.concatenate(turning.classes)
    starts = np.cumsum([0, *map(len, turning.classes)])
    height = bits_for(len(order))
    flag_count = min(int(np.diff(turning.space.starts).max()) - 1, 2)

    def build(sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        index, control = anc[:height], int(anc[-1]) if is_lazy else None

        def reflections(number: int) -> Node:
            cases = np.arange(starts[number], starts[number + 1])
            flags = scratch.take(flag_count)
            batches = _reflections(cases, [sys[list(bits_of(k))] for k in order[cases]], flags)
            chosen = Borrow(flags, select(index, len(order), *batches, control=control))
            around = turning.turned(number, sys, scratch, flag_count + height)
            return around(lambda _room: labelled(f"select{number + 1}{turning.suffix}", chosen))

        prepare = Prepare(index, np.sqrt(weights[order])), gates.h(anc[height:])
        return within(turning.named("prepare", *prepare), *map(reflections, range(len(starts) - 1)))

    bits_of = turning.space.bits_of
    return Encoding(
        strategy="random scan",
        qubits=turning.space.width,
        ancillas=height + is_lazy,
        build=build,
        scale=0.5,
        error=error,
        least_work=max(turning.least_work, flag_count + (height + is_lazy != 1)),
        size=turning.size,
    )


def _reflections(cases: Ints, qubits: list[Ints], flags: Ints) -> list[tuple[Ints, gates.Table]]:
    """For each case, the gates that negate the state wherever its qubits are not all 0."""
    by_width = defaultdict(list)
    for place, own in enumerate(qubits):
        by_width[len(own)].append(place)
    batches = []
    for width, places in by_width.items():
        own = np.array([qubits[place] for place in places])
        if width == 1:
            batches.append((cases[places], gates.cz(ACTIVE, own)))
            continue
        frame = gates.each(gates.x(own), conjunctions(own, flags[0], flags[-1]), gates.x(flags[0]))
        sign = gates.each(frame, gates.cz(ACTIVE, flags[0]), gates.inverse(frame))
        batches.append((cases[places], sign))
    return batches
