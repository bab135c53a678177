"""Spaces with constraints: the block is Q on the states, and joins no state to any other code."""

from itertools import combinations, permutations

import numpy as np
import pytest

import qasmgen
from tests.blocks.emitted import Emitted, is_close

pytestmark = pytest.mark.slow

BETA = 0.6
MODELS = {
    "bits x[4] ones 2\nenergy x[0] * x[1] + 2 * x[2] - x[3] * x[0]": (
        (1, 1, 0, 0),
        lambda x: x[0] * x[1] + 2 * x[2] - x[3] * x[0],
    ),
    "permutation p[3]\nenergy (p[0] == 1) + 2 * (p[2] == 0)": (
        (0, 1, 2),
        lambda p: (p[0] == 1) + 2 * (p[2] == 0),
    ),
}


def exchanged(values, i, j):
    return tuple(values[{i: j, j: i}.get(place, place)] for place in range(len(values)))


@pytest.mark.parametrize("method", ["hadamard", "hadamard-svd", "szegedy", "spectral"])
@pytest.mark.parametrize("source", MODELS, ids=["ones", "permutation"])
def test_exchanges_under_a_constraint(method, source):
    one_state, energy = MODELS[source]
    states, width = sorted(set(permutations(one_state))), max(one_state).bit_length()
    pairs = list(combinations(range(len(one_state)), 2))
    chances = np.zeros((len(states), len(states)))
    for x, state in enumerate(states):
        for other in (exchanged(state, *pair) for pair in pairs):
            accepted = min(1, np.exp(-BETA * (energy(other) - energy(state))))
            chances[states.index(other), x] += accepted / len(pairs)
            chances[x, x] += (1 - accepted) / len(pairs)
    codes = [sum(value << width * i for i, value in enumerate(state)) for state in states]

    text = Emitted(qasmgen.loads(source + "\n", beta=BETA), method=method)
    size = 1 << text.sys
    expected = np.zeros((size, len(codes)))
    expected[codes] = np.sqrt(chances * chances.T)
    assert is_close(text.scale * text.apply(np.eye(size)[:, codes])[:size], expected)
    assert text.squares_to_identity()
