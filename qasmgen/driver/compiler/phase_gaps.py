"""The phase gap of each method's walk: the distance from the eigenphase of |π⟩ to the next."""

from contextlib import suppress

from qasmgen.analysis import spectrum
from qasmgen.analysis.monte_carlo import estimate_gap
from qasmgen.base.catalogue import METHODS
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.methods import selection
from qasmgen.model.chain import Chain, EnergyChain


def phase_gap(gap: float, scale: float, shift: float) -> float:
    """The phase gap of a walk on (Q − shift · I) / scale, where Q has the one-sided `gap`."""
    stretched = spectrum.Gaps(gap / (1 - shift), 0.0, 0.0, 0.0, classes=1, is_periodic=False)
    return stretched.phase_gap(scale / (1 - shift))


def gap_within_reach(chain: Chain, seconds: float, seed: int) -> float | None:
    """The one-sided gap: computed, or else estimated with `seconds` of Monte Carlo."""
    if spectrum.has_spectrum(chain):
        return spectrum.gaps(chain).one_sided
    found = (
        estimate_gap(chain, seconds=seconds, seed=seed) if isinstance(chain, EnergyChain) else None
    )
    return found.value if found else None


def by_method(chain: Chain, gap: float) -> tuple[dict[str, float], dict[str, float]]:
    """The scale and the phase gap of each method that encodes this very chain."""
    scales = {}
    for name in METHODS:
        with suppress(QasmgenError):
            if selection.encodes(name, chain):
                scales[name] = selection.families(name, chain, (), Options.precision, 0)[0][0].scale
    return scales, {name: phase_gap(gap, scales[name], METHODS[name].shift) for name in scales}
