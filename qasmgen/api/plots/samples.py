"""The picture of `run`: what a program samples, beside the Gibbs distribution."""

from typing import TYPE_CHECKING

import numpy as np

from qasmgen.api.plots.style import BLUE, GREY, INK, ORANGE, literal, new_figure
from qasmgen.base.arrays import Floats
from qasmgen.judge.execution.result import Run
from qasmgen.model.chain import EnergyChain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_STATES = 16
_MOST_LEVELS = 40
_UNSEEN = 1e-3
"""Levels that hold less than this between them are left off the top of the energy axis."""


def samples_figure(run: Run) -> "Figure":
    """Bars are the shots drawn, or the program's exact chances if there were none."""
    counted = int(run.counts.sum())
    sampled = run.counts / counted if counted else run.chances
    label = f"{counted:,} shots that count" if counted else "the program, exactly"
    with new_figure(9.5, 4.4) as figure:
        if isinstance(run.chain, EnergyChain):
            by_state, by_energy = figure.subplots(1, 2, width_ratios=(3, 2))
            _draw_energies(by_energy, run, sampled)
            doing = "sampling" if run.below is None else f"search for E ≤ {float(run.below):g}"
            doing += f" at β = {run.chain.beta:g}"
        else:
            by_state, doing = (
                figure.subplots(),
                "search for marked states" if run.claims.sought else "sampling",
            )
        _draw_states(by_state, run, sampled, label)
        source = f"{literal(run.name, 40)}: " if run.name else ""
        figure.suptitle(f"{source}{doing}; {run.success:.0%} of shots count")
        figure.legend(loc="outside lower center", ncols=3)
    return figure


def _draw_states(axes: "Axes", run: Run, sampled: Floats, label: str) -> None:
    codes = run.likeliest[:_MOST_STATES]
    places = np.arange(len(codes))
    axes.bar(places, sampled[codes], color=BLUE, label=label)
    if run.gibbs is not None:
        axes.plot(places, run.gibbs[codes], "D", color=ORANGE, mec="white", label=run.target)
    names = run.names(codes) if isinstance(run.chain, EnergyChain) else run.values(codes)["state"]
    axes.set_xticks(
        places, [literal(n, 16) for n in names], rotation=90, family="monospace", fontsize=8
    )
    total = len(run.codes)
    title = (
        "By state" if len(codes) >= total else f"The likeliest {len(codes)} of {total:,} outcomes"
    )
    axes.set(
        title=title,
        xlabel="state" + ", first variable first" * isinstance(run.chain, EnergyChain),
        ylabel="probability",
    )
    axes.grid(axis="x", visible=False)


def _draw_energies(axes: "Axes", run: Run, sampled: Floats) -> None:
    codes = np.arange(len(run.codes))
    gibbs = run.gibbs if run.gibbs is not None and run.is_complete else np.zeros(len(codes))
    levels, which = np.unique(np.array(run.energies(codes), np.float64), return_inverse=True)
    found, exact = (np.bincount(which, chances[codes]) for chances in (sampled, gibbs))
    count = np.count_nonzero(np.cumsum((found + exact)[::-1]) > _UNSEEN)
    levels, found, exact = levels[:count], found[:count], exact[:count]
    spacing = float(np.diff(levels).min()) if count > 1 else 1.0
    if np.ptp(levels) > _MOST_LEVELS * spacing:
        edges = np.linspace(levels[0], levels[-1], _MOST_LEVELS // 2 + 1)
        found, exact = (np.histogram(levels, edges, weights=each)[0] for each in (found, exact))
        levels, spacing = (edges[1:] + edges[:-1]) / 2, float(edges[1] - edges[0])
    elif count <= 8:
        axes.set_xticks(levels, [f"{level:.4g}" for level in levels], color=INK)
    axes.bar(levels, found, 0.8 * spacing, color=BLUE)
    if exact.any():
        axes.plot(levels, exact, "D", color=ORANGE, mec="white")
    if run.below is not None and run.below < levels[-1]:
        edge = levels[levels <= float(run.below)].max(initial=levels[0]) + spacing / 2
        axes.axvline(edge, color=GREY, linestyle="--", label="highest energy sought")
    axes.set(title="By energy", xlabel="energy")
    axes.grid(axis="x", visible=False)
