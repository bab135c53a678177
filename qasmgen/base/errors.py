"""The exception by which qasmgen refuses an input, and the category of its warnings."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

spelling: ContextVar[Callable[[str], str] | None] = ContextVar("spelling", default=None)
"""How the caller writes the options that a message names, once that is known."""


@contextmanager
def spelled_by(respell: Callable[[str], str]) -> Iterator[None]:
    token = spelling.set(respell)
    try:
        yield
    finally:
        spelling.reset(token)


def printable(text: object) -> str:
    """A user's text on one line, with control characters spelled out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


class QasmgenError(Exception):
    """A refusal: its cause, where it lies, and a way out. Lines and columns count from 1.

    >>> try:
    ...     qasmgen.loads("p cnf 2 1\\n1 x 0")
    ... except qasmgen.QasmgenError as refusal:
    ...     print(refusal.line)
    2
    """

    def __init__(
        self,
        cause: str,
        *,
        hint: str | None = None,
        path: str | None = None,
        line: int | None = None,
        column: int | None = None,
        excerpt: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.hint = hint
        self.path = path
        self.line = line
        self.column = column
        self.excerpt = excerpt

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.path, self.line) if part is not None)
        lines = [printable(f"{place}: {self.cause}" if place else self.cause)]
        if self.excerpt is not None:
            lines += self._excerpt_lines(self.excerpt.replace("\t", " "))
        if self.hint:
            lines.append(f"  hint: {printable(self.hint)}")
        return "\n".join(lines)

    def _excerpt_lines(self, excerpt: str) -> list[str]:
        caret = (self.column or 1) - 1
        start = max(caret - 60, 0)
        lines = [f"  | {printable(excerpt[start : start + 100])}"]
        if self.column is not None:
            lines.append(f"  | {' ' * len(printable(excerpt[start:caret]))}^")
        return lines


class QasmgenWarning(UserWarning):
    """A warning about something odd in the input that did not stop the work.

    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     chain = qasmgen.ising({0: 1}, {}, beta=0)
    >>> caught[0].category is qasmgen.QasmgenWarning
    True
    """


def warn(message: str) -> None:
    respell = spelling.get() or str
    warnings.warn(printable(respell(message)), QasmgenWarning, stacklevel=3)
