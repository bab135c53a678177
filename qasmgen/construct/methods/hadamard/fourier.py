"""Fourier series for g(Δ) and r(Δ). The sum of their coefficients' moduli is the scale.

With M = 2^m and ω_j = 2π (j − (M − 1) / 2) / M, a function of the step is Σ_j c_j e^(iω_j Δ). Its
values at steps that no move makes are free, and are chosen to make Σ |c_j| small.
"""

from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Complexes, Floats
from qasmgen.model.chain import EnergyChain
from qasmgen.model.steps import StepRange

_ITERATIONS = 80
_ROUNDING_NOISE = 1e-14


def mode_bits(steps: StepRange) -> int:
    """The width m of the register of Fourier modes: the least with 2^m > 2 max |Δ|."""
    return steps.largest.bit_length() + 1


@dataclass(frozen=True, eq=False)
class AcceptanceSeries:
    moving: Floats
    """The coefficients of g, which are real, and the same for j and its complement."""
    staying: Complexes
    """The coefficients of r. That of the complement of j is the conjugate."""

    @classmethod
    def of(cls, chain: EnergyChain, steps: StepRange) -> "AcceptanceSeries":
        possible = np.arange(-steps.largest, steps.largest + 1).astype(object)
        chances = chain.accept_chance(chain.energy.in_real_units(possible * steps.stride))
        modes = 1 << mode_bits(steps)
        amplitudes = np.sqrt(chances)
        return cls(
            _lightest(amplitudes * amplitudes[::-1], modes).real, _lightest(1 - chances, modes)
        )

    @property
    def scale(self) -> float:
        total = float(np.abs(self.moving).sum() + np.abs(self.staying).sum())
        return 1.0 if abs(total - 1) < _ROUNDING_NOISE else total


def _lightest(values: Floats, modes: int) -> Complexes:
    """Basis pursuit by Douglas–Rachford splitting. Every iterate that is kept is exact."""
    steps = np.arange(len(values)) - len(values) // 2
    wanted = values * np.exp(1j * np.pi * (steps * (modes - 1) % (2 * modes)) / modes)

    def made_exact(coefficients: Complexes) -> Complexes:
        samples = np.fft.ifft(coefficients, norm="forward")
        samples[steps] = wanted
        return np.fft.fft(samples, norm="forward")

    guess = best = made_exact(np.zeros(modes, dtype=np.complex128))
    shrinkage = 0.3 * np.abs(best).mean()
    for _ in range(_ITERATIONS if shrinkage else 0):
        exact = made_exact(guess)
        if np.abs(exact).sum() < np.abs(best).sum() - 1e-9:
            best = exact
        mirrored = 2 * exact - guess
        guess = guess - exact + mirrored * (1 - shrinkage / np.maximum(np.abs(mirrored), shrinkage))
    symmetric = (best + best[::-1].conj()) / 2
    return np.where(np.abs(symmetric) < _ROUNDING_NOISE, 0, symmetric)
