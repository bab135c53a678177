import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from qasmgen.base.errors import spelled_by

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Each core already has a worker, so the libraries' own threads would only compete."""
    if getattr(config.option, "numprocesses", None):
        for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
            os.environ.setdefault(name, "1")
    gc.set_threshold(50_000)


def pytest_collection_finish():
    """Keeps the garbage collector from walking the vendors' packages again and again."""
    gc.freeze()


@pytest.fixture(scope="session")
def corpus():
    """The folder of public instances."""
    folder = os.environ.get("QASMGEN_CORPUS")
    if not folder:
        pytest.skip("QASMGEN_CORPUS is not set")
    return Path(folder)


@pytest.fixture(autouse=True)
def _messages_as_written(request):
    """Only the tests of the public surface see options respelled for Python."""
    if request.path.parent.name in ("api", "promises") or request.path.name == "test_docs.py":
        yield
    else:
        with spelled_by(str):
            yield
