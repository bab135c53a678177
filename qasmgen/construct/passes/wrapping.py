"""Makes a lowered circuit mean the same to an importer that takes angles modulo 2π.

OpenQASM 3's `angle` type wraps at 2π, and the QDK applies that to rotations, whose period is 4π.
There a rotation by −θ is negated. Under a control that is a wrong gate. Otherwise it is a global
sign, and signs cancel in pairs, so at most one rotation in a table needs rewriting.
"""

import math
from dataclasses import replace

import numpy as np

from qasmgen.base.arrays import Bits, Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import ARITY, HAS_ANGLE, Op, Table, gate, where
from qasmgen.ir.nodes import Circuit, Gates, Node
from qasmgen.ir.traversal import rewrite

_NOISE = 4e-15
"""Within this distance of a whole turn, an importer's rounding decides whether an angle wraps."""


def survive_wrapping(circuit: Circuit) -> Circuit:
    """Keeps the sign of each table under wrapping, by adding Pauli gates but no rotation."""

    def rule(node: Node) -> Node:
        return Gates(_guarded(node.table)) if isinstance(node, Gates) else node

    return replace(circuit, body=rewrite(circuit.body, rule))


def _guarded(table: Table) -> Table:
    places = np.flatnonzero(HAS_ANGLE.take(table["op"]))
    angles, is_controlled = table["angle"][places], ARITY.take(table["op"][places]) == 2
    # The QDK takes a multiple of π/4 for a Clifford or T gate only if it is exact to the last bit.
    nearest = np.rint(angles / (math.pi / 4)) * (math.pi / 4)
    if (is_near := (np.abs(angles - nearest) < _NOISE) & (angles != nearest)).any():
        table = gates.join(table)
        table["angle"][places[is_near]] = nearest[is_near]
    is_whole = np.abs(angles - math.tau * np.rint(angles / math.tau)) < _NOISE
    is_negated = np.floor((angles + _NOISE) / math.tau).astype(np.int64) & 1 == 1
    changes = is_whole | (is_negated & is_controlled)
    loose = np.flatnonzero(is_negated & ~changes)
    changes[loose[: len(loose) % 2]] = True
    if not changes.any():
        return table
    runs = _rewritten(table.take(places[changes]), is_whole[changes], is_negated[changes])
    return _spliced(table, places[changes], runs)


def _rewritten(rows: Table, is_whole: Bits, is_negated: Bits) -> Table:
    """For each rotation, a run of gates that does not wrap."""
    first, is_controlled = rows["qubits"][:, 0], ARITY.take(rows["op"]) == 2
    # R(θ) = P R(−θ) P for a Pauli P across its axis, and only one of θ and −θ is negated.
    across = where(
        ~is_whole & ~is_controlled, gate(np.where(rows["op"] == Op.RX, Op.Z, Op.X), first)
    )
    rows["angle"] = np.where(is_controlled, rows["angle"] % math.tau, -rows["angle"])
    # A whole turn is −1 = (XZ)², and under a control it is Z on the control.
    z = where(is_negated & (is_whole | is_controlled), gates.z(first))
    x, second_z = (
        where(is_negated & is_whole & ~is_controlled, gate(op, first)) for op in (Op.X, Op.Z)
    )
    return gates.each(across, where(~is_whole, rows), across, z, x, second_z, x)


def _spliced(table: Table, places: Ints, runs: Table) -> Table:
    """Replaces the row at each of `places` by the matching run of rows."""
    lengths = np.ones(len(table), dtype=np.int64)
    lengths[places] = runs.shape[1]
    result = table.repeat(lengths)
    result[np.repeat(lengths > 1, lengths)] = runs.ravel()
    return gates.close_gaps(result)
