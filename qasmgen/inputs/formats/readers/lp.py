"""The LP format of CPLEX and Gurobi. The text is checked and normalised, then parsed by dimod.

dimod refuses the brackets in Gurobi's names, names no line when it fails, and passes over some
faults in silence. So each name is replaced, and the order of the tokens is checked here first.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from qasmgen.base.errors import QasmgenError
from qasmgen.base.extras import require
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.formats.readers.programs import constrained_problem
from qasmgen.inputs.parsing.limits import MOST_WORDS, check_limit
from qasmgen.inputs.parsing.scanning import count_words, quoted, without_typesetting
from qasmgen.inputs.parsing.source import Source

_COMMENT = re.compile(r"(?s)\\\*.*?\*\\|\\[^\n]*")
# Each group is named for a kind of token. A capital letter opens a section.
_SECTION = re.compile(
    r"(?i)\s*(?:(?P<O>m(?:ax|in)(?:imi[sz]e|imum)?)(?:\s*:|\s|$)"
    r"|(?P<U>sos|semi(?:s|-continuous)?|(?:general|lazy)\s+constraints?|user\s+cuts|pwlobj)\s*$"
    r"|(?:(?P<C>subject\s+to|such\s+that|s\.?t\.?)|(?P<B>bounds?)|(?P<G>gen(?:erals?)?|integers?)"
    r"|(?P<Y>bin(?:ary|aries)?)|(?P<E>end))(?:\s*:?\s*$|\s(?!\s*:)))"
)
_TOKEN = re.compile(
    r"(?a:(?P<n>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?))|(?P<c>=?[<>]=?|==?)"
    r"|(?i:(?P<i>inf(?:inity)?)(?![^\s<>=])|(?P<f>free)\s*$)"
    r"|(?P<v>[^\s\d.:<>=+*^\[\]/,;!-](?:\[[^\]\s]*\]|[^\s:<>=+*^\[\];-])*)|\S"
)
_PRODUCTS = r"\[(?:[-+]*n?v(?:\^n|\*v))*\]"
_SUM = r"(?:[-+]*(?:n?v|n)|\+?{0})?+(?:[-+]++(?:n?v|n)|\+{0})*+"
_STATEMENTS = {
    "O": ("(?:v:)?" + _SUM.format(_PRODUCTS + "/n"), "obj: 2 x - y + [ 4 x * y ] / 2"),
    "C": ("(?:v:)?" + _SUM.format(_PRODUCTS) + "c[-+]*[ni]", "load: 2 x - y <= 3"),
    "B": ("[-+]*[ni]cv(?:c[-+]*[ni])?|vc[-+]*[ni]|vf", "0 <= x <= 7"),
    "G": ("v", "x y z"),
    "Y": ("v", "x y z"),
}
"""For each section, the kinds of token that make one statement, and an example."""
_HEADINGS = {"C": "subject to", "B": "bounds", "G": "general", "Y": "binary", "E": "end", "U": ""}


@dataclass(frozen=True, slots=True)
class _Token:
    kind: str
    text: str
    line: int
    column: int


def read_lp(source: Source) -> Problem:
    """Reads an integer program. Its energy is its objective, negated under Maximize."""
    check_limit(count_words(source.utf8), MOST_WORDS, "words")
    text = without_typesetting(source.utf8).decode()
    lines = _COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text).split("\n")
    tokens = [token for number, line in enumerate(lines, 1) for token in _tokens(line, number)]
    _check_order(tokens, lines)
    aliases: dict[str, str] = {}
    rows: dict[str, str] = {}
    words = []
    for token, following in zip(tokens, [*tokens[1:], tokens[0]], strict=True):
        if token.kind == "v" and following.kind == ":":
            rows[word := f"r{len(rows)}"] = token.text
        elif token.kind == "v":
            word = aliases.setdefault(token.text, f"v{len(aliases)}")
        else:
            word = _plain(token)
        words.append(word)
    dimod = require("dimod", extra="dimod", purpose="an LP file")
    try:
        model = dimod.lp.loads(" ".join(words).replace(" :", ":"))
    except (ValueError, RuntimeError, TypeError) as error:
        hint = "give each section once, write a square as x ^ 2, and end [ … ] with / 2"
        raise QasmgenError(f"dimod cannot read this LP file ({error})", hint=hint) from None
    names = {alias: name for name, alias in aliases.items()} | rows
    is_maximised = tokens[0].text.lower().startswith("max")
    return constrained_problem("LP", model, names, "−objective" if is_maximised else "objective")


def _tokens(line: str, number: int) -> Iterator[_Token]:
    if heading := _SECTION.match(line):
        kind = str(heading.lastgroup)
        yield _Token(kind, heading[kind], number, heading.start(kind) + 1)
    for found in _TOKEN.finditer(line, heading.end() if heading else 0):
        yield _Token(found.lastgroup or found[0], found[0], number, found.start() + 1)


def _plain(token: _Token) -> str:
    """A token in the one spelling that dimod reads. As in CPLEX, < means <=."""
    if token.kind == "c":
        return "<=" if "<" in token.text else ">=" if ">" in token.text else "="
    if token.kind.isupper():
        return f"\n{_HEADINGS.get(token.kind, token.text[:3].lower())}\n"
    return token.text.lower()


def _check_order(tokens: list[_Token], lines: list[str]) -> None:
    """Refuses the first token that does not start or continue a statement of its section."""

    def refusal(place: int, cause: str, hint: str) -> QasmgenError:
        token = tokens[min(place, len(tokens) - 1)]
        excerpt = lines[token.line - 1]
        return QasmgenError(cause, hint=hint, line=token.line, column=token.column, excerpt=excerpt)

    kinds = "".join(token.kind for token in tokens)
    if ";" in kinds:
        cause = "qasmgen reads the LP format of CPLEX and Gurobi, and ; belongs to lp_solve's"
        raise refusal(kinds.index(";"), cause, "write the model in CPLEX's format")
    if not kinds.startswith("O"):
        raise QasmgenError("an LP file starts with Minimize or Maximize", hint="add that line")
    if found := re.search("U[^A-Z]|-c|(?<=.)O|(?<=E).", kinds):
        what = "an indicator constraint" if found[0] == "-c" else quoted(tokens[found.start()].text)
        hint = "state one objective, and only linear or quadratic constraints on integers"
        raise refusal(found.start(), f"qasmgen does not read {what} here", hint)
    if not kinds.endswith("E"):
        raise refusal(len(kinds), "the file has no line End", "check that the file is complete")
    for section in re.finditer("([OCBGY])([^A-Z]*)", kinds):
        statement, example = _STATEMENTS[section[1]]
        read = re.match(statement if section[1] == "O" else f"(?:{statement})*+", section[2])
        if (place := section.start(2) + (read.end() if read else 0)) < section.end():
            cause = f"qasmgen cannot read the statement at {quoted(tokens[place].text)}"
            raise refusal(place, cause, f"write it like {example}, with decimal points")
