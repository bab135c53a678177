"""A Matplotlib figure that a notebook shows, whether or not pyplot was ever imported."""

from matplotlib.figure import Figure

from qasmgen.api.plots.style import render


class Picture(Figure):
    def _repr_png_(self) -> bytes:
        return render(self, ".png")
