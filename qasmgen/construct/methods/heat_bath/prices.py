"""What a run of gates costs in the currency of the basis that it will be written in."""

from dataclasses import dataclass

import numpy as np

from qasmgen.construct.methods.forecast import price
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.scratch import Scratch


@dataclass(frozen=True)
class Prices:
    cx: float = price(cx=1)
    toffoli: float = price(toffolis=1)
    rotation: float = price(rotations=1)
    measures: bool = False
    may_count: bool = False
    """Whether rotations are dear enough to be traded for Toffolis."""

    @classmethod
    def of(cls, scratch: Scratch) -> "Prices":
        if scratch.basis == "cx":
            return cls(cx=1, toffoli=3, rotation=0.01, measures=scratch.measures)
        if scratch.basis == "clifford+t" or scratch.measures:
            return cls(cx=0.01, toffoli=4, rotation=85, measures=scratch.measures, may_count=True)
        return cls()

    def there_and_back(self, table: Table) -> float:
        """The gates and their adjoint. Of an AND and its undoing, measurement spares one."""
        tally = np.bincount(table["op"], minlength=len(Op))
        spared = (tally[Op.AND] + tally[Op.UNAND]) * self.measures
        return float(
            self.cx * 2 * tally[gates.ARITY == 2].sum()
            + self.toffoli * (2 * tally[gates.ARITY == 3].sum() - spared)
            + self.rotation * 2 * tally[gates.HAS_ANGLE].sum()
        )
