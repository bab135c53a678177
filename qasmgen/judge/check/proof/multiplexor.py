"""A run of gates on one target, as a 2 × 2 matrix for each value of its few controls.

A Toffoli spelled in CX gates and rotations is such a run, and its matrices end up monomial: they
only permute 0 and 1 and turn their phases. Equal tables are one object, so that each product is
worked out once.
"""

from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Bits, Complexes
from qasmgen.judge.check.proof.steps import Polynomial, matrix_of

_NOISE = 1e-13
_DIGITS = 13


class Multiplexor:
    """A 2 × 2 matrix for each value c of a few controls, as `matrices[c]`."""

    def __init__(self, matrices: Complexes, known: dict[bytes, "Multiplexor"]) -> None:
        self.matrices, self._known = matrices, known
        self.width = len(matrices).bit_length() - 1
        sizes = np.abs(matrices[:, :, 0])
        self.is_monomial = bool(sizes.min(axis=1).max() < _NOISE)
        self._products: dict[tuple[int, float, int], tuple[Multiplexor, float]] = {}
        self._factors: dict[int, tuple[Multiplexor, Multiplexor, float] | None] = {}

    @classmethod
    def identity(cls) -> "Multiplexor":
        return cls(np.eye(2, dtype=np.complex128)[None], {})

    def then(self, op: int, angle: float, mask: int) -> tuple["Multiplexor", float]:
        """The product with a gate whose controls are the bits of `mask`, and its rounding error."""
        if (key := (op, angle, mask)) not in self._products:
            count = max(len(self.matrices), 1 << mask.bit_length())
            matrices = np.resize(self.matrices, (count, 2, 2))
            acts = np.arange(count) & mask == mask
            matrices[acts] = matrix_of(op, angle) @ matrices[acts]
            self._products[key] = self._shared(matrices)
        return self._products[key]

    def inverted(self, place: int) -> tuple["Multiplexor", float]:
        """The same table with one control negated, and its rounding error."""
        if (key := (-1, 0.0, place)) not in self._products:
            self._products[key] = self._shared(
                self.matrices[np.arange(1 << self.width) ^ 1 << place]
            )
        return self._products[key]

    def without(self, place: int) -> tuple["Multiplexor", "Multiplexor", float] | None:
        """Factors the table into a monomial one and one without that control, with the error."""
        if place not in self._factors:
            codes = np.arange(len(self.matrices))
            at_zero = self.matrices[codes & ~(1 << place)]
            first, error = self._shared(at_zero.conj().transpose(0, 2, 1) @ self.matrices)
            rest, more = self._shared(self.matrices[codes >> place & 1 == 0])
            self._factors[place] = (first, rest, error + more) if first.is_monomial else None
        return self._factors[place]

    @cached_property
    def is_whole_margolus(self) -> bool:
        """Whether it is real, and logic on two controls but for a last rotation that has none."""
        first = self.width == 2 and not self.matrices.imag.any() and self.without(0)
        return bool(first and first[1].without(0))

    @cached_property
    def as_logic(self) -> tuple[float, list[tuple[float, Polynomial]], Polynomial, float]:
        """A monomial table as a global phase, phases and a toggle, with its rounding error.

        Qubits are numbered by place, the target last. Inputs of equal phase share one polynomial,
        so that a run and its inverse give the same functions, whose phases then cancel at sight.
        """
        sizes = np.abs(self.matrices)
        flips = sizes[:, 1, 0] > sizes[:, 0, 0]
        codes = np.arange(len(flips))
        entries = np.concatenate(
            [self.matrices[codes, flips.astype(int) ^ bit, bit] for bit in (0, 1)]
        )
        ratios, phases, error = entries / entries[0], [], float(sizes.min(axis=1).max())
        waiting = np.ones(len(ratios), dtype=np.bool_)
        while waiting.any():
            ratio = ratios[waiting][0]
            alike = waiting & (np.abs(ratios - ratio) < _NOISE)
            error += float(np.abs(ratios[alike] - ratio).max())
            if not alike[0]:
                phases += _phases(float(np.angle(ratio)), _polynomial(alike))
            waiting &= ~alike
        return float(np.angle(entries[0])), phases, _polynomial(flips), error

    def _shared(self, matrices: Complexes) -> tuple["Multiplexor", float]:
        key = (matrices.round(_DIGITS) + 0j).tobytes()
        if key not in self._known:
            self._known[key] = Multiplexor(matrices, self._known)
        return self._known[key], 2 * float(np.abs(self._known[key].matrices - matrices).max())


def _phases(angle: float, where: Polynomial) -> list[tuple[float, Polynomial]]:
    """2ab = a + b − (a XOR b), which is how the rest of an exact Toffoli undoes such a phase."""
    if len(where) == 1 and len(where[0]) == 2 and abs(np.sin(angle)) > _NOISE:
        a, b = where[0]
        return [(angle / 2, ((a,),)), (angle / 2, ((b,),)), (-angle / 2, ((a,), (b,)))]
    return [(angle, where)]


def _polynomial(truths: Bits) -> Polynomial:
    """The algebraic normal form of a truth table."""
    terms, places = truths.copy(), range(len(truths).bit_length() - 1)
    for place in places:
        halves = terms.reshape(-1, 2, 1 << place)
        halves[:, 1] ^= halves[:, 0]
    codes = np.flatnonzero(terms).tolist()
    return tuple(tuple(place for place in places if code >> place & 1) for code in codes)
