"""Runs an importer in a second process, within limits on its time and memory.

A short text can keep an importer busy for ever, and none has a limit of its own.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from qasmgen.base.errors import QasmgenError
from qasmgen.base.extras import require
from qasmgen.output.qasm.expansion import callees_first
from qasmgen.output.qasm.importers.limits import (
    OUT_OF_TIME,
    end_with_parent,
    memory_limit,
    time_limit,
)
from qasmgen.output.qasm.listing import Listing

BASE_SECONDS = 10.0
SECONDS_PER_STATEMENT = 0.02
BASE_BYTES = 2 * 10**9
BYTES_PER_STATEMENT = 10**5

# A pool with a thread for each core would count against the memory limit.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"), "1")


class _Process(subprocess.Popen[bytes]):
    """A worker process, which ends when this process does, however that ends."""

    def __init__(self) -> None:
        reading, writing = os.pipe()
        self._lifeline = os.fdopen(writing, "wb")
        shared = () if sys.platform == "win32" else (reading,)
        try:
            super().__init__(
                [sys.executable, "-P", "-c", f"import {__name__} as worker; worker.serve{shared}"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                pass_fds=shared,
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            )
        finally:
            os.close(reading)

    def stop(self) -> None:
        with suppress(OSError), self._lifeline, self:
            self.kill()


_idle: list[_Process] = []
"""The workers that wait for a job. They are kept because starting one takes a second."""


@dataclass(frozen=True)
class Importer:
    name: str
    modules: tuple[str, ...]
    """The modules that are imported before the time limit starts."""
    read: Callable[[str], Listing]

    def __call__(self, text: str) -> Listing:
        statements, process = text.count(";"), _free_process()
        seconds = BASE_SECONDS + SECONDS_PER_STATEMENT * statements
        size = BASE_BYTES + BYTES_PER_STATEMENT * statements
        try:
            answer = _ask(process, _Job(self, text, seconds, size))
        except (EOFError, OSError, pickle.UnpicklingError):
            fate = f"crashed, or needed more than {size / 1e9:.1f} GB, while reading the text"
            if process.returncode == OUT_OF_TIME:
                fate = f"had not finished reading the text after {seconds:.0f} s of CPU time"
            raise QasmgenError(
                f"{self.name} {fate}",
                hint="importers suit small programs: use fewer steps, or leave --importer out",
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


def _ask(process: _Process, job: _Job) -> Listing | Exception:
    assert process.stdin and process.stdout
    try:
        pickle.dump(job, process.stdin)
        process.stdin.flush()
        answer: Listing | Exception = pickle.load(process.stdout)[-1]
    except BaseException:
        process.stop()
        raise
    _idle.append(process)
    return answer


def _free_process() -> _Process:
    with suppress(IndexError):
        # After a fork the parent's workers look dead, so the child never shares their pipes.
        while (process := _idle.pop()).poll() is not None:
            process.stop()
        return process
    return _Process()


@atexit.register
def stop_idle() -> None:
    while _idle:
        _idle.pop().stop()


def serve(lifeline: int | None = None) -> None:
    """The second process: answers jobs until its input ends, or one of them passes a limit."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if lifeline is not None:
        end_with_parent(lifeline)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # nothing that is printed joins an answer
    while True:
        job: _Job = pickle.load(sys.stdin.buffer)
        try:
            for module in job.importer.modules:
                require(module, extra="importers", purpose="reading through another importer")
            with time_limit(job.seconds), memory_limit(job.size):
                listing = job.importer.read(job.text)
        except MemoryError:
            os._exit(2)
        except Exception as error:
            pickle.dump([error], answers)
        else:
            pickle.dump(callees_first(listing), answers)  # in this order pickle does not recurse
        answers.flush()
