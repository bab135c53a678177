"""What a method offers: ways to encode a chain, each with a forecast of its cost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from qasmgen.base.arrays import Ints
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.methods.forecast import Size
from qasmgen.ir.nodes import Node
from qasmgen.ir.prices import STANDARD, Prices
from qasmgen.ir.scratch import Scratch
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.moves import Moves


@dataclass(frozen=True, eq=False)
class Encoding(Block):
    """A reflection whose block is Q / scale. Nothing is built until its circuit is asked for."""

    strategy: str
    qubits: int
    ancillas: int
    build: Callable[[Ints, Ints, Scratch], Node]
    scale: float = 1.0
    error: float = 0.0
    least_work: int = 0
    """The fewest work qubits that its circuit needs."""
    size: Callable[[int, bool], Size] = lambda _work, _measures: Size()
    """Predicts its gates, from a limit on work qubits and whether ANDs are measured."""
    is_size_close: bool = False
    """Whether `size` counts gate by gate. Otherwise it gives only their order of magnitude."""
    is_reflection: bool = True

    def forecast(self, work: int, prices: Prices = STANDARD, measures: bool = False) -> float:
        """Predicts its price, so that a dear strategy can be ruled out without being built."""
        return self.size(work, measures).price(prices)

    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        return self.build(sys, anc, scratch)


Family: TypeAlias = tuple[Encoding, ...]
"""One strategy at each temperature of a program."""


def at_each_beta(
    encodings: Callable[[Chain], Sequence[Encoding]], chain: Chain, betas: Sequence[float]
) -> list[Family]:
    """Makes the families of a method whose circuits share nothing between temperatures."""
    chains: list[Chain] = [
        replace(chain, beta=beta) for beta in betas if isinstance(chain, EnergyChain)
    ]
    return list(zip(*map(encodings, chains or [chain]), strict=True))


def with_moves(chain: Chain) -> tuple[EnergyChain, Moves]:
    """Narrows the type of a chain that is known to be an energy model with moves."""
    assert isinstance(chain, EnergyChain) and isinstance(chain.proposal, Moves)
    return chain, chain.proposal
