import os
import select
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from qasmgen.base.errors import QasmgenError
from qasmgen.output.qasm.importers import worker
from qasmgen.output.qasm.reader import read_qasm
from qasmgen.output.qasm.reading.allowance import DEEPEST_CALL
from tests.qasm.samples import PREAMBLE, sample_circuit, text_of, text_unitary

pytestmark = pytest.mark.slow

LOOP = f"{PREAMBLE}qubit[1] q; for int i in [0:99999] {{ for int j in [0:99999] x q[0]; }}"
NATIVE_LOOP = f"{PREAMBLE}qubit[1] q; rz(9**9**9) q[0];"
REPEATS = text_of(sample_circuit(times=10**9), layout="nested")

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs fork, or a memory limit")


def width(qubits):
    return read_qasm(f"qubit[{qubits}] q;", importer="openqasm3").registers["q"]


@pytest.mark.parametrize(
    ("importer", "text"),
    [("pyqasm", LOOP), ("pyqasm", NATIVE_LOOP), ("pyqasm", REPEATS), ("qiskit", REPEATS)],
    ids=["loop", "native", "pyqasm", "qiskit"],
)
def test_endless_work_is_stopped_and_the_next_text_is_read(importer, text, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(QasmgenError, match="had not finished"):
        patch.setattr(worker, "BASE_SECONDS", 0.1)
        patch.setattr(worker, "SECONDS_PER_STATEMENT", 0)
        read_qasm(text, importer=importer)
    assert width(3) == 3


@on_linux
def test_a_text_that_asks_for_gigabytes_is_refused():
    text = f"{PREAMBLE}qubit[1] q; for int i in [0:399999999] x q[0];"
    with pytest.raises(QasmgenError, match=r"needed more than 2\.0 GB"):
        read_qasm(text, importer="pyqasm")


def test_the_deepest_calls_come_back_whole():
    gates = "".join(f"gate g{i + 1} a {{ g{i} a; s a; }}" for i in range(DEEPEST_CALL - 1))
    text = f"{PREAMBLE}qubit[1] q; gate g0 a {{ h a; }} {gates} g{DEEPEST_CALL - 1} q[0];"
    assert np.allclose(text_unitary(text, "openqasm3"), text_unitary(text))


def test_each_thread_gets_its_own_answer():
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(width, range(1, 30))) == list(range(1, 30))


@on_linux
def test_a_fork_starts_its_own_worker_and_spares_its_parents():
    script = """
import os
from qasmgen.output.qasm.importers import worker
from qasmgen.output.qasm.reader import read_qasm

def serving():
    read_qasm("qubit q;", importer="openqasm3")
    return worker._idle[-1].pid

first = serving()
if fork := os.fork():
    assert os.waitpid(fork, 0)[1] == 0 and serving() == first
else:
    assert serving() != first
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def sleeping(text):
    time.sleep(0.6)
    return read_qasm(text)


@on_linux
def test_waiting_for_the_processor_does_not_count_as_time(monkeypatch):
    monkeypatch.setattr(worker, "BASE_SECONDS", 0.5)
    assert worker.Importer("slow", (__name__,), sleeping)("qubit[2] q;").registers == {"q": 2}


def spinning(path):
    """Says through a named pipe that it has begun, and stays in native code."""
    with open(path, "w") as pipe:
        print(os.getpid(), file=pipe, flush=True)
        sum(range(10**15))


@on_linux
def test_a_busy_worker_ends_when_its_parent_is_killed(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    script = f"""
import atexit, sys; sys.path[:] = {sys.path!r}
atexit.register(open, {str(pipe)!r}, "w")  # if this script fails, the test must not wait for ever
from {__name__} import spinning, worker
worker.BASE_SECONDS = 600
worker.Importer("endless", (), spinning)({str(pipe)!r})
"""
    with subprocess.Popen([sys.executable, "-c", script]) as parent, pipe.open() as news:
        child = int(news.readline())
        parent.kill()
        has_ended = select.select([news], [], [], 300)[0]
        if not has_ended:
            os.kill(child, signal.SIGKILL)
        assert has_ended and news.read() == ""


def test_a_worker_that_died_while_idle_is_replaced():
    assert width(1) == 1
    for process in worker._idle:
        process.send_signal(signal.SIGTERM)
        process.wait()
    assert width(2) == 2


def test_a_missing_importer_names_its_extra(monkeypatch, tmp_path, request):
    for package in ("pyqasm", "openqasm3"):
        (tmp_path / f"{package}.py").write_text("raise ImportError('not installed')")
    monkeypatch.syspath_prepend(tmp_path)
    worker.stop_idle()
    request.addfinalizer(worker.stop_idle)
    for importer in ("pyqasm", None):
        with pytest.raises(QasmgenError, match=r"\.\[importers\]"):
            read_qasm("qubit[2] q; h q[0:1];", importer=importer)
