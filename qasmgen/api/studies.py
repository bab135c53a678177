"""`analyze`, `compare` and `estimate`: what can be said of a chain without writing a circuit."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any, overload

from qasmgen.api.bars import working
from qasmgen.api.calling import WithProgress, check_chain, public
from qasmgen.base.declaring import ANYTHING, SWITCH, Option, keywords_of, one_of
from qasmgen.base.options import (
    BASIS,
    MAX_GATES,
    MAX_QUBITS,
    PRECISION,
    SECONDS,
    SEED,
    UNCOMPUTE,
    Basis,
    Options,
    Uncompute,
)
from qasmgen.driver.estimation.hardware import HARDWARE, HardwareName
from qasmgen.model.chain import Chain

if TYPE_CHECKING:
    from qasmgen.api.analysis import Analysis, StateEnergy
    from qasmgen.api.comparison import Comparison
    from qasmgen.api.estimate import Estimate

_STATE = Option(
    "give only this state's energy: its bits with variable 0 first, or NAME=VALUE,...",
    ANYTHING,
    "BITS",
)
_MARGINALS = Option("also give the exact probability of each value of each variable", SWITCH)


@overload
def analyze(chain: Chain, *, state: str | Iterable[Any]) -> "StateEnergy": ...
@overload
def analyze(
    chain: Chain,
    *,
    marginals: bool = False,
    seconds: float = 10.0,
    seed: int = 0,
    progress: bool | None = None,
) -> "Analysis": ...
@public
def analyze(
    chain: Chain,
    *,
    state: Annotated[str | Iterable[Any] | None, _STATE] = None,
    marginals: Annotated[bool, _MARGINALS] = False,
    seconds: Annotated[float, SECONDS] = Options.seconds,
    seed: Annotated[int, SEED] = 0,
    progress: bool | None = None,
) -> "Analysis | StateEnergy":
    """The chain's gaps, ground states and ln Z, and the phase gap of each method's walk.

    They are exact where the states can be listed, and all but the gaps are exact for a model of
    small treewidth at any size. Elsewhere Monte Carlo estimates them, with about `seconds` of work,
    or none if that is 0. With `state`, the result is only that state's `energy`. A state is a bit
    string that lists variable 0 first, a list of values, or a mapping from labels to values.

    >>> pair = qasmgen.ising({}, {(0, 1): -1}, beta=0.7)
    >>> facts = qasmgen.analyze(pair)
    >>> facts.ground_energy, facts.ground_states, round(facts.one_sided_gap, 4)
    (-1.0, 2, 0.2466)
    """
    from qasmgen.api.analysis import Analysis, StateEnergy

    check_chain(chain, "analyze")
    if state is not None:
        return StateEnergy.of(chain, state)
    with working("Analysing", progress):
        return Analysis.of(chain, seconds, seed, marginals)


@public
def compare(
    chain: Chain,
    *,
    max_qubits: Annotated[int | None, MAX_QUBITS] = None,
    max_gates: Annotated[int, MAX_GATES] = Options.max_gates,
    basis: Annotated[Basis, BASIS] = Options.basis,
    uncompute: Annotated[Uncompute, UNCOMPUTE] = Options.uncompute,
    precision: Annotated[float, PRECISION] = Options.precision,
    seconds: Annotated[float, SECONDS] = 0.0,
    seed: Annotated[int, SEED] = 0,
    progress: bool | None = None,
) -> "Comparison":
    """Count one walk step by every method that fits, and its gates per radian of phase gap.

    `samplers` adds the whole program that samples the model, from each start. Where the gaps cannot
    be computed, `seconds` allows Monte Carlo to estimate each.

    >>> pair = qasmgen.ising({}, {(0, 1): -1}, beta=0.7)
    >>> {"coin", "heat-bath"} <= {row.method for row in qasmgen.compare(pair).rows}
    True
    """
    options = Options.among(locals())
    from qasmgen.api.comparison import Comparison

    check_chain(chain, "compare")
    with working("Comparing", progress):
        return Comparison.of(chain, options)


class _EstimateKeywords(WithProgress):
    hardware: Annotated[
        HardwareName,
        Option("the kind of qubit, and its error rate", one_of(*HARDWARE), section="the machine"),
    ] = "fast-1e-3"


@public
@keywords_of(_EstimateKeywords)
def estimate(chain: Chain, keywords: _EstimateKeywords) -> "Estimate":
    """Estimate a program's cost on an error-corrected machine, beside the best classical method.

    The options are those of `compile`. Nothing is written, so a program may be of any length. A
    gap, schedule or overlap that cannot be computed is estimated by Monte Carlo, and listed in
    `assumed`. Gates are counted in the `toffoli` basis.

    >>> pair = qasmgen.ising({}, {(0, 1): -1}, beta=0.7)
    >>> cost = qasmgen.estimate(pair, method="coin", emit="walk", steps=10**12)
    >>> cost.steps, cost.toffolis == sum(part.toffolis for part in cost.parts.values())
    (1000000000000, True)
    """
    from qasmgen.api.estimate import Estimate
    from qasmgen.driver.estimation.bill import bill

    check_chain(chain, "estimate")
    with working("Estimating", keywords.progress):
        return Estimate(**vars(bill(chain, keywords.options, keywords.hardware)))
