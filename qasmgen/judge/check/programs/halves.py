"""Cuts the half steps of a text into the three pieces of A, and has those checked."""

from dataclasses import dataclass, field

import numpy as np

from qasmgen.ir import gates
from qasmgen.judge.check.heat_bath.verification import check_halves
from qasmgen.judge.check.programs.glue import Glue
from qasmgen.judge.check.programs.parts import Parts, Unrecognised
from qasmgen.judge.check.report import Finding
from qasmgen.judge.work import Work
from qasmgen.model.chain import Chain
from qasmgen.output.manifest.record import Manifest

_PIECES = ("first_turn", "middle", "last_turn")
_SPELLINGS = {
    "half_step{}": ("first_turn{}_dg", "middle{}", "last_turn{}"),
    "half_step{}_dg": ("last_turn{}_dg", "middle{}_dg", "first_turn{}"),
}


@dataclass(eq=False)
class Halves:
    """The parts at one temperature, whose names end in `number`."""

    parts: Parts
    number: str
    chain: Chain
    undone: set[str] = field(default_factory=lambda: {"first_turn"})
    """The pieces whose inverse the text relies on."""

    @property
    def name(self) -> str:
        return f"half_step{self.number}"

    def check(
        self, glue: Glue, manifest: Manifest, suffix: str, seconds: Work, seed: int
    ) -> list[Finding]:
        phases = [self._spelled(glue, "half_step{}")]
        if "middle" in self.undone:
            phases.append(self._spelled(glue, "half_step{}_dg"))
            if not abs(phases[0] * phases[1] - 1) <= glue.machine.tolerance:
                raise Unrecognised(f"`half_step{self.number}_dg` has a global phase of its own")
        forward = [self.parts[f"{name}{self.number}"] for name in _PIECES]
        undone = [
            self.parts[f"{name}{self.number}_dg"] if name in self.undone else None
            for name in _PIECES
        ]
        for part in filter(None, (*forward, *undone)):
            if np.isin(gates.qubits_of(part.table), glue.machine.clock).any():
                raise Unrecognised(f"`{part.name}` acts on `clock`")
        findings, angles = check_halves(
            forward, undone, self.parts, manifest, suffix=suffix, seconds=seconds, seed=seed
        )
        if any(abs(np.exp(1j * angle) - 1) > glue.machine.tolerance for angle in angles):
            raise Unrecognised(f"a piece of `{self.name}` is undone only up to a global phase")
        return findings

    def _spelled(self, glue: Glue, name: str) -> complex:
        """The phase of the gates between the pieces of a half step, which may do nothing else."""
        whole = self.parts[name.format(self.number)]
        cursor, place, phase = whole.cursor(), f"in `{whole.name}`", 1 + 0j
        for piece in _SPELLINGS[name]:
            phase *= glue.constant(cursor.until(self.parts[piece.format(self.number)]), place)
        return phase * glue.constant(cursor.rest(), place)
