"""Makes a lowered circuit mean the same to an importer that takes angles modulo 2π.

OpenQASM 3's `angle` type wraps at 2π, and the QDK applies that to rotations, whose period is 4π.
There a rotation by −θ is negated: a global phase on its own, but a wrong gate under a control.
"""

import math
from dataclasses import replace

import numpy as np

from qasmgen.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import ARITY, HAS_ANGLE, Op, Table
from qasmgen.ir.nodes import Circuit, Gates, Node
from qasmgen.ir.traversal import rewrite

_NOISE = 4e-15
"""So near a whole turn, an importer's rounding decides whether an angle wraps."""


def survive_wrapping(circuit: Circuit) -> Circuit:
    """Adds a gate for each controlled rotation that would wrap, and about one for each table."""

    def rule(node: Node) -> Node:
        return Gates(_guarded(node.table)) if isinstance(node, Gates) else node

    return replace(circuit, body=rewrite(circuit.body, rule))


def _guarded(table: Table) -> Table:
    places = np.flatnonzero(HAS_ANGLE.take(table["op"]))
    angles, is_controlled = table["angle"][places], ARITY.take(table["op"][places]) == 2
    is_whole = np.abs(angles - math.tau * np.rint(angles / math.tau)) < _NOISE
    turns = np.floor((angles + _NOISE) / math.tau)
    is_negated = turns % 2 == 1
    # Signs cancel in pairs. For the odd one out, two halves wrap alike and so keep their sign.
    loose = np.flatnonzero(is_negated & ~is_controlled & ~is_whole)
    is_halved = is_negated & ~is_controlled & is_whole
    is_halved[loose[: len(loose) % 2]] = True
    # Under a control, a whole turn is Z on the control.
    is_shifted = is_negated & is_controlled
    is_idle = is_whole & ~is_halved
    changed = np.flatnonzero(is_halved | is_shifted | is_idle)
    if not len(changed):
        return table
    rows, halved, shifted = table.take(places[changed]), is_halved[changed], is_shifted[changed]
    rows["angle"] = np.where(halved, rows["angle"] / 2, rows["angle"] % math.tau)
    added = np.where(shifted, gates.z(rows["qubits"][:, 0]), gates.where(halved, rows))
    rows["op"][is_idle[changed]] = Op.SKIP
    return _spliced(table, places[changed], gates.each(rows, added))


def _spliced(table: Table, places: Ints, pairs: Table) -> Table:
    """`table` with two rows in the stead of each at `places`."""
    sources = np.insert(np.arange(len(table)), places, places)
    result = table.take(sources)
    result[(places + np.arange(len(places)))[:, None] + np.arange(2)] = pairs
    return result if pairs["op"].all() else gates.join(result)
