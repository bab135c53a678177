"""Holds the gates under test, ready for the simulator, with what the manifest claims of them."""

from dataclasses import replace

import numpy as np

from qasmgen.base import progress
from qasmgen.base.arrays import Bits
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.tolerance import Tolerance
from qasmgen.judge.simulator.branches import Branches, words_for
from qasmgen.judge.simulator.plan import GatePlan, plan_gates
from qasmgen.model.chain import EnergyChain, TrotterProposal
from qasmgen.model.formula import Formula
from qasmgen.output.manifest.record import Manifest

_WIDEST_SPREAD = 18


class Subject:
    """Gates to simulate, on `sys`, `anc`, and further qubits that must enter and leave as 0.

    `steps` says how many steps of the walk the gates make, or is `None` if they are U itself. Of a
    walk, U stands for the gates after an exact 2Π − I. If that is a reflection with the right
    block, then the gates are the product of the two reflections that they should be.
    """

    def __init__(
        self,
        table: Table,
        width: int,
        manifest: Manifest,
        steps: int | None,
        tolerance: Tolerance | None = None,
    ) -> None:
        self.table, self.width = table, width
        self.tolerance = tolerance or Tolerance.of(manifest, 1, len(table))
        self.manifest, self.steps = manifest, steps
        self.sys = np.arange(manifest.qubits.get("sys", 0))
        self.anc = len(self.sys) + np.arange(manifest.qubits.get("anc", 0))
        self.free_width = len(self.sys) + len(self.anc)
        self.work = np.arange(self.free_width, width)
        self.pinned = self.sys[_free_rows(manifest) :]
        """The qubits of `sys` that are projected like `anc`, where a whole column would not fit."""
        self.words = words_for(width)
        self.plan = self._planned(table)
        self.phase = 0.0
        """A global phase that the gates are allowed to have."""
        self.column_peak = 1
        """The most branches that one column has been seen to need."""

    @property
    def must_reflect(self) -> bool:
        is_chain = not isinstance(self.manifest.model, Formula)
        return is_chain or self.steps is not None or self.manifest.is_reflection

    @property
    def identity(self) -> str:
        return "U² = I" if self.steps is None else "U² = I for U = walk · (2Π − I)"

    @property
    def allowance(self) -> float:
        """How far, in norm, the simulated gates may be from a circuit with exact rotations.

        Rounded weights are no part of this: they leave `work` clean and U a reflection.
        """
        return self.tolerance.approximation + self.plan.slack

    @property
    def block_allowance(self) -> float:
        """How far a column of the simulated block may be from that of Q / scale."""
        return self.tolerance.rounding + self.plan.slack

    @property
    def block_norm(self) -> int:
        """The norm in which `error` bounds a column: 1 where each move rounds its own entries."""
        by_moves = self.manifest.options.method in ("coin", "hadamard")
        return 1 if by_moves and not self.allowance else 2

    def start(self, codes: Bits) -> Branches:
        """One state for each row, which gives the first qubits. The others are 0."""
        return Branches.of(codes).resized(self.words)

    def entering(self, states: Branches) -> Branches:
        """What the gates must be run on, to give U on `states`."""
        return self.reflected(states).times(np.exp(-1j * self.phase))

    def reflected(self, states: Branches) -> Branches:
        """The states after 2Π − I if the gates are a walk, and otherwise the states themselves."""
        if self.steps is None:
            return states
        return states.times(np.where(states.are_zero(self.anc), 1, -1))

    def of_gates(self, table: Table) -> "Subject":
        """Part of a step, to be checked as a reflection on the same qubits."""
        manifest = replace(self.manifest, is_reflection=True)
        part = Subject(table, self.width, manifest, None, self.tolerance)
        part.column_peak = self.column_peak
        return part

    def inverse_plan(self) -> GatePlan:
        return self._planned(gates.inverse(self.table))

    def _planned(self, table: Table) -> GatePlan:
        projected = [*self.pinned, *self.anc]
        with progress.task("Fusing gates"):
            return plan_gates(
                table, self.width, projected=projected, approximation=self.tolerance.approximation
            )


def _free_rows(manifest: Manifest) -> int:
    """A Trotter proposal on n bits takes 2^n branches for each row of a column that is kept."""
    model, width = manifest.model, manifest.qubits.get("sys", 0)
    is_trotter = isinstance(model, EnergyChain) and isinstance(model.proposal, TrotterProposal)
    return max(_WIDEST_SPREAD - width, 0) if is_trotter else width
