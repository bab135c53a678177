"""The entry point: runs one command, and turns every way that it can end into an exit status."""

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

_BAD_INPUT = 2
_INTERRUPTED = 128 + signal.SIGINT
_PIPE_CLOSED = 141


def main(words: Sequence[str] | None = None) -> int:
    if words is None:
        words = sys.argv[1:]
        # Collections would walk every imported object, and a large model's lists, many times.
        gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=WITH_STAND_INS)
    try:
        with _plain_warnings(), _termination_as_interrupt(), spelled_by(str):
            # Imported here, so that Ctrl-C during the imports is handled as it is later.
            from qasmgen.cli import commands
            from qasmgen.cli.arguments import parse

            arguments = parse(words)
            status = commands.BY_NAME[arguments.command](arguments)
            sys.stdout.flush()
            return status
    except QasmgenError as refusal:
        return _refuse(refusal, "--json" in words)
    except MemoryError:
        hint = "use a smaller instance, or another --method"
        return _refuse(QasmgenError("the machine ran out of memory", hint=hint), "--json" in words)
    except KeyboardInterrupt:
        note("interrupted")
        return _INTERRUPTED
    except OSError as error:
        # Files have their own refusals, so this is standard output. Python flushes it at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _PIPE_CLOSED
        return _refuse(QasmgenError(error.strerror or str(error), path=error.filename), False)


def _refuse(refusal: QasmgenError, as_json: bool) -> int:
    print(f"error: {refusal}", file=sys.stderr)
    if as_json:
        parts = {name: getattr(refusal, name) for name in ("cause", "path", "line", "hint")}
        show_json({"ok": False, "refusal": parts})
    return _BAD_INPUT


@contextmanager
def _plain_warnings() -> Iterator[None]:
    def show(message: Warning | str, *_where: Any, **_more: Any) -> None:
        note(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("default", QasmgenWarning)
        warnings.showwarning = show
        yield


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """Treats `kill` like Ctrl-C, so that it leaves no partial file either."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
