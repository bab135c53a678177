"""Simulates a text from its first statement to its last, keeping only the shots that count."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from qasmgen.base import progress
from qasmgen.base.arrays import Floats, Ints
from qasmgen.ir import gates
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.machine import Machine, Mismatch
from qasmgen.judge.simulator.branches import Branches
from qasmgen.judge.simulator.limits import TooLarge
from qasmgen.judge.simulator.plan import GatePlan
from qasmgen.model.enumeration import has_at_most
from qasmgen.model.space import Space
from qasmgen.output.qasm.expansion import flat_table, gate_count
from qasmgen.output.qasm.listing import Call, Definition, Listing, Measurement, Reset, Statement

MOST_STATES = 1 << 16
WORK_PER_SECOND = 1.5e7
"""Work is counted in passes over one branch, so that a refusal does not depend on the machine."""

_WIDEST = 22
_GATES_AT_ONCE = 1 << 13
_GATES_PER_PASS = 200
"""This many gates cost one pass, since classical ones run on many branches at once."""
_WORK_OF_A_PASS = 2000
"""What a pass costs before its first branch."""
_PASSES_PER_STEP = 16
_FAINTEST = 1e-14


@dataclass(frozen=True, eq=False)
class Simulated:
    """The final state of the shots that count."""

    branches: Branches
    """Branches with different labels had different measurements, and so do not interfere."""
    records: Ints
    """For each label, the number in `out`."""

    def chances(self, codes: int) -> Floats:
        """For each number, the chance that a shot counts and has it in `out`."""
        weights = self.branches.weights(len(self.records))
        return np.bincount(self.records, weights, codes).astype(np.float64)


def execute(
    listing: Listing,
    machine: Machine,
    start: Branches,
    seconds: float,
    read_width: int,
) -> Simulated:
    """Runs the text from the state `start`. `read_width` is the size of `out`.

    Raises `TooLarge` as soon as the work is forecast to exceed `seconds`.
    """
    total, done, spent = gate_count(listing), 0, 0.0
    allowed = seconds * WORK_PER_SECOND
    outcome, written = Simulated(start, np.zeros(1, np.int64)), set[tuple[str, int]]()
    with progress.task("Simulating", total) as advance:
        for piece in _Pieces(machine).of(listing.body, np.arange(machine.width)):
            if isinstance(piece, Measurement | Reset):
                outcome = _observe(outcome, piece, read_width, written)
                continue
            plan, count = piece
            branches, peak = plan.trace(outcome.branches, None)
            is_kept = np.abs(branches.amplitudes) > _FAINTEST
            outcome = Simulated(branches.take(is_kept), outcome.records)
            done += count
            spent += _work(peak, len(plan.stages), count)
            if spent / max(done, _GATES_AT_ONCE) * total > allowed:
                raise _too_long(total, peak)
            advance(count)
    return outcome


def check_size(claims: Claims, count: int, seconds: float) -> None:
    """Refuses a program of `count` gates by a forecast, before any is simulated."""
    space = claims.chain.space
    if not is_small(space):
        raise TooLarge(
            f"a chain on {space.width:,} bits is too large to simulate whole; the limit is "
            f"{MOST_STATES:,} states, on at most {_WIDEST} bits",
            hint="use a smaller model; `verify` works at any size",
        )
    ancillas = min(claims.manifest.qubits.get("anc", 0), _WIDEST)
    branches = space.state_count * min(1 << ancillas, 2 * space.width)
    passes = _PASSES_PER_STEP * claims.walk_steps
    if step := claims.estimate:
        branches *= step.length * 2 * len(step.weights)
        passes += step.rounds * (space.width + 4)
    if _work(branches, passes, count) > seconds * WORK_PER_SECOND:
        raise _too_long(count, branches)


def _work(branches: int, passes: int, count: int) -> float:
    return (branches + _WORK_OF_A_PASS) * (passes + count / _GATES_PER_PASS)


def is_small(space: Space) -> bool:
    return space.width <= _WIDEST and has_at_most(space, MOST_STATES)


def _too_long(count: int, amplitudes: int) -> TooLarge:
    return TooLarge(
        f"{count:,} gates on about {amplitudes:,} amplitudes would take too long to simulate",
        hint="use a smaller model, a lower --beta or a larger --error",
    )


class _Pieces:
    """Cuts statements into plans. A definition is planned once, however often it is called."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._counts: dict[Definition, int] = {}
        self._plans: dict[tuple[Definition, bytes], list[tuple[GatePlan, int]]] = {}

    def of(
        self, body: Iterable[Statement], qubits: Ints
    ) -> Iterator[tuple[GatePlan, int] | Measurement | Reset]:
        for item in body:
            if isinstance(item, Call):
                yield from self._call(item.definition, qubits[item.qubits])
            elif isinstance(item, np.ndarray):
                yield from self._planned(item, qubits)
            else:
                yield item

    def _call(
        self, definition: Definition, qubits: Ints
    ) -> Iterable[tuple[GatePlan, int] | Measurement | Reset]:
        if definition not in self._counts:
            self._counts[definition] = gate_count(definition)
        has_calls = any(isinstance(item, Call) for item in definition.body)
        if has_calls and self._counts[definition] > _GATES_AT_ONCE:
            return self.of(definition.body, qubits)
        key = definition, qubits.tobytes()
        if key not in self._plans:
            self._plans[key] = list(self._planned(flat_table(definition), qubits))
        return self._plans[key]

    def _planned(self, table: gates.Table, qubits: Ints) -> Iterator[tuple[GatePlan, int]]:
        for start in range(0, len(table), _GATES_AT_ONCE):
            rows = gates.relabel(table[start : start + _GATES_AT_ONCE], qubits)
            yield self._machine.plan(rows), len(rows)


def _observe(
    outcome: Simulated, event: Measurement | Reset, read_width: int, written: set[tuple[str, int]]
) -> Simulated:
    branches, qubit = outcome.branches, np.array([event.qubit])
    is_zero = branches.are_zero(qubit)
    if isinstance(event, Measurement):
        _check_target(event, read_width, written)
        if event.register == "fail":
            return Simulated(branches.take(is_zero), outcome.records)
    histories, labels = np.unique(2 * branches.labels + ~is_zero, return_inverse=True)
    records = outcome.records[histories >> 1]
    if isinstance(event, Measurement):
        records = records | (histories & 1) << event.bit
    else:
        branches = branches.cleared(qubit)
    return Simulated(branches.relabelled(labels), records)


def _check_target(event: Measurement, read_width: int, written: set[tuple[str, int]]) -> None:
    bit = f"{event.register}[{event.bit}]"
    if event.register != "fail" and (event.register != "out" or event.bit >= read_width):
        raise Mismatch(f"the text writes {bit}, which is in neither `fail` nor `out`")
    if (event.register, event.bit) in written:
        raise Mismatch(f"the text writes {bit} twice")
    written.add((event.register, event.bit))
