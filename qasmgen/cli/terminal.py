"""Printing. Everything goes out as plain text, with a user's control characters spelled out."""

import json
import sys
from collections.abc import Sequence
from typing import Any

from qasmgen.errors import printable


def show(*lines: str) -> None:
    for line in lines:
        print(printable(line))


def note(*lines: str) -> None:
    for line in lines:
        print(printable(line), file=sys.stderr)


def show_json(entry: dict[str, Any]) -> None:
    print(json.dumps(entry, allow_nan=False))


def labelled(rows: Sequence[tuple[str, str]]) -> list[str]:
    width = max(len(label) for label, _ in rows)
    return [f"{label:<{width}}  {text}" for label, text in rows]


def table(headings: Sequence[str], rows: Sequence[Sequence[str]], words: int = 0) -> list[str]:
    """The first `words` columns align left. A short row's last cell runs on past its column."""
    whole = [headings, *(row for row in rows if len(row) == len(headings))]
    widths = [max(map(len, column)) for column in zip(*whole, strict=True)]
    widths[0] = max(len(row[0]) for row in [headings, *rows])

    def line(row: Sequence[str]) -> str:
        pads = enumerate(zip(row, widths, strict=False))
        return "  ".join(c.ljust(w) if i < words else c.rjust(w) for i, (c, w) in pads).rstrip()

    return [line(row) for row in [headings, *rows]]
