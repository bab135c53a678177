"""Adds up the filters of a program: its steps, its qubits, its bits and its rounding."""

from collections.abc import Sequence
from dataclasses import dataclass

from qasmgen.base.options import Options
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.programs.filter import Filter
from qasmgen.construct.programs.half_steps import HalfSteps, Steps
from qasmgen.construct.programs.limits import check_rounding
from qasmgen.construct.programs.plan import Use, Wires


@dataclass(frozen=True)
class Run:
    """So many projections by one filter, or, if it `conjugates`, so many phases on |π⟩."""

    sieve: Filter
    beta: float | None
    times: int
    conjugates: bool

    @property
    def steps(self) -> int:
        return self.times * self.sieve.degree * (1 + self.conjugates)


@dataclass(frozen=True, eq=False)
class Tally:
    kind: Steps
    runs: tuple[Run, ...]

    @property
    def steps(self) -> int:
        return -(-self._filter_steps // self.kind.per_step)

    @property
    def phases(self) -> int:
        """The steps of the distinct filters, which the text spells out."""
        return sum(run.sieve.degree for run in self._made)

    @property
    def clock(self) -> int:
        return max(
            (self.kind.clock(r.sieve, conjugates=r.conjugates) for r in self._made), default=0
        )

    @property
    def uses(self) -> tuple[Use, ...]:
        uses = (
            self.kind.uses(r.sieve, r.beta, r.times, conjugates=r.conjugates) for r in self.runs
        )
        return tuple(use for each in uses for use in each if use.times)

    def fail_bits(self, wires: Wires) -> int:
        return sum(
            run.times * self.kind.fail_bits(run.sieve, wires, conjugates=run.conjugates)
            for run in self.runs
        )

    def record(self) -> dict[str, int]:
        halves = {"half_steps": self._filter_steps} if isinstance(self.kind, HalfSteps) else {}
        return {"steps": self.steps, **halves}

    def __str__(self) -> str:
        return f"{self._filter_steps:,} {'half ' * isinstance(self.kind, HalfSteps)}steps"

    def check_rounding(self, blocks: Sequence[Block], room: float, options: Options) -> None:
        """A phase on |π⟩ has P², and a factor e^(iφ) − 1 of modulus up to 2."""
        slope = sum(
            r.times * r.sieve.polynomial.slope * (4 if r.conjugates else 1) for r in self.runs
        )
        check_rounding(slope / blocks[-1].scale, max(b.error for b in blocks), room, options)

    @property
    def _filter_steps(self) -> int:
        return sum(run.steps for run in self.runs)

    @property
    def _made(self) -> list[Run]:
        return [run for run in self.runs if run.times]
