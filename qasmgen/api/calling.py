"""What every public function shares: its keywords are checked, and its hints suit its caller."""

import difflib
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import wraps
from typing import ParamSpec, TypeVar

from qasmgen.api.spelling import in_python
from qasmgen.base import errors
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.inputs.formats.settings import Settings
from qasmgen.model.chain import Chain

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def public(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    @wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        with _python_spelling():
            known = inspect.signature(function).parameters
            for name in sorted(keywords.keys() - known.keys()):
                raise _unknown_keyword(function.__name__, name, list(known))
            return function(*arguments, **keywords)

    return call


def check_chain(chain: object, verb: str) -> None:
    if not isinstance(chain, Chain):
        raise QasmgenError(
            f"cannot {verb} an object of type {type(chain).__name__}",
            hint="make a chain with qasmgen.load, qasmgen.ising or qasmgen.qubo",
        )


@contextmanager
def _python_spelling() -> Iterator[None]:
    """Messages name options as the command line does. It says so, and they are left alone."""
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
