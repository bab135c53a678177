"""One-qubit Clifford+T circuits for rotations, each with the global phase that it lacks."""

import math
from dataclasses import dataclass

import numpy as np

from qasmgen.base.extras import require
from qasmgen.ir.gates import INVERSE, Op

PHASE_STEPS = 16
"""Phases are counted in steps of π/8."""

# A spelling has the letters H, S, T, X and W = e^(iπ/4), in the order in which they act.
_T_POWERS = {"T": 1, "S": 2}
_FRAMES = {Op.RZ: ("", ""), Op.RX: ("H", "H"), Op.RY: ("SSSH", "HS")}
_LEAST_POWERS = {1: Op.T, 2: Op.S, -1: Op.TDG}


@dataclass(frozen=True)
class Word:
    """A one-qubit unitary: the gates `ops`, times e^(iπ·phase/8)."""

    ops: tuple[Op, ...]
    phase: int

    def inverse(self) -> "Word":
        return Word(tuple(Op(INVERSE[op]) for op in reversed(self.ops)), -self.phase)


@dataclass(frozen=True)
class Spelling:
    """A word in H, S, T, X and W that, times e^(iπ·phase/8), is within `distance` of an rz."""

    letters: str
    phase: int = 0
    distance: float = 0.0

    def about(self, axis: Op) -> Word:
        """The gates for the same rotation about the axis of RX, RY or RZ."""
        before, after = _FRAMES[axis]
        return _shortened(before + self.letters + after, self.phase)


def exact_spelling(eighth_turns: int) -> Spelling:
    """Spells rz(kπ/4) exactly, as e^(−iπk/8) T^k."""
    return Spelling("T" * (eighth_turns % 8), -eighth_turns)


def approximate_spelling(angle: float, tolerance: float) -> Spelling:
    """Approximates rz(angle) by Ross and Selinger's method, and checks it against `tolerance`."""
    gridsynth, mpmath = (
        require(module, extra="clifford-t", purpose="--basis clifford+t")
        for module in ("pygridsynth.gridsynth", "mpmath")
    )
    digits = 30 + math.ceil(-math.log10(tolerance))
    with mpmath.workdps(digits):
        # Its epsilon bounds the diamond norm, which is twice the operator norm.
        product = gridsynth.gridsynth_gates(mpmath.mpf(angle), mpmath.mpf(1.99 * tolerance))
        turn = mpmath.expj(mpmath.mpf(angle) / 2)
        gap = gridsynth.get_synthesized_unitary(product, dps=digits) - mpmath.diag([1 / turn, turn])
    # mpmath's SVD may not converge at a double singular value, which this difference often has.
    distance = float(np.linalg.norm(np.array(gap.tolist(), dtype=complex), 2)) * (1 + 1e-14)
    if distance > tolerance:
        raise ArithmeticError(f"pygridsynth missed rz({angle}) by {distance}")
    return Spelling(product[::-1], distance=distance)


def phase_ops(phase: int) -> tuple[Op, ...]:
    """Clifford gates whose product is e^(iπ·phase/8), for an even `phase`."""
    quarter_turns, eighth_turn = divmod(phase % PHASE_STEPS // 2, 2)
    half = ((), (Op.X, Op.S), (Op.X, Op.Z), (Op.X, Op.SDG))[quarter_turns]
    return 2 * half + 3 * eighth_turn * (Op.H, Op.S)


def _shortened(letters: str, phase: int) -> Word:
    """Moves every Pauli gate to the end, which leaves one gate between one H and the next."""
    ops: list[Op] = []
    x = z = False  # What has been read is X^x Z^z T^power, after `ops`.
    power = 0
    for letter in letters:
        if letter == "W":
            phase += 2
        elif letter == "X":
            x = not x
        elif letter in _T_POWERS:
            power += -_T_POWERS[letter] if x else _T_POWERS[letter]
            phase += 2 * _T_POWERS[letter] * x
        else:
            z ^= _append_power(ops, power)
            power = 0
            ops = ops[:-1] if ops[-1:] == [Op.H] else [*ops, Op.H]
            x, z, phase = z, x, phase + 8 * (x and z)
    z ^= _append_power(ops, power)
    if x and z:
        return Word((*ops, Op.Y), phase - 4)
    return Word((*ops, *[Op.X] * x, *[Op.Z] * z), phase)


def _append_power(ops: list[Op], power: int) -> bool:
    """Appends T^power but for a factor Z, and says whether it left one out."""
    half_turns, rest = divmod(power + 1, 4)
    if rest - 1:
        ops.append(_LEAST_POWERS[rest - 1])
    return bool(half_turns % 2)
