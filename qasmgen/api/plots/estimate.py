"""The picture of `estimate`: where the gates go, and how long an answer takes."""

from typing import TYPE_CHECKING

import numpy as np

from qasmgen.api.plots.style import BLUE, GREEN, ORANGE, PINK, literal, new_figure
from qasmgen.base.numerals import duration, rough
from qasmgen.driver.estimation.bill import Bill

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def estimate_figure(bill: Bill) -> "Figure":
    is_raced = bill.speedup is not None
    with new_figure(10.5 if is_raced else 7, 2.6 + 0.32 * max(len(bill.parts), 3)) as figure:
        ratios = (2, 1) if is_raced else (1,)
        panels = figure.subplots(1, len(ratios), squeeze=False, width_ratios=ratios)[0]
        _draw_parts(panels[0], bill)
        if is_raced:
            _draw_race(panels[1], bill)
        size = f"{bill.qubits:,} logical qubits, T count {rough(bill.t_count)}"
        figure.suptitle(f"{literal(bill.name, 40)}: {bill.emit} by {bill.method}; {size}")
    return figure


def _draw_parts(axes: "Axes", bill: Bill) -> None:
    places, parts = np.arange(len(bill.parts)), bill.parts.values()
    for shift, label, colour, counts in (
        (-0.2, "Toffolis", BLUE, [part.toffolis for part in parts]),
        (0.2, "rotations", ORANGE, [part.rotations for part in parts]),
    ):
        bars = axes.barh(places + shift, list(map(float, counts)), 0.4, color=colour, label=label)
        axes.bar_label(bars, [rough(n) if n else "" for n in counts], padding=3, fontsize=8)
    axes.set_yticks(places, list(map(literal, bill.parts)))
    axes.set(title="Where the gates go", xlabel="in one run")
    axes.invert_yaxis()
    axes.margins(x=0.15)
    axes.grid(axis="y", visible=False)
    axes.legend(loc="lower right")


def _draw_race(axes: "Axes", bill: Bill) -> None:
    assert bill.classical and bill.physical and bill.quantum_seconds
    seconds = [bill.quantum_seconds, bill.classical.seconds]
    names = [f"{rough(bill.physical.qubits)}\nphysical qubits", "one core\nof this machine"]
    bars = axes.bar(names, seconds, 0.6, color=(PINK, GREEN), log=True)
    axes.bar_label(bars, list(map(duration, seconds)), padding=3)
    axes.set(title="Time for one answer", ylabel="seconds")
    axes.set_ylim(min(seconds) / 30, max(seconds) * 30)
    axes.grid(axis="x", visible=False)
