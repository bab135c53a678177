"""JSON text that a person can skim: objects open onto lines, and long lists stay on one."""

import json
from collections.abc import Iterator
from typing import Any

_compact = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False).encode
_spaced = json.JSONEncoder(allow_nan=False).encode
_SHORT_LIST = 64


def laid_out(value: Any) -> str:
    """`value` as JSON text. It is ASCII only, so that no encoding or terminal can change it."""
    return "".join((*_pieces(value, "\n"), "\n"))


def _pieces(value: Any, newline: str) -> Iterator[str]:
    inner = newline + "  "
    if isinstance(value, dict) and value:
        for place, (key, item) in enumerate(value.items()):
            yield f"{',' if place else '{'}{inner}{_spaced(str(key))}: "
            yield from _pieces(item, inner)
        yield newline + "}"
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for place, item in enumerate(value):
            yield ("," if place else "[") + inner
            yield _compact(item)
        yield newline + "]"
    else:
        is_long = isinstance(value, list) and len(value) > _SHORT_LIST
        yield (_compact if is_long else _spaced)(value)
