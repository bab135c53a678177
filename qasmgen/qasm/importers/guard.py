"""Runs another package's code so that it ends in a result or in one clear refusal."""

import io
import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from types import ModuleType

from qasmgen.errors import QasmgenError
from qasmgen.extras import require

BASE_SECONDS = 10.0
SECONDS_PER_STATEMENT = 0.02


class _OutOfTime(BaseException):
    """Not an `Exception`, which the package might catch."""


def importer_module(name: str) -> ModuleType:
    return require(name, extra="importers", purpose="reading through another importer")


@contextmanager
def refusals_of(package: str) -> Iterator[None]:
    """Whatever `package` raises becomes our error, and what it prints or logs is dropped."""
    logger = logging.getLogger(package)
    was_disabled, logger.disabled = logger.disabled, True
    try:
        with redirect_stderr(io.StringIO()) as printed:
            yield
    except QasmgenError:
        raise
    except Exception as error:
        reason = str(error) or printed.getvalue() or type(error).__name__
        raise QasmgenError(
            f"{package} refuses the text: {' '.join(reason.split())[:200]}",
            hint="each importer needs the --target that docs/vendors.md gives for it",
        ) from error
    finally:
        logger.disabled = was_disabled


@contextmanager
def time_limit(package: str, text: str) -> Iterator[None]:
    """A short text can loop for ever, and no importer has a limit. This one works in any thread."""
    seconds = BASE_SECONDS + SECONDS_PER_STATEMENT * text.count(";")
    deadline = time.monotonic() + seconds

    def on_call(*_event: object) -> None:
        if time.monotonic() > deadline:
            raise _OutOfTime

    previous = sys.gettrace()
    sys.settrace(on_call)
    try:
        yield
    except _OutOfTime:
        raise QasmgenError(
            f"{package} had not finished expanding the text after {seconds:.0f} s",
            hint="other importers suit small programs: use fewer steps, or qasmgen's own reader",
        ) from None
    finally:
        sys.settrace(previous)
