"""Turns a message's `--max-qubits 12` into Python's `max_qubits=12`."""

import re
from collections.abc import Mapping
from typing import Any

from qasmgen.base.declaring import SWITCH, Option, Values, declared
from qasmgen.base.options import Options
from qasmgen.inputs.formats.settings import Settings

_KEYWORDS: dict[str, Values] = {}

_NUMBER = r"-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?(?<!\.)"
_VALUE = rf"{_NUMBER}(?:[,/]{_NUMBER})*|[A-Z]+\d?(?:,[A-Z]+\d?)*"
_FLAG = re.compile(r"(?<![\w/-])--([a-z]+(?:-[a-z]+)*)\b(?![./]\w)")


def spell_as_keywords(options: Mapping[str, tuple[Option, Any]]) -> None:
    """Makes these options known to `in_python`."""
    _KEYWORDS.update({name: option.values for name, (option, _) in options.items()})


spell_as_keywords(declared(Options) | declared(Settings))


def in_python(message: str) -> str:
    """Respells each flag of ours. Anything else, such as a file named `--x`, stays as it is."""
    message = re.sub(r"`qasmgen (\w+)`", r"qasmgen.\1", message)
    message = re.sub(r"(?<!\S)-D (\w+)=([\w.+-]*\w)", r'define={"\1": \2}', message)
    message = re.sub(r"(?<!\S)-D\b", "define", message).replace("--plot", "plot()")
    pieces, done = [], 0
    while found := _FLAG.search(message, done):
        keyword, rest = _keyword(found[1].replace("-", "_"), message[found.end() :])
        pieces += [message[done : found.start()], keyword or found[0]]
        done = len(message) - len(rest)
    return "".join(pieces) + message[done:]


def _keyword(name: str, rest: str) -> tuple[str | None, str]:
    """Gives the keyword with the value that opens `rest`, and the text after that value."""
    if name not in _KEYWORDS:
        return None, rest
    if _KEYWORDS[name] is SWITCH:
        return name if re.match(r" (is|out)\b", rest) else f"{name}=True", rest
    word = "|".join(map(re.escape, sorted(_KEYWORDS[name].words, key=len, reverse=True)))
    if word and (found := re.match(rf" ((?:{word})(?:(?:,| or) (?:{word}))*)(?![\w-])", rest)):
        quoted = re.sub(word, r'"\g<0>"', found[1])
        return f"{name}={quoted}", rest[found.end() :]
    if name == "marked" and (found := re.match(r" (\S+,\S+|[A-Z0-9]\w*)(?<![.,;])", rest)):
        return f'marked="{found[1]}"', rest[found.end() :]
    if found := re.match(rf" ({_VALUE})(?!\w)", rest):
        return f"{name}={_literal(name, found[1])}", rest[found.end() :]
    return name, rest


def _literal(name: str, value: str) -> str:
    if name == "below" and not value.isalpha():
        # As a float, a long decimal would lose digits.
        is_short = "/" not in value and len(value) < 16
        return value if is_short else f'"{value}"'
    return f"[{value.replace(',', ', ')}]" if "," in value else value
