"""The picture of `compare`: qubits against gates, for every circuit that fits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from qasmgen.api.plots.style import COLOURS, GREY, count_axis, literal, new_figure
from qasmgen.base.errors import QasmgenError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKERS = "osD^vPX"


@dataclass(frozen=True)
class Point:
    """One circuit in the plot. A method has several if it can trade qubits for gates."""

    method: str
    qubits: int
    gates: int
    phase_gap: float | None = None


def comparison_figure(title: str, points: Sequence[Point]) -> "Figure":
    """Plots gates per walk step and, where the gaps are known, gates per radian of phase gap."""
    if not points:
        raise QasmgenError("no method fits, so there is nothing to plot", hint="leave --plot out")
    gapped = [point for point in points if point.phase_gap]
    with new_figure(10 if gapped else 6.5, 4.4) as figure:
        panels = figure.subplots(1, 2 if gapped else 1, squeeze=False, sharex=True)[0]
        series = list(dict.fromkeys(point.method for point in points))
        _draw(panels[-1], points, series, lambda point: point.gates)
        panels[-1].set(title="One walk step", ylabel="gates")
        if gapped:
            _draw(panels[0], gapped, series, lambda point: point.gates / (point.phase_gap or 1))
            panels[0].set(title="What a program pays", ylabel="gates per radian of phase gap")
        count_axis(panels[0].xaxis, [point.qubits for point in points])
        figure.legend(*panels[-1].get_legend_handles_labels(), loc="outside lower center", ncols=4)
        figure.suptitle(literal(title))
    return figure


def _draw(
    axes: "Axes", points: Sequence[Point], series: list[str], cost: Callable[[Point], float]
) -> None:
    for method in dict.fromkeys(point.method for point in points):
        own = sorted({(point.qubits, cost(point)) for point in points if point.method == method})
        place = series.index(method) % len(_MARKERS)
        axes.plot(
            *zip(*own, strict=True),
            color=(*COLOURS, GREY)[place],
            marker=_MARKERS[place],
            markeredgecolor="white",
            markersize=9,
            linewidth=1,
            label=literal(method),
        )
    count_axis(axes.yaxis, [cost(point) for point in points])
    axes.set_xlabel("qubits in all")
    axes.margins(0.08)
