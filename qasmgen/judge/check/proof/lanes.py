"""Runs M, the gates inside PREPARE, in one lane for each value of the index of the moves.

Every other input is left as a variable.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from qasmgen.base import progress
from qasmgen.base.arrays import Bits, Ints, unpack
from qasmgen.judge.check.proof.counter import Digits
from qasmgen.judge.check.proof.forms import Splitter
from qasmgen.judge.check.proof.logic import FALSE, MOST_NODES, Logic
from qasmgen.judge.check.proof.machine import Trace, paths_needed, run
from qasmgen.judge.check.proof.ordering import Numbering, move_of_code, numbering_for
from qasmgen.judge.check.proof.shares import Shares
from qasmgen.judge.check.proof.steering import is_wide, met_halfway, singled_out, steered
from qasmgen.judge.check.proof.steps import Lifted, Phase, Sum
from qasmgen.judge.check.proof.unproved import MOST_SUSPECTS, Doubt, Unproved
from qasmgen.judge.work import Work

_MOST_ROTATIONS = 1024
_MOST_ADDENDS_SEARCHED, _RARE_SUSPECTS = 1024, 32
_MOST_LANES, _FUNCTIONS_AT_ONCE = 1024, 1 << 26
_NODES_PER_STEP_AND_LANE, _FEWEST_NODES, _NODES_WITH_FORMS = 1 << 8, 1 << 16, 1 << 22


@dataclass(frozen=True)
class Layout:
    """How qubits and variables are numbered. The qubits are `sys`, `anc` (index first) and work.

    The variables start with the narrow ones: the rest of `anc`, and the paths. Then comes one for
    each bit of `sys`, and the local ones, which a lane puts in the place of bits that its move
    reads, so that lanes share their diagrams.
    """

    sys: int
    index: int
    anc: int
    width: int
    ones: tuple[int, ...]
    """The work qubits that enter as 1."""
    keeps_forms: bool = False
    """Whether sums stay linear forms. Only the move's own bits are local then. They follow the
    narrow variables, and are followed by the digits of a sum."""
    paths: int = 0
    local: int = 0
    digits: int = 0

    @property
    def rest(self) -> int:
        return self.anc - self.index

    @property
    def narrow(self) -> int:
        return self.rest + self.paths

    @property
    def variables(self) -> int:
        return self.narrow + self.local + self.digits + self.sys

    @property
    def places(self) -> tuple[Ints, Ints]:
        """The variables for `sys`, and the local ones. A count does best with `sys` on top."""
        places = np.arange(self.narrow, self.variables)
        if self.keeps_forms:
            return places[self.local + self.digits :], places[: self.local]
        return places[: self.sys][::-1], places[self.sys :]


@dataclass(frozen=True, eq=False)
class Lanes:
    """A batch of values of the index, which run side by side."""

    logic: Logic
    layout: Layout
    splitter: Splitter
    """The splitter lists the narrow variables and, if sums stay forms, the move's own bits."""
    codes: Ints
    """Each lane's value of the index."""
    numberings: list[Numbering]
    _gated: list[Ints] = field(default_factory=list)
    """The functions of the latest run, among which a stopped proof looks for rare values."""

    @cached_property
    def inputs(self) -> Ints:
        """A row of functions for each qubit. In a lane, no two have the same variable."""
        layout, variables = self.layout, self.logic.variables
        wires = np.zeros((layout.width, len(self.codes)), dtype=np.int64)
        sys, index, rest, _ = np.split(wires, np.cumsum([layout.sys, layout.index, layout.rest]))
        sys[:], local = variables[layout.places[0], None], variables[layout.places[1]]
        for lane, numbering in enumerate(self.numberings):
            sys[numbering.bits, lane] = local[: len(numbering.bits)] ^ numbering.is_negated
        index[:] = unpack(self.codes, layout.index).T
        rest[:] = variables[: layout.rest, None]
        wires[list(layout.ones)] = 1
        return wires

    @cached_property
    def digits(self) -> Digits:
        first = self.layout.narrow + self.layout.local
        return Digits(self.logic, range(first, first + self.layout.digits))

    def run(self, lifted: Lifted, advance: progress.Advance = lambda _share: None) -> Trace:
        """Runs the steps, and requires every qubit that they take to be 0 to be so."""
        digits = self.digits if self.layout.keeps_forms else None
        try:
            trace = run(self.logic, lifted, list(self.inputs), self.layout.rest, advance, digits)
        except Doubt as doubt:
            raise self._with_suspects(doubt, doubt.lane) from None
        self._gated[:] = trace.functions if digits else []
        reason = "a qubit that is measured, or taken as clean, was not shown to be 0"
        self.require_equal([(claim, 0 * claim) for claim in trace.not_zero], reason)
        return trace

    def require_equal(self, pairs: list[tuple[Ints, Ints]], reason: str) -> None:
        for one, other in pairs:
            if len(wrong := np.flatnonzero(one != other)):
                where = self.logic.differ(int(one[wrong[0]]), int(other[wrong[0]]))
                raise self._with_suspects(Doubt(reason, where), int(wrong[0]))

    @contextmanager
    def suspecting(self, lane: int) -> Iterator[None]:
        """Turns a doubt about this lane's functions into inputs."""
        try:
            yield
        except Doubt as doubt:
            raise self._with_suspects(doubt, lane) from None

    def _examples(self, lane: int, function: int, count: int) -> list[Bits]:
        """Up to so many values of `sys` and `anc`, as they enter M, where the function is 1."""
        if (forms := self.digits.forms) and is_wide(self.digits, function):
            # One move's sum may never take a value that another's does.
            others = np.roll(np.arange(len(self.codes)), -lane).tolist()
            for other in others[: 1 + _MOST_ADDENDS_SEARCHED // len(forms.functions)]:
                if len(found := met_halfway(self.digits, other, function)):
                    return [self._code(other, values) for values in found[:count]]
        return [self._code(lane, steered(self.digits, lane, function))]

    def _code(self, lane: int, values: Bits) -> Bits:
        wires = self.inputs[: self.layout.sys + self.layout.anc, lane]
        places = np.searchsorted(self.logic.variables, wires & ~1, side="right")
        return np.asarray(np.append(False, values)[places] ^ (wires & 1 == 1))

    def _with_suspects(self, doubt: Doubt, lane: int) -> Unproved:
        where = [function for function in doubt.where if function != FALSE][:MOST_SUSPECTS]
        suspects = [code for function in where for code in self._examples(lane, function, 1)]
        with suppress(Unproved):
            # A faulty gate may read a few more digits than these do, so each gets several inputs.
            for function in (rare := singled_out(self.digits, {f.item(lane) for f in self._gated})):
                suspects += self._examples(lane, function, _RARE_SUSPECTS // len(rare))
        return Unproved(doubt.reason, suspects)


def batches(layout: Layout, shares: Shares, lifted: Sequence[Lifted], work: Work) -> list[Lanes]:
    """Batches with a lane for every value of the index, and room to run any of these steps."""
    if (paths := max(map(paths_needed, lifted))) > _MOST_ROTATIONS:
        raise Unproved("too many of its gates are rotations, and not logic or phases")
    moves, steps, codes = shares.moves.moves, lifted[0].steps, np.arange(1 << layout.index)
    of_moves = [
        numbering_for(move.bits, [] if layout.keeps_forms else near)
        for move, near in zip(moves, shares.near, strict=True)
    ]
    numberings = [of_moves[move_of_code(code, len(moves))] for code in codes.tolist()]
    sums = [step for each in lifted for step in each.steps if isinstance(step, Sum)]
    digits = max((len(step.register) for step in sums), default=0) * layout.keeps_forms
    layout = replace(
        layout, paths=paths, local=max(len(each.bits) for each in of_moves), digits=digits
    )
    nodes = _FEWEST_NODES + _NODES_PER_STEP_AND_LANE * (len(steps) + layout.width) * len(codes)
    logic = Logic(
        layout.variables, work, min(nodes, _NODES_WITH_FORMS if layout.keeps_forms else MOST_NODES)
    )
    splitter = Splitter(logic, layout.narrow + layout.local * layout.keeps_forms)
    arrays = layout.width + sum(isinstance(step, Phase) for step in steps)
    arrays += sum(len(step.inputs) for step in sums)
    size = min(max(_FUNCTIONS_AT_ONCE // arrays, 1), _MOST_LANES)
    return [
        Lanes(
            logic, layout, splitter, codes[start : start + size], numberings[start : start + size]
        )
        for start in range(0, len(codes), size)
    ]
