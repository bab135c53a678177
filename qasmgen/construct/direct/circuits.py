"""Rotations of one qubit by signed parities of others, as Ry or Rz gates with CX between them."""

from collections.abc import Iterable, Sequence

import numpy as np

from qasmgen.base.arrays import Ints, unpack
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.nodes import Node, seq
from qasmgen.ir.steps import Turn
from qasmgen.model.bit_tables import Scope

_NOISE = 1e-14


def turns_circuit(turns: Iterable[Turn], bits: Ints) -> Node:
    """Each turn's target must enter as 0. `bits` has the qubit of each bit."""
    return seq(gates.join(*(_turn(turn, bits) for turn in turns)))


def _turn(turn: Turn, bits: Ints) -> Table:
    """An X leaves |+⟩ as it is, so the path through the masks may start anywhere."""
    target = int(bits[turn.bit])
    if not turn.masks:
        return gates.h(target)
    masks, angles = np.array(turn.masks), np.array(turn.angles)
    angles[0] += np.pi / 2
    rotations = gates.where(np.abs(angles) > _NOISE, gates.ry(angles, target))
    if abs(angles[0] - np.pi) < _NOISE:
        rotations[0] = gates.x(target)
    changes = unpack(masks ^ np.append(masks[1:], 0), len(turn.parents))
    steps = gates.where(changes, gates.cx(bits[list(turn.parents)], target))
    return gates.each(rotations, steps)


def parity_phases(terms: dict[Scope, float], bits: Ints, target: int) -> Table:
    """Rz on `target`, by the sum of each term's weight times ±1 for the parity of its bits."""
    ordered = sorted(terms, key=_gray_rank)
    rows, held = list[tuple[int, int, int, float]](), set[int]()
    for scope in (*ordered, None):
        rows += [(Op.CX, bits[bit], target, 0.0) for bit in sorted(held ^ set(scope or ()))]
        if scope is not None:
            rows.append((Op.RZ, target, gates.NO_QUBIT, terms[scope]))
            held = set(scope)
    if not rows:
        return gates.EMPTY
    ops, firsts, seconds, angles = zip(*rows, strict=True)
    return gates.gate(ops, firsts, seconds, angle=angles)


def _gray_rank(scope: Sequence[int]) -> tuple[int, ...]:
    """Sorts sets as the Gray code visits them: each highest bit reverses the order below it."""
    signed = ((bit + 1) * (-1) ** place for place, bit in enumerate(sorted(scope, reverse=True)))
    return (*signed, 0)
