"""How a result shows itself: as plain text in a terminal, and as tables in a notebook."""

import codecs
import html
import sys
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from qasmgen.base.errors import printable

STAND_INS = {
    "−": "-", "–": "-", "×": "x", "·": "*", "±": "+/-", "√": "sqrt", "…": "...", "⋯": "...",
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "⟨": "<", "⟩": ">", "→": "->", "∞": "inf",
    "²": "^2", "³": "^3", "⁺": "+", "†": "^dagger", "ᵀ": "^T", "½": "1/2", "¼": "1/4", "¬": "not ",
    "β": "beta", "π": "pi", "Π": "Pi", "Δ": "Delta", "Σ": "sum", "σ": "sigma", "λ": "lambda",
    "κ": "kappa", "χ": "chi", "ε": "epsilon", "τ": "tau", "ℇ": "euler", "θ": "theta", "α": "alpha",
    "γ": "gamma", "δ": "delta", "η": "eta", "φ": "phi", "₀": "0",
    "µ": "u", "₁": "1", "₂": "2",
}  # fmt: skip
"""ASCII for the symbols in our own messages."""

WITH_STAND_INS = "qasmgen-stand-ins"
"""A codec's error handler. What has no stand-in, such as a user's label, is escaped."""


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    symbol = error.object[error.start]
    return STAND_INS.get(symbol) or ascii(symbol)[1:-1], error.start + 1


codecs.register_error(WITH_STAND_INS, _stand_in)


def narrowed(text: str, encoding: str) -> str:
    return text.encode(encoding, WITH_STAND_INS).decode(encoding)


@dataclass(frozen=True)
class Table:
    """The first `words` columns align left. A short row's last cell runs on past its column."""

    rows: Sequence[Sequence[str]]
    headings: Sequence[str] = ()
    words: int = 2

    def lines(self) -> list[str]:
        rows = [[printable(cell) for cell in row] for row in (self.headings, *self.rows) if row]
        count = max(map(len, rows))
        whole = (row for row in rows if len(row) == count)
        widths = [max(map(len, column)) for column in zip(*whole, strict=True)]
        widths[0] = max(len(row[0]) for row in rows)

        def padded(column: int, cell: str) -> str:
            return cell.ljust(widths[column]) if column < self.words else cell.rjust(widths[column])

        return ["  ".join(map(padded, range(count), row)).rstrip() for row in rows]

    def html(self) -> str:
        count = max(map(len, (self.headings, *self.rows)))

        def line(row: Sequence[str], tag: str) -> str:
            cells = (
                f'<{tag} style="text-align: {"left" if column < self.words else "right"}"'
                + (f' colspan="{count - column}">' if column + 1 == len(row) < count else ">")
                + f"{as_html(cell)}</{tag}>"
                for column, cell in enumerate(row)
            )
            return f"<tr>{''.join(cells)}</tr>"

        head = f"<thead>{line(self.headings, 'th')}</thead>" if self.headings else ""
        return (
            f"<table>{head}<tbody>{''.join(line(row, 'td') for row in self.rows)}</tbody></table>"
        )


class Shown(ABC):
    """A result that `print` and a notebook both show."""

    @abstractmethod
    def _sections(self) -> Sequence[Table | str]:
        """Tables, and lines of prose."""

    def lines(self) -> list[str]:
        """What the command prints."""
        parts = (p.lines() if isinstance(p, Table) else [printable(p)] for p in self._sections())
        return [line for part in parts for line in part]

    def __str__(self) -> str:
        return narrowed("\n".join(self.lines()), getattr(sys.stdout, "encoding", None) or "utf-8")

    def _repr_html_(self) -> str:
        return as_page(self._sections())


def as_page(sections: Sequence[Table | str]) -> str:
    parts = (s.html() if isinstance(s, Table) else f"<p>{as_html(s)}</p>" for s in sections if s)
    # These classes keep MathJax from reading a label such as "$x$" as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def as_html(text: str) -> str:
    return html.escape(printable(text))
