"""Runs one command, and turns every way that it can end into an exit status.

Python exits with 1 on an uncaught exception. Here 1 means that a circuit is wrong, so nothing may
go uncaught.
"""

import atexit
import gc
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from qasmgen.base.display import WITH_STAND_INS
from qasmgen.base.errors import QasmgenError, QasmgenWarning, spelled_by
from qasmgen.cli.terminal import note, show_json

_REFUSED = 2
_PIPE_CLOSED = 141


def status_of(words: Sequence[str] | None) -> int:
    if words is None:
        words = sys.argv[1:]
        # Frequent garbage collection would rescan every import and a large model's lists.
        gc.set_threshold(100_000)
        # By default, OpenBLAS's idle threads spin for long enough to slow the ones that work.
        os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "12")
        atexit.register(gc.freeze)  # Skips the collection at exit, which gains nothing.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=WITH_STAND_INS)
    try:
        with _plain_warnings(), _signals_as_interrupts(), spelled_by(str):
            from qasmgen.cli.arguments import parse
            from qasmgen.cli.commands import BY_NAME

            arguments = parse(words)
            status = BY_NAME[arguments.command](arguments)
            sys.stdout.flush()
            return status
    except QasmgenError as refusal:
        return _refuse(refusal, "--json" in words)
    except MemoryError:
        hint = "use a smaller instance, or another --method"
        return _refuse(QasmgenError("the machine ran out of memory", hint=hint), "--json" in words)
    except OSError as error:
        # Files have their own refusals, so this is standard output. Python flushes it at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _PIPE_CLOSED
        return _refuse(QasmgenError(error.strerror or str(error), path=error.filename), False)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a Rust library is no `Exception`
        if os.environ.get("QASMGEN_TRACEBACK"):
            sys.excepthook(type(error), error, error.__traceback__)
        failure = QasmgenError(
            f"qasmgen or a library failed, so there is no result: {type(error).__name__}: {error}",
            hint="this is no verdict on your input; set QASMGEN_TRACEBACK=1 to see where it arose",
        )
        return _refuse(failure, "--json" in words)


def _refuse(refusal: QasmgenError, as_json: bool) -> int:
    print(f"error: {refusal}", file=sys.stderr)
    if as_json:
        parts = {name: getattr(refusal, name) for name in ("cause", "path", "line", "hint")}
        show_json({"ok": False, "refusal": parts})
    return _REFUSED


@contextmanager
def _plain_warnings() -> Iterator[None]:
    def show(message: Warning | str, *_where: Any, **_more: Any) -> None:
        note(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("default", QasmgenWarning)
        warnings.showwarning = show
        yield


@contextmanager
def _signals_as_interrupts() -> Iterator[None]:
    """Treats `kill` like Ctrl-C, so that it leaves no partial file either.

    If a library turns the interrupt into another error, that becomes `KeyboardInterrupt` again.
    """
    received = []

    def interrupt(number: int, _frame: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    numbers = [signal.SIGINT, signal.SIGTERM]
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    before = {
        number: signal.signal(number, interrupt)
        for number in numbers
        if signal.getsignal(number) not in (signal.SIG_IGN, None)
    }
    try:
        yield
    except Exception:
        if received:
            raise KeyboardInterrupt from None
        raise
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
