"""What is known of a chain's spectrum: computed where it is small, and otherwise assumed."""

from dataclasses import dataclass

from qasmgen.analysis import spectrum
from qasmgen.analysis.ergodicity import conserved_by_moves
from qasmgen.chains.chain import Chain, EnergyChain
from qasmgen.errors import QasmgenError, warn

_CONNECT = "add moves so that every state can reach every other"
_LEAST_GAP = 1e-11
_SOLVER_MARGIN = 1 - 1e-4
_WIDEST_CHECKED = 12
"""Up to so many bits, a gap that the user gave is compared with the true one."""


@dataclass(frozen=True)
class Gap:
    """Every eigenvalue of Q but the top one lies in [`two_sided` − 1, 1 − `one_sided`]."""

    one_sided: float
    two_sided: float


def gap_of(chain: Chain, given: float | None, *, compare: bool = True) -> Gap:
    """With `compare`, warn if a small chain has less than the `given` gap."""
    if given is None:
        return _computed(chain)
    if reason := conserved_by_moves(chain):
        raise QasmgenError(f"the chain has no gap: {reason}", hint=_CONNECT)
    if compare and chain.space.width <= _WIDEST_CHECKED and spectrum.has_spectrum(chain):
        true_gap = spectrum.gaps(chain).one_sided
        if true_gap < given * _SOLVER_MARGIN:
            warn(
                f"--gap is {given:g}, but the gap{_at(chain)} is {true_gap:.3g}, so the program "
                "may miss its error bound: leave --gap out to have it computed"
            )
    is_lazy = isinstance(chain, EnergyChain) and chain.lazy
    return Gap(given, min(given, 1.0) if is_lazy else 0.0)


def _computed(chain: Chain) -> Gap:
    if not spectrum.has_spectrum(chain):
        raise too_large(chain, ["gap"])
    gaps = spectrum.gaps(chain)
    one_sided, two_sided = (
        max(g - gaps.uncertainty, 0.0) for g in (gaps.one_sided, gaps.two_sided)
    )
    if one_sided < _LEAST_GAP:
        raise QasmgenError(
            f"the gap{_at(chain)} is {gaps.one_sided:.2g}: no walk can tell |π⟩ from other states",
            hint=_CONNECT if gaps.classes > 1 else "lower --beta, or add moves that cross barriers",
        )
    return Gap(one_sided * _SOLVER_MARGIN, two_sided * _SOLVER_MARGIN)


def too_large(chain: Chain, wanted: list[str]) -> QasmgenError:
    """The refusal that asks for each of the `wanted` options."""
    meanings = {
        "gap": "--gap G, a lower bound on 1 − λ₂ at every temperature used",
        "schedule": "--schedule N, the number of temperatures",
        "overlap": "--overlap P, a lower bound on the Gibbs probability of the states sought",
    }
    return QasmgenError(
        f"a chain on {chain.space.width:,} bits is too large to compute its {' or '.join(wanted)}",
        hint=f"give {'; and '.join(meanings[name] for name in wanted)}",
    )


def _at(chain: Chain) -> str:
    return f" at beta {chain.beta:g}" if isinstance(chain, EnergyChain) else ""
