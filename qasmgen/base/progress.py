"""Lets long work say how far it is, without knowing who listens."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeAlias

Advance: TypeAlias = Callable[[float], None]
Display: TypeAlias = Callable[[str, float | None], AbstractContextManager[Advance]]

_display: ContextVar[Display | None] = ContextVar("display", default=None)


def task(title: str, total: float | None = None) -> AbstractContextManager[Advance]:
    """Open a piece of work; call the result with each amount done."""
    display = _display.get()
    return display(title, total) if display else nullcontext(lambda _amount: None)


def is_shown() -> bool:
    return _display.get() is not None


@contextmanager
def shown_on(display: Display) -> Iterator[None]:
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)
