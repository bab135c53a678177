"""What is known of a chain's spectrum: computed where it is small, else given or estimated."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR, Context

from qasmgen.analysis import spectrum
from qasmgen.analysis.ergodicity import check_connected, conserved_by_moves
from qasmgen.analysis.symmetry import Symmetry, symmetry_of
from qasmgen.base import progress
from qasmgen.base.catalogue import EMITS
from qasmgen.base.errors import QasmgenError, warn
from qasmgen.base.options import ESTIMATE, Options
from qasmgen.construct.programs import estimates
from qasmgen.construct.programs.estimates import keeps_symmetry
from qasmgen.model.chain import Chain, EnergyChain, Scan
from qasmgen.model.enumeration import has_at_most
from qasmgen.model.matrices import MOST_STATES

_CONNECT = "add moves so that every state can reach every other"
_LEAST_GAP = 1e-11
_SOLVER_MARGIN = 1 - 1e-4
_WIDEST_CHECKED = 12
"""On up to this many bits, a gap that the user gave is compared with the true one."""


@dataclass(frozen=True)
class Gap:
    """Every eigenvalue of Q but the top one lies in [`two_sided` − 1, 1 − `one_sided`]."""

    one_sided: float
    two_sided: float


def symmetry_used(chain: Chain, options: Options) -> Symmetry | None:
    """The symmetry that the gaps rest on. A number given as `--gap` is taken as it is."""
    is_used = keeps_symmetry(chain, options) and not isinstance(options.gap, float)
    return symmetry_of(chain) if is_used else None


def gap_of(chain: Chain, options: Options) -> Gap:
    """The gap at the chain's own β. It warns if a small chain has less than the gap given."""
    is_symmetric = keeps_symmetry(chain, options)
    if options.gap is None:
        return _computed(chain, is_symmetric)
    if reason := conserved_by_moves(chain):
        raise QasmgenError(f"the chain has no gap: {reason}", hint=_CONNECT)
    if options.gap == ESTIMATE:
        return _assumed(chain, _rounded_down(estimates.gaps(chain, None, options)[0]))
    given = float(options.gap)
    if chain.space.width <= _WIDEST_CHECKED and spectrum.has_spectrum(chain):
        true_gap = spectrum.gaps(chain, symmetric=is_symmetric).one_sided
        if true_gap < given * _SOLVER_MARGIN:
            warn(
                f"--gap is {given:g}, but the gap{_at(chain)} is {true_gap:.3g}, so the program "
                "may miss its error bound: leave --gap out to have it computed"
            )
    return _assumed(chain, given)


def gaps_along(
    chain: EnergyChain, betas: Sequence[float], last: Gap, options: Options
) -> list[Gap]:
    """The gap at each of `betas`, which end at the chain's own β, where it is `last`."""
    if isinstance(options.gap, float) or len(betas) == 1:
        return [last] * len(betas)
    if options.gap == ESTIMATE:
        found = estimates.gaps(chain, betas[:-1], options)
        return [*(_assumed(chain, _rounded_down(gap)) for gap in found), last]
    gaps = []
    with progress.task("Finding gaps", len(betas) - 1) as advance:
        for beta in betas[:-1]:
            gaps.append(_computed(replace(chain, beta=beta), keeps_symmetry(chain, options)))
            advance(1)
    return [*gaps, last]


def out_of_reach(chain: Chain, options: Options) -> list[str]:
    """The options that were left out, and whose values this chain is too large to compute."""
    names = [] if spectrum.has_spectrum(chain) else ["gap"]
    if isinstance(chain, EnergyChain) and not has_at_most(chain.space, MOST_STATES):
        names += ["schedule", "overlap"]
    unneeded = {"direct": ("gap", "schedule"), "fitted": ("schedule",)}.get(options.start or "", ())
    takes = set(EMITS[options.emit].options).difference(unneeded)
    return [name for name in names if name in takes and getattr(options, name) is None]


def check_reach(chain: Chain, options: Options) -> None:
    """Refuses a program that needs a value which can neither be computed nor was given."""
    if not (names := out_of_reach(chain, options)):
        return
    meanings = {
        "gap": "--gap G, a lower bound on 1 − λ₂ at every temperature used",
        "schedule": "--schedule N, the number of temperatures",
        "overlap": "--overlap P, a lower bound on the Gibbs probability of the states sought",
    }
    hint = f"give {'; and '.join(meanings[name] for name in names)}"
    if isinstance(chain, EnergyChain):
        flags = " ".join(f"--{name} {ESTIMATE}" for name in names)
        hint = f"add {flags} to use Monte Carlo, or {hint}"
    raise QasmgenError(
        f"a chain on {chain.space.width:,} bits is too large to compute its {' or '.join(names)}",
        hint=hint,
    )


def _assumed(chain: Chain, gap: float) -> Gap:
    """Both gaps from a one-sided one. Only a lazy chain or a scan surely has no eigenvalue < 0."""
    is_positive = isinstance(chain, EnergyChain) and (
        chain.lazy or isinstance(chain.proposal, Scan)
    )
    return Gap(gap, min(gap, 1.0) if is_positive else 0.0)


def _computed(chain: Chain, is_symmetric: bool) -> Gap:
    gaps = spectrum.gaps(chain, symmetric=is_symmetric)
    one_sided, two_sided = (
        max(g - gaps.uncertainty, 0.0) for g in (gaps.one_sided, gaps.two_sided)
    )
    if gaps.classes > 1:
        check_connected(chain)
    if one_sided < _LEAST_GAP:
        raise QasmgenError(
            f"the gap{_at(chain)} is {gaps.one_sided:.2g}, and qasmgen's filters need at least "
            f"{_LEAST_GAP:g}",
            hint=_CONNECT if gaps.classes > 1 else "lower --beta, or add moves that cross barriers",
        )
    return Gap(_rounded_down(one_sided), _rounded_down(two_sided))


def _rounded_down(gap: float) -> float:
    """Rounds to three digits, so that no text depends on the eigensolver's last ones."""
    return float(Context(prec=3, rounding=ROUND_FLOOR).create_decimal(gap * _SOLVER_MARGIN))


def _at(chain: Chain) -> str:
    return f" at beta {chain.beta:g}" if isinstance(chain, EnergyChain) else ""
