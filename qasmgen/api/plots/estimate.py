"""The picture of `estimate`: where the gates go, and how long an answer takes."""

from typing import TYPE_CHECKING

import numpy as np

from qasmgen.api.plots.style import BLUE, GREEN, ORANGE, PINK, literal, new_figure
from qasmgen.base.catalogue import NO_METHOD
from qasmgen.base.numerals import duration, rough
from qasmgen.driver.estimation.bill import Bill

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PARTS = {
    "accept": "accept the move",
    "add_energy": "compute the energy",
    "clear_sums": "clear the running sums",
    "compare_energy": "test the energy",
    "count": "count the local field",
    "cost": "energy phase of the proposal",
    "difference": "energy change",
    "encoding": "block encoding, the rest",
    "energy": "compute the energy",
    "energy_step": "energy change",
    "exchange": "swap the registers",
    "field": "local field",
    "filter": "filter phases",
    "find_zero": "reflect about zero",
    "flag_first_class": "reflect about the first class",
    "flag_unmarked": "test for marked states",
    "first_phase": "filter phases",
    "first_turn": "resample the first class",
    "gibbs_phase": "phase on the Gibbs state",
    "half_step": "half step of the scan",
    "harmonics": "prepare the series",
    "inverse_fourier": "Fourier transform",
    "last_phase": "filter phases",
    "last_turn": "resample the last class",
    "negate_zero": "reflect about the start",
    "pair": "fetch the pair to swap",
    "phase_filter": "filter phases",
    "prepare": "prepare a state",
    "propose": "propose a move",
    "reflect": "reflect about zero",
    "round": "estimation round, the rest",
    "select": "select the move",
    "signal": "encode the observable",
    "toss": "toss the acceptance coin",
    "turn": "resample the variables",
    "uniform": "uniform start",
    "window": "prepare the clock",
}


def parts_in_words(bill: Bill) -> dict[str, tuple[int, int]]:
    """The Toffolis and rotations of each part, under the manual's words for it."""
    merged: dict[str, tuple[int, int]] = {}
    for name, part in bill.parts.items():
        toffolis, rotations = merged.get(words := _PARTS.get(name, name.replace("_", " ")), (0, 0))
        merged[words] = toffolis + part.toffolis, rotations + part.rotations
    return merged


def estimate_figure(bill: Bill) -> "Figure":
    """Plots the gates of each part and, if both are known, the quantum and classical times."""
    is_raced = bill.speedup is not None
    with new_figure(10.5 if is_raced else 7, 2.6 + 0.32 * max(len(bill.parts), 3)) as figure:
        ratios = (2, 1) if is_raced else (1,)
        panels = figure.subplots(1, len(ratios), squeeze=False, width_ratios=ratios)[0]
        _draw_parts(panels[0], bill)
        if is_raced:
            _draw_race(panels[1], bill)
        size = f"{bill.qubits:,} logical qubits, T count {rough(bill.t_count)}"
        walk = f" by {bill.method}" * (bill.method != NO_METHOD)
        figure.suptitle(f"{literal(bill.name, 40)}: {bill.emit}{walk}; {size}")
    return figure


def _draw_parts(axes: "Axes", bill: Bill) -> None:
    places = np.arange(len(parts := parts_in_words(bill)))
    for shift, label, colour, counts in (
        (-0.2, "Toffolis", BLUE, [toffolis for toffolis, _ in parts.values()]),
        (0.2, "rotations", ORANGE, [rotations for _, rotations in parts.values()]),
    ):
        bars = axes.barh(places + shift, list(map(float, counts)), 0.4, color=colour, label=label)
        axes.bar_label(bars, [rough(n) if n else "" for n in counts], padding=3, fontsize=8)
    axes.set_yticks(places, list(map(literal, parts)))
    axes.set(title="Where the gates go", xlabel="in one run")
    axes.invert_yaxis()
    axes.margins(x=0.15)
    axes.grid(axis="y", visible=False)
    axes.legend(loc="lower right")


def _draw_race(axes: "Axes", bill: Bill) -> None:
    assert bill.classical and bill.physical and bill.quantum_seconds
    seconds = [bill.quantum_seconds, bill.classical.seconds]
    names = [
        f"{rough(bill.physical.qubits)}\nphysical qubits",
        f"one core,\n{bill.classical.method}",
    ]
    bars = axes.bar(names, seconds, 0.6, color=(PINK, GREEN), log=True)
    axes.bar_label(bars, list(map(duration, seconds)), padding=3)
    axes.set(title="Time for one answer", ylabel="seconds")
    axes.set_ylim(min(seconds) / 30, max(seconds) * 30)
    axes.grid(axis="x", visible=False)
