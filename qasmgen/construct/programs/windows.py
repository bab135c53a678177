"""The shortest window for the clock of amplitude estimation.

The clock starts in Σ w_t |t⟩ over t below a length N, and gains the phase e^(iαt). A Slepian window
puts the most weight within a given distance of α. It is taken as a staircase, so that its
preparation does not grow with N, and N need not be a power of 2.
"""

import math
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Floats, bits_for
from qasmgen.base.errors import QasmgenError

_EXTRA_BITS = 2
"""The Fourier transform is this much wider than the window, so that its readings lie closer."""
_LEAST_MISS = 5e-5
_MOST_BITS = 60
_OFFSETS = 256


@dataclass(frozen=True)
class ClockWindow:
    """The clock's first state. The fields are those of `ir.steps.EstimateMean`."""

    amplitudes: tuple[float, ...]
    length: int
    bits: int


def shortest_window(distance: float, miss: float) -> ClockWindow:
    """A shortest window that reads any phase to within `distance`, except with chance `miss`."""
    if miss < _LEAST_MISS:
        raise QasmgenError(
            "--confidence is above 0.9999, the most that qasmgen can promise of one shot",
            hint="lower --confidence; the median of several shots is surer, and `decode` takes it",
        )
    distance, length = min(distance, 1.0), 4
    coarse_bits = max(bits_for(math.ceil(6.6 / math.sqrt(miss))), 4)
    while (bits := bits_for(length)) <= _MOST_BITS:
        if length * distance > 1:
            tread = 1 << max(bits - coarse_bits, 0)
            amplitudes = _slepian(length // tread, distance * tread)
            if _least_chance(amplitudes, tread, bits + _EXTRA_BITS, distance) >= 1 - miss:
                return ClockWindow(tuple(amplitudes.tolist()), length, bits + _EXTRA_BITS)
        length += max(1 << bits_for(length + 1) >> 4, 2)
    raise QasmgenError(
        f"this error needs a clock of more than {_MOST_BITS} qubits", hint="raise --error"
    )


def _slepian(count: int, distance: float) -> Floats:
    """The top eigenvector of the tridiagonal matrix that commutes with the sinc kernel."""
    places = np.arange(count)
    beside = np.diag(places[1:] * (count - places[1:]) / 2, 1)
    matrix = np.diag(((count - 1) / 2 - places) ** 2 * math.cos(distance)) + beside + beside.T
    amplitudes = np.abs(np.linalg.eigh(matrix)[1][:, -1]).round(10)
    return np.asarray(amplitudes / np.linalg.norm(amplitudes))


def _least_chance(amplitudes: Floats, tread: int, bits: int, distance: float) -> float:
    """The least chance, over all phases, that the reading is within `distance` of the phase.

    Phases are taken in small intervals. A reading counts only if it is near all of an interval.
    """
    spacing = math.tau / 2**bits
    reach = math.ceil(distance / spacing) + 1
    errors = spacing * (np.arange(-reach, reach + 1)[:, None] - np.linspace(0, 1, _OFFSETS + 1))
    steps = np.abs(np.polyval(amplitudes, np.exp(1j * tread * errors))) ** 2
    chances = steps * tread * (np.sinc(tread * errors / math.tau) / np.sinc(errors / math.tau)) ** 2
    counts = (np.abs(errors[:, 1:]) <= distance) & (np.abs(errors[:, :-1]) <= distance)
    ends = [(counts * each).sum(axis=0) for each in (chances[:, 1:], chances[:, :-1])]
    return float(np.min(ends) / 2**bits) - 1e-5
