"""The turn R of one variable, which takes its conditional state Σ √p(v | neighbours) |v⟩ to |0⟩.

A turn is a frame of classical logic and then a table of ry angles for each bit of the variable.
The tables read either the neighbours themselves, or sums that the frame has made of them.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qasmgen.arrays import Exact, Floats, Ints, unpack
from qasmgen.chains.energy import Energy
from qasmgen.circuits.increment import carries_wanted
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.multiplexor import rotations
from qasmgen.ir.nodes import Multiplex
from qasmgen.ir.scratch import Scratch
from qasmgen.methods.heat_bath.laws import Law
from qasmgen.methods.heat_bath.sums import Sum, add_by_full_adders, add_one_by_one, sums_of

WIDEST_TABLE = 16
"""The most qubits that a table may span, the variable's own included."""


@dataclass(frozen=True, eq=False)
class Turn:
    """On the local qubits of a law, and then `work` clean ones, which the frame leaves in use."""

    frame: Table
    tables: tuple[Multiplex, ...]
    work: int

    @cached_property
    def rotations(self) -> Table:
        return gates.join(*(rotations(Op.RY, t.controls, t.target, t.angles) for t in self.tables))


class Design(ABC):
    """A way to turn the variables of one law, at any β. Nothing is built until it is asked for."""

    law: Law
    least_work: int
    """A lower bound, known without building. Exact for the narrowest design of a law."""
    table_size: int
    """About how many rotations it has."""
    most_room: float = math.inf
    """With more work qubits than this, another design is always cheaper."""

    @abstractmethod
    def turn(self, beta: float) -> Turn: ...


@dataclass(frozen=True, eq=False)
class Reading:
    frame: Table
    controls: Ints
    work: int
    levels: Exact
    """For each number that the controls spell, the level of each value."""


@dataclass(eq=False)
class ByTable(Design):
    law: Law
    energy: Energy
    least_work: int
    control_count: int
    read: Callable[[], Reading]
    most_room: float = math.inf

    def __post_init__(self) -> None:
        self.table_size = (self.law.modulus - 1) << self.control_count

    @cached_property
    def _reading(self) -> Reading:
        return self.read()

    def turn(self, beta: float) -> Turn:
        reading, size = self._reading, self.law.own_bits
        excess = reading.levels - reading.levels.min(axis=1, keepdims=True)
        with np.errstate(over="ignore"):
            amplitudes = np.exp(-beta / 2 * self.energy.in_real_units(excess))
        norms: Floats = np.pad(amplitudes, ((0, 0), (0, (1 << size) - self.law.modulus)))
        tables = []
        for bit in range(size):
            zeros, ones = norms[:, 0::2], norms[:, 1::2]
            controls = np.append(np.arange(bit + 1, size), reading.controls)
            tables.append(Multiplex("y", controls, bit, -2 * np.arctan2(ones, zeros).ravel()))
            norms = np.hypot(zeros, ones)
        return Turn(reading.frame, tuple(tables), reading.work)


def table_designs(law: Law, energy: Energy) -> Iterator[Design]:
    """Those whose tables are not too wide."""
    room, neighbours = WIDEST_TABLE - law.own_bits, _read_bits(law)
    if len(neighbours) <= room:
        yield ByTable(law, energy, 0, len(neighbours), lambda: _directly(law, neighbours))
    if not law.conditions:
        return
    proportional, equal = (sums_of(law, of_equal_weights=flag) for flag in (False, True))
    for sums in [proportional, equal][: 1 + (len(equal) > len(proportional))]:
        variants = [sums]
        if len(sums) == 1 and (count := len(sums[0].conditions)) > 2 and count & (count - 1) == 0:
            variants.append(sums[0].without_last())
        for variant in variants:
            if (width := sum(total.width for total in variant)) <= room:
                yield ByTable(law, energy, len(law.conditions), width, _reader(law, variant, None))
        if (width := sum(total.width for total in sums)) <= room:
            wanted = carries_wanted(max(total.width for total in sums))
            for carries in range(min(wanted, 1), wanted + 1):
                work = width + max(total.flags for total in sums) + carries
                most_room = work if carries < wanted else math.inf
                yield ByTable(law, energy, work, width, _reader(law, sums, carries), most_room)


def _read_bits(law: Law) -> Ints:
    read = {bit for condition in law.conditions for bits, _ in condition for bit in bits}
    return np.array(sorted(read), dtype=np.int64)


def _directly(law: Law, neighbours: Ints) -> Reading:
    codes = np.zeros((1 << len(neighbours), law.width), dtype=np.bool_)
    codes[:, neighbours] = unpack(np.arange(len(codes)), len(neighbours))
    return Reading(gates.EMPTY, neighbours, 0, law.levels(codes))


def _reader(law: Law, sums: list[Sum], carry_count: int | None) -> Callable[[], Reading]:
    """Adds by full adders, or else one condition at a time with so many qubits for carries."""

    def read() -> Reading:
        scratch = Scratch(law.width)
        if carry_count is None:
            frames, registers = zip(*(add_by_full_adders(s, scratch) for s in sums), strict=True)
        else:
            flags, carries = scratch.take(max(s.flags for s in sums)), scratch.take(carry_count)
            registers = tuple(scratch.take(total.width) for total in sums)
            pairs = zip(sums, registers, strict=True)
            frames = tuple(add_one_by_one(*pair, flags, carries) for pair in pairs)
        levels = law.constants.astype(object)[None]
        for total in sums:
            counts = np.arange(1 << total.width).astype(object) + total.lowest
            levels = (counts[:, None, None] * total.direction + levels).reshape(-1, law.modulus)
        controls = np.concatenate(registers)
        return Reading(gates.join(*frames), controls, scratch.next - law.width, levels)

    return read
