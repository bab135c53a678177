"""A Matplotlib figure that a notebook shows, whether or not pyplot was ever imported."""

from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure


class Picture(Figure):
    def __init__(self, render: Callable[[Figure, str], bytes], **settings: Any) -> None:
        super().__init__(**settings)
        self._render = render

    def _repr_png_(self) -> bytes:
        return self._render(self, ".png")
