"""The picture of `analyze`: the walk's eigenphases, and how the gaps depend on β."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from qasmgen.analysis.spectrum import Gaps, eigenvalues, gaps, obstacle
from qasmgen.api.plots.style import BLUE, COLOURS, GREY, INK, ORANGE, literal, new_figure
from qasmgen.base.arrays import Floats
from qasmgen.base.errors import QasmgenError
from qasmgen.base.progress import task
from qasmgen.driver.compiler.phase_gaps import phase_gap
from qasmgen.model import matrices
from qasmgen.model.acceptance import Tabulated
from qasmgen.model.chain import Chain, EnergyChain, scan_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Each β costs a whole eigenproblem, so a larger chain gets fewer. Odd counts include its own β.
_BETAS_UP_TO_STATES = {1 << 9: 41, 1 << 14: 17, 1 << 17: 9, matrices.MOST_STATES: 5}
_LARGEST_BETA = 1e300


def analysis_figure(chain: Chain, scales: Mapping[str, float] | None = None) -> "Figure":
    """Draws both panels. Each method in `scales` with a scale above 1 gets its own phase gap."""
    if reason := obstacle(chain):
        raise QasmgenError(
            f"the picture needs the chain's spectrum, and {reason}",
            hint="leave --plot out, or use a smaller model",
        )
    above_one = {name: scale for name, scale in (scales or {}).items() if scale > 1 + 1e-9}
    own = gaps(chain)
    with new_figure(10.5, 4.8) as figure:
        left, right = figure.subplots(1, 2, width_ratios=(1, 1.25))
        _draw_circle(left, chain, own)
        if isinstance(chain, EnergyChain) and not isinstance(chain.acceptance, Tabulated):
            _draw_against_beta(right, chain, own, above_one)
        else:
            _draw_against_scale(right, own, above_one)
        figure.suptitle(literal(f"{chain.origin.name}: {chain.origin.reading}"))
    return figure


def _shift(chain: Chain) -> float:
    """The walk's block is (Q − shift · I) / (1 − shift), which is 2Q − I for a heat-bath chain."""
    return 0.5 if scan_name(chain) else 0.0


def _draw_circle(axes: "Axes", chain: Chain, own: Gaps) -> None:
    def on_circle(phases: Floats) -> tuple[Floats, Floats]:
        return np.cos(phases), np.sin(phases)

    axes.plot(*on_circle(np.linspace(0, 2 * np.pi, 361)), color=GREY, linewidth=0.8)
    shift, values = _shift(chain), eigenvalues(chain)
    gap = phase_gap(own.one_sided, 1 - shift, shift)

    def phases_of(eigenvalues: Floats) -> Floats:
        return np.arccos(np.clip((eigenvalues - shift) / (1 - shift), -1, 1))

    if values is None:
        phases = np.append(gap, phases_of(np.array(own.lowest)))
        arc = np.linspace(gap, phases[1], 200)
        for sign, label in ((1, "the others lie here"), (-1, None)):
            axes.plot(*on_circle(sign * arc), color=BLUE, alpha=0.3, linewidth=6, label=label)
    else:
        phases = phases_of(values[:-1])
    label = "±arccos(2λ − 1)" if shift else "±arccos λ"
    axes.plot(*on_circle(np.r_[phases, -phases]), "o", color=BLUE, ms=4, label=label)
    axes.plot([1], [0], "*", color=INK, markersize=11, label="|π⟩")
    across, up = on_circle(np.linspace(0, gap, 100))
    axes.fill([0, *across], [0, *up], color=ORANGE, alpha=0.4, label=f"phase gap {gap:.3g}")
    ticks = (-1, 0, 1)
    axes.set(title="Eigenphases of the walk, at scale 1", aspect="equal")
    axes.set(xlim=(-1.12, 1.12), ylim=(-1.12, 1.12), xticks=ticks, yticks=ticks)
    axes.set(xlabel="real part", ylabel="imaginary part")
    axes.legend(loc="center", bbox_to_anchor=(0.46, 0.33))


def _sweep(chain: EnergyChain, own: Gaps) -> dict[float, Gaps]:
    """The gaps from β = 0 to twice the chain's own."""
    count = next(n for most, n in _BETAS_UP_TO_STATES.items() if chain.space.state_count <= most)
    betas = (np.linspace(0, 2, count) * min(chain.beta or 1, _LARGEST_BETA)).tolist()
    found = {}
    with task("Sweeping β", count) as advance:
        for beta in betas:
            found[beta] = own if beta == chain.beta else gaps(replace(chain, beta=beta))
            advance(1)
    return found


def _draw_against_beta(
    axes: "Axes", chain: EnergyChain, own: Gaps, scales: Mapping[str, float]
) -> None:
    sweep = _sweep(chain, own)

    def curve(values: list[float], label: str, colour: str, dashes: str = "-") -> None:
        resolved = [value or math.nan for value in values]
        axes.plot(list(sweep), resolved, dashes, color=colour, marker="o", ms=2.5, label=label)

    shift, one_sided = _shift(chain), [found.one_sided for found in sweep.values()]
    curve([phase_gap(gap, 1 - shift, shift) for gap in one_sided], "phase gap, scale 1", ORANGE)
    curve(one_sided, "classical gap, one-sided", BLUE)
    for colour, (name, scale) in zip(COLOURS[2:], scales.items(), strict=False):
        label = f"phase gap, scale {scale:.3g} ({literal(name)})"
        curve([found.phase_gap(scale) for found in sweep.values()], label, colour, "--")
    if chain.beta in sweep:
        axes.axvline(chain.beta, color=GREY, linestyle=":", label=f"β = {chain.beta:g}")
    axes.set(title="Gaps against β", xlabel="β", ylabel="gap", xlim=(0, max(sweep)))
    _finish(axes, any(found.one_sided for found in sweep.values()))


def _draw_against_scale(axes: "Axes", own: Gaps, scales: Mapping[str, float]) -> None:
    """Plots the gaps against the block's scale, for a chain that has no β to vary."""
    reach = 1 + np.linspace(0, 1, 200) ** 3 * (1.1 * max([4, *scales.values()]) - 1)
    axes.plot(reach, [own.phase_gap(scale) for scale in reach], color=ORANGE, label="phase gap")
    axes.axhline(own.one_sided, color=BLUE, label="classical gap, one-sided")
    for colour, (name, scale) in zip(COLOURS[2:], scales.items(), strict=False):
        axes.plot([scale], [own.phase_gap(scale)], "o", color=colour, label=literal(name))
    axes.set(title="Gaps against the block's scale", xlabel="scale", ylabel="gap")
    _finish(axes, own.one_sided > 0)


def _finish(axes: "Axes", has_gap: bool) -> None:
    if has_gap:
        axes.set_yscale("log")
        axes.legend(frameon=True, edgecolor="none", framealpha=0.9)
    else:
        axes.annotate("Every gap is 0", (0.5, 0.7), xycoords="axes fraction", ha="center")
