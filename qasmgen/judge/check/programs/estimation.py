"""Reads an amplitude estimation from its text: its window, its signal and its rounds."""

from collections.abc import Callable, Iterator

import numpy as np

from qasmgen.base.arrays import Bits, Ints, pack, unpack
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.signals import signal
from qasmgen.ir.steps import EstimateMean
from qasmgen.judge.check.phase_sums import phase_sum
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.fourier import check_fourier
from qasmgen.judge.check.programs.glue import Glue
from qasmgen.judge.check.programs.images import check_phases, phases_to
from qasmgen.judge.check.programs.machine import Mismatch
from qasmgen.judge.check.programs.parts import Cursor, Parts, Unrecognised
from qasmgen.judge.check.programs.start import check_state, check_uniform
from qasmgen.judge.check.report import Finding
from qasmgen.judge.check.words import undoes
from qasmgen.model.observation import parity_terms
from qasmgen.model.space import Space

_OBSERVING = ("harmonics", "signal")
_MOST_TOUCHED = 14


class Estimation:
    def __init__(self, step: EstimateMean, parts: Parts, claims: Claims, glue: Glue) -> None:
        self._step, self._parts, self._claims, self._glue = step, parts, claims, glue
        self._machine, clock = glue.machine, glue.machine.clock
        self.reading, self._index = clock[claims.layout.reading], clock[claims.layout.harmonic]
        self._digits = self.reading[::-1][: len(step.powers)]
        self._coarse = self._digits[-(len(step.window) - 1).bit_length() :]

    def findings(
        self, text: Cursor, reflection: Callable[[Cursor, Ints], None]
    ) -> Iterator[Finding]:
        """`reflection` reads a reflection about the start, with these further qubits at 0."""
        step, digits, parts = self._step, self._digits, self._parts
        self._skip_to(text, "window", "fine_digits")
        check_state(self._machine, parts["window"], self._coarse, step.shifted_window())
        if len(fine := np.sort(digits[: -len(self._coarse)])):
            check_uniform(self._machine, parts["fine_digits"].table, fine, Space.of_bits(fine))
        elif len(parts["fine_digits"].table):
            raise Unrecognised("`fine_digits` acts on a clock that has none")
        yield self._signal()
        for place in range(len(digits)):
            self._observation(text, digits[place : place + 2])
            if place + 1 < len(digits):
                text.repeats(parts["round"], step.powers[place + 1] // 2)
        self._observation(inside := parts["round"].cursor(), digits[:0])
        reflection(inside, self._index)
        self._glue.constant(inside.rest(), "at the end of a round")
        self._skip_to(text, "shift", "inverse_fourier")
        self._check_shift(parts["shift"].table)
        detail = f"the window is right, and all {step.rounds:,} rounds stand in order under it"
        yield Finding("rounds", "passed", detail, step.rounds, self._glue.coverage()[1])
        yield check_fourier(self._machine, parts["inverse_fourier"].table, self.reading)[0]

    def _skip_to(self, text: Cursor, *names: str) -> None:
        for name in names:
            self._glue.constant(text.until(self._parts[name]), f"before `{name}`")

    def _observation(self, text: Cursor, controls: Ints) -> None:
        """T, then a flip of the whole index where the controls have an odd parity, then T†."""
        self._skip_to(text, *_OBSERVING)
        closing = [f"{name}_dg" for name in _OBSERVING[::-1] if len(self._parts[name].table)]
        between, qubits = text.until(self._parts[closing[0]]), np.append(controls, self._index)
        self._skip_to(text, *closing[1:])
        if not np.isin(gates.qubits_of(between), qubits).all():
            raise Unrecognised("the gates after `signal` act on more than the index and a control")
        codes = self._machine.codes(qubits, unpack(np.arange(1 << len(qubits)), len(qubits)))
        images = codes.copy()
        images[:, self._index] ^= (codes[:, controls].sum(axis=1) % 2 == (len(controls) > 0))[
            :, None
        ]
        self._check_map(between, codes, images, "the gates after `signal`")

    def _signal(self) -> Finding:
        machine, parts, index, claims = self._machine, self._parts, self._index, self._claims
        for name in _OBSERVING:
            if not undoes(parts[f"{name}_dg"].table, parts[name].table):
                raise Unrecognised(f"`{name}_dg` does not undo `{name}` gate by gate")
        check_state(machine, parts["harmonics"], index, self._step.harmonic_amplitudes())
        found = phase_sum(parts["signal"].table, machine.width, machine.approximation, "signal")
        if found.hadamards or any(held != 2 << qubit for qubit, held in found.outputs.items()):
            raise Mismatch("`signal` should change no qubit, and it does")
        bits = np.append(machine.sys, machine.clock[claims.layout.hidden]).tolist()
        wanted = parity_terms(
            signal(self._step, claims.chain, claims.manifest.observable, claims.direct)
        )
        errors = {parity: weight for parity, weight in found.terms.items() if parity}
        for scope, weight in wanted.items():
            for place, qubit in enumerate(index.tolist()):
                parity = sum(2 << bits[bit] for bit in scope) | 2 << qubit
                errors[parity] = errors.get(parity, 0.0) - weight * 2.0 ** (place - 1)
        # A weight of π more is a global phase.
        distance = found.slack + float(np.abs(np.sin(list(errors.values()))).sum())
        if not distance <= machine.tolerance:
            raise Mismatch(f"the phases of `signal` are off by up to {distance:.3g}")
        detail = f"each of its {len(wanted):,} terms has the phase that the model gives"
        return Finding("signal", "passed", detail, len(wanted), True, distance, machine.tolerance)

    def _check_shift(self, table: Table) -> None:
        machine, coarse, treads = self._machine, self._coarse, len(self._step.window)
        others = np.setdiff1d(gates.qubits_of(table), np.append(coarse, machine.work))
        if len(qubits := np.append(coarse, others)) > _MOST_TOUCHED:
            raise Unrecognised("`shift` acts on too many qubits")
        values = unpack(np.arange(1 << len(qubits)), len(qubits))
        half, times = 1 << len(coarse) - 1, pack(values[:, : len(coarse)])
        is_used = (times < half) | (times >= 3 * half - treads)
        codes = machine.codes(qubits, values[is_used])
        images, times = codes.copy(), times[is_used]
        images[:, coarse] = unpack(times - (times >= half) * (2 * half - treads), len(coarse))
        self._check_map(table, codes, images, "the gates of `shift`")

    def _check_map(self, table: Table, codes: Bits, images: Bits, what: str) -> None:
        found = phases_to(self._machine, table, codes, images, what)
        check_phases(self._machine, codes, found, np.full_like(found, found[0]), what)
