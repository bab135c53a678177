"""Szegedy's walk: T† SWAP T on two copies of the state, at scale 1."""

from qasmgen.chains.chain import Chain, MatrixChain
from qasmgen.methods.encoding import Encoding
from qasmgen.methods.szegedy.coin import with_coin
from qasmgen.methods.szegedy.matrix import from_matrix


def encodings(chain: Chain, precision: float) -> list[Encoding]:
    return from_matrix(chain) if isinstance(chain, MatrixChain) else [with_coin(chain, precision)]
