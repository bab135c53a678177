"""Parses one piece of a text by grammar/qasm.lark."""

from functools import cache, lru_cache
from typing import Any

import lark

from qasmgen.base.errors import QasmgenError
from qasmgen.base.grammars import grammar_text

Tree = lark.Tree[Any]


class UnknownSyntax(QasmgenError):
    """The text uses syntax that this reader does not know, though it may be valid OpenQASM."""


_SYNTAX_HINT = "look for a typing error; docs/vendors.md lists what qasmgen reads"


@cache
def _parser() -> lark.Lark:
    return lark.Lark(
        grammar_text("qasm"), parser="lalr", start=["statement", "header", "operation"]
    )


@lru_cache(maxsize=1 << 12)
def parse(piece: str, rule: str) -> Tree:
    try:
        return _parser().parse(piece, start=rule)
    except lark.UnexpectedInput as error:
        at_end = isinstance(error, lark.UnexpectedToken) and error.token.type == "$END"
        found = "end" if at_end else f"`{brief(piece[error.pos_in_stream :])}`"
        raise UnknownSyntax(f"unexpected {found} in `{brief(piece)}`", hint=_SYNTAX_HINT) from None


def brief(text: str) -> str:
    """A user's text, short enough to quote."""
    words = " ".join(text.strip()[:200].split())
    return words if len(words) <= 40 else f"{words[:39]}…"
