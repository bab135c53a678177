"""Szegedy's walk: T† SWAP T on two copies of the state, at scale 1."""

from collections.abc import Sequence

from qasmgen.construct.methods.encoding import Encoding, Family, at_each_beta
from qasmgen.construct.methods.szegedy.coin import with_coin
from qasmgen.construct.methods.szegedy.matrix import from_matrix
from qasmgen.model.chain import Chain, MatrixChain


def families(
    chain: Chain, betas: Sequence[float], precision: float, most_extra: int
) -> list[Family]:
    return at_each_beta(lambda each: encodings(each, precision), chain, betas)


def encodings(chain: Chain, precision: float) -> list[Encoding]:
    return from_matrix(chain) if isinstance(chain, MatrixChain) else [with_coin(chain, precision)]
