"""A change of basis B on `sys` that many steps share: B† C B · B† C B is written B† C C B."""

from dataclasses import dataclass, replace

import numpy as np

from qasmgen.base.arrays import unpack
from qasmgen.ir import gates
from qasmgen.judge.check.programs.images import check_phases, phases_to
from qasmgen.judge.check.programs.machine import Machine
from qasmgen.judge.check.programs.parts import Part, Parts, Unrecognised

_WIDEST = 10


@dataclass(frozen=True, eq=False)
class Basis:
    """Both parts are empty if the text has no such change."""

    forth: Part
    back: Part
    phase: complex
    """One after the other, the two do nothing but this."""

    @classmethod
    def of(cls, parts: Parts, number: str, machine: Machine) -> "Basis":
        forth, back, sys = parts[f"basis{number}"], parts[f"basis{number}_dg"], machine.sys
        if not len(both := gates.join(forth.table, back.table)):
            return cls(forth, back, 1.0)
        if len(sys) > _WIDEST or not np.isin(gates.qubits_of(both), sys).all():
            raise Unrecognised(f"`{forth.name}` is no change of basis on a narrow `sys`")
        codes = machine.codes(sys, unpack(np.arange(1 << len(sys)), len(sys)))
        what = f"the gates of `{forth.name}` and `{back.name}`"
        found = phases_to(machine, both, codes, codes, what)
        check_phases(machine, codes, found, np.full_like(found, found[0]), what)
        return cls(forth, back, complex(found[0]))

    def around(self, core: Part) -> Part:
        """B† C B, which is what each use of C stands for."""
        if not len(self.forth.table):
            return core
        table = gates.join(self.forth.table, core.table, gates.inverse(self.forth.table))
        return replace(core, statement=table)
