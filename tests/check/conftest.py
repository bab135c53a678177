import pytest

from qasmgen.judge.check import piece
from qasmgen.judge.check.proof.unproved import Unproved


@pytest.fixture
def without_proof(monkeypatch):
    def give_up(*_):
        raise Unproved("none was tried")

    monkeypatch.setattr(piece, "prove", give_up)
