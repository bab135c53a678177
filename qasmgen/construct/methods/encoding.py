"""What a method offers: ways to encode a chain, each with a forecast of its cost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from qasmgen.base.arrays import Ints
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.methods.forecast import price
from qasmgen.ir.nodes import Node
from qasmgen.ir.scratch import Scratch
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.moves import Moves


@dataclass(frozen=True)
class Size:
    """What a circuit takes in the `toffoli` basis, worked out without building it."""

    work: int = 0
    toffolis: float = 0
    cx: float = 0
    rotations: float = 0

    def __add__(self, other: "Size") -> "Size":
        """Of the one circuit after the other, on the same work qubits."""
        return Size(
            max(self.work, other.work),
            self.toffolis + other.toffolis,
            self.cx + other.cx,
            self.rotations + other.rotations,
        )

    @property
    def price(self) -> float:
        return price(cx=self.cx, toffolis=self.toffolis, rotations=self.rotations)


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
    """The fewest work qubits that it can do with."""
    forecast: Callable[[int], float] = lambda _work: 0.0
    """Its rough price with so many work qubits, to rule it out unbuilt beside a cheaper one."""
    is_reflection: bool = True
    size: Callable[[int, bool], Size] | None = None
    """From a limit on work qubits, and whether ANDs are undone by measurement: a close count."""

    def price(self, work: int, measures: bool = False) -> float:
        """By `size` where the method can count, and otherwise by `forecast`."""
        return self.size(work, measures).price if self.size else self.forecast(work)

    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        return self.build(sys, anc, scratch)


Family: TypeAlias = tuple[Encoding, ...]
"""One strategy at each temperature of a program."""


def at_each_beta(
    encodings: Callable[[Chain], Sequence[Encoding]], chain: Chain, betas: Sequence[float]
) -> list[Family]:
    """For a method whose strategies share no work between temperatures."""
    chains: list[Chain] = [
        replace(chain, beta=beta) for beta in betas if isinstance(chain, EnergyChain)
    ]
    return list(zip(*map(encodings, chains or [chain]), strict=True))


def with_moves(chain: Chain) -> tuple[EnergyChain, Moves]:
    """The chain of a method that the catalogue gives only chains with moves."""
    assert isinstance(chain, EnergyChain) and isinstance(chain.proposal, Moves)
    return chain, chain.proposal
