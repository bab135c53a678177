"""The contract of gates that undo other gates."""

import math

import numpy as np

from qasmgen.ir import gates
from qasmgen.ir.gates import ARITY, Op, Table
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.contracts.permutation import Permutations, identity
from qasmgen.judge.check.proof.cutting import unwrapped
from qasmgen.judge.check.words import as_rotations

_SAME_ANGLE = 1e-12


def mirror_fit(back: Table, forth: Table) -> GateFit | None:
    """The fit of `forth` and then `back` to the identity, if they cancel gate by gate."""
    fit, rest = _cancelled(back, forth)
    return None if len(rest) else fit


def check_adjoint(permutations: Permutations, back: Table, forth: Table, what: str) -> GateFit:
    """Checks that `back` undoes `forth`. `permutations` must assume of no qubit that it is 0."""
    fit, rest = _cancelled(back, forth)
    return fit + permutations.check(rest, identity(), what) if len(rest) else fit


def _cancelled(back: Table, forth: Table) -> tuple[GateFit, Table]:
    """For `forth` = A X B and `back` = (A Y B)†, the gates X Y† and the fit of all else."""
    if Op.ZERO in forth["op"] or Op.ZERO in back["op"]:
        # A claim that a qubit is 0 holds only in its place, so nothing around it may be left out.
        return GateFit(), gates.join(forth, back)
    if np.array_equal(gates.inverse(back), forth):
        return GateFit(), gates.EMPTY
    (one, first), (other, second) = _plain(forth), _plain(gates.inverse(unwrapped(back)))
    fit = first + GateFit(-second.phase, second.distance)
    for _ in ("start", "end"):
        length, matched = _common(one, other)
        one, other, fit = one[length:][::-1], other[length:][::-1], fit + matched
    return fit, gates.join(one.copy(), gates.inverse(other.copy()))


def _plain(table: Table) -> tuple[Table, GateFit]:
    """The gates with one-qubit runs as rotations and no global phase, and their fit to `table`."""
    table, slack = as_rotations(unwrapped(table), shortest=1)
    is_phase = table["op"] == Op.GPHASE
    return table[~is_phase], GateFit(math.fsum(table["angle"][is_phase]), slack)


def _common(one: Table, other: Table) -> tuple[int, GateFit]:
    """The length and fit of the common prefix. One-qubit angles 2π apart differ by a sign."""
    one, other = one[: len(other)], other[: len(one)]
    differences = one["angle"] - other["angle"]
    turns = (differences / math.tau).round() * (ARITY[one["op"]] == 1)
    gaps = np.abs(differences - math.tau * turns)
    is_same = (one[["op", "qubits"]] == other[["op", "qubits"]]) & (gaps < _SAME_ANGLE)
    length = int(np.argmin(np.append(is_same, False)))
    return length, GateFit(math.pi * float(turns[:length].sum()), float(gaps[:length].sum()))
