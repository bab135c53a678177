"""`ones k` and `permutation`: their states, their moves, and their manifests."""

import json
import math
import random
from collections import Counter
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest

from qasmgen.base.arrays import pack, unpack
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.loading import load, loads
from qasmgen.model.enumeration import log2_states, state_codes, state_levels
from qasmgen.model.moves import Flip, Permute, Swap, apply_move
from qasmgen.model.state_moves import first_to_leave
from qasmgen.output.manifest.document import manifest_from_text, manifest_to_text
from tests.manifest.models import manifest_of

pytestmark = pytest.mark.filterwarnings("ignore::qasmgen.base.errors.QasmgenWarning")

# Each declaration with its variables' widths, and which of their values are states.
SPACES = {
    "bits x[5] ones 2": ([1] * 5, lambda v: sum(v) == 2),
    "spins s[2, 2] ones 2": ([1] * 4, lambda v: sum(v) == 2),
    "bits x[3] ones 0": ([1] * 3, lambda v: sum(v) == 0),
    "bits x[1] ones 1": ([1], lambda v: sum(v) == 1),
    "permutation p[2]": ([1] * 2, lambda v: sorted(v) == [0, 1]),
    "permutation p[4]": ([2] * 4, lambda v: sorted(v) == [0, 1, 2, 3]),
    "bits a\npermutation p[3]\nints c mod 3\nbits x[3] ones 1": (
        [1, 2, 2, 2, 2, 1, 1, 1],
        lambda v: sorted(v[1:4]) == [0, 1, 2] and v[4] < 3 and sum(v[5:]) == 1,
    ),
}


def codes_by_definition(text):
    widths, is_state = SPACES[text]
    shifts = np.cumsum([0, *widths[:-1]])
    values = product(*(range(1 << width) for width in widths))
    return sorted(int(np.dot(each, 1 << shifts)) for each in values if is_state(each))


@pytest.mark.parametrize("text", SPACES)
def test_the_states(text):
    space, codes = loads(text).space, codes_by_definition(text)
    assert state_codes(space).tolist() == codes
    assert state_codes(space, 1, 3).tolist() == codes[1:3]
    assert log2_states(space) == pytest.approx(math.log2(len(codes)))
    every = unpack(np.arange(1 << space.width), space.width)
    assert np.flatnonzero(space.are_states(every)).tolist() == codes
    drawn = Counter(pack(space.random_states(200 * len(codes), np.random.default_rng(0))).tolist())
    assert sorted(drawn) == codes
    assert 140 < min(drawn.values()) <= max(drawn.values()) < 260


@pytest.mark.parametrize("text", SPACES)
def test_a_manifest_keeps_the_states_and_has_format_2(text):
    written = manifest_to_text(manifest_of(loads(text)))
    assert json.loads(written)["format"] == 2
    assert state_codes(manifest_from_text(written).model.space).tolist() == codes_by_definition(
        text
    )


@pytest.mark.parametrize(
    "edit", [{"first": 1}, {"count": 0}, {"count": 2}, {"ones": 5}, {"kind": "permutation"}]
)
def test_a_damaged_constraint_is_refused(edit):
    stored = json.loads(manifest_to_text(manifest_of(loads("bits x[4] ones 2"))))
    stored["model"]["constraints"][0] |= edit
    with pytest.raises(QasmgenError, match="not a sound manifest"):
        manifest_from_text(json.dumps(stored))


def test_the_default_move_picks_a_variable_uniformly():
    moves = loads("bits y\nbits x[3] ones 1").proposal
    swaps = {Swap((i,), (j,)): 1 / 4 for i, j in combinations([1, 2, 3], 2)}
    assert dict(zip(moves.moves, moves.weights, strict=True)) == {Flip((0,)): 1 / 4} | swaps


@pytest.mark.parametrize("text", SPACES)
def test_a_table_is_taken_exactly_when_it_keeps_the_states(text):
    space, codes, rng = loads(text).space, codes_by_definition(text), random.Random(0)
    states, verdicts = unpack(np.array(codes), space.width), set()
    for _ in range(150):
        variables = rng.sample(range(len(space.labels)), min(rng.randint(1, 3), len(space.labels)))
        bits = tuple(bit for variable in sorted(variables) for bit in space.bits_of(variable))
        images = list(range(1 << len(bits)))
        i, j = rng.choices(images, k=2)
        images[i], images[j] = j, i
        move = Permute(bits, tuple(images))
        keeps = set(pack(apply_move(move, states)).tolist()) == set(codes)
        assert (first_to_leave([move], space) is None) == keeps
        verdicts.add(keeps)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("bits x[4] ones 2\nmove flip(x[0], x[1])", r"2: this move, on x\[0\], x\[1\], can change"),
        ("bits x[4] ones 1\nmove flip(x)", "can change the number of ones"),
        ("bits x[2] ones 1\nbits y[2] ones 1\nmove swap(x[0], y[0])", "can change"),
        ("permutation p[3]\nints c mod 3\nmove swap(p[0], c)", "repeat a value"),
        ("permutation p[4]\nmove add(p[0], 2)", "repeat a value"),
        ("bits x[4] ones 5", "the number of ones is 5"),
        ("bits x[4] ones 1/2", "the number of ones is 0.5"),
        ("bits x[2], y[2] ones 1", "a single array"),
        ("permutation p[2, 2]", "one size"),
        ("permutation p[1]", "the size is 1"),
        ("bits x[2000] ones 3", "1,999,000 default moves"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(QasmgenError, match=words):
        loads(text)


def test_flipping_every_bit_keeps_half_of_them_set():
    assert loads("bits x[4] ones 2\nmove flip(x)").proposal.moves == (Flip((0, 1, 2, 3)),)


def test_the_words_are_not_reserved():
    chain = loads(
        "param ones = 1\nparam permutation = [\n2]\nbits x[permutation[0]] ones ones\n"
        "energy (x[0] +\npermutation[0] * ones)"
    )
    assert chain.space.state_count == 2
    assert loads("bits ones[2], permutation").space.state_count == 8


def test_the_examples_have_the_optima_of_their_problems():
    folder = Path(__file__).parents[2] / "examples"
    for name, values in {"bisection": {1: 2}, "salesman": {6: 2, 9: 2, 11: 2}}.items():
        chain = load(folder / f"{name}.chain")
        found = Counter(map(chain.energy.value, state_levels(chain.space, chain.energy)))
        assert sorted(found.items())[: len(values)] == list(values.items())
