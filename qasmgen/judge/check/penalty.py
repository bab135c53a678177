"""Checks the chain that a walk encodes in the place of one with forbidden states.

That chain gives each forbidden state a high energy. The compiler and the prover both work from it,
so it is compared here with the chain that the user defined, which rejects such moves outright.
"""

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.judge.check import wording
from qasmgen.judge.check.comparison import widest_gap
from qasmgen.judge.check.oracle.choice import oracle_for
from qasmgen.judge.check.report import Finding
from qasmgen.model.chain import Chain, EnergyChain, moves_of

_STATES = 64
_ROUNDING = 1e-12


def check_penalty(chain: EnergyChain, penalised: Chain, seed: int) -> Finding | None:
    """A failure, if the two chains differ in a column of some random allowed state."""
    if penalised is chain or moves_of(chain) is None:
        return None
    try:
        states = chain.space.random_states(_STATES, np.random.default_rng(seed))
    except QasmgenError:
        return None
    wanted, found = (oracle_for(each).columns(states) for each in (chain, penalised))
    if (gap := widest_gap(wanted, found, _ROUNDING)).is_tolerable:
        return None
    entry = f"an entry of Q for x = {wording.bit_string(states[gap.branch.labels[0]])}"
    return Finding("forbidden", "failed", str(gap.failure(entry).mismatch))
