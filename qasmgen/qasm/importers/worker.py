"""Runs an importer in a second process, within limits on its time and memory.

A short text can keep an importer busy for ever, and none has a limit of its own. No exception
can be relied on to stop it: native code never sees one, and a finaliser swallows it.
"""

import atexit
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from qasmgen.errors import QasmgenError
from qasmgen.extras import require
from qasmgen.qasm.expansion import callees_first
from qasmgen.qasm.listing import Listing

BASE_SECONDS = 10.0
SECONDS_PER_STATEMENT = 0.02
BASE_BYTES = 2 * 10**9
BYTES_PER_STATEMENT = 10**5

# A pool with a thread for each core would count against the memory limit.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"), "1")

_Process = subprocess.Popen[bytes]
_idle: list[_Process] = []
"""Kept because a start takes a second."""


@dataclass(frozen=True)
class Importer:
    name: str
    modules: tuple[str, ...]
    """Imported before the clock starts."""
    read: Callable[[str], Listing]

    def __call__(self, text: str) -> Listing:
        statements, began = text.count(";"), time.monotonic()
        seconds = BASE_SECONDS + SECONDS_PER_STATEMENT * statements
        size = BASE_BYTES + BYTES_PER_STATEMENT * statements
        try:
            answer = _ask(_Job(self, text, seconds, size))
        except (EOFError, OSError, pickle.UnpicklingError):
            fate = f"crashed, or needed more than {size / 1e9:.1f} GB, while reading the text"
            if time.monotonic() - began >= seconds:
                fate = f"had not finished reading the text after {seconds:.0f} s"
            raise QasmgenError(
                f"{self.name} {fate}",
                hint="other importers suit small programs: use fewer steps, or our own reader",
            ) from None
        if isinstance(answer, Exception):
            raise answer
        return answer


@dataclass(frozen=True)
class _Job:
    importer: Importer
    text: str
    seconds: float
    size: int


def _ask(job: _Job) -> Listing | Exception:
    process = _free_process()
    assert process.stdin and process.stdout
    try:
        pickle.dump(job, process.stdin)
        process.stdin.flush()
        answer: Listing | Exception = pickle.load(process.stdout)[-1]
    except BaseException:
        _stop(process)
        raise
    _idle.append(process)
    return answer


def _free_process() -> _Process:
    with suppress(IndexError):
        # To a fork, which must not share their pipes, its parent's workers look dead too.
        while (process := _idle.pop()).poll() is not None:
            _stop(process)
        return process
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {__name__} as worker; worker.serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
    )


def _stop(process: _Process) -> None:
    with suppress(OSError), process:
        process.kill()


@atexit.register
def stop_idle() -> None:
    while _idle:
        _stop(_idle.pop())


def serve() -> None:
    """The second process: answers jobs until its input ends, or one of them passes a limit."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # nothing that is printed joins an answer
    while True:
        job: _Job = pickle.load(sys.stdin.buffer)
        try:
            for module in job.importer.modules:
                require(module, extra="importers", purpose="reading through another importer")
            with _limits(job):
                listing = job.importer.read(job.text)
        except MemoryError:
            os._exit(1)
        except Exception as error:
            pickle.dump([error], answers)
        else:
            pickle.dump(callees_first(listing), answers)  # in this order pickle does not recurse
        answers.flush()


@contextmanager
def _limits(job: _Job) -> Iterator[None]:
    """The watchdog is a thread in C. It ends this process even if the first one is gone."""
    faulthandler.dump_traceback_later(job.seconds, exit=True)
    try:
        with _memory_limit(job.size):
            yield
    finally:
        faulthandler.cancel_dump_traceback_later()


@contextmanager
def _memory_limit(size: int) -> Iterator[None]:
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
