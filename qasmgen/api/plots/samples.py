"""The picture of what a program or a device samples, beside the exact distribution."""

from typing import TYPE_CHECKING

import numpy as np

from qasmgen.api.plots.style import BLUE, GREY, INK, ORANGE, literal, new_figure
from qasmgen.base.arrays import Floats, unpack
from qasmgen.judge.execution.states import StateOutcomes
from qasmgen.judge.execution.truth import marginals_of, real_energies
from qasmgen.model.chain import EnergyChain
from qasmgen.model.space import SPIN

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_STATES = 16
_MOST_MARGINALS = 24
_MOST_LEVELS = 40
_UNSEEN = 1e-3
"""The highest energy levels are not plotted while their total probability is below this."""


def samples_figure(run: StateOutcomes) -> "Figure":
    """Plots the postselected shots or, if none were drawn, the program's probabilities."""
    chain = run.chain
    with new_figure(9.5, 4.4) as figure:
        if isinstance(chain, EnergyChain):
            left, right = figure.subplots(1, 2, width_ratios=(3, 2))
            has_bits = all(values in (SPIN, range(2), (0, 1)) for values in run.domains.values())
            is_legible = has_bits and chain.space.width <= _MOST_STATES
            (_draw_states if is_legible else _draw_marginals)(left, run)
            if len(run.codes):
                _draw_energies(right, run, chain)
            doing = "sampling" if run.below is None else f"search for E ≤ {float(run.below):g}"
            doing += f" at β = {chain.beta:g}"
        else:
            _draw_states(figure.subplots(), run)
            doing = "search for marked states" if run.claims.sought else "sampling"
        source = f"{literal(run.name, 40)}: " if run.name else ""
        figure.suptitle(f"{source}{doing}; {run.success:.0%} of shots count")
        figure.legend(loc="outside lower center", ncols=3)
    return figure


def _draw_states(axes: "Axes", run: StateOutcomes) -> None:
    places, total = run.likeliest[:_MOST_STATES], len(run.codes)
    rows = zip(*run.values(places).values(), strict=True)
    names = ["".join(map(run.value_text, range(len(row)), row)) for row in rows]
    _draw_bars(
        axes, run, names, run.shares[places], None if run.gibbs is None else run.gibbs[places]
    )
    axes.set(
        title="By state"
        if len(places) == total
        else f"The likeliest {len(places)} of {total:,} states",
        xlabel="state, with variable 0 on top" if isinstance(run.chain, EnergyChain) else "state",
    )


def _draw_marginals(axes: "Axes", run: StateOutcomes) -> None:
    """Plots the variables' marginals. A variable with two values gets only one bar."""
    entries = [
        (variable, number, f"{label!s:.12} = {run.value_text(variable, value)}")
        for variable, (label, domain) in enumerate(run.domains.items())
        for number, value in enumerate(domain)
        if len(domain) != 2 or number == (list(domain) == [0, 1])
    ]
    shown = entries[:_MOST_MARGINALS]

    def picked(marginals: list[Floats]) -> Floats:
        return np.array([marginals[variable][number] for variable, number, _ in shown])

    found, exact = marginals_of(run.chain.space, run.codes, run.shares), run.truth.marginals
    names = [name for *_, name in shown]
    _draw_bars(axes, run, names, picked(found), picked(exact) if exact else None)
    some = f"The first {len(shown)} of {len(entries):,} marginals"
    axes.set(title="By variable" if len(shown) == len(entries) else some)


def _draw_bars(
    axes: "Axes", run: StateOutcomes, names: list[str], found: Floats, exact: Floats | None
) -> None:
    places = np.arange(len(names))
    label = f"{run.counted:,} shots that count" if run.shots else "the program, exactly"
    axes.bar(places, found, color=BLUE, label=label)
    if exact is not None:
        axes.plot(places, exact, "D", color=ORANGE, mec="white", label=run.target)
    labels = [literal(name, 22) for name in names]
    if all(set(label) <= set("01+−") for label in labels) and isinstance(run.chain, EnergyChain):
        # Turned on its side, a minus sign looks like a 1.
        axes.set_xticks(places, map("\n".join, labels), fontsize=8, linespacing=0.9)
    else:
        axes.set_xticks(places, labels, rotation=50, ha="right", rotation_mode="anchor", fontsize=8)
    axes.set(ylabel="probability")
    axes.grid(axis="x", visible=False)


def _draw_energies(axes: "Axes", run: StateOutcomes, chain: EnergyChain) -> None:
    law = np.zeros(0) if run.truth.listed is None else run.truth.listed
    states = np.flatnonzero(law)
    codes = np.concatenate(
        [run.codes, unpack(states, chain.space.width)] if len(law) else [run.codes]
    )
    levels, which = np.unique(real_energies(chain, codes), return_inverse=True)
    found = np.bincount(which[: len(run.codes)], run.shares, len(levels))
    exact = np.bincount(which[len(run.codes) :], law[states], len(levels))
    count = np.count_nonzero(np.cumsum((found + exact)[::-1]) > _UNSEEN)
    levels, found, exact = levels[:count], found[:count], exact[:count]
    spacing = float(np.diff(levels).min()) if count > 1 else 1.0
    if np.ptp(levels) > _MOST_LEVELS * spacing:
        # Bins of a whole number of levels keep a ladder of energies from looking jagged.
        spacing *= np.ceil(2 * np.ptp(levels) / (_MOST_LEVELS * spacing))
        bins = ((levels - levels[0]) / spacing + 1e-9).astype(np.int64)
        found, exact = np.bincount(bins, found), np.bincount(bins, exact)
        levels = levels[0] + spacing * (np.arange(len(found)) + 0.5)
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
