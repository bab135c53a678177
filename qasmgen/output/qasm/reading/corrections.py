"""Replaces each measurement into `scrap`, with its correction and its reset, by gates.

Let the state be |0⟩ψ₀ + |1⟩ψ₁ when the qubit w is measured, and let C be applied on outcome 1. The
outcomes are fair and leave the same state exactly if Cψ₁ = ψ₀. That is so exactly if C controlled
on w, followed by H on w, leaves w as 0. So the listing gets those gates and then a ZERO row, which
is a claim for the simulator and the prover to check.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.ir import gates
from qasmgen.ir.gates import HAS_ANGLE, ROW, Op, Table
from qasmgen.output.qasm.expansion import merged
from qasmgen.output.qasm.listing import Call, Measurement, Reset, Statement, WrongCorrection
from qasmgen.output.qasm.reading.library import row
from qasmgen.output.qasm.reading.modifiers import controlled_gate
from qasmgen.output.qasm.targets import SCRAP

_SPELLING = "write `h w; scrap[0] = measure w; if (scrap == 1) cz a, b; reset w;`"


@dataclass(frozen=True)
class Correction:
    """Gates, as packed rows, that act only if `scrap` holds `outcome`."""

    outcome: int
    rows: bytes


Step: TypeAlias = Statement | Correction


def correction(register: str, outcome: object, body: Sequence[Step]) -> Correction:
    if register != SCRAP or outcome not in (0, 1):
        raise QasmgenError(
            f"only `{SCRAP} == 0` and `{SCRAP} == 1` can be checked as conditions on a measurement",
            hint=_SPELLING,
        )
    tables = [item for item in body if isinstance(item, np.ndarray)]
    table = gates.join(*tables)
    # With angles, a correction may be right up to a phase, which this reading would not allow.
    if len(tables) < len(body) or HAS_ANGLE[table["op"]].any():
        raise QasmgenError(
            "only standard gates without angles can be checked under an `if`", hint=_SPELLING
        )
    return Correction(int(outcome == 1), table.tobytes())


def with_gates_for_scrap(steps: Sequence[Step]) -> tuple[Statement, ...]:
    starts = [place for place, step in enumerate(steps) if _measures_scrap(step)]
    if any(isinstance(step, Correction) for step in steps[: starts[0] if starts else None]):
        raise QasmgenError(f"an `if` reads `{SCRAP}` before it is measured", hint=_SPELLING)
    edited = list(steps)
    for start, stop in zip(starts, [*starts[1:], len(steps)], strict=False):
        _replace(edited, start, stop)
    return merged(step for step in edited if not isinstance(step, Correction))


def _measures_scrap(step: Step) -> bool:
    return isinstance(step, Measurement) and step.register == SCRAP


def _replace(steps: list[Step], start: int, stop: int) -> None:
    """Replaces the measurement at `start` by gates. The next one into `scrap` is at `stop`."""
    measurement = steps[start]
    assert isinstance(measurement, Measurement)
    if measurement.bit:
        raise QasmgenError(f"`{SCRAP}` has more than one bit", hint=f"declare `bit[1] {SCRAP};`")
    qubit = measurement.qubit
    reset = _reset_after(steps, start, qubit)
    found = {i: step for i in range(start, stop) if isinstance(step := steps[i], Correction)}
    end = max([reset, *found])
    if any(_touches(steps[place], qubit) for place in range(reset + 1, end + 1)):
        raise QasmgenError(
            "a qubit is used again before the correction for its measurement", hint=_SPELLING
        )
    if any(isinstance(step, Call) for step in steps[start : max(found, default=start)]):
        raise QasmgenError(
            f"a call, which may write `{SCRAP}`, lies between a measurement and its correction",
            hint=_SPELLING,
        )
    steps[start] = steps[reset] = gates.EMPTY
    if end == start + len(found) + 1 and (flips := _as_flips(qubit, *found.values())):
        before = steps[start - 1] if start else None
        if isinstance(before, np.ndarray) and before[-1:].tobytes() == flips[: ROW.itemsize]:
            steps[start - 1], flips = before[:-1], flips[ROW.itemsize :]
        steps[end] = np.frombuffer(flips, ROW)
        return
    tables = {place: _controlled(qubit, each) for place, each in found.items()}
    closing = gates.h(qubit), gates.gate(Op.ZERO, qubit)
    tables[end] = gates.join(tables.get(end, gates.EMPTY), *closing)
    for place, table in tables.items():
        steps[place] = table


def _reset_after(steps: Sequence[Step], start: int, qubit: int) -> int:
    """Finds the place of the reset, which must be the next thing that happens to `qubit`."""
    for place in range(start + 1, len(steps)):
        step = steps[place]
        if isinstance(step, Reset) and step.qubit == qubit:
            return place
        if isinstance(step, Correction) and step == Correction(1, _packed(Op.X, qubit)):
            raise QasmgenError("a conditional `x` cannot stand in for `reset`", hint=_SPELLING)
        if _touches(step, qubit):
            break
    raise WrongCorrection(
        f"qubit {qubit} is measured into `{SCRAP}` and not reset next, so it keeps the outcome"
    )


def _touches(step: Step, qubit: int) -> bool:
    if isinstance(step, Measurement | Reset):
        return step.qubit == qubit
    if isinstance(step, Correction):
        return qubit in _qubits_of(step.rows)
    return qubit in (step.qubits if isinstance(step, Call) else step["qubits"])


@lru_cache(maxsize=1 << 16)
def _qubits_of(rows: bytes) -> list[int]:
    return list(np.frombuffer(rows, ROW)["qubits"].ravel().tolist())


@lru_cache(maxsize=1 << 16)
def _as_flips(qubit: int, *corrections: Correction) -> bytes | None:
    """Rewrites Z and CZ corrections as CX and CCX onto the measured qubit w, or gives `None`.

    H · (Z or CZ, controlled on w) = (CX or CCX onto w) · H, and the two H then cancel.
    """
    table = np.frombuffer(b"".join(each.rows for each in corrections), ROW)
    rows = [(op, [q for q in qubits.tolist() if q >= 0]) for op, qubits, _ in table.tolist()]
    if {each.outcome for each in corrections} - {1} or {op for op, _ in rows} - {Op.Z, Op.CZ}:
        return None
    flips = [_packed(Op.CX if op == Op.Z else Op.CCX, *qubits, qubit) for op, qubits in rows]
    return b"".join([_packed(Op.H, qubit), *flips, _packed(Op.ZERO, qubit)])


def _controlled(qubit: int, each: Correction) -> Table:
    rows = [
        added
        for op, qubits, _ in np.frombuffer(each.rows, ROW).tolist()
        for added in controlled_gate(Op(op), [qubit, *qubits[qubits >= 0].tolist()], 0.0)
    ]
    flip = gates.EMPTY if each.outcome else gates.x(qubit)
    return gates.join(flip, np.array(rows, dtype=ROW), flip)


def _packed(op: Op, *qubits: int) -> bytes:
    return np.array([row(op, *qubits)], dtype=ROW).tobytes()
