"""Proves that gates are a given permutation of basis states, with given phases.

Reflections, comparators, counters and thresholds are all of this kind. The claim is made in
Boolean functions of the input, so it covers every input at once:

    net = Network(3, [0, 1, 2], Work(1))
    a, b, c = net.inputs
    net.prove(toffoli, outputs={2: net.logic.differ(c, net.logic.both(a, b))})
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qasmgen.base.arrays import Bits
from qasmgen.ir.gates import Table
from qasmgen.judge.check.proof.adders.rewriting import Adders
from qasmgen.judge.check.proof.cells import add_phases, distance
from qasmgen.judge.check.proof.counter import WIDEST_REGISTER, Digits
from qasmgen.judge.check.proof.lifting import lift
from qasmgen.judge.check.proof.logic import FALSE, TRUE, Logic
from qasmgen.judge.check.proof.machine import paths_needed, run
from qasmgen.judge.check.proof.steering import steered
from qasmgen.judge.check.proof.unproved import MOST_SUSPECTS, Doubt, Refuted, Unproved
from qasmgen.judge.check.words import as_rotations
from qasmgen.judge.work import Work

_NODES = 1 << 24


class Proved(NamedTuple):
    """The gates are within `distance`, in operator norm, of e^(i·phase) times the claim."""

    phase: float
    distance: float


@dataclass(frozen=True)
class Effect:
    """What gates do to a basis state, to within `slack` in operator norm."""

    outputs: list[int]
    """The function that each qubit ends with."""
    cells: dict[int, float]
    """Functions that partition the inputs, each with the phase that its inputs gain."""
    slack: float


class Network:
    """Qubits for a proof: the `free` ones take every value; the rest are 0, or 1 if in `ones`.

    The order of `free` is that of the decision diagrams, top first. Approximated rotations may be
    up to `leeway` from the phases that they stand for.

    With `readers`, adders are kept as a linear form. Those qubits take part in no adder, and one is
    touched where the sum is read. The sum's digits become variables, which `total` explains.
    """

    def __init__(
        self,
        width: int,
        free: Iterable[int],
        work: Work,
        ones: Iterable[int] = (),
        leeway: float = 0.0,
        readers: Iterable[int] | None = None,
    ) -> None:
        self._free, self._leeway = list(free), leeway
        self._first = 0 if readers is None else WIDEST_REGISTER
        self.logic = Logic(self._first + len(self._free), work, _NODES)
        self._digits = Digits(self.logic, range(self._first))
        self._adders, ones = None, list(ones)
        if readers is not None:
            self._adders = Adders(width, set(self._free), ones, frozenset(readers), work)
        inputs = np.zeros(width, dtype=np.int64)
        inputs[ones] = TRUE
        inputs[self._free] = self.logic.variables[self._first :]
        self.inputs: list[int] = inputs.tolist()
        """The function that each qubit starts with."""

    def prove(
        self,
        table: Table,
        outputs: Mapping[int, int] | None = None,
        phases: Mapping[int, float] | None = None,
        where: int = TRUE,
        tolerance: float = 1e-10,
    ) -> Proved:
        """Proves that each qubit ends as in `outputs`, or else unchanged, on the inputs in `where`.

        Besides a global phase, an input gains the angle in `phases` of each function that holds
        there. Raises `Refuted` if the claim is false, and `Unproved` if that stays open.
        """
        found = self.effect(table, where, {f: -angle for f, angle in (phases or {}).items()})
        for qubit, function in enumerate(found.outputs):
            wanted = (outputs or {}).get(qubit, self.inputs[qubit])
            if wrong := self.logic.both(where, self.logic.differ(wanted, function)):
                raise Refuted("a qubit ends with the wrong value", [self.example(wrong)], qubit)
        cells, angles = list(found.cells), np.array(list(found.cells.values()) or [0.0])
        gaps = [distance(angle - angles[0]) for angle in angles]
        if max(gaps) > tolerance + 2 * found.slack:
            # The rarer of two cells that disagree is the likelier to be at fault.
            pair = sorted([cells[0], cells[int(np.argmax(gaps))]], key=self.logic.share_of)
            raise Refuted("an input gains the wrong phase", list(map(self.example, pair)))
        return Proved(float(angles[0]), found.slack + max(gaps))

    def effect(
        self, table: Table, where: int = TRUE, further: Mapping[int, float] | None = None
    ) -> Effect:
        """What the gates do to the inputs in `where`, with these `further` phases added."""
        table, moved = as_rotations(table, self._leeway) if self._leeway else (table, 0.0)
        logic, lifted = self.logic, lift(table)
        if paths_needed(lifted):
            raise Unproved("there are rotations where only logic and phases were expected")
        lifted, digits = (
            (self._adders.summed(lifted), self._digits) if self._adders else (lifted, None)
        )
        with self._suspecting():
            trace = run(logic, lifted, list(np.array(self.inputs)[:, None]), digits=digits)
        for claimed in trace.not_zero:
            if wrong := logic.both(where, int(claimed[0])):
                raise Refuted("a measurement is corrected wrongly", [self.example(wrong)])
        constant, terms = trace.phases_in(0)
        for function, angle in (further or {}).items():
            terms[function] = terms.get(function, 0.0) + angle
        with self._suspecting():
            phases = add_phases(logic, trace.phase + constant, terms, 0)
        cells = {logic.both(where, f): float(angle[0]) for f, angle in phases.cells.items()}
        cells.pop(FALSE, None)
        outputs = np.concatenate(trace.wires).tolist()
        return Effect(outputs, cells, moved + trace.slack + phases.slack + phases.spread)

    def total(self) -> tuple[list[int], dict[int, int]] | None:
        """The digits of the sum that was read, lowest first, and the weight of each function in it.

        The digits spell that form modulo their size. `TRUE` has its constant.
        """
        if (whole := self._digits.whole) is None:
            return None
        return np.concatenate(self._digits.bits).tolist(), whole.of_lane(0)

    def are_zero(self, qubits: Iterable[int]) -> int:
        """The function that holds where all of these qubits enter as 0."""
        return self.logic.all_of(sorted((self.inputs[q] ^ 1 for q in qubits), reverse=True))

    def example(self, function: int) -> Bits:
        """The value of every qubit, for one input where the function holds."""
        row = np.array(self.inputs) == TRUE
        row[self._free] = steered(self._digits, 0, function)[self._first :]
        return np.asarray(row)

    @contextmanager
    def _suspecting(self) -> Iterator[None]:
        try:
            yield
        except Doubt as doubt:
            suspects = [self.example(f) for f in doubt.where[:MOST_SUSPECTS] if f != FALSE]
            raise Unproved(doubt.reason, suspects) from None


def prove_outer(
    table: Table,
    width: int,
    sys: int,
    anc: int,
    work: Work,
    ones: tuple[int, ...] = (),
    *,
    reflects: bool,
) -> Proved:
    """Proves that gates outside a block encoding are 2Π − I if it `reflects`, and otherwise I.

    Π projects the `anc` qubits, which follow the `sys` qubits, on 0.
    """
    if not len(table) and not (reflects and anc):
        return Proved(0.0, 0.0)
    network = Network(width, range(sys + anc), work, ones)
    negated = network.are_zero(range(sys, sys + anc)) ^ 1 if reflects else FALSE
    try:
        return network.prove(table, phases={negated: math.pi})
    except Unproved as stop:
        raise Unproved(stop.reason, [row[: sys + anc] for row in stop.suspects]) from None
