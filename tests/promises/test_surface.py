"""Every command, flag, keyword, attribute and JSON key of a release is still offered."""

from pathlib import Path

import pytest

from tests.promises.surface import surface


def test_nothing_that_was_released_is_gone():
    pytest.importorskip("qdk")  # The keys of `physical` need the extra `estimate`.
    lists = Path(__file__).parent.glob("release_*.txt")
    released = {line for path in lists for line in path.read_text(encoding="utf-8").splitlines()}
    assert len(released) > 500
    assert sorted(released - set(surface())) == []
