"""The dense strategy is right for any weights, in any room."""

import numpy as np
import pytest

from qasmgen.model.builder import EnergyBuilder
from tests.methods.models import assert_verified, by_each_strategy, random_chain, random_flips

pytestmark = pytest.mark.slow

WEIGHTS = ([-1, 1], [0, 1], [-1, 0, 1], [-2], [-3, 1, 5], [0, 4, -12], range(-99, 99))


def quadratic(rng, width, weights, *, is_qubo=False, has_fields=False):
    builder, pairs = EnergyBuilder(), np.column_stack(np.triu_indices(width, 1))
    couplings = rng.choice(weights, len(pairs))
    if is_qubo:
        builder.add_cubes(pairs, rng.random(pairs.shape) < 0.8, couplings)
    else:
        builder.add_spin_products(pairs, couplings)
    if has_fields:
        builder.add_spin_products(np.arange(width)[:, None], rng.integers(-3, 4, width))
    return builder.build()


@pytest.mark.parametrize("seed", range(10))
def test_any_weights_in_any_room(seed):
    rng = np.random.default_rng(seed)
    width = int(rng.integers(3, 8))
    energy = quadratic(rng, width, WEIGHTS[seed % 7], is_qubo=seed % 3 == 1, has_fields=seed % 2)
    chain = random_chain(rng, width, energy, random_flips(rng, width))
    options = {"basis": ["cx", "toffoli"][seed % 2], "spare": [0, None, 2, 5, 12][seed % 5]}
    programs = by_each_strategy(
        chain, "coin", only="dense", uncompute=["gates", "measure"][seed // 2 % 2], **options
    )
    assert programs
    for program in programs.values():
        assert_verified(program)
