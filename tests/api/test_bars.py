"""Progress, on a terminal and in a notebook."""

import io
import sys
import threading
from types import SimpleNamespace

import pytest

from qasmgen.api import bars
from qasmgen.base import progress


@pytest.fixture(autouse=True)
def _no_patience(monkeypatch):
    monkeypatch.setattr(bars, "_PATIENCE", 0)


def test_long_work_shows_a_bar_on_a_terminal(monkeypatch):
    drawn = threading.Event()

    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if "Waiting" in text:
                drawn.set()
            return super().write(text)

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    with bars.working("Waiting", True):
        drawn.wait()
    assert "Waiting" in screen.getvalue()


@pytest.fixture
def notebook(monkeypatch):
    frames, drawn = [], threading.Event()

    def update(bundle, raw):
        frames.append(bundle["text/html"])
        if 'value="0.500"' in frames[-1]:
            drawn.set()

    ipython = SimpleNamespace(
        get_ipython=lambda: SimpleNamespace(kernel=object()),
        display=SimpleNamespace(display=lambda *_, **__: SimpleNamespace(update=update)),
    )
    monkeypatch.setitem(sys.modules, "IPython", ipython)
    return frames, drawn


def test_a_notebook_shows_a_bar_unasked_and_wipes_it(notebook):
    frames, drawn = notebook
    with bars.working("Compiling", None), progress.task("<b>", 2) as advance:
        advance(1)
        drawn.wait()
    assert "Compiling" in frames[-2]
    assert "&lt;b&gt;" in "".join(frames)
    assert frames[-1] == ""


def test_progress_can_be_switched_off(notebook):
    with bars.working("Compiling", False):
        assert not progress.is_shown()
