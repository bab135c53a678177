"""Looks for logic that singles out few inputs, where a text has lost the shape that a proof needs.

Nothing here is trusted: it only proposes inputs, which samples would hardly meet by chance.
"""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from qasmgen.base.arrays import Bits
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.proof.cells import add_up
from qasmgen.judge.check.proof.lifting import lift
from qasmgen.judge.check.proof.logic import Logic
from qasmgen.judge.check.proof.machine import paths_needed, run
from qasmgen.judge.check.proof.unproved import Doubt, Unproved
from qasmgen.judge.work import Work

_FEWEST_BITS = 6
_MOST_FUNCTIONS = 3
_LENGTHS = (128, 512, 2048)
_NODES = 1 << 19


def odd_cells(logic: Logic, terms: Mapping[int, float]) -> list[int]:
    """Where the phases that read the most bits add up to different angles."""
    widest = sorted(terms, key=lambda f: -logic.support(f).bit_count())[:_MOST_FUNCTIONS]
    widest = [f for f in widest if logic.support(f).bit_count() >= _FEWEST_BITS]
    ticks = {f: round(terms[f] / np.pi * 1024) for f in widest}
    return list(add_up(logic, 0, ticks, lambda total: total % 2048)) if ticks else []


def near_the_ends(table: Table, width: int, sys: int, anc: int, work: Work) -> list[Bits]:
    """Values of `sys` and `anc` that the first gates, or the last, treat apart."""
    found: list[Bits] = []
    for end in (table, gates.inverse(table)):
        with suppress(Unproved, Doubt):
            for length in _LENGTHS:
                found += _singled_out(end[:length], width, sys, anc, work)
    plain = [np.append(code[:sys], np.zeros(anc, dtype=np.bool_)) for code in found]
    return list(np.unique(np.array(found + plain).reshape(-1, sys + anc), axis=0))


def _singled_out(table: Table, width: int, sys: int, anc: int, work: Work) -> list[Bits]:
    lifted = lift(table)
    first = paths_needed(lifted)
    logic = Logic(first + sys + anc, work, _NODES)
    free = np.roll(logic.variables[first:], -anc)
    trace = run(logic, lifted, list(np.pad(free, (0, width - len(free)))[:, None]))
    wires = {int(wire[0]): np.pi for wire in trace.wires[sys:]}
    cells = odd_cells(logic, trace.phases_in(0)[1]) + odd_cells(logic, wires)[-1:]
    return [np.roll(logic.example(cell)[first:], -anc) for cell in cells]
