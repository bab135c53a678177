"""The style of every plot, and rendering that gives the same bytes each time."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from qasmgen.base.errors import QasmgenError, printable
from qasmgen.base.extras import require

if TYPE_CHECKING:
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under every common colour blindness.
BLUE, ORANGE, GREEN, PINK, SKY, AMBER = COLOURS = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#e69f00",
)  # fmt: skip
INK, GREY, FAINT = "#222222", "#777777", "#e4e4e4"

_METADATA: dict[str, dict[str, None]] = {
    ".png": {"Software": None},
    ".svg": {"Date": None, "Creator": None},
}
_SETTINGS: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.labelcolor": INK,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "figure.titlesize": 12,
    "font.size": 10,
    "grid.color": FAINT,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "savefig.dpi": 150,
    "svg.fonttype": "none",
    "svg.hashsalt": "qasmgen",
    "text.color": INK,
    "xtick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.color": GREY,
    "ytick.labelcolor": INK,
}


@contextmanager
def new_figure(width: float, height: float) -> Iterator["Figure"]:
    """Yields a figure to draw on. Within the block, the user's Matplotlib settings do not apply."""
    with _settings():
        from qasmgen.api.plots.picture import Picture

        yield Picture(render, figsize=(width, height), layout="constrained")


def literal(text: object, longest: int = 90) -> str:
    """A user's text as a label: one line, cut to length, and never read as a formula."""
    line = printable(text)
    return (line if len(line) <= longest else line[: longest - 1] + "…").replace("$", r"\$")


def count_axis(axis: "Axis", counts: Sequence[float]) -> None:
    """Labels an axis with plain numbers, on a logarithmic scale if they are far apart."""
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

    if max(counts) > 8 * min(counts) > 0:
        axis.axes.set(**{"xscale" if axis is axis.axes.xaxis else "yscale": "log"})
        axis.set_minor_formatter(NullFormatter())
        if max(counts) < 300 * min(counts):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    else:
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1, steps=(1, 2, 5, 10)))
    axis.set_major_formatter("{x:,.0f}" if max(counts) < 1e9 else "{x:.3g}")


def check_suffix(suffix: str) -> None:
    """Refuses an unknown file type or a missing Matplotlib, before a command starts its work."""
    if suffix.lower() not in _METADATA:
        raise QasmgenError(
            f"a picture cannot be saved as {suffix or 'a file with no extension'}",
            hint="end the name with .png or .svg",
        )
    require("matplotlib", extra="plot", purpose="--plot")


def render(figure: "Figure", suffix: str) -> bytes:
    """The contents of a `.png` or `.svg` file."""
    check_suffix(suffix)
    picture = io.BytesIO()
    with _settings(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        figure.savefig(picture, format=suffix.lower()[1:], metadata=_METADATA[suffix.lower()])
    return picture.getvalue()


@contextmanager
def _settings() -> Iterator[None]:
    styles = require("matplotlib.style", extra="plot", purpose="--plot")
    with styles.context(["default", _SETTINGS]):
        yield
