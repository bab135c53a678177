"""The circuit of amplitude estimation, as `ir.steps.EstimateMean` describes it.

R = T† X T is a reflection whose block is the signal g(x), and S reflects about the start. A round
S R has the eigenphases ±α, where cos α is the mean of g. Conjugating rounds by R inverts them, so
only R needs a control, and each round moves the clock's phase by 2α.

T prepares an index of harmonics, and then applies a phase P that is odd in the index. X negates the
index, so P† X P = X P², and an R with no control needs only one phase.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Ints, unpack
from qasmgen.construct.programs.phase_estimation import inverse_fourier
from qasmgen.construct.programs.steps import Conjugation
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.nodes import Diagonal, Named, Node, Prepare, Repeat, Toggle, seq, within
from qasmgen.ir.signals import signal
from qasmgen.ir.steps import EstimateMean, PrepareDirect
from qasmgen.model.bit_tables import Scope
from qasmgen.model.chain import Chain
from qasmgen.model.energy import Energy
from qasmgen.model.observation import parity_terms

_NOISE = 1e-14


@dataclass(frozen=True, eq=False)
class Observation:
    """The parts of the reflection R = T† X T, whose block is the signal."""

    index: Ints
    harmonics: Node
    signal: Node
    """The phase P, followed by CX gates onto the index that its adjoint undoes."""
    double_signal: Node

    def reflection(self) -> Node:
        return within(self.harmonics, self.double_signal, gates.x(self.index))

    def controlled(self, controls: Ints, *, where_even: bool) -> Node:
        """Applies R where the controls have an odd parity or, if `where_even`, an even one."""
        flip = seq(gates.cx(controls[:, None], self.index))
        if len(self.index) > 2:
            flip = within(gates.cx(controls[1:], controls[0]), gates.cx(controls[0], self.index))
        always = gates.where(where_even, gates.x(self.index))
        return within(seq(self.harmonics, self.signal), flip, always)


def observation(
    step: EstimateMean,
    chain: Chain,
    observable: Energy | None,
    start: PrepareDirect | None,
    bits: Ints,
    index: Ints,
) -> Observation:
    """Builds the parts of R. The index holds an odd k = Σ ±2^j, and P is the phase k·y(x) / 2."""
    amplitudes = step.harmonic_amplitudes()
    phases = np.angle(amplitudes)
    spread = seq(Prepare(index, np.abs(amplitudes)), Diagonal(index, phases - phases.mean()))
    terms = parity_terms(signal(step, chain, observable, start))

    def phase(name: str, times: int, *, restores: bool) -> Node:
        runs = (
            _parity_phases({s: -(times << j) * c for s, c in terms.items()}, bits, qubit, restores)
            for j, qubit in enumerate(index.tolist())
        )
        return Named(name, seq(gates.join(*runs)))

    once, twice = phase("signal", 1, restores=False), phase("double_signal", 2, restores=True)
    return Observation(index, Named("harmonics", spread), once, twice)


def circuit(
    step: EstimateMean, observe: Observation, axis: Conjugation, reading: Ints, index: Ints
) -> Node:
    """Prepares the window on `reading`, runs the rounds, and applies the inverse transform."""
    digits = reading[::-1][: len(step.powers)]
    tested = np.concatenate([axis.tested, index])
    about_start = axis.around(
        Named("negate_zero", Toggle(tested, np.zeros(len(tested), bool), None))
    )
    one_round = Named("round", seq(observe.reflection(), about_start))
    coarse = digits[len(digits) - (len(step.window) - 1).bit_length() :]
    window = Named("window", Prepare(coarse, step.shifted_window()))
    parts: list[Node] = [window, Named("fine_digits", seq(gates.h(digits[: -len(coarse)])))]
    # On the start S does nothing, so the lowest digit controls a lone R. Since R² = I, the R that
    # ends one digit's rounds, the R that opens the next one's, and its first round's R are one.
    before = digits[:1]
    for digit, power in zip(digits[1:, None], step.powers[1:], strict=True):
        if power > 1:
            parts += [observe.controlled(np.append(before, digit), where_even=True), about_start]
            parts.append(Repeat(one_round, power // 2 - 1))
            before = digit
    parts.append(observe.controlled(before, where_even=False))
    shift = Named("shift", _shift(step, coarse))
    return seq(*parts, shift, inverse_fourier(reading, keeps_phase=False))


def _shift(step: EstimateMean, coarse: Ints) -> Node:
    """Where the top digit is 1, adds a constant to the others, which makes them plain binary."""
    *low, top = coarse.tolist()
    added = unpack(np.array(len(step.window) % (1 << len(low))), len(low))
    return seq(
        *(
            Toggle(np.array([top, *low[first:place]]), np.ones(place - first + 1, bool), low[place])
            for first in np.flatnonzero(added).tolist()
            for place in reversed(range(first, len(low)))
        )
    )


def _parity_phases(terms: dict[Scope, float], bits: Ints, target: int, restores: bool) -> Table:
    """Applies rz to `target` by Σ ±angle over parities of bits, up to a global phase.

    Unless it `restores`, the last parity stays XORed into the target.
    """
    rows, held, signs = list[tuple[int, int, int, float]](), set[int](), set[int]()
    for scope in sorted(terms, key=_gray_rank):
        qubits, half_turns = set(bits[list(scope)].tolist()), round(terms[scope] / np.pi)
        if abs(terms[scope] - half_turns * np.pi) < _NOISE:
            # A half turn on a parity is a Z on each of its qubits.
            signs ^= {target, *qubits} if half_turns % 2 else set()
            continue
        rows += [(Op.CX, qubit, target, 0.0) for qubit in sorted(held ^ qubits)]
        rows.append((Op.RZ, target, gates.NO_QUBIT, terms[scope]))
        held = qubits
    rows += [(Op.CX, qubit, target, 0.0) for qubit in sorted(held) if restores]
    ops, firsts, seconds, angles = np.reshape(rows, (-1, 4)).T
    return gates.join(gates.z(sorted(signs)), gates.gate(ops, firsts, seconds, angle=angles))


def _gray_rank(scope: Sequence[int]) -> tuple[int, ...]:
    """Sorts sets as the Gray code visits them: each highest bit reverses the order below it."""
    signed = ((bit + 1) * (-1) ** place for place, bit in enumerate(sorted(scope, reverse=True)))
    return (*signed, 0)
