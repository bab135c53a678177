import errno
import importlib.util
import sys

import numba
import numpy as np
import pytest
from numba.core.caching import IndexDataCacheFile

from qasmgen.base.loops.kernels import Kernel

LOOP = """
def add_one(values):
    values[0] += 1
    if values[0] > 9:
        raise OverflowError
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Compiles the loop afresh, as another process would, and gives what it makes of a number."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    (tmp_path / "loop.py").write_text(LOOP)
    spec = importlib.util.spec_from_file_location("loop", tmp_path / "loop.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    monkeypatch.setitem(sys.modules, "loop", module)

    def run(values):
        Kernel(module.add_one)(values)
        return values[0]

    return run


@pytest.mark.parametrize(("suffix", "content"), [("nbi", b""), ("nbi", b"rubbish"), ("nbc", b"")])
def test_a_damaged_cache_is_passed_over_and_then_written_again(run, tmp_path, suffix, content):
    assert run(np.zeros(1)) == 1
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(content)
    assert run(np.zeros(1)) == run(np.zeros(1)) == 1
    assert len(file.read_bytes()) > 100


def test_a_full_disk_stops_nothing(run, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert run(np.zeros(1)) == 1


def test_no_folder_for_the_cache_stops_nothing(run, monkeypatch):
    monkeypatch.setattr(numba.core.caching.CacheImpl, "_locator_classes", [])
    assert run(np.zeros(1)) == 1


def test_a_loop_that_fails_is_not_run_again(run):
    values = np.full(1, 9.0)
    with pytest.raises(OverflowError):
        run(values)
    assert values[0] == 10
