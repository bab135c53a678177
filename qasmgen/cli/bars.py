"""Progress bars on a terminal. Rich is imported only once the work has turned out to be long."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from qasmgen.progress import Advance

_PATIENCE = 0.5
_FRAME_TIME = 0.1


@dataclass(eq=False)
class _Task:
    title: str
    total: float | None
    done: float = 0.0

    def advance(self, amount: float) -> None:
        self.done += amount


class Bars:
    def __init__(self) -> None:
        self._open: list[_Task] = []

    @contextmanager
    def task(self, title: str, total: float | None) -> Iterator[Advance]:
        task, finished, painter = _Task(title, total), threading.Event(), None
        if not self._open and sys.stderr.isatty():
            painter = threading.Thread(target=self._paint, args=(finished,), daemon=True)
            painter.start()
        self._open.append(task)
        try:
            yield task.advance
        finally:
            self._open.remove(task)
            finished.set()
            if painter:
                painter.join()

    def _paint(self, finished: threading.Event) -> None:
        if finished.wait(_PATIENCE):
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

        columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
        shown: dict[_Task, TaskID] = {}
        console = Console(stderr=True)
        with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bars:
            while not finished.wait(_FRAME_TIME):
                current = list(self._open)
                for task in shown.keys() - current:
                    bars.remove_task(shown.pop(task))
                for task in current:
                    if task not in shown:
                        shown[task] = bars.add_task(task.title, total=task.total)
                    bars.update(shown[task], completed=task.done)
