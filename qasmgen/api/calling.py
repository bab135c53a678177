"""Wraps each public function, to check its keywords and to spell its hints as Python does."""

import difflib
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import wraps
from typing import Any, TypeVar, cast

from qasmgen.api.spelling import in_python, spell_as_keywords
from qasmgen.base import errors
from qasmgen.base.declaring import checked, declared
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.inputs.formats.settings import Settings
from qasmgen.model.chain import Chain

_Function = TypeVar("_Function", bound=Callable[..., Any])


class WithProgress(Options):
    """The keywords of a function that takes the options of `compile`."""

    progress: bool | None = None

    @property
    def options(self) -> Options:
        return Options.among(vars(self))


def public(function: _Function) -> _Function:
    """Checks a function's keywords, and spells the options in its messages as Python does."""

    spell_as_keywords(declared(function))

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        with _python_spelling():
            known = inspect.signature(function).parameters
            for name in sorted(keywords.keys() - known.keys()):
                raise _unknown_keyword(function.__name__, name, list(known))
            return function(*arguments, **keywords | checked(function, keywords))

    return cast(_Function, call)


def check_chain(chain: object, verb: str) -> None:
    if not isinstance(chain, Chain):
        raise QasmgenError(
            f"cannot {verb} an object of type {type(chain).__name__}",
            hint="make a chain with qasmgen.load, qasmgen.ising or qasmgen.qubo",
        )


@contextmanager
def _python_spelling() -> Iterator[None]:
    """Respells the flags in messages as keywords, unless the command line is the caller."""
    if errors.spelling.get() is not None:
        yield
        return
    try:
        with errors.spelled_by(in_python):
            yield
    except QasmgenError as refusal:
        refusal.cause, refusal.hint = (
            in_python(refusal.cause),
            in_python(refusal.hint or "") or None,
        )
        refusal.args = (refusal.cause,)
        raise


def _unknown_keyword(function: str, name: str, known: list[str]) -> QasmgenError:
    if name in (field.name for field in fields(Settings)) and "beta" not in known:
        hint = "give it to qasmgen.load"
    elif name in (field.name for field in fields(Options)):
        hint = "give it to qasmgen.compile"
    else:
        hint = f"use {' or '.join(difflib.get_close_matches(name, known) or known)}"
    return QasmgenError(f"{function} has no option {name!r}", hint=hint)
