"""Progress bars, on a terminal or in a notebook. They appear after half a second of work."""

import contextvars
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass

from qasmgen.base import progress
from qasmgen.base.display import as_html

_PATIENCE = 0.5
_FRAME_TIME = 0.1


@dataclass(eq=False)
class _Task:
    title: str
    total: float | None
    done: float = 0.0

    def advance(self, amount: float) -> None:
        self.done += amount


_Painter = Callable[[Iterator[list[_Task]]], None]
"""Draws each frame, which is the list of open tasks, and wipes the bars after the last."""


@contextmanager
def working(title: str, is_wanted: bool | None) -> Iterator[None]:
    """Shows a progress bar while the block runs. By default, only a notebook shows one."""
    painter: _Painter | None = None
    if _is_in_notebook():
        painter = None if is_wanted is False else _paint_in_notebook
    elif is_wanted and sys.stderr.isatty():
        painter = _paint_on_terminal
    is_new = painter and not progress.is_shown()
    shown = progress.shown_on(_Bars(painter).task) if painter and is_new else nullcontext()
    with shown, progress.task(title):
        yield


class _Bars:
    def __init__(self, painter: _Painter) -> None:
        self._painter = painter
        self._open: list[_Task] = []

    @contextmanager
    def task(self, title: str, total: float | None) -> Iterator[progress.Advance]:
        task, finished, thread = _Task(title, total), threading.Event(), None
        if not self._open:
            # A notebook finds the running cell through the context.
            run = contextvars.copy_context().run
            thread = threading.Thread(target=run, args=(self._paint, finished), daemon=True)
            thread.start()
        self._open.append(task)
        try:
            yield task.advance
        finally:
            self._open.remove(task)
            finished.set()
            if thread:
                thread.join()

    def _paint(self, finished: threading.Event) -> None:
        def frames() -> Iterator[list[_Task]]:
            yield list(self._open)
            while not finished.wait(_FRAME_TIME):
                yield list(self._open)

        if not finished.wait(_PATIENCE):
            self._painter(frames())


def _paint_on_terminal(frames: Iterator[list[_Task]]) -> None:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    shown: dict[_Task, TaskID] = {}
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bars:
        for tasks in frames:
            for task in shown.keys() - tasks:
                bars.remove_task(shown.pop(task))
            for task in tasks:
                if task not in shown:
                    shown[task] = bars.add_task(task.title, total=task.total)
                bars.update(shown[task], completed=task.done)


def _paint_in_notebook(frames: Iterator[list[_Task]]) -> None:
    def bar(task: _Task) -> str:
        share = f' value="{min(task.done / task.total, 1):.3f}"' if task.total else ""
        return f"<div><progress{share}></progress> {as_html(task.title)}</div>"

    display = sys.modules["IPython"].display.display
    output = display({"text/html": ""}, raw=True, display_id=True)
    for tasks in frames:
        output.update({"text/html": "".join(map(bar, tasks))}, raw=True)
    output.update({"text/html": ""}, raw=True)


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")
