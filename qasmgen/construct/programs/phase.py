"""Phase estimation of the walk: `clock` reads about m for the eigenvalue e^(2πi·m / 2^bits)."""

from collections.abc import Sequence

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.circuits.reflection import reflect_about_zero
from qasmgen.construct.programs.plan import Plan, Use, Wires
from qasmgen.construct.programs.walk import split_basis
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.nodes import Controlled, Named, Node, Repeat, Toggle, seq, within
from qasmgen.model.chain import Chain

MOST_BITS = 32
_MOST_PRICED = 1_000


def plan(_chain: Chain, options: Options) -> Plan:
    bits = options.bits
    refusal = QasmgenError(
        "--emit phase needs --bits" if bits is None else f"--bits is {bits}",
        hint=f"give --bits B from 1 to {MOST_BITS}, such that 2^B is above 2π / phase gap",
    )
    if bits is None or bits > _MOST_PRICED:
        raise refusal
    steps = (1 << bits) - 1
    return Plan(
        _build,
        clock=bits,
        repeats_walk=bits > 1,
        record={"steps": steps, "assumed": []},
        notes=(f"estimates the walk's phase to 2π/{steps + 1:,}, in {steps:,} steps",),
        steps=steps,
        uses=(
            Use("basis", None, 2, lambda b, w: split_basis(b, w)[0]),
            Use("controlled_encoding", None, 1, _controlled_encoding),
            Use("encoding", None, steps - 1, lambda b, w: split_basis(b, w)[1]),
            Use("reflect", None, steps, lambda _b, w: Controlled(int(w.clock[0]), _negate_zero(w))),
            Use("fourier", None, 1, lambda _b, w: seq(gates.h(w.clock), _inverse_fourier(w.clock))),
        ),
        obstacle=refusal if bits > MOST_BITS else None,
    )


def _controlled_encoding(block: Block, wires: Wires) -> Node:
    return Controlled(int(wires.clock[-1]), split_basis(block, wires)[1])


def _negate_zero(wires: Wires) -> Node:
    return Toggle(wires.anc, np.zeros(len(wires.anc), np.bool_), None)


def _build(blocks: Sequence[Block], wires: Wires) -> Node:
    basis, unitary = split_basis(blocks[0], wires)
    reflect, negate_zero = Named("reflect", reflect_about_zero(wires.anc)), _negate_zero(wires)
    # The highest clock qubit controls the lowest power, so the transform needs no swaps.
    powers: list[Node] = [Controlled(int(wires.clock[-1]), seq(reflect, unitary))]
    for place in reversed(range(len(wires.clock) - 1)):
        # Where its control is 0, an even power is one of U² = I: only the reflection needs the
        # control, and its sign does not matter.
        step = seq(Controlled(int(wires.clock[place]), negate_zero), unitary)
        powers.append(Repeat(Named(f"step_on_clock{place}", step), 1 << len(powers)))
    transform = Named("inverse_fourier", seq(_inverse_fourier(wires.clock)))
    return seq(Named("uniform", seq(gates.h(wires.clock))), within(basis, *powers), transform)


def _inverse_fourier(clock: Ints) -> Table:
    """Takes qubit j with the relative phase π·m / 2^j, for every j, to the number m."""
    steps = []
    for place, qubit in enumerate(clock):
        angles = -np.pi / 2.0 ** (place - np.arange(place))
        steps += [gates.crz(angles, clock[:place], qubit), gates.h(qubit)]
    # Each crz is a controlled phase but for half its angle on the control, which is settled by now.
    owed = -np.pi / 2 * (1 - 0.5 ** np.arange(len(clock) - 1, 0, -1))
    return gates.join(*steps, gates.rz(owed, clock[:-1]), gates.gphase(owed.sum() / 2))
