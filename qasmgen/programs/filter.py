"""The filter: a polynomial of Q that keeps |π⟩ and all but removes every other eigenvector.

The polynomial is odd, so it would keep an eigenvalue −1 too. Where the spectrum may reach that
low, one clock qubit turns Q into a·I + (1 − a)·Q, with a just large enough to centre it. That a is
about half the gap, so unlike the lazy chain it costs next to no steps.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from qasmgen.arrays import Ints
from qasmgen.blocks.block import Block
from qasmgen.errors import QasmgenError
from qasmgen.ir import gates
from qasmgen.ir.nodes import Controlled, Named, Node, seq, within
from qasmgen.options import Options
from qasmgen.programs.chebyshev import Chebyshev
from qasmgen.programs.gaps import Gap
from qasmgen.programs.plan import Wires
from qasmgen.programs.zero_phase import ZeroPhase

MOST_PHASES = 200_000
"""Each has its own angle, and so its own lines of text even when nested."""
_WIDEST = 1 - 1e-15
_ROUNDOFF = 2e-16


@dataclass(frozen=True)
class Filter:
    polynomial: Chebyshev
    laziness: float

    @classmethod
    def design(cls, gap: Gap, leak: float) -> "Filter":
        """The shortest that leaves at most `leak` of the amplitude of any other eigenvector."""
        plain_width = _width(min(gap.one_sided, gap.two_sided))
        excess = max(gap.one_sided - gap.two_sided, 0.0) / 2
        centred = Chebyshev.shortest(_width(gap.one_sided / (1 + excess)), leak)
        if plain_width:
            plain = Chebyshev.shortest(plain_width, leak)
            if plain.degree <= centred.degree:
                return cls(plain, 0.0)
        return cls(centred, excess / (1 + excess))

    @property
    def clock(self) -> int:
        return int(self.laziness > 0)

    def record(self) -> dict[str, float]:
        polynomial = self.polynomial
        return {"degree": polynomial.degree, "width": polynomial.width, "laziness": self.laziness}

    def ancillas(self, wires: Wires) -> Ints:
        """The qubits that enter and leave the filter's block as 0."""
        return np.concatenate([wires.anc, wires.clock[: self.clock]])

    def drift(self, block: Block) -> float:
        """How far the rounding of `block` can move the filter's block, in norm."""
        return self.polynomial.slope * (block.error + _ROUNDOFF)

    def circuit(self, encoding: Named, wires: Wires, name: str = "filter") -> Node:
        """A reflection whose block is the polynomial, from that of the chain."""
        step = encoding
        if self.clock:
            clock = int(wires.clock[0])
            turn = gates.ry(2 * math.acos(math.sqrt(self.laziness)), clock)
            step = Named(f"lazy_{encoding.name}", within(turn, Controlled(clock, step)))
        phase = ZeroPhase(self.ancillas(wires), wires)
        rest = (part for angle in self.polynomial.phases() for part in (phase.by(angle), step))
        return Named(name, seq(step, *rest))


def _width(gap: float) -> float:
    return _WIDEST if gap >= 1 else min(math.sqrt(gap * (2 - gap)), _WIDEST)


def check_length(filters: Iterable[Filter]) -> None:
    if (count := sum(each.polynomial.degree for each in filters)) > MOST_PHASES:
        raise QasmgenError(
            f"the gap is so small that the filters need {count:,} steps, "
            f"and at most {MOST_PHASES:,} are written",
            hint="lower --beta or raise --error",
        )


def check_rounding(drift: float, room: float, options: Options) -> None:
    """Refuse if rounding, which adds up over the steps, would break the error bound."""
    if options.basis == "clifford+t":
        drift += options.precision
    if drift > room:
        finer = 10.0 ** math.floor(math.log10(options.precision) + math.log10(room / drift) - 0.5)
        raise QasmgenError(
            f"rounding could add an error of {drift:.2g} over the whole program, "
            f"which has room for {room:.2g}",
            hint=f"give --precision {finer:g}, or " * (finer > _ROUNDOFF) + "raise --error",
        )
