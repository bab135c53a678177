"""Parses one piece of a text, such as a statement or a gate's header, by grammar/qasm.lark.

The forms that qasmgen itself writes are matched by patterns that give the same trees, because
building Lark's parser takes longer than verifying a small program.
"""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from qasmgen.base.errors import QasmgenError
from qasmgen.base.grammars import grammar_text

_NAME = r"([a-z][a-z0-9_]*+)"
_INDEX = r"\[([0-9]{1,9})\]"
_OPERAND = rf"{_NAME}(?:{_INDEX})?"
_DECLARATIONS = (
    re.compile(r"(OPENQASM) ([0-9]\.[0-9])"),
    re.compile(r'(include) ("[\w.]++")'),
    re.compile(rf"(qubit|bit){_INDEX} {_NAME}"),
    re.compile(rf"(qreg|creg) {_NAME}{_INDEX}"),
)
_ACTIONS = {
    "assign_measurement": re.compile(rf"{_NAME}{_INDEX} = measure {_OPERAND}"),
    "measure": re.compile(rf"measure {_OPERAND} -> {_OPERAND}"),
    "reset": re.compile(rf"reset {_OPERAND}"),
}
_GATE = re.compile(rf"gate {_NAME} ([\w, ]++)")
_SUBROUTINE = re.compile(rf"def {_NAME}\((qubit {_NAME}(?:, qubit {_NAME})*+)\)")
_OPERATION = re.compile(rf"(?!inv\b|pow\b|ctrl\b|negctrl\b){_NAME}(?:\((-?[0-9]++\.[0-9]++)\))?")
_SYNTAX_HINT = "look for a typing error; docs/vendors.md lists what qasmgen reads"


@dataclass(slots=True)
class Tree:
    """A node of a parse: the name of a rule of the grammar, and its tokens and subtrees."""

    data: str
    children: list[Any]


class UnknownSyntax(QasmgenError):
    """The text uses syntax that this reader does not know, though it may be valid OpenQASM."""


@lru_cache(maxsize=1 << 12)
def parse(piece: str, rule: str) -> Tree:
    """Parses `piece` as a "statement", a "header" or an "operation"."""
    return _by_pattern(piece.strip(), rule) or by_grammar(piece, rule)


def by_grammar(piece: str, rule: str) -> Tree:
    import lark

    try:
        tree: Tree = _parser().parse(piece, start=rule)
    except lark.UnexpectedInput as error:
        at_end = isinstance(error, lark.UnexpectedToken) and error.token.type == "$END"
        found = "end" if at_end else f"`{brief(piece[error.pos_in_stream :])}`"
        raise UnknownSyntax(f"unexpected {found} in `{brief(piece)}`", hint=_SYNTAX_HINT) from None
    return tree


@cache
def _parser() -> Any:
    import lark

    rules = ["statement", "header", "operation"]
    return lark.Lark(grammar_text("qasm"), parser="lalr", start=rules, tree_class=Tree)


def _by_pattern(piece: str, rule: str) -> Tree | None:
    if rule == "statement":
        for kind, pattern in _ACTIONS.items():
            if found := pattern.fullmatch(piece):
                operands = zip(found.groups()[::2], found.groups()[1::2], strict=True)
                return Tree(kind, [Tree("operand", list(operand)) for operand in operands])
        for pattern in _DECLARATIONS:
            if found := pattern.fullmatch(piece):
                return Tree(found[1].replace("OPENQASM", "version"), list(found.groups()[1:]))
    elif rule == "header":
        if found := _GATE.fullmatch(piece):
            return Tree("gate", [found[1], Tree("parameters", []), found[2]])
        if found := _SUBROUTINE.fullmatch(piece):
            return Tree("subroutine", [found[1], *(a.split()[1] for a in found[2].split(","))])
    elif found := _OPERATION.fullmatch(piece):
        angles = [Tree("real", [found[2]])] if found[2] else []
        return Tree("operation", [Tree("modifiers", []), found[1], Tree("arguments", angles)])
    return None


def brief(text: str) -> str:
    """Shortens a user's text, so that a message can quote it."""
    words = " ".join(text.strip()[:200].split())
    return words if len(words) <= 40 else f"{words[:39]}…"
