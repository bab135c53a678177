"""The circuit of amplitude estimation, as `ir.steps.EstimateMean` describes it.

R = T† X T is a reflection whose block is the signal g(x), and S reflects about the start. A round
S R has the eigenphases ±α, where cos α is the mean of g. Conjugating rounds by R inverts them, so
only R needs a control, and each round moves the clock's phase by 2α.
"""

import numpy as np

from qasmgen.base.arrays import Ints, unpack
from qasmgen.construct.direct.circuits import parity_phases
from qasmgen.construct.programs.phase_estimation import inverse_fourier
from qasmgen.construct.programs.steps import Conjugation
from qasmgen.ir import gates
from qasmgen.ir.nodes import Diagonal, Named, Node, Prepare, Repeat, Toggle, seq, within
from qasmgen.ir.signals import signal
from qasmgen.ir.steps import EstimateMean, PrepareDirect
from qasmgen.model.chain import Chain
from qasmgen.model.energy import Energy
from qasmgen.model.observation import parity_terms


def observation(
    step: EstimateMean,
    chain: Chain,
    observable: Energy | None,
    start: PrepareDirect | None,
    bits: Ints,
    index: Ints,
) -> Node:
    """T. The index holds an odd k = Σ ±2^j, which gains the phase k·y(x) / 2. X negates k."""
    amplitudes = step.harmonic_amplitudes()
    phases = np.angle(amplitudes)
    spread = seq(Prepare(index, np.abs(amplitudes)), Diagonal(index, phases - phases.mean()))
    terms = parity_terms(signal(step, chain, observable, start))
    turned = (
        parity_phases({scope: -(2**j) * c for scope, c in terms.items()}, bits, qubit)
        for j, qubit in enumerate(index.tolist())
    )
    return seq(Named("harmonics", spread), Named("signal", seq(gates.join(*turned))))


def circuit(
    step: EstimateMean, observe: Node, axis: Conjugation, reading: Ints, index: Ints
) -> Node:
    digits = reading[::-1][: len(step.powers)]
    tested = np.concatenate([axis.tested, index])
    about_start = axis.around(
        Named("negate_zero", Toggle(tested, np.zeros(len(tested), bool), None))
    )
    one_round = Named("round", seq(within(observe, gates.x(index)), about_start))
    coarse = digits[len(digits) - (len(step.window) - 1).bit_length() :]
    window = Named("window", Prepare(coarse, step.shifted_window()))
    parts: list[Node] = [window, Named("fine_digits", seq(gates.h(digits[: -len(coarse)])))]
    # On the start S does nothing, so the lowest digit controls a lone R.
    for place in range(len(digits)):
        parts.append(within(observe, gates.cx(digits[place : place + 2, None], index)))
        if place + 1 < len(digits):
            parts.append(Repeat(one_round, step.powers[place + 1] // 2))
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
