import math
from dataclasses import replace

import numpy as np
import pytest

from qasmgen.analysis.spectrum import gaps
from qasmgen.base.errors import QasmgenError
from qasmgen.model import matrices
from qasmgen.model.scan import scanned
from tests.analysis import reference

MODELS = [
    reference.glass(5, 1, beta=1.3),
    reference.potts(4, 3, [(0, 1), (1, 2), (2, 0), (2, 3)], beta=0.8),
    reference.ring(1 + 4, beta=0.0),
]


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_the_matrices_and_gaps_of_a_scan_match_its_definition(model, systematic, lazy):
    chain = replace(scanned(model, systematic=systematic), lazy=lazy)
    states = np.ix_(*[reference.listed(chain)[1]] * 2)
    moving = matrices.transition_matrix(chain).toarray()
    assert np.allclose(moving, reference.transitions(chain)[states], rtol=0, atol=1e-13)
    assert np.allclose(matrices.discriminant(chain).toarray(), reference.discriminant(chain))
    gibbs = matrices.gibbs_distribution(chain)
    assert np.allclose(moving @ gibbs, gibbs)
    assert (gaps(chain).one_sided, gaps(chain).two_sided) == pytest.approx(reference.gaps(chain))


@pytest.mark.parametrize(("size", "beta"), [(6, 0.5), (6, 12.0), (14, 0.5), (14, 0.0)])
def test_an_even_ring_has_its_known_gaps(size, beta):
    ring = reference.ring(size, beta=beta)
    systematic = gaps(scanned(ring, systematic=True))
    assert systematic.one_sided == pytest.approx(math.cosh(2 * beta) ** -2, rel=1e-6)
    random = gaps(scanned(ring, systematic=False))
    assert random.one_sided == pytest.approx(2 / (1 + math.exp(4 * beta)) / size, rel=1e-6)


def test_a_dense_matrix_is_refused_where_its_gap_and_gibbs_distribution_are_not():
    chain = scanned(reference.ring(14), systematic=True)
    with pytest.raises(QasmgenError, match="dense"):
        matrices.transition_matrix(chain)
    assert matrices.gibbs_distribution(chain).sum() == pytest.approx(1)
