"""Checks the gates between a program's named parts, which must be diagonal."""

from collections.abc import Callable

import numpy as np

from qasmgen.base.arrays import Bits, Ints, unpack
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check import wording
from qasmgen.judge.check.programs.images import check_phases, phases_to
from qasmgen.judge.check.programs.machine import Machine, Mismatch
from qasmgen.judge.check.programs.parts import Part, Unrecognised
from qasmgen.judge.check.proof.network import Network
from qasmgen.judge.check.proof.unproved import Unproved
from qasmgen.judge.work import Work

_WIDEST_LISTED = 11
_SAMPLES = 512
_PROOF_SECONDS = 10
_MOST_BYSTANDERS = 2
"""A global phase is written as gates on any qubit that is at hand."""
_NO_QUBITS = np.zeros(0, np.int64)


class Glue:
    def __init__(self, machine: Machine, rng: np.random.Generator) -> None:
        self.machine, self._rng = machine, rng
        self._was_sampled = False
        self._patterns: dict[int, Bits] = {}
        self._known: dict[tuple[bytes, bytes], tuple[complex, complex]] = {}

    def opening(self, table: Table) -> complex:
        """The phase of the gates that start a program, while all but `sys` and a control are 0."""
        machine = self.machine
        zeros = np.setdiff1d(np.arange(len(machine.sys), machine.width), machine.control)
        free = self._bystanders(table, zeros, "at the start")
        codes = machine.codes(free, _all_values(len(free)))
        return self._by_class(table, codes, np.zeros(len(codes), np.int64), "at the start")[0]

    def constant(self, table: Table, place: str) -> complex:
        """The phase of gates that may do nothing else."""
        return self.zero_phase(table, _NO_QUBITS, place)[0] if len(table) else 1.0

    def zero_phase(self, table: Table, qubits: Ints, place: str) -> tuple[complex, complex]:
        """The phase where `qubits` are all 0, and the one phase everywhere else."""

        def is_off(codes: Bits) -> Bits:
            return np.asarray(codes[:, qubits].any(axis=1))

        key = table.tobytes(), qubits.tobytes()
        if key not in self._known:
            found = self._phases(table, qubits, _NO_QUBITS, is_off, place)
            self._known[key] = found[0], found[-1]
            self._prove(table, qubits, float(np.angle(found[0] / found[-1])))
        return self._known[key]

    def controlled_reflection(
        self, table: Table, anc: Ints, control: int, sign: int, place: str
    ) -> complex:
        """The phase by which the gates differ from `sign` × (2Π − I) on `anc`, under `control`."""

        def is_negated(codes: Bits) -> Bits:
            return np.asarray(codes[:, control] & (codes[:, anc].any(axis=1) == (sign > 0)))

        kept, *negated = self._phases(table, anc, np.array([control]), is_negated, place)
        if negated and not abs(kept + negated[0]) <= self.machine.tolerance:
            found = wording.number(negated[0] / kept)
            raise Mismatch(f"the reflection {place} should turn by −1, and turns by {found}")
        # Where the control is 1 this is −1 on all 0 or on the rest: a Z, and a sign on one code.
        flip = gates.x(control)
        on_one_code = gates.join(flip, table, gates.where(sign > 0, gates.z(control)), flip)
        self._prove(on_one_code, np.append(anc, control), np.pi)
        return kept

    def flag(self, part: Part, qubits: Ints, flag: int) -> complex:
        """The phase of a part that must invert `flag` unless `qubits` are all 0."""
        key = part.name.encode(), qubits.tobytes()
        if key not in self._known:
            what = f"the gates of `{part.name}`"
            codes = self._inputs(part.table, qubits, np.array([flag]), f"of `{part.name}`")
            images = codes.copy()
            images[:, flag] ^= codes[:, qubits].any(axis=1)
            found = phases_to(self.machine, part.table, codes, images, what)
            check_phases(self.machine, codes, found, np.full_like(found, found[0]), what)
            self._known[key] = complex(found[0]), complex(found[0])
            in_phase = gates.join(gates.h(flag), part.table, gates.h(flag), gates.z(flag))
            flip = gates.x(flag)
            self._prove(gates.join(flip, in_phase, flip), np.append(qubits, flag), np.pi)
        return self._known[key][0]

    def coverage(self) -> tuple[str, bool]:
        """What the inputs were, and whether that is all of them."""
        if not self._was_sampled:
            return "on every value of the qubits that it tests", True
        widest = max(self._patterns)
        return (
            f"on {len(self._patterns[widest]):,} values of the {widest:,} qubits that it tests",
            False,
        )

    def _prove(self, table: Table, qubits: Ints, angle: float) -> None:
        """Where the values were sampled, tries to prove that only all 0 gets the phase `angle`."""
        if len(qubits) <= _WIDEST_LISTED or self._was_sampled:
            return
        machine = self.machine
        others = np.setdiff1d(gates.qubits_of(table), qubits)
        free = np.concatenate([qubits, np.setdiff1d(others, machine.work)]).tolist()
        try:
            network = Network(
                machine.width, free, Work(_PROOF_SECONDS), leeway=machine.approximation
            )
            found = network.prove(table, phases={network.are_zero(qubits.tolist()): angle})
            self._was_sampled = found.distance > machine.tolerance
        except Unproved:
            self._was_sampled = True

    def _phases(
        self,
        table: Table,
        qubits: Ints,
        controls: Ints,
        classify: Callable[[Bits], Bits],
        place: str,
    ) -> list[complex]:
        codes = self._inputs(table, qubits, controls, place)
        return self._by_class(table, codes, classify(codes).astype(np.int64), place)

    def _inputs(self, table: Table, qubits: Ints, controls: Ints, place: str) -> Bits:
        machine = self.machine
        known = np.concatenate([qubits, controls, machine.work])
        free = np.concatenate([controls, self._bystanders(table, known, place)])
        if len(qubits) not in self._patterns:
            self._patterns[len(qubits)] = self._values(len(qubits))
        patterns = self._patterns[len(qubits)]
        codes = np.tile(machine.codes(qubits, patterns), (1 << len(free), 1))
        codes[:, free] = _all_values(len(free)).repeat(len(patterns), axis=0)
        return codes

    def _by_class(self, table: Table, codes: Bits, classes: Ints, place: str) -> list[complex]:
        what = f"the gates {place}"
        factors = phases_to(self.machine, table, codes, codes, what)
        firsts = factors[np.unique(classes, return_index=True)[1]]
        check_phases(self.machine, codes, factors, firsts[classes], what)
        return [complex(each) for each in firsts]

    def _bystanders(self, table: Table, known: Ints, place: str) -> Ints:
        others = np.setdiff1d(gates.qubits_of(table), known)
        if len(others) > _MOST_BYSTANDERS:
            names = ", ".join(map(self.machine.name, others[:3].tolist()))
            raise Unrecognised(f"the gates {place} belong to no part, and act on {names}")
        return others

    def _values(self, width: int) -> Bits:
        """A test for 0 goes wrong on values with few 1s, so those are most of the samples."""
        if width <= _WIDEST_LISTED:
            return _all_values(width)
        densities = np.geomspace(2 / width, 0.9, _SAMPLES)[:, None]
        samples = self._rng.random((_SAMPLES, width)) < densities
        return np.unique(np.vstack([np.eye(width + 1, width, dtype=np.bool_), samples]), axis=0)


def _all_values(width: int) -> Bits:
    return unpack(np.arange(1 << width), width)
