"""`analyze`, `compare` and `estimate`: what can be said of a chain without writing a circuit."""

from typing import TYPE_CHECKING, overload

from qasmgen.api.bars import working
from qasmgen.api.calling import check_chain, public
from qasmgen.chains.chain import Chain
from qasmgen.options import Basis, Options, Uncompute

if TYPE_CHECKING:
    from qasmgen.api.analysis import Analysis, StateEnergy
    from qasmgen.api.comparison import Comparison


@overload
def analyze(chain: Chain, *, state: str) -> "StateEnergy": ...
@overload
def analyze(
    chain: Chain, *, seconds: float = 10.0, seed: int = 0, progress: bool | None = None
) -> "Analysis": ...
@public
def analyze(
    chain: Chain,
    *,
    state: str | None = None,
    seconds: float = 10.0,
    seed: int = 0,
    progress: bool | None = None,
) -> "Analysis | StateEnergy":
    """The chain's gaps, ground states and ln Z, and the phase gap of each method's walk.

    They are exact where the states can be listed. Elsewhere Monte Carlo estimates them, with about
    `seconds` of work, or none if that is 0. With `state`, a bit string that lists variable 0
    first, the result is only that state's `energy`.

    >>> pair = qasmgen.ising({}, {(0, 1): -1}, beta=0.7)
    >>> facts = qasmgen.analyze(pair)
    >>> facts.ground_energy, facts.ground_states, round(facts.one_sided_gap, 4)
    (-1.0, 2, 0.2466)
    """
    options = Options.among(locals())
    from qasmgen.api.analysis import Analysis, StateEnergy

    check_chain(chain, "analyze")
    if state is not None:
        return StateEnergy.of(chain, str(state))
    with working("Analysing", progress):
        return Analysis.of(chain, options.seconds, options.seed)


@public
def compare(
    chain: Chain,
    *,
    max_qubits: int | None = None,
    max_gates: int = 100_000_000,
    basis: Basis = "toffoli",
    uncompute: Uncompute = "gates",
    precision: float = 1e-9,
    seconds: float = 0.0,
    seed: int = 0,
    progress: bool | None = None,
) -> "Comparison":
    """One walk step by every method that fits, and what a radian of phase gap costs with each.

    Where the gaps cannot be computed, `seconds` allows Monte Carlo to estimate each.

    >>> pair = qasmgen.ising({}, {(0, 1): -1}, beta=0.7)
    >>> {"coin", "heat-bath"} <= {row.method for row in qasmgen.compare(pair).rows}
    True
    """
    options = Options.among(locals())
    from qasmgen.api.comparison import Comparison

    check_chain(chain, "compare")
    with working("Comparing", progress):
        return Comparison.of(chain, options)
