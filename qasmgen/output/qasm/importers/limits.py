"""The limits that an importer's process puts on itself.

The kernel enforces each limit. An exception would not do: native code never sees one, and a
finaliser swallows it.
"""

import faulthandler
import os
import select
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

OUT_OF_TIME = 1 if sys.platform == "win32" else -signal.SIGPROF
"""The return code of a process that `time_limit` ended."""


def end_with_parent(lifeline: int) -> None:
    """Ends this process when the pipe `lifeline` closes, which the parent holds open."""
    import fcntl

    # Linux ends a process on SIGIO. Other systems ignore it unless there is a handler.
    signal.signal(signal.SIGIO, signal.SIG_DFL if sys.platform == "linux" else _leave)
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    if select.select([lifeline], [], [], 0)[0]:
        _leave()


def _leave(*_signal: object) -> None:
    os._exit(0)


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Limits CPU time, so that a busy machine changes nothing. Windows has only the wall clock."""
    if sys.platform == "win32":
        faulthandler.dump_traceback_later(seconds, exit=True)
        try:
            yield
        finally:
            faulthandler.cancel_dump_traceback_later()
        return
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


@contextmanager
def memory_limit(size: int) -> Iterator[None]:
    if sys.platform != "linux":  # the only system that enforces it
        yield
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    resource.setrlimit(
        resource.RLIMIT_DATA, (size if soft == resource.RLIM_INFINITY else min(size, soft), hard)
    )
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))
