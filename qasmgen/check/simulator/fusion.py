"""Turns gates into instructions, so that only what really splits a branch is run as splitting."""

from typing import TypeAlias

import numpy as np

from qasmgen.arrays import Bits, Complexes, Ints
from qasmgen.check.simulator import windows
from qasmgen.check.simulator.decoding import Decoded
from qasmgen.check.simulator.instructions import (
    CLEAR,
    FLIP,
    MIX,
    ONE,
    PHASE,
    RADIANS_PER_TURN,
    ROUNDING,
    SNAPSHOTS,
    Instructions,
)
from qasmgen.check.simulator.kernels import kernel
from qasmgen.check.simulator.windows import IDENTITY, MOST_VARIABLES, Read, Wiring

Row: TypeAlias = tuple[int, int, int, int, int, int]
"""An instruction: the gate at whose time it runs, its kind, three operands and its turn."""

_NOISE_IN_TURNS = int(ROUNDING / RADIANS_PER_TURN)
_SLACK_PER_LEEWAY = 4


def fuse(gates: Decoded, positions: int, leeway: float) -> tuple[Instructions, float]:
    """The instructions, and a bound on how far they are from the gates, in operator norm.

    That is 0 unless `leeway` lets windows that are nearly monomial be taken as monomial.
    """
    links = windows.link(gates.wires, gates.kinds, gates.matrices, positions)
    is_monomial = np.abs(gates.matrices[:, :2]).min(axis=1) <= ROUNDING
    is_left = np.ones(len(gates.wires), dtype=np.bool_)
    openers = np.flatnonzero(~is_monomial[gates.kinds])
    fused, controls, matrices, slack = _fuse_wires(
        (gates.wires, gates.kinds, gates.matrices, *links), openers, is_left, float(leeway)
    )
    rows = np.concatenate([fused, *_single_gates(gates, np.flatnonzero(is_left))])
    order = np.argsort(rows[:, 0], kind="stable")
    sizes = 1 << (controls >= 0).sum(axis=1)
    operands = rows[:, 1:5].astype(np.int32).take(order, axis=0)
    return Instructions(operands, rows[order, 5], controls, sizes.cumsum() - sizes, matrices), slack


def turns_of(angles: Ints) -> Ints:
    """For angles within ±π."""
    return np.asarray(np.rint(angles / (4 * RADIANS_PER_TURN)).astype(np.int64) << 2)


def _single_gates(gates: Decoded, chosen: Ints) -> list[Ints]:
    """Monomial gates outside any window: a phase on the controls, one on the target, a flip."""
    flips = np.abs(gates.matrices[:, 0]) < 0.5
    from_zero = turns_of(np.angle(np.where(flips, gates.matrices[:, 2], gates.matrices[:, 0])))
    from_one = turns_of(np.angle(np.where(flips, gates.matrices[:, 1], gates.matrices[:, 3])))
    parts = []
    for kind, turns in ((PHASE, from_zero), (PHASE, from_one - from_zero), (FLIP, flips)):
        times = chosen[(turns != 0)[gates.kinds[chosen]]]
        rows = np.empty((len(times), 6), dtype=np.int64)
        rows[:, 0], rows[:, 1], rows[:, 5] = times, kind, turns[gates.kinds[times]]
        rows[:, 2:5] = gates.wires.take(times, axis=0)
        parts.append(rows)
    parts[0][:, 2] = ONE
    return parts


@kernel
def _fuse_wires(
    wiring: Wiring, openers: Ints, is_left: Bits, leeway: float
) -> tuple[Ints, Ints, Complexes, float]:
    """From each gate that splits, follow its target until the frame is monomial again."""
    wires, _, _, following, _ = wiring
    rows = [(0, 0, 0, 0, 0, 0) for _ in range(0)]
    reads = [(0, 0, 0, 0) for _ in range(0)]
    all_controls, entries = [0 for _ in range(0)], [0j for _ in range(0)]
    table = np.empty((1 << MOST_VARIABLES, 4), np.complex128)
    operands, free_at = np.empty(MOST_VARIABLES + 1, np.int64), np.full(SNAPSHOTS, -1)
    slack = 0.0
    for opener in openers:
        if not is_left[opener]:
            continue
        target, time = wires[opener, 0] + 0, opener
        gate, frame = windows.absorb_run(wiring, opener, IDENTITY)
        is_open = True
        while is_open:
            allowed = max(ROUNDING, min(leeway, _SLACK_PER_LEEWAY * leeway - slack))
            impurity = windows.impurity(frame)
            if gate < 0 or (impurity <= allowed and gate != opener):
                variables, is_open = 0, False
                windows.store(table, 0, frame)
            else:
                time, variables, impurity = windows.scan(wiring, gate, frame, allowed, table, reads)
                if impurity > allowed or not _fetch(reads, time, free_at, operands, rows):
                    time, variables, _ = windows.scan(wiring, gate, frame, -1.0, table, reads)
                    _fetch(reads, time, free_at, operands, rows)
                    impurity = 1.0
                kept = windows.entry(table, 0)
                gate, frame = windows.absorb_run(wiring, following[time], kept)
                change = windows.adjoint(kept)
                if gate < 0 and impurity > allowed:
                    change, is_open = windows.times(frame, change), False
                for row in range(1 << variables):
                    windows.store(table, row, windows.times(change, windows.entry(table, row)))
            if impurity <= allowed:
                slack += 1.1 * impurity if impurity > ROUNDING else 0.0
                operands[variables] = target
                _emit_monomial(table, operands[: variables + 1], time, rows)
                continue
            rows.append((time, MIX, target, len(all_controls) // MOST_VARIABLES, ONE, 0))
            for place in range(MOST_VARIABLES):
                all_controls.append(operands[place] if place < variables else -1)
            for number in range(4 << variables):
                entries.append(table[number >> 2, number & 3])
        while opener != gate:
            is_left[opener] = False
            opener = following[opener]
    controls = np.array(all_controls).reshape(-1, MOST_VARIABLES)
    return np.array(rows).reshape(-1, 6), controls, np.array(entries).reshape(-1, 4), slack


@kernel
def _fetch(reads: list[Read], time: int, free_at: Ints, operands: Ints, rows: list[Row]) -> bool:
    """Find where each variable is at `time`: in its qubit, or in a snapshot. False if none is free."""
    known_rows = len(rows)
    for index in range(len(reads)):
        variable, position, gate, expiry = reads[index]
        if expiry > time and not windows.is_parity(reads, index):
            operands[variable] = position
            continue
        if index == 0 or reads[index - 1][0] != variable:
            slot = 0
            while slot < SNAPSHOTS and free_at[slot] >= gate:
                slot += 1
            if slot == SNAPSHOTS:
                while len(rows) > known_rows:
                    rows.pop()
                return False
            free_at[slot], operands[variable] = time, slot
        rows.append((gate, FLIP, operands[variable], position, ONE, 0))
    return True


@kernel
def _emit_monomial(table: Complexes, operands: Ints, time: int, rows: list[Row]) -> None:
    """The phase as a polynomial in the variables and the target, which is last; then the flip."""
    size = 1 << (len(operands) - 1)
    phases, flips = np.empty(2 * size, np.int64), np.zeros(2 * size, np.int64)
    for row in range(size):
        flips[row] = table[row, 0].real ** 2 + table[row, 0].imag ** 2 < 0.5
        for bit in range(2):
            value = table[row, 2 * (bit ^ flips[row]) + bit]
            angle = np.arctan2(value.imag, value.real)
            phases[bit * size + row] = np.int64(angle / (4 * RADIANS_PER_TURN)) << 2
    for place in range(len(operands)):
        for row in range(2 * size):
            if row >> place & 1:
                phases[row] -= phases[row ^ 1 << place]
                flips[row] ^= flips[row ^ 1 << place]
    for row in range(2 * size):
        plain = (phases[row] + (1 << 55)) >> 56 << 56
        turn = plain if abs(phases[row] - plain) < _NOISE_IN_TURNS else phases[row]
        if turn:
            _emit_term(row, operands, time, turn, rows)
    for row in range(size):
        if flips[row]:
            _emit_term(row, operands, time, np.int64(0), rows)  # type: ignore[arg-type]
    for operand in operands:
        if operand < SNAPSHOTS:
            rows.append((time, CLEAR, operand, ONE, ONE, 0))


@kernel
def _emit_term(factors: int, operands: Ints, time: int, turn: int, rows: list[Row]) -> None:
    """Where the operands in the mask `factors` are all 1, turn; or with no turn, flip the target."""
    first = second = ONE
    products = 0
    for place in range(len(operands)):
        if factors >> place & 1:
            if first != ONE:
                rows.append((time, FLIP, SNAPSHOTS + products, first, second, 0))
                second, products = SNAPSHOTS + products, products + 1
            first, second = second, operands[place]
    kind, third = (PHASE, ONE) if turn else (FLIP, operands[-1])
    rows.append((time, kind, third, first, second, turn))
    for product in range(products):
        rows.append((time, CLEAR, SNAPSHOTS + product, ONE, ONE, 0))
