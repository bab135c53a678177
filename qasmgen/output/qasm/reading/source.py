"""Strips a text's comments, cuts it into statements, and finds the line for a message."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from qasmgen.base.errors import QasmgenError
from qasmgen.base.progress import Advance
from qasmgen.output.qasm.reading.syntax import UnknownSyntax

Span: TypeAlias = tuple[int, int]

_COMMENT = r"/(?:/[^\n]*|\*.*?(?:\*/|(\Z)))"
_RESULT_PRAGMA = r"#pragma braket result [^\n]*"
"""Braket's result pragma, which is skipped. Other pragmas may add gates, and are refused."""
_LINE_STATEMENT = re.compile(r"\s*+(?:#?pragma\b|@)")
_VISIBLE = re.compile(r"\S")
_NOT_A_NEWLINE = re.compile(r"[^\n]")
_VERSION_2 = re.compile(r"(?:\s|//[^\n]*+|/\*.*?\*/)*+OPENQASM\s+2", re.DOTALL)
_CHUNK = 1 << 18


@dataclass(frozen=True)
class Braces:
    """The places of the two pieces of a `header { body }` in the text."""

    header: Span
    body: Span


class QasmText:
    def __init__(self, text: str, advance: Advance) -> None:
        self._advance = advance
        self._reached = 0
        self.text = text
        if "\r" in self.text:
            self.text = self.text.replace("\r\n", "\n").replace("\r", "\n")
        # In one pass, since neither can begin inside the other.
        skipped = f"{_COMMENT}|{_RESULT_PRAGMA}" if "#" in self.text else _COMMENT
        self.text = re.sub(skipped, self._blank, self.text, flags=re.DOTALL)

    def _blank(self, comment: re.Match[str]) -> str:
        if comment[1] is not None:
            raise self.located(_unfinished("a comment", "*/"), comment.start())
        return _NOT_A_NEWLINE.sub(" ", comment[0])

    def sections(self) -> Iterator[Span | Braces]:
        """Cuts the text into runs of statements, and the definitions between them."""
        start = 0
        while (opening := self.text.find("{", start)) >= 0:
            header = max(self.text.rfind(";", start, opening) + 1, start)
            yield start, header
            closing = self.text.find("}", opening)
            if closing < 0:
                raise self.located(_unfinished("a definition", "}"), header)
            if self.text.find("{", opening + 1, closing) >= 0:
                nested = UnknownSyntax(
                    "qasmgen's reader takes no nested braces", hint="look for a missing `}`"
                )
                raise self.located(nested, header)
            yield Braces((header, opening), (opening + 1, closing))
            start = closing + 1
        yield start, len(self.text)

    def statements(self, span: Span) -> Iterator[tuple[int, list[str]]]:
        """Gives the statements of `span` without semicolons, in batches, each with its offset."""
        start, end = span
        last = self.text.rfind(";", start, end)
        while start <= last:
            stop = self.text.find(";", min(start + _CHUNK, last))
            yield start, self.text[start:stop].split(";")
            start = stop + 1
            self._advance(max(start - self._reached, 0))
            self._reached = max(start, self._reached)
        if _LINE_STATEMENT.match(self.text, start, end):
            raise self.located(
                UnknownSyntax("qasmgen cannot check a pragma or an annotation", hint="remove it"),
                start,
            )
        if _VISIBLE.search(self.text, start, end):
            raise self.located(_unfinished("a statement", ";"), start)

    def located(self, error: QasmgenError, offset: int) -> QasmgenError:
        """Gives `error` the line and column of the statement at `offset`, unless it has a line."""
        if error.line is None:
            visible = _VISIBLE.search(self.text, offset)
            offset = visible.start() if visible else offset
            line_start = self.text.rfind("\n", 0, offset) + 1
            error.line = self.text.count("\n", 0, offset) + 1
            error.column = offset - line_start + 1
            error.excerpt = self.text[line_start : offset + 200].partition("\n")[0]
        return error


def declares_version_2(text: str) -> bool:
    return bool(_VERSION_2.match(text))


def _unfinished(what: str, ending: str) -> QasmgenError:
    return QasmgenError(
        f"{what} has no closing `{ending}`", hint="if the file was cut short, write it again"
    )
