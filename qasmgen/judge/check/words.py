"""Reads a run of one-qubit gates, such as a word of Clifford+T, as the rotation that it is near."""

import cmath
import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from qasmgen.base.arrays import Complexes, Floats, Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import ARITY, HAS_ANGLE, Op, Table
from qasmgen.judge.simulator.decoding import decode

_EXACT, _NOISE_PER_GATE = 1e-13, 2e-16
_LONGEST_SPLIT = 1024
_FINEST_FRACTION = 1 << 14
"""An angle is tried against the multiples of 2π over this number."""


def with_small_angles(table: Table) -> Table:
    """Takes whole periods out of large angles, which would swallow the small ones in a sum.

    Sine and cosine reduce by the true π, where a remainder would use its rounded value.
    """
    if not (is_large := np.abs(table["angle"]) > 4 * math.tau).any():
        return table
    table, halves = table.copy(), table["angle"][is_large] / 2
    table["angle"][is_large] = 2 * np.arctan2(np.sin(halves), np.cos(halves))
    return table


def as_rotations(table: Table, leeway: float = 0.0, shortest: int = 2) -> tuple[Table, float]:
    """Replaces each run of gates on one qubit by the rotations that it is within `leeway` of.

    Also returns a bound on the distance, in operator norm, between the two tables. Runs of fewer
    than `shortest` gates stay as they are. A run and its inverse become inverses, gate by gate.
    """
    is_single = (ARITY[table["op"]] == 1) & (table["op"] != Op.ZERO)
    qubits = np.where(is_single, table["qubits"][:, 0], -1 - np.arange(len(table)))
    starts = np.flatnonzero(np.diff(qubits, prepend=-1 << 40))
    lengths = np.diff(starts, append=len(table))
    is_run = (lengths >= shortest) & (qubits[starts] >= 0)
    if not is_run.any():
        return table, 0.0
    starts, lengths, on_zero = starts[is_run], lengths[is_run], table.copy()
    on_zero["qubits"][:, 0] = 0
    numbers: dict[bytes, int] = {}
    spans = zip(starts.tolist(), (starts + lengths).tolist(), strict=True)
    which = np.array([numbers.setdefault(on_zero[a:b].tobytes(), len(numbers)) for a, b in spans])
    reader = _Reader([np.frombuffer(key, gates.ROW) for key in numbers], leeway)
    shorts, distances = zip(*map(reader.read, reader.runs), strict=True)

    sizes = np.array(list(map(len, shorts)))
    copies = np.ones(len(table), dtype=np.int64)
    copies[_ranges(starts, lengths)], copies[starts] = 0, sizes[which]
    new = gates.join(*shorts)[_ranges((np.cumsum(sizes) - sizes)[which], sizes[which])]
    new["qubits"][:, 0] = np.where(ARITY[new["op"]], qubits[starts].repeat(sizes[which]), -1)
    result = table.repeat(copies)
    result[_ranges((np.cumsum(copies) - copies)[starts], sizes[which])] = new
    return result, float(np.array(distances)[which].sum())


class _Reader:
    """Reads runs on qubit 0. Any reading is sound, since its distance is measured."""

    def __init__(self, runs: list[Table], leeway: float) -> None:
        self.runs, self._leeway = runs, leeway
        offs = [float(_off_axis(_product(run))) if leeway else math.inf for run in runs]
        words = [run for run, off in zip(runs, offs, strict=True) if off <= self._reach(run)]
        self._words = {each.tobytes() for run in words for each in (run, gates.inverse(run))}
        # All words of a text are synthesised to one tolerance, which the worst of them shows.
        self._each = min(3 * max((off for off in offs if off <= leeway), default=0.0), leeway)

    def read(self, run: Table) -> tuple[Table, float]:
        """The run's short form, and its distance from the run."""
        if self._leeway and (undone := gates.inverse(run)).tobytes() < run.tobytes():
            short, distance = self.read(undone)
            return gates.inverse(short), distance
        is_compound = self._leeway and run.tobytes() not in self._words
        if not is_compound or HAS_ANGLE[run["op"]].any() or len(run) > _LONGEST_SPLIT:
            return self._nearest(run)
        pieces = [(p, 0.0) if len(p) == 1 else self._nearest(p) for p in self._split(run)]
        return gates.join(*(short for short, _ in pieces)), sum(gap for _, gap in pieces)

    def _reach(self, run: Table) -> float:
        return self._leeway + _EXACT + _NOISE_PER_GATE * len(run)

    def _split(self, run: Table) -> list[Table]:
        """The fewest pieces that are each one gate or one rotation, known words by preference."""
        decoded, prefixes = decode(run), [np.eye(2, dtype=np.complex128)]
        for matrix in decoded.matrices[decoded.kinds]:
            prefixes.append(matrix @ prefixes[-1])
        undoing = np.array(prefixes).conj().transpose(0, 2, 1)
        best: list[tuple[float, list[int]]] = [(0.0, [0])]
        for stop in range(1, len(run) + 1):
            offs = _off_axis(prefixes[stop] @ undoing[:stop])
            ways = []
            for start in {stop - 1, *np.flatnonzero(offs <= self._reach(run)).tolist()}:
                is_known = run[start:stop].tobytes() in self._words
                penalty = offs[start] / self._reach(run) if stop - start > 1 else 0.0
                ways.append((best[start][0] + 1 - is_known / 4 + penalty, start))
            cost, start = min(ways)
            best.append((cost, [*best[start][1], stop]))
        return [run[start:stop] for start, stop in pairwise(best[-1][1])]

    def _nearest(self, run: Table) -> tuple[Table, float]:
        """The simplest exact form, or else the nearest rotation, or else three Euler angles."""
        matrix, noise = _product(run), _EXACT + _NOISE_PER_GATE * len(run)
        (a, b), (c, d) = (matrix / cmath.sqrt(np.linalg.det(matrix))).tolist()
        tilt = 2 * math.atan2(abs(c), abs(d))
        after, before = cmath.phase(d) + cmath.phase(c), cmath.phase(d) - cmath.phase(c)
        about_z = [gates.rz(self._snapped(2 * cmath.phase(d)), 0)]
        about_y = [gates.ry(self._snapped(2 * math.atan2(c.real, a.real)), 0)]
        about_x = [gates.gate(Op.RX, 0, angle=self._snapped(2 * math.atan2(-c.imag, a.real)))]
        forms = [
            *([], [gates.x(0)], [gates.h(0)], about_z, about_y),
            [gates.rz(cmath.phase(b * c.conjugate()), 0), gates.x(0)],
            [gates.rz(before + math.pi, 0), gates.h(0), gates.rz(after, 0)],
        ]
        for form in forms:
            if (fit := _fitted(form, matrix))[1] <= noise:
                return fit
        # A word near I is near every axis, and one about the wrong axis would split a multiplexor.
        if (fit := _fitted([], matrix))[1] > self._each:
            fits = (_fitted(form, matrix) for form in (about_y, about_z, about_x))
            fit = min(fits, key=lambda each: each[1])
        if self._leeway and fit[1] <= self._reach(run) + self._each:
            return fit
        return _fitted([gates.rz(before, 0), gates.ry(tilt, 0), gates.rz(after, 0)], matrix)

    def _snapped(self, angle: float) -> float:
        """Phases that add up to whole turns must do so exactly, so plain fractions are restored."""
        step = math.tau / _FINEST_FRACTION
        while self._each > step / 64:
            step *= 2
        plain = round(angle / step) * step
        return math.remainder(plain if abs(plain - angle) <= 2 * self._each else angle, math.tau)


def _fitted(form: list[Table], matrix: Complexes) -> tuple[Table, float]:
    """The gates with the global phase that brings them nearest the matrix, and that distance."""
    near = _product(short := gates.join(*form))
    phase = cmath.phase(np.vdot(near, matrix))
    distance = float(np.linalg.norm(matrix - cmath.exp(1j * phase) * near, 2))
    return gates.join(short, gates.gphase(phase)), distance


def _off_axis(matrices: Complexes) -> Floats:
    """How far each matrix is from a rotation about x, y or z, up to a global phase."""
    a, b, c, d = (matrices[..., row, column] for row in (0, 1) for column in (0, 1))
    x, y, z = np.abs([b + c, b - c, a - d]) / 2
    return np.asarray(np.min([np.hypot(x, y), np.hypot(x, z), np.hypot(y, z)], axis=0))


def _product(run: Table) -> Complexes:
    return _product_of_rows(run.tobytes())


@lru_cache(maxsize=1 << 13)
def _product_of_rows(rows: bytes) -> Complexes:
    """The matrix of a run. It is cached, since the parts of a text repeat the same few runs."""
    decoded = decode(np.frombuffer(rows, gates.ROW))
    factors = decoded.matrices[decoded.kinds]
    while len(factors) > 1:
        odd = factors[len(factors) & ~1 :]
        factors = np.concatenate([factors[1::2] @ factors[:-1:2], odd])
    return np.asarray(factors[0] if len(factors) else np.eye(2), np.complex128)


def _ranges(starts: Ints, lengths: Ints) -> Ints:
    """The numbers of every range, one range after another."""
    return np.asarray(
        np.arange(lengths.sum()) + (starts - np.cumsum(lengths) + lengths).repeat(lengths)
    )
