"""The picture of a program that gives a number: how its estimates are distributed."""

from typing import TYPE_CHECKING

import numpy as np

from qasmgen.api.plots.style import BLUE, FAINT, ORANGE, literal, new_figure
from qasmgen.judge.execution.numbers import NumberOutcomes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ERRORS_SHOWN = 4


def numbers_figure(run: NumberOutcomes) -> "Figure":
    values, chances, counts = run.by_value
    counted = int(counts.sum())
    heights = counts / counted if counted else chances
    title = f"{literal(run.name, 40)}: " * bool(run.name) + literal(run.quantity, 50)
    with new_figure(7.5, 4.2) as figure:
        axes = figure.subplots()
        if (exact := run.exact) is not None:
            error, is_near = run.error, np.abs(values - exact) <= _ERRORS_SHOWN * run.error
            label = f"within {error:g}: probability {run.within or 0:.3g}"
            axes.axvspan(exact - error, exact + error, color=FAINT, label=label)
            axes.axvline(exact, color=ORANGE, linestyle="--", label=f"exact value, {exact:.5g}")
            if heights[is_near].sum() > 0.9:
                values, heights = values[is_near], heights[is_near]
        label = f"{counted:,} shots that count" if counted else "the program, exactly"
        axes.vlines(values, 0, heights, color=BLUE, linewidth=4, zorder=1.5, label=label)
        axes.set(xlabel="estimate" if run.claims.estimate else "radians", ylabel="probability")
        axes.set_ylim(bottom=0)
        axes.grid(axis="x", visible=False)
        figure.suptitle(title)
        figure.legend(loc="outside lower center", ncols=3)
    return figure
