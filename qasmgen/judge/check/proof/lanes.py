"""M, run once for each value of the index, with every other input left as a variable."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qasmgen.base import progress
from qasmgen.base.arrays import Bits, Ints, unpack
from qasmgen.judge.check.proof.logic import FALSE, MOST_NODES, Logic
from qasmgen.judge.check.proof.machine import Trace, paths_needed, run
from qasmgen.judge.check.proof.ordering import Numbering, move_of_code, numbering_for
from qasmgen.judge.check.proof.shares import Shares
from qasmgen.judge.check.proof.steps import Lifted, Phase
from qasmgen.judge.check.proof.unproved import MOST_SUSPECTS, Doubt, Unproved
from qasmgen.judge.work import Work

_MOST_ROTATIONS = 1024
_MOST_LANES, _FUNCTIONS_AT_ONCE = 1024, 1 << 27
_NODES_PER_STEP_AND_LANE, _FEWEST_NODES = 1 << 8, 1 << 16


@dataclass(frozen=True)
class Layout:
    """The qubits are `sys`, the index, the rest of `anc`, and work.

    The variables are the rest of `anc` and the paths, which are called narrow; then one for each
    bit of `sys`, and those that a lane puts in their place for the bits that its move reads.
    """

    sys: int
    index: int
    anc: int
    width: int
    ones: tuple[int, ...]
    """The work qubits that enter as 1."""
    paths: int = 0
    local: int = 0

    @property
    def rest(self) -> int:
        return self.anc - self.index

    @property
    def narrow(self) -> int:
        return self.rest + self.paths

    @property
    def places(self) -> tuple[Ints, Ints]:
        """The variables for `sys`, and the local ones. A count does best with `sys` on top."""
        places = self.narrow + np.arange(self.sys + self.local)
        if self.paths:
            return places[: self.sys][::-1], places[self.sys :]
        return places[self.local :], places[: self.local]


@dataclass(frozen=True, eq=False)
class Lanes:
    logic: Logic
    layout: Layout
    codes: Ints
    """Each lane's value of the index."""
    numberings: list[Numbering]

    @cached_property
    def inputs(self) -> Ints:
        """A row of functions for each qubit. In a lane, no two have the same variable."""
        return self._inputs(self.numberings)

    @cached_property
    def starts(self) -> Ints:
        """What a run starts from. With only phases to add up, lanes share more in `sys`'s order."""
        if self.layout.paths:
            return self.inputs
        return self._inputs([numbering.of_own_bits() for numbering in self.numberings])

    def renaming(self, lane: int) -> Callable[[int], int]:
        """From a function of `starts` to the same function of `inputs`."""
        layout, bits = self.layout, self.numberings[lane].bits
        if layout.paths:
            return lambda function: function
        return self.logic.renaming(layout.places[0][bits], self.inputs[bits, lane])

    def _inputs(self, numberings: list[Numbering]) -> Ints:
        layout, variables = self.layout, self.logic.variables
        wires = np.zeros((layout.width, len(self.codes)), dtype=np.int64)
        sys, index, rest, _ = np.split(wires, np.cumsum([layout.sys, layout.index, layout.rest]))
        sys[:] = variables[layout.places[0], None]
        for lane, numbering in enumerate(numberings):
            local = variables[layout.places[1]][: len(numbering.bits)]
            sys[numbering.bits, lane] = local ^ numbering.is_negated
        index[:] = unpack(self.codes, layout.index).T
        rest[:] = variables[: layout.rest, None]
        wires[list(layout.ones)] = 1
        return wires

    def run(self, lifted: Lifted, advance: progress.Advance = lambda _share: None) -> Trace:
        return run(self.logic, lifted, list(self.starts), self.layout.rest, advance)

    def require_equal(self, pairs: list[tuple[Ints, Ints]], reason: str) -> None:
        for one, other in pairs:
            if len(wrong := np.flatnonzero(one != other)):
                with self.suspecting(lane := int(wrong[0])):
                    where = self.logic.differ(int(one[lane]), int(other[lane]))
                    raise Doubt(reason, self.renaming(lane)(where))

    @contextmanager
    def suspecting(self, lane: int) -> Iterator[None]:
        """Turns a doubt about this lane's functions into inputs."""
        try:
            yield
        except Doubt as doubt:
            found = [self.example(lane, f) for f in doubt.where[:MOST_SUSPECTS] if f != FALSE]
            raise Unproved(doubt.reason, found) from None

    def example(self, lane: int, function: int) -> Bits:
        """`sys` and `anc` as they enter M, somewhere that the function is 1."""
        values = np.append(False, self.logic.example(function))
        wires = self.inputs[: self.layout.sys + self.layout.anc, lane]
        places = np.searchsorted(self.logic.variables, wires & ~1, side="right")
        return np.asarray(values[places] ^ (wires & 1 == 1))


def batches(layout: Layout, shares: Shares, runs: Sequence[Lifted], work: Work) -> list[Lanes]:
    """Between them, a lane for every value of the index, with room for any of these runs."""
    if (paths := max(map(paths_needed, runs))) > _MOST_ROTATIONS:
        raise Unproved("too many of its gates are rotations, and not logic or phases")
    moves, steps, codes = shares.moves.moves, runs[0].steps, np.arange(1 << layout.index)
    of_moves = [
        numbering_for(move.bits, near) for move, near in zip(moves, shares.near, strict=True)
    ]
    numberings = [of_moves[move_of_code(code, len(moves))] for code in codes.tolist()]
    layout = replace(layout, paths=paths, local=max(len(each.bits) for each in of_moves))
    nodes = _FEWEST_NODES + _NODES_PER_STEP_AND_LANE * (len(steps) + layout.width) * len(codes)
    logic = Logic(layout.narrow + layout.local + layout.sys, work, min(nodes, MOST_NODES))
    arrays = layout.width + sum(isinstance(step, Phase) for step in steps)
    size = min(max(_FUNCTIONS_AT_ONCE // arrays, 1), _MOST_LANES)
    return [
        Lanes(logic, layout, codes[start : start + size], numberings[start : start + size])
        for start in range(0, len(codes), size)
    ]
