"""Phase estimation of the walk: `clock` reads about m for the eigenvalue e^(2πi·m / 2^bits)."""

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.circuits.reflection import reflect_about_zero
from qasmgen.construct.programs.steps import split_basis
from qasmgen.construct.programs.wires import Wires
from qasmgen.ir import gates
from qasmgen.ir.nodes import Controlled, Named, Node, Repeat, Toggle, seq, within


def circuit(block: Block, wires: Wires) -> Node:
    """Builds phase estimation of the walk, but for the preparation of `sys` and the measurement."""
    basis, unitary = split_basis(block, wires)
    reflect = Named("reflect", reflect_about_zero(wires.anc))
    negate_zero = Toggle(wires.anc, np.zeros(len(wires.anc), np.bool_), None)
    # The highest clock qubit controls the lowest power, so the transform needs no swaps.
    powers: list[Node] = [Controlled(int(wires.clock[-1]), seq(reflect, unitary))]
    for place in reversed(range(len(wires.clock) - 1)):
        # Where its control is 0, an even power is one of U² = I: only the reflection needs the
        # control, and its sign does not matter.
        step = seq(Controlled(int(wires.clock[place]), negate_zero), unitary)
        powers.append(Repeat(Named(f"step_on_clock{place}", step), 1 << len(powers)))
    transform = inverse_fourier(wires.clock, keeps_phase=True)
    return seq(Named("uniform", seq(gates.h(wires.clock))), within(basis, *powers), transform)


def inverse_fourier(clock: Ints, *, keeps_phase: bool) -> Node:
    """Takes qubit j with the relative phase π·m / 2^j, for every j, to the number m.

    The global phase matters only where `clock` is not measured next.
    """
    steps = []
    for place, qubit in enumerate(clock):
        angles = -np.pi / 2.0 ** (place - np.arange(place))
        steps += [gates.crz(angles, clock[:place], qubit), gates.h(qubit)]
    # Each crz is a controlled phase but for half its angle on the control, which is settled by now.
    owed = -np.pi / 2 * (1 - 0.5 ** np.arange(len(clock) - 1, 0, -1))
    phase = gates.where(keeps_phase, gates.gphase(owed.sum() / 2))
    return Named("inverse_fourier", seq(gates.join(*steps, gates.rz(owed, clock[:-1]), phase)))
