"""The LP format of CPLEX and Gurobi, which dimod parses once its names have been made plain."""

import re

from qasmgen.base.errors import QasmgenError
from qasmgen.base.extras import require
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.formats.readers.programs import constrained_problem
from qasmgen.inputs.parsing.scanning import quoted
from qasmgen.inputs.parsing.source import Source

_COMMENT = re.compile(r"(?s)\\\*.*?\*\\|\\[^\n]*")
_SECTION = re.compile(
    r"(?i)\s*(m(?:ax|in)(?:imi[sz]e|imum)?|subject\s+to|such\s+that|s\.?t\.?|bounds?|gen(?:erals?)?"
    r"|integers?|bin(?:ary|aries)?|semi(?:s|-continuous)?|sos|end)(?=\s|$|:(?<=[eo]:))(?!\s*[-+]?\s*:)"
)
_UNREAD = re.compile(
    r"(?im)^\s*(sos|semi(?:s|-continuous)?|general\s+constraints?|lazy\s+constraints|pwlobj)\s*$|->"
)
_TOKEN = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?P<symbol>[<>=]=?|=[<>]|[-+*^:\[\]/])"
    r"|(?P<name>[^\s\d.:<>=+*^\[\]/,;-](?:\[[^\]\s]*\]|[^\s:<>=+*^\[\]-])*)|(?P<stray>\S)"
)
_WORDS = ("inf", "infinity", "free")


def read_lp(source: Source) -> Problem:
    text = _COMMENT.sub(lambda found: "\n" * found[0].count("\n"), source.text)
    if found := _UNREAD.search(text):
        raise QasmgenError(
            f"qasmgen does not read {quoted(found[0].strip())}",
            hint="state it as linear or quadratic constraints on integers",
            line=text.count("\n", 0, found.end()) + 1,
        )
    aliases: dict[str, str] = {}
    lines = [_plain(line, number, aliases) for number, line in enumerate(text.split("\n"), 1)]
    if not any(line.strip().lower() == "end" for line in lines):
        raise QasmgenError("the file has no line End", hint="check that the file is complete")
    dimod = require("dimod", extra="dimod", purpose="an LP file")
    try:
        model = dimod.lp.loads("\n".join(lines) + "\n")
    except (ValueError, RuntimeError, TypeError) as error:
        raise QasmgenError(
            f"this is not a sound LP file ({error})",
            hint="each constraint needs terms, one comparison and then one number",
            line=_first_unsound(lines),
        ) from None
    names = {alias: name for name, alias in aliases.items()}
    is_maximised = bool(re.match(r"(?i)\s*max", "\n".join(lines)))
    return constrained_problem("LP", model, names, "−objective" if is_maximised else "objective")


def _plain(line: str, number: int, aliases: dict[str, str]) -> str:
    """The line with each name replaced. What the parser would misread in silence is refused."""
    head = found[0] if (found := _SECTION.match(line)) else ""
    words, before = [head.strip()], None
    for token in _TOKEN.finditer(line, len(head)):
        if token["stray"] or (token["number"] and before == "number"):
            hint = "write decimals with a point, and a sign between terms"
            raise QasmgenError(
                f"unexpected {quoted(token[0])}",
                hint=hint,
                line=number,
                column=token.start() + 1,
                excerpt=line,
            )
        is_name, before = token["name"] and token[0].lower() not in _WORDS, token.lastgroup
        words.append(aliases.setdefault(token[0], f"v{len(aliases)}") if is_name else token[0])
    return " ".join(words).replace(" :", ":").strip()


def _first_unsound(lines: list[str]) -> int | None:
    """The first line after the objective that compares with something other than a number."""
    for number, line in enumerate(lines, 1):
        if line.lower().startswith(("bound", "gen", "bin")):
            break
        if re.search(r"[<>=] (?![-+]? ?[\d.])|[-+] [-+] [-+]|[<>=].* .*[<>=]", line):
            return number
    return None
