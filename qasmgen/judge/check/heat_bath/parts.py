"""Checks each named part of a scan once, and gives the global phase that it has.

Names only say where to cut: a part that is not what its name says fails its check.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from qasmgen.base import progress
from qasmgen.base.arrays import Complexes, Floats
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.heat_bath.actions import ActionChecker
from qasmgen.judge.check.heat_bath.cases import CaseFinder
from qasmgen.judge.check.heat_bath.oracle import ScanOracle
from qasmgen.judge.check.heat_bath.turns import TurnChecker, Wrong, is_mirror_of
from qasmgen.judge.check.programs.parts import Part, Parts, Unrecognised
from qasmgen.judge.check.report import Finding
from qasmgen.judge.check.sampling import GRACE_SECONDS
from qasmgen.judge.simulator.branches import Branches, squares
from qasmgen.judge.simulator.plan import plan_gates
from qasmgen.judge.work import Work, as_work
from qasmgen.model.chain import EnergyChain, RandomScan
from qasmgen.model.scan import fault_in_classes
from qasmgen.output.manifest.record import Manifest

TOLERANCE = 1e-9

_ROUNDINGS_OF_A_WORD = 4
"""An approximated rotation counts in its angle, and again wherever it is read as an exact rz."""
_MOST_ANCILLAS = 24


class Failed(Exception):
    def __init__(self, check: str, detail: str) -> None:
        super().__init__(detail)
        self.finding = Finding(check, "failed", detail)


class PartChecker:
    """Classes count from 1. Every name ends in `suffix`, and then in `_dg` for an adjoint."""

    def __init__(
        self,
        parts: Parts,
        manifest: Manifest,
        suffix: str,
        control: int | None,
        seconds: float | Work,
        seed: int,
    ) -> None:
        assert isinstance(manifest.model, EnergyChain)
        self.chain, self.parts, self.suffix = manifest.model, parts, suffix
        self.phases: dict[str, float] = {}
        self._sys, self._anc = self.chain.space.width, manifest.qubits.get("anc", 0)
        if self._sys != manifest.qubits.get("sys") or self._anc > _MOST_ANCILLAS:
            raise Unrecognised("the registers do not suit the model")
        is_rough = manifest.options.basis == "clifford+t"
        self.tolerance = TOLERANCE + manifest.error * (_ROUNDINGS_OF_A_WORD if is_rough else 1)
        self._rng, self._weight_error = np.random.default_rng(seed), 0.0
        self._is_prepare_proved = True
        first_work, width = self._sys + self._anc, sum(manifest.qubits.values())
        work = as_work(seconds)
        finder = CaseFinder(2 * self._sys, work, self._rng)
        ends = first_work, first_work + manifest.qubits.get("work", 0)
        self.turns = TurnChecker(ScanOracle(self.chain), *ends, finder, self.tolerance)
        # A turn can be sampled when time runs out, but a test is proved or not checked at all.
        self.actions = ActionChecker(
            self.chain.space, self._anc, width, control, self.tolerance, Work(GRACE_SECONDS)
        )

    def named(self, name: str, *, undone: bool = False) -> Part:
        return self.parts[name + self.suffix + "_dg" * undone]

    def under(self, is_controlled: bool) -> tuple[str, int]:
        """The prefix of a part's name, and where it acts."""
        return "controlled_" * is_controlled, self.actions.is_on(is_controlled)

    def action(self, part: Part, anc: Sequence[int], sign: int = 0) -> None:
        with _blaming("tests", part.name):
            self.phases[part.name] = self.actions.check(part.table, anc, sign)

    def constant(self, table: Table, place: str) -> float:
        """The phase of gates that may do nothing else."""
        if not len(table):
            return 0.0
        try:
            return self.actions.check(table, self.actions.anc, 0)
        except (Wrong, Unrecognised):
            raise Unrecognised(f"the gates {place} belong to no part") from None

    def turn(
        self, part: Part, undoing: Part | None, variables: Sequence[int], inside: list[Part] | None
    ) -> None:
        """It must leave at 0 the work qubits that the parts `inside` use; without those, all."""
        used = [gates.qubits_of(each.table).tolist() for each in inside or ()]
        clean = range(self.turns.last_work) if inside is None else set[int]().union(*used)
        with _blaming("turns", part.name), progress.task(f"Checking {part.name}"):
            phase = self.turns.check(
                part.table, undoing.table if undoing else None, variables, clean
            )
        self.phases[part.name] = 0.0
        if undoing:
            self.phases[undoing.name] = phase

    def selections(self, scan: RandomScan, is_controlled: bool) -> list[list[int]]:
        """Checks PREPARE and each SELECT, and gives the variables that each of those reflects."""
        classes: list[list[int]] = []
        prefix, is_on = self.under(is_controlled)
        chances, weights, chosen = self.prepared(), np.zeros(len(scan.weights)), set[int]()
        while len((part := self.named(f"{prefix}select{len(classes) + 1}")).table):
            with _blaming("tests", part.name):
                reflected, self.phases[part.name] = self.actions.reflected(part.table, is_on)
                if twice := chosen & reflected.keys():
                    raise Wrong(f"reflects a second variable where anc spells {min(twice)}")
            chosen |= reflected.keys()
            np.add.at(weights, list(reflected.values()), chances[list(reflected)])
            classes.append(sorted(set(reflected.values())))
        if fault := fault_in_classes(self.chain.space, self.chain.energy, classes):
            raise Unrecognised(f"the parts `select…` do not {fault}")
        self.compare_weights(weights, scan.weights / (1 + self.chain.lazy))
        return classes

    def compare_weights(self, found: Floats, wanted: Floats) -> None:
        self._weight_error = float(np.abs(found - wanted).sum())
        if self._weight_error > self.tolerance:
            worst = int(np.abs(found - wanted).argmax())
            detail = f"expected a chance of {wanted[worst]:.12g}, found {found[worst]:.12g}"
            raise Failed("tests", f"`{self.named('prepare').name}` is wrong: {detail}")

    def prepared(self, only: int = 0) -> Floats:
        """The chance of each value of `anc[only:]`, which is all that PREPARE may touch."""
        part, undoing = self.named("prepare"), self.named("prepare", undone=True)
        table, first = gates.join(part.table, undoing.table), self._sys + only
        size = self._anc - only
        if not set(gates.qubits_of(table).tolist()) <= set(range(first, first + size)):
            raise Unrecognised(f"`{part.name}` acts on qubits that are not its own")
        table = gates.relabel(table, np.arange(first + size + 1) - first)
        codes = (np.arange(1 << size)[:, None] >> np.arange(size) & 1) == 1

        def after(table: Table, amplitudes: Complexes) -> Complexes:
            start = Branches.of(codes[: len(amplitudes)], np.zeros(len(amplitudes)), amplitudes)
            end, dense = plan_gates(table, size).run(start), np.zeros(1 << size, np.complex128)
            dense[end.bits(np.arange(size)) @ (1 << np.arange(size))] = end.amplitudes
            return dense

        self.phases[part.name] = self.phases[undoing.name] = 0.0
        if not is_mirror_of(undoing.table, part.table):
            state = np.exp(1j * self._rng.uniform(0, math.tau, 1 << size))
            ratios = after(table, state) / state
            if np.abs(ratios - ratios[0]).max() > TOLERANCE:
                raise Failed("tests", f"`{undoing.name}` does not undo `{part.name}`")
            self.phases[undoing.name], self._is_prepare_proved = float(np.angle(ratios[0])), False
        return squares(after(table[: len(part.table)], np.ones(1, np.complex128)))

    def findings(self) -> list[Finding]:
        """Of all the parts together, once each has passed."""
        turns, errors = self.turns, list(self.turns.errors.values())
        is_mean = isinstance(self.chain.proposal, RandomScan)
        # A state that is off by δ moves its projector by δ, and A†A has each projector twice.
        moved = max(errors, default=0.0) if is_mean else 2 * math.fsum(errors)
        deviation = float(moved + self._weight_error + (turns.slack + self.actions.slack) / 2)
        if deviation > self.tolerance:
            detail = f"each is nearly right, but together they can move Q by {deviation:.3g}"
            raise Failed("turns", detail)
        coverage = "for all values of its neighbours"
        if not turns.are_all:
            coverage = f"on {turns.cases:,} values of their neighbours ({turns.finder.obstacle})"
        claim = f"each of {len(errors):,} variables is turned by its conditional law, {coverage}"
        tested = "what is done to each turned class is right, and leaves work at 0, for every input"
        return [
            Finding(
                "turns",
                "passed",
                claim,
                turns.cases,
                turns.are_all,
                deviation,
                self.tolerance,
                turns.are_all,
            ),
            Finding("tests", "passed", tested, exhaustive=True, proved=self._is_prepare_proved),
        ]


@contextmanager
def _blaming(check: str, name: str) -> Iterator[None]:
    try:
        yield
    except Wrong as fault:
        raise Failed(check, f"`{name}` {fault}") from None
    except Unrecognised as obstacle:
        raise Unrecognised(f"`{name}` {obstacle}") from None
