"""Printing. Everything goes out as plain text, with a user's control characters spelled out."""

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
