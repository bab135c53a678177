import pytest

from qasmgen.base.extras import MissingExtra
from qasmgen.driver.estimation import physical


@pytest.fixture
def without_the_extra(monkeypatch):
    def require(*_, **__):
        raise MissingExtra("it needs qdk", hint="install it")

    monkeypatch.setattr(physical, "require", require)
