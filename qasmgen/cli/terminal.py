"""Prints lines as plain text, with any control characters from the input spelled out."""

import json
import sys
from typing import Any

from qasmgen.base.errors import printable


def show(*lines: str) -> None:
    for line in lines:
        print(printable(line))


def note(*lines: str) -> None:
    for line in lines:
        print(printable(line), file=sys.stderr)


def show_json(entry: dict[str, Any]) -> None:
    print(json.dumps(entry, allow_nan=False))
