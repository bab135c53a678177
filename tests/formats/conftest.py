import warnings

import pytest

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.loading import load


@pytest.fixture(autouse=True)
def unexpected_warnings_fail():
    with warnings.catch_warnings(action="error"):
        yield


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file, and gives its path."""

    def save(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    """Loads text or bytes from a file whose name gives no hint."""
    return lambda content, name="input", **settings: load(saved(content, name), **settings)


@pytest.fixture
def refusal(read):
    def refuse(content, name="input", **settings):
        with pytest.raises(QasmgenError) as caught:
            read(content, name, **settings)
        assert caught.value.hint
        return caught.value

    return refuse
