"""Which states a search on a transition matrix is for: those that the user marked."""

from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Ints, unpack
from qasmgen.base.errors import QasmgenError, printable
from qasmgen.base.options import ESTIMATE, Options
from qasmgen.construct.programs.amplification import Tests, chance_used
from qasmgen.construct.programs.plan import Wires
from qasmgen.ir import gates
from qasmgen.ir.nodes import Named, Toggle, seq
from qasmgen.model import matrices
from qasmgen.model.chain import MatrixChain

_MOST_LISTED = 6


@dataclass(frozen=True, eq=False)
class Marked:
    """It offers what `Threshold` does."""

    states: Ints
    chance: float
    """Their probability under π, or the user's lower bound on it."""
    least_work = 0
    promise = "is a marked state"

    @classmethod
    def of(cls, chain: MatrixChain, options: Options) -> "Marked":
        numbers = {str(label): number for number, label in enumerate(chain.state_labels)}
        example = printable(chain.state_labels[-1])
        if options.below is not None:
            raise QasmgenError(
                "--below bounds an energy, and a transition matrix has none",
                hint=f"in place of --below, name the states sought, as in --marked {example}",
            )
        if options.marked is None:
            raise QasmgenError(
                "--emit search on a transition matrix needs --marked",
                hint=f"name the states sought, as in --marked {example}",
            )
        if options.overlap == ESTIMATE:
            raise QasmgenError(
                "--overlap estimate is for an energy model, and this is a transition matrix",
                hint="leave --overlap out to have it computed",
            )
        labels = [label if label in numbers else label.strip() for label in options.marked]
        if unknown := [label for label in labels if label not in numbers]:
            listed = ", ".join(map(printable, chain.state_labels[:_MOST_LISTED]))
            raise QasmgenError(
                f"--marked names {printable(unknown[0])!r}, which is not a state of this chain",
                hint=f"the states are {listed}" + ", …" * (len(numbers) > _MOST_LISTED),
            )
        states = np.unique([numbers[label] for label in labels])
        chance = float((matrices.stationary_amplitudes(chain)[states] ** 2).sum())
        return cls(states, chance_used(chance, options.overlap))

    @property
    def record(self) -> dict[str, str]:
        return {}

    def tests(self, wires: Wires) -> Tests:
        flag = int(wires.clock[0])
        toggles = (Toggle(wires.sys, code, flag) for code in unpack(self.states, len(wires.sys)))
        flip = Named("flag_unmarked", seq(*toggles, gates.x(flag)))
        return Tests(lambda angle: seq(flip, gates.rz(angle, flag), flip), flip)
