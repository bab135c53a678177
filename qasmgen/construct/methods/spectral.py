"""`spectral`: the one-ancilla reflection V R(Λ) Vᵀ from the eigenbasis of Q, for tiny chains."""

from collections.abc import Sequence
from dataclasses import dataclass

from qasmgen.base.arrays import Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.construct.blocks.dense import Dense
from qasmgen.construct.methods.encoding import Encoding, Family, at_each_beta
from qasmgen.ir.nodes import Node
from qasmgen.ir.scratch import Scratch
from qasmgen.model.chain import Chain, moves_of
from qasmgen.model.enumeration import has_at_most
from qasmgen.model.matrices import discriminant

MOST_STATES = 256
MOST_QUBITS = 10
"""A dense unitary on more takes too long to synthesise, however few of its codes are states."""


def families(
    chain: Chain, betas: Sequence[float], precision: float, most_extra: int
) -> list[Family]:
    return at_each_beta(lambda each: encodings(each, precision), chain, betas)


def encodings(chain: Chain, precision: float) -> list[Encoding]:
    """The method's one strategy. Nothing is rounded, so `precision` has no effect."""
    width = chain.space.width
    if not has_at_most(chain.space, MOST_STATES) or width > MOST_QUBITS:
        raise QasmgenError(
            f"spectral takes at most {MOST_STATES} states on {MOST_QUBITS} qubits, and this chain "
            f"has {_size(chain)}",
            hint=f"use --method {'coin' if moves_of(chain) else 'szegedy'}, which also has scale 1",
        )
    block = Dense(discriminant(chain).toarray(), at_scale=1.0)
    return [_InEigenbasis("eigenbasis", width, block.ancillas, block.circuit, dense=block)]


@dataclass(frozen=True, eq=False, kw_only=True)
class _InEigenbasis(Encoding):
    dense: Dense

    def split_basis(self, sys: Ints, anc: Ints, scratch: Scratch) -> tuple[Node | None, Node]:
        return self.dense.split_basis(sys, anc, scratch)


def _size(chain: Chain) -> str:
    space = chain.space
    states = f"{space.state_count:,}" if has_at_most(space, 10**9) else "over a billion"
    return f"{states} on {space.width:,}"
