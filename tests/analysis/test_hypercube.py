from dataclasses import astuple, replace

import pytest

from qasmgen.analysis import hypercube
from qasmgen.analysis.spectrum import gaps
from qasmgen.model.moves import Flip, Moves
from qasmgen.model.scan import scanned
from tests.analysis import reference

UNEVEN = Moves.of((Flip((bit,)), 1 + bit % 3) for bit in reversed(range(13)))


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize(
    "chain",
    [
        reference.glass(13, 0, beta=0.5, proposal=UNEVEN, lazy=True),
        scanned(reference.ring(12, beta=0.4), systematic=False),
        reference.ring(12, beta=0.0),
        reference.ring(13, beta=0.0),
    ],
)
def test_the_compiled_product_gives_the_gaps_of_the_sparse_matrix(chain, symmetric, monkeypatch):
    expected = gaps(chain, symmetric)
    monkeypatch.setattr(hypercube, "LEAST_BITS", 12)
    assert hypercube.Hypercube.of(chain)
    assert astuple(gaps(replace(chain), symmetric)) == pytest.approx(astuple(expected), abs=1e-6)
