"""Reads an amplitude estimation from its text: its window, its signal and its rounds."""

from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir.gates import Table
from qasmgen.ir.signals import signal
from qasmgen.ir.steps import EstimateMean
from qasmgen.judge.check import wording
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.contracts.fourier import check_fourier
from qasmgen.judge.check.contracts.permutation import Action
from qasmgen.judge.check.contracts.phase_sums import check_parity_phases
from qasmgen.judge.check.contracts.preparation.states import check_product, check_state
from qasmgen.judge.check.parts.inspection import CheckedPart, Inspection, Reader
from qasmgen.judge.check.proof.logic import FALSE, TRUE, Logic
from qasmgen.model.observation import parity_terms


def fourier_part(inspection: Inspection, clock: Ints) -> CheckedPart:
    part = inspection.checked(
        "inverse_fourier", lambda table: check_fourier(inspection.machine, table, clock)
    )
    detail = f"the inverse Fourier transform is right on all {1 << len(clock):,} inputs"
    inspection.passed("fourier", detail, min(1 << len(clock), 1 << 53), part.fit)
    return part


class Estimation:
    """Checks the parts of one amplitude estimation. The index selects a harmonic of its series."""

    def __init__(self, inspection: Inspection, step: EstimateMean) -> None:
        self._inspection, self._step, self._machine = inspection, step, inspection.machine
        clock, layout = inspection.machine.clock, inspection.claims.layout
        self._reading, self._index = clock[layout.reading], clock[layout.harmonic]
        self._digits = self._reading[::-1][: len(step.powers)]
        self._coarse = self._digits[-(len(step.window) - 1).bit_length() :]
        self._opening = [
            self._state("harmonics", self._index, step.harmonic_amplitudes()),
            inspection.checked("signal", partial(self._signal, "signal", 1)),
        ]
        self._closing = list(map(inspection.adjoint, self._opening[::-1]))

    def read(self, text: Reader, reflection: Callable[[Reader, Ints], None]) -> None:
        """Reads the estimation. `reflection` reads S, the reflection about the start state."""
        inspection, step, digits = self._inspection, self._step, self._digits
        fine = [((qubit,), 2) for qubit in digits[: -len(self._coarse)].tolist()]
        text.read(
            self._state("window", self._coarse, step.shifted_window()),
            inspection.checked(
                "fine_digits",
                lambda table: check_product(self._machine, table, fine, "fine_digits"),
            ),
        )
        # In full, each digit p has R^(d_p + d_(p+1)) and then rounds of R and S. As R² = I, it
        # is the parity of all the R's between two S's that counts.
        controls, one_round = set[int](), None
        for place, rounds in enumerate([*(power // 2 for power in step.powers[1:]), 0]):
            controls ^= set(digits[place : place + 2].tolist())
            if rounds:
                self._observation(text, self._opening, self._closing, controls, TRUE)
                reflection(text, self._index)
                controls = set()
            if rounds > 1:
                text.repeat(one_round := one_round or self._round(reflection), rounds - 1)
        self._observation(text, self._opening, self._closing, controls, FALSE)
        detail = (
            f"the clock's window is right, and {wording.each(step.rounds, 'round')} is in place"
        )
        inspection.passed("rounds", detail, step.rounds)
        shift = inspection.permutation("shift", self._shift)
        text.read(shift, fourier_part(inspection, self._reading))
        text.measure(self._reading, "out")

    def _state(self, name: str, qubits: Ints, wanted: np.typing.ArrayLike) -> CheckedPart:
        return self._inspection.checked(
            name, lambda table: check_state(self._machine, table, qubits, wanted, name)
        )

    def _round(self, reflection: Callable[[Reader, Ints], None]) -> CheckedPart:
        """Reads one round: the signal's reflection R, and then the start's reflection S.

        The signal's phase P is odd in the index, so P† X P = X P².
        """
        inspection = self._inspection
        inside = inspection.inside(inspection.parts["round"])
        doubled = inspection.checked("double_signal", partial(self._signal, "double_signal", 2))
        self._observation(inside, [self._opening[0], doubled], self._closing[1:], set(), TRUE)
        reflection(inside, self._index)
        return CheckedPart(inspection.parts["round"], inside.finish())

    def _observation(
        self,
        text: Reader,
        opening: list[CheckedPart],
        closing: list[CheckedPart],
        controls: set[int],
        constant: int,
    ) -> None:
        """Reads parts around a flip of the whole index by `constant` XOR the controls."""

        def flip(logic: Logic, inputs: list[int]) -> Action:
            is_odd = reduce(logic.differ, [inputs[qubit] for qubit in controls], constant)
            return Action({q: logic.differ(inputs[q], is_odd) for q in self._index.tolist()})

        first, *others = [piece for piece in closing if piece.part.size] or closing
        text.read(*opening)
        text.between(text.before(first), flip, f"after `{opening[-1].part.name}`")
        text.read(*others)

    def _signal(self, name: str, times: int, table: Table) -> GateFit:
        """Checks the signal's phase P, or P². Only P may XOR other qubits into the index."""
        machine, claims = self._machine, self._inspection.claims
        bits = np.append(machine.sys, machine.clock[claims.layout.hidden]).tolist()
        terms = parity_terms(
            signal(self._step, claims.chain, claims.manifest.observable, claims.direct)
        )
        wanted = {
            (qubit, *(bits[bit] for bit in scope)): times * weight * 2.0 ** (place - 1)
            for scope, weight in terms.items()
            for place, qubit in enumerate(self._index.tolist())
        }
        fit = check_parity_phases(machine, table, wanted, name, self._index.tolist() * (times == 1))
        if times == 1:
            detail = f"{wording.each(len(terms), 'term')} has the phase that the model gives"
            self._inspection.passed("signal", detail, len(terms), fit)
        return fit

    def _shift(self, logic: Logic, inputs: list[int]) -> Action:
        """The claim that closes the gap in the window's values where the top digit is 1."""
        *low, top = self._coarse.tolist()
        gap, borrow, outputs = (2 << len(low)) - len(self._step.window), FALSE, {}
        for place, qubit in enumerate(low):
            digit, bit = inputs[top] * (gap >> place & 1), inputs[qubit]
            outputs[qubit] = logic.differ(logic.differ(bit, digit), borrow)
            owed = logic.both(bit ^ 1, logic.either(digit, borrow))
            borrow = logic.either(owed, logic.both(digit, borrow))
        return Action(outputs, where=borrow ^ 1)
