"""Replaces gates by short runs of other gates, a whole table at a time."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Bits, Floats, Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table

Rule: TypeAlias = Callable[[Ints, Ints, Ints, Floats], Table]
"""Maps the three operands and the angle of many gates to the gates that replace each."""


def substitute(table: Table, rules: Mapping[Op, Rule]) -> Table:
    """Replaces each gate whose op has a rule by the gates that the rule gives."""
    ops = np.ascontiguousarray(table["op"])
    present = np.bincount(ops, minlength=len(Op))
    lengths = np.ones(len(Op), dtype=np.int64)
    runs = {}
    for op in (op for op in rules if present[op]):
        places = np.flatnonzero(ops == op)
        rows = table.take(places)
        first, second, third = rows["qubits"].T
        runs[op] = places, gates.each(rules[op](first, second, third, rows["angle"]))
        lengths[op] = runs[op][1].shape[1]
    if not runs:
        return table
    row_lengths = lengths[ops]
    starts = np.cumsum(row_lengths) - row_lengths
    kept = np.flatnonzero(~np.isin(np.arange(len(Op)), list(runs))[ops])
    placed: list[tuple[Ints | Bits, Table]] = [(starts[kept], table.take(kept))]
    placed += [(starts[at, None] + np.arange(run.shape[1]), run) for at, run in runs.values()]
    return gates.scatter(int(lengths @ present), *placed)
