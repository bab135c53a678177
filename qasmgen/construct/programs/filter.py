"""The filter: a polynomial that keeps |π⟩ and all but removes every other eigenvector.

The polynomial is odd, so it would keep an eigenvalue −1 too. Where the spectrum may reach that
low, one clock qubit turns the block B into a·I + (1 − a)·B, with a just large enough to centre it.
That a is about half the gap, so unlike the lazy chain it costs next to no steps.
"""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from qasmgen.construct.programs.chebyshev import Chebyshev
from qasmgen.ir import steps

if TYPE_CHECKING:
    from qasmgen.construct.programs.gaps import Gap

_WIDEST = 1 - 1e-15


@dataclass(frozen=True)
class FilterDesign:
    """A filter's polynomial, its laziness a, and whether it goes by half steps."""

    polynomial: Chebyshev
    laziness: float = 0.0
    halves: bool = False

    @classmethod
    def of(cls, planned: steps.Filter) -> "FilterDesign":
        return cls(Chebyshev(planned.degree, planned.width), planned.laziness, planned.halves)

    @classmethod
    def design(cls, gap: "Gap", leak: float) -> "FilterDesign":
        """The shortest filter that leaves at most `leak` of any eigenvector but |π⟩."""
        plain_width = _width(min(gap.one_sided, gap.two_sided))
        excess = max(gap.one_sided - gap.two_sided, 0.0) / 2
        centred = Chebyshev.shortest(_width(gap.one_sided / (1 + excess)), leak)
        if plain_width:
            plain = Chebyshev.shortest(plain_width, leak)
            if plain.degree <= centred.degree:
                return cls(plain)
        return cls(centred, excess / (1 + excess))

    @classmethod
    def of_singular_values(cls, gap: "Gap", leak: float) -> "FilterDesign":
        """The shortest filter for A, where Q = A†A: its other singular values are ≤ √(1 − gap)."""
        return cls(Chebyshev.shortest(min(math.sqrt(gap.one_sided), _WIDEST), leak), halves=True)

    @property
    def degree(self) -> int:
        return self.polynomial.degree

    @property
    def leak(self) -> float:
        return self.polynomial.leak

    @property
    def is_lazy(self) -> bool:
        return self.laziness > 0

    def shortened(self) -> "FilterDesign":
        return replace(self, polynomial=replace(self.polynomial, degree=self.degree - 2))

    def at(self, beta: float | None, stage: int, part: str) -> steps.Filter:
        """This filter as a program's step holds it."""
        width = self.polynomial.width
        return steps.Filter(self.degree, width, self.laziness, self.halves, beta, stage, part)

    def record(self) -> dict[str, float]:
        return {"degree": self.degree, "width": self.polynomial.width, "laziness": self.laziness}


def _width(gap: float) -> float:
    return _WIDEST if gap >= 1 else min(math.sqrt(gap * (2 - gap)), _WIDEST)
