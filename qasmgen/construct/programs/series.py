"""Fits a short Fourier series to a function over a range of its argument.

A circuit can then apply the function to a sum with no arithmetic: each harmonic is a phase, which
adds up term by term.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Floats
from qasmgen.base.errors import QasmgenError

_POINTS = np.cos(np.linspace(0, np.pi, 257))
_MOST_INDEX_BITS = 5
_REST_OF_A_ROUND = 2
"""What a round costs beside the signal, in units of one index qubit's share of the signal."""


@dataclass(frozen=True)
class FourierSeries:
    """offset + scale · Σ_j weights[j] cos((2j + 1) · frequency · u + phases[j])."""

    frequency: float
    weights: tuple[float, ...]
    phases: tuple[float, ...]
    offset: float
    scale: float

    @property
    def price(self) -> float:
        return self.scale * (_REST_OF_A_ROUND + len(self.weights).bit_length())


def series_for(function: Callable[[Floats], Floats], tolerance: float) -> FourierSeries:
    """The cheapest series found that is within `tolerance` of `function` for u from −1 to 1."""
    values = function(_POINTS)
    offset, found = float(values.max() + values.min()) / 2, []
    for count in (1 << bits for bits in range(_MOST_INDEX_BITS)):
        for frequency in np.geomspace(1.4, 0.05, 20).round(3).tolist():
            angles = frequency * np.outer(_POINTS, 2 * np.arange(count) + 1)
            waves = np.hstack([np.cos(angles), np.sin(angles)])
            # Dropping the faint directions keeps the coefficients small.
            for cutoff in (1e-1, 1e-2, 1e-4, 1e-7, 1e-12):
                fit = np.linalg.lstsq(waves, values - offset, rcond=cutoff)[0]
                if np.abs(waves @ fit + offset - values).max() <= 0.95 * tolerance:
                    terms = fit[:count] - 1j * fit[count:]
                    scale = float(np.abs(terms).sum())
                    weights, phases = (np.abs(terms) / scale).tolist(), np.angle(terms).tolist()
                    found.append(
                        FourierSeries(frequency, tuple(weights), tuple(phases), offset, scale)
                    )
                    break
    if not found:
        raise QasmgenError(
            "qasmgen found no short Fourier series that is accurate enough", hint="raise --error"
        )
    return min(found, key=lambda series: float(f"{series.price:.6g}"))
