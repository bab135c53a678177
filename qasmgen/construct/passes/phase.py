"""Carries the global phase in ordinary gates, where no importer can drop it.

A multiple of π/8 is T^k · rz(−kπ/4) on any qubit, and −1 is (XZ)². These stay inside the named
part that has them. No product of our gates is any other phase, so the rest becomes one `rz` at
the start, on a qubit that enters as 0.
"""

import math
from dataclasses import replace

import numpy as np

from qasmgen.construct.passes.reuse import reuse_ancillas
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.nodes import Adjoint, Borrow, Circuit, Gates, Named, Node, Repeat, Within, seq
from qasmgen.ir.traversal import children, first_qubit, map_children

_UNIT = math.pi / 8
_ROUNDING_NOISE = 1e-12


def settle_phase(circuit: Circuit) -> Circuit:
    body, phase = _settled(*_extracted(circuit.body, {}))
    if not phase:
        return replace(circuit, body=body)
    registers = dict(circuit.registers)
    work, clock = registers.pop("work", 0), registers.get("clock", 0)
    # A clock may hold a control, and where that is 0 nothing may happen, whatever `anc` holds.
    if work or (registers.get("anc") and not clock):
        carrier = circuit.width - clock - (work or registers["anc"])
        return replace(circuit, body=seq(gates.rz(-2 * phase, carrier), body))
    fresh = np.array([circuit.width])
    body = seq(Borrow(fresh, seq(gates.rz(-2 * phase, fresh))), body)
    return reuse_ancillas(
        replace(circuit, registers=registers, body=body, next_placeholder=circuit.width + 1)
    )


def _extracted(node: Node, done: dict[Node, tuple[Node, float]]) -> tuple[Node, float]:
    """Removes the GPHASE rows from `node`. Also returns the total phase that was removed."""
    if node in done:
        return done[node]
    bare = map_children(node, lambda child: _extracted(child, done)[0])
    phase = math.fsum(done[child][1] for child in children(node))
    match node:
        case Gates() if (is_phase := node.table["op"] == Op.GPHASE).any():
            bare, phase = Gates(node.table[~is_phase]), math.fsum(node.table["angle"][is_phase])
        case Within():
            phase = done[node.action][1]
        case Adjoint():
            phase = -phase
        case Repeat():
            phase *= node.times
        case Named() if phase:
            body, phase = _settled(done[node.body][0], phase)
            bare = replace(node, body=body)
    done[node] = bare, math.remainder(phase, math.tau)
    return done[node]


def _settled(node: Node, phase: float) -> tuple[Node, float]:
    eighths = round(phase / _UNIT)
    if abs(phase - eighths * _UNIT) > _ROUNDING_NOISE:
        return node, phase
    if eighths % 16 == 0:
        return node, 0.0
    return seq(node, _eighths(eighths % 16, first_qubit(node))), 0.0


def _eighths(count: int, qubit: int) -> Table:
    if count == 8:
        return gates.gate([Op.X, Op.Z] * 2, qubit)
    powers = gates.where(count & np.array([1, 2, 4]), gates.gate([Op.T, Op.S, Op.Z], qubit))
    return gates.join(powers, gates.rz(2 * math.tau - count * math.pi / 4, qubit))
