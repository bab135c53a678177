"""Follows each qubit's wire: merges its one-qubit gates, and finds when a control next changes."""

from dataclasses import dataclass, replace

import numpy as np

from qasmgen.base.arrays import Ints, rank_within
from qasmgen.judge.simulator.decoding import Decoded, impurity
from qasmgen.judge.simulator.instructions import ONE, ROUNDING


@dataclass(frozen=True, eq=False)
class Links:
    following: Ints
    """For each gate, the next on its target if that has the same target, or else −1."""
    expiries: Ints
    """For each control of each gate, the first later gate that may change it.

    If there is none, it is a number past the last gate that differs from qubit to qubit. So two
    controls have the same expiry only if they are one qubit, holding one value.
    """
    literals: Ints
    """For each control, a number that is the same for one value and differs by `^ 1` past a NOT."""


def merge_runs(gates: Decoded) -> Decoded:
    """Each run of one-qubit gates as their product, in the place of the last of them."""
    rows, places = _by_wire(gates)
    is_single = gates.are_uncontrolled[rows]
    wires = gates.wires[rows, places]
    continues = np.append(is_single[:-1] & is_single[1:] & (wires[:-1] == wires[1:]), False)
    if not continues.any():
        return gates
    starts = np.append(True, ~continues[:-1])
    in_run = continues | ~starts
    rows, ranks = rows[in_run], rank_within(np.cumsum(starts[in_run]))
    kinds, matrices, is_kept = gates.kinds.copy(), gates.matrices, np.ones(len(gates), np.bool_)
    while len(seconds := np.flatnonzero(ranks & 1)):
        earlier, later = rows[seconds - 1], rows[seconds]
        pairs = kinds[later].astype(np.int64) << 32 | kinds[earlier]
        pairs, which = np.unique(pairs, return_inverse=True)
        kinds[later], is_kept[earlier] = len(matrices) + which, False
        matrices = np.concatenate([matrices, matrices[pairs >> 32] @ matrices[pairs & 0xFFFFFFFF]])
        rows, ranks = np.delete(rows, seconds - 1), np.delete(ranks, seconds - 1) >> 1
    return Decoded(gates.wires[is_kept], kinds[is_kept], matrices, gates.global_phase)


def drop_faint(gates: Decoded, leeway: float) -> tuple[Decoded, float]:
    """Makes each gate monomial that is within `leeway` of being so, and bounds the change."""
    impurities = impurity(gates.matrices)
    is_faint = impurities <= max(leeway, ROUNDING)
    matrices = gates.matrices.copy()
    sizes = np.abs(matrices[is_faint])
    matrices[is_faint] *= np.where(sizes > np.sqrt(0.5), 1 / np.maximum(sizes, 0.5), 0)
    changes = np.where(is_faint & (impurities > ROUNDING), 2 * np.sin(np.arcsin(impurities) / 2), 0)
    return replace(gates, matrices=matrices), float(changes[gates.kinds].sum())


def link(gates: Decoded) -> Links:
    rows, places = _by_wire(gates)
    wires, is_target = gates.wires[rows, places], places == 0
    is_last = np.append(wires[:-1] != wires[1:], True)
    following = np.full(len(gates), -1, dtype=np.int32)
    linked = np.flatnonzero(is_target[:-1] & is_target[1:] & ~is_last[:-1])
    following[rows[linked]] = rows[linked + 1]

    changes = is_target & (gates.matrices[:, 0, 1] != 0)[gates.kinds[rows]]
    # A NOT may carry phases, which a control does not see.
    is_not = gates.are_uncontrolled[rows] & (gates.matrices[:, 0, 0] == 0)[gates.kinds[rows]]
    values = np.cumsum(changes & ~is_not | np.append(True, is_last[:-1]), dtype=np.int32)
    is_stop = changes | is_last
    stops = np.where(changes, rows, len(gates) + wires)[is_stop]
    expiries = np.full((len(gates), 2), ONE, dtype=np.int32)
    reads = np.flatnonzero(~is_target)
    stops_before = np.cumsum(is_stop, dtype=np.int32) - is_stop
    expiries[rows[reads], places[reads] - 1] = stops[stops_before[reads]]
    literals = np.zeros_like(expiries)
    literals[rows[reads], places[reads] - 1] = (2 * values + np.cumsum(is_not) % 2)[reads]
    return Links(following, expiries, literals)


def _by_wire(gates: Decoded) -> tuple[Ints, Ints]:
    """The gate and the place of every operand, ordered by qubit and then by time."""
    slots = np.flatnonzero(gates.wires.ravel() != ONE).astype(np.int32)
    wires = gates.wires.ravel()[slots]
    # NumPy sorts by radix when the keys are narrow.
    order = np.argsort(wires.astype(np.min_scalar_type(wires.max(initial=0))), kind="stable")
    rows, places = np.divmod(slots[order], 3)
    return rows, places
