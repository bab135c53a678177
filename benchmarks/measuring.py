"""Times whole processes, and prints tables in Markdown."""

import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

REPEATS = 3

# A child's peak memory counts that of its parent at the fork, so a small process stands between.
_LAUNCHER = """
import os, subprocess, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(time.perf_counter() - began, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float


def python(*words: object, repeats: int = REPEATS, status: int = 0) -> Cost:
    """The fastest of a few runs of a fresh interpreter, each of which must exit with `status`."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, *map(str, words)]
    costs = []
    for _ in range(repeats):
        run = subprocess.run(command, capture_output=True, text=True)
        assert run.returncode == status, run.stderr
        seconds, size = map(float, run.stdout.split())
        costs.append(Cost(seconds, size / 1e6))
    return min(costs)


def qasmgen_command(*words: object, repeats: int = REPEATS, status: int = 0) -> Cost:
    return python("-m", "qasmgen", *words, repeats=repeats, status=status)


def timed(work):
    """The seconds that `work()` took, and its result."""
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
