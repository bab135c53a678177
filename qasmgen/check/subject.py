"""The gates under test, with what the manifest claims of them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qasmgen.arrays import Bits, Ints
from qasmgen.check.simulator.branches import Branches, words_for
from qasmgen.check.simulator.plan import Plan, plan_gates
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.manifest import Manifest

TOLERANCE = 1e-9

_WIDEST_WITHOUT_LEEWAY = 10
_LEEWAY_PER_ERROR = 1 / 8


@dataclass(eq=False)
class Subject:
    """Its qubits are `sys`, then `anc`; all the others must enter and leave as 0."""

    table: Table
    width: int
    manifest: Manifest
    steps: int | None = None
    """How many steps of the walk the gates make, or `None` if they are the block encoding."""
    phase: float = 0.0
    """A global phase that the gates are allowed to have."""
    column_peak: int = field(default=1, init=False)
    """The most branches that one column has been seen to need."""

    @cached_property
    def sys(self) -> Ints:
        return np.arange(self.manifest.qubits.get("sys", 0))

    @cached_property
    def anc(self) -> Ints:
        return len(self.sys) + np.arange(self.manifest.qubits.get("anc", 0))

    @cached_property
    def work(self) -> Ints:
        return np.arange(self.free_width, self.width)

    @property
    def free_width(self) -> int:
        """The qubits that may enter with any value."""
        return len(self.sys) + len(self.anc)

    @property
    def words(self) -> int:
        return words_for(self.width)

    @cached_property
    def forward(self) -> Plan:
        return self._plan(self.table)

    @cached_property
    def backward(self) -> Plan:
        return self._plan(gates.inverse(self.table))

    @property
    def allowance(self) -> float:
        """How far the simulated unitary may be from the ideal, for what was rounded on purpose."""
        return self.manifest.error / self.manifest.scale + self.forward.slack

    def start(self, codes: Bits) -> Branches:
        """One state for each row, which gives the first qubits. The others are 0."""
        return Branches.of(codes).resized(self.words)

    def _plan(self, table: Table) -> Plan:
        is_approximated = self.manifest.options.basis == "clifford+t"
        is_too_wide = is_approximated and self.width > _WIDEST_WITHOUT_LEEWAY
        leeway = _LEEWAY_PER_ERROR * self.manifest.error / self.manifest.scale if is_too_wide else 0
        return plan_gates(table, self.width, projected=self.anc, leeway=leeway)
