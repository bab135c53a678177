"""Parses the chain language, and points error messages at a line and column of the text."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from functools import cache
from itertools import islice
from typing import Any, TypeAlias

import lark
from lark.lark import PostLex

from qasmgen.base.errors import QasmgenError
from qasmgen.base.grammars import grammar_text
from qasmgen.inputs.language.limits import MOST_CHARACTERS, MOST_TOKENS, check_count, check_nesting
from qasmgen.inputs.parsing.scanning import quoted

Tree: TypeAlias = lark.Tree[Any]
Place: TypeAlias = Tree | lark.Token

_FORMS = {
    "param": "param n = 6",
    "bits": "bits x[n], y",
    "spins": "spins s[n], t[n, n]",
    "ints": "ints c[n] mod 3",
    "permutation": "permutation p[n]",
    "energy": "energy -sum(s[i] * s[i + 1] for i in range(n - 1))",
    "clause": "clause x[i] or not y for i in range(n) weight 2",
    "require": "require sum(x) <= 3",
    "move": "move flip(s[i]) for i in range(n) weight 2",
    "accept": "accept metropolis",
    "beta": "beta 0.8",
}
_RESERVED = {*_FORMS, "mod", "weight", "for", "in", "if", "else", "and", "or", "not"}
_RESERVED -= {"permutation", "require"}
_STRAY_CHARACTERS = {
    "^": "write ** for a power, and != for an exclusive or",
    "&": "write and",
    "|": "write or",
    ";": "give each statement its own line",
    ":": "there are no slices or blocks: write [s[i] for i in range(a, b)]",
    ".": "there are no attributes: write sqrt(2), not math.sqrt(2)",
    "−": "write the plain minus sign, -",
    "'": "there are no strings",
    '"': "there are no strings",
} | dict.fromkeys("!~¬", "write not")
_CLOSERS = {"(": ")", "[": "]"}
_ROUGH_TOKEN = re.compile(r"(?:\s|#[^\n]*)*+(?:[0-9.]+|\w+|.|\Z)")
_TOO_LONG = "use loops, or list the terms in a format such as cnf or ising"


def words_of(tree: Tree) -> list[lark.Token]:
    """The tokens directly under a node: its name, its number or its operators."""
    return [child for child in tree.children if isinstance(child, lark.Token)]


def point_at(place: Place, error: QasmgenError) -> QasmgenError:
    """Gives the error this line and column, unless it already has a more precise place."""
    if error.line is None:
        start = place.meta if isinstance(place, lark.Tree) else place
        error.line, error.column = start.line, start.column
    return error


@contextmanager
def pointing_at(place: Place) -> Iterator[None]:
    try:
        yield
    except QasmgenError as error:
        point_at(place, error)
        raise


def suggestion(word: str, known: Iterable[str], otherwise: str) -> str:
    close = get_close_matches(word[:40], [name for name in islice(known, 500) if len(name) < 40], 1)
    return f"did you mean {close[0]}?" if close else otherwise


class _Brackets(PostLex):
    """Matches brackets, drops the line ends inside them, and marks the unreserved keywords."""

    def process(self, stream: Iterator[lark.Token]) -> Iterator[lark.Token]:
        opened: list[lark.Token] = []
        starts_line, statement, follows_array = True, "", False
        for token in stream:
            if starts_line and not opened:
                statement = token
                if token in ("permutation", "require"):
                    token.type = f"_{token.upper()}"
            elif starts_line and _starts_a_statement(token, statement):
                break
            elif token == "ones" and follows_array and not opened:
                token.type = "_ONES"
            follows_array = statement in ("bits", "spins") and token.type in ("NAME", "RSQB")
            starts_line = token.type == "_NEWLINE"
            if token in _CLOSERS:
                opened.append(token)
                with pointing_at(token):
                    check_nesting(len(opened))
            elif token in (")", "]"):
                if not opened:
                    raise point_at(token, QasmgenError(f"'{token}' closes nothing", hint="drop it"))
                opener = opened.pop()
                if token != _CLOSERS[opener]:
                    cause = f"'{token}' does not close the '{opener}' of line {opener.line}"
                    raise point_at(token, QasmgenError(cause, hint=f"write {_CLOSERS[opener]}"))
            if not (opened and starts_line):
                yield token
        if opened:
            hint = f"add the missing {_CLOSERS[opened[-1]]}"
            raise point_at(opened[-1], QasmgenError(f"'{opened[-1]}' is never closed", hint=hint))


def _starts_a_statement(token: lark.Token, current: str) -> bool:
    return token in _FORMS and token in _RESERVED and (current, token) != ("accept", "beta")


@cache
def _parser() -> lark.Lark:
    # The basic lexer reserves every keyword, so that `beta2` can never be read as `beta 2`.
    return lark.Lark(
        grammar_text("chain"),
        parser="lalr",
        lexer="basic",
        postlex=_Brackets(),
        start=["program", "expression"],
        propagate_positions=True,
    )


def parse(text: str, rule: str = "program") -> Tree:
    check_count(len(text), MOST_CHARACTERS, "characters", _TOO_LONG)
    if any(islice(_ROUGH_TOKEN.finditer(text), MOST_TOKENS + 1, None)):
        cause = f"the text has more than the limit of {MOST_TOKENS:,} words and symbols"
        raise QasmgenError(cause, hint=_TOO_LONG)
    try:
        tree = _parser().parse(text, start=rule)
    except lark.UnexpectedCharacters as error:
        hint = _STRAY_CHARACTERS.get(error.char, "remove it, or start a comment with #")
        cause = f"unexpected character {quoted(error.char)}"
        raise QasmgenError(cause, hint=hint, line=error.line, column=error.column) from None
    except lark.UnexpectedToken as error:
        raise _unexpected(error, text) from None
    _check_depth(tree)
    return tree


def _check_depth(tree: Tree) -> None:
    """Checks the tree's depth, so that recursion is safe. `- - - x` nests without brackets."""
    level, depth = [tree], 0
    while level := [c for node in level for c in node.children if isinstance(c, lark.Tree)]:
        depth += 1
        with pointing_at(level[0]):
            check_nesting(depth)


def _unexpected(error: lark.UnexpectedToken, text: str) -> QasmgenError:
    token, expected = error.token, error.expected
    is_last = token.type == "$END"
    line = (token.end_line if is_last else token.line) or 1
    column = (token.end_column if is_last else token.column) or 1
    found = "end of line" if is_last or token.type == "_NEWLINE" else quoted(token)
    if "PARAM" in expected:
        cause = f"no statement starts with {found}"
        hint = suggestion(token, _FORMS, f"start with one of {', '.join(_FORMS)}")
        if token.type in ("PLUS", "MINUS", "FOR", "WEIGHT"):
            hint = "to continue a statement, end the line before with \\"
        return QasmgenError(cause, hint=hint, line=line, column=column)
    before = re.findall(rf"^[^\S\n]*({'|'.join(_FORMS)})\b", text[: token.end_pos], re.MULTILINE)
    hint = f"the form is: {_FORMS[before[-1]]}" if before else "give a number, such as 12 or 1/3"
    if token in _RESERVED and "NAME" in expected:
        hint = f"{token} is a reserved word, and a name or value belongs here"
    elif token == "=" and "COMPARATOR" in expected:
        hint = "write == to compare"
    elif token.type in ("NAME", "NUMBER", "LPAR") and "MULTIPLIER" in expected:
        hint = suggestion(token, sorted(_RESERVED), "is an operator missing? Write * to multiply")
    return QasmgenError(f"unexpected {found}", hint=hint, line=line, column=column)
