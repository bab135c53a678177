"""What one walk step costs a fault-tolerant machine. Lower a figure when a circuit gets smaller."""

import os
from pathlib import Path

import numpy as np
import pytest

import qasmgen
from benchmarks.instances import BETA, Instances, all_to_all, random_sat
from benchmarks.sizes import count, rotations, toffolis
from qasmgen.construct.methods import selection
from qasmgen.construct.methods.forecast import UNLIMITED
from qasmgen.ir.prices import STANDARD
from qasmgen.model.chain import EnergyChain
from qasmgen.model.moves import Moves
from qasmgen.model.space import Space
from tests.methods.coin.test_dense import quadratic
from tests.methods.models import by_each_strategy

pytestmark = pytest.mark.slow

# Toffolis with every AND undone by gates, and by measurement.
PINNED = {
    ("all-to-all 512", 577): (4_683, 3_135),
    ("all-to-all 512", None): (3_117, 2_083),
    ("G1", 865): (12_871, 8_087),
    ("G1", None): (5_515, 3_566),
    ("uf250-01", None): (5_585, 3_070),
}
SEEDED_INSTANCES_MAY_TAKE = 1.03


def step(chain, width, **options):
    limit = {"max_qubits": width} if width else {"optimize": "gates"}
    return qasmgen.compile(chain, method="coin", emit="walk", precision=1e-6, **limit, **options)


def load(tmp_path, text, **settings):
    return qasmgen.load(Instances(tmp_path, None).saved("model", text), **settings)


@pytest.mark.parametrize(("name", "width"), PINNED)
def test_toffolis_and_rotations(name, width, tmp_path):
    corpus = Path(folder) if (folder := os.environ.get("QASMGEN_CORPUS")) else None
    chain = qasmgen.load(Instances(tmp_path, corpus).standard(name), beta=BETA)
    allowance = 1 if corpus or name.startswith("all") else SEEDED_INSTANCES_MAY_TAKE
    for uncompute, pinned in zip(("gates", "measure"), PINNED[name, width], strict=True):
        program = step(chain, width, uncompute=uncompute)
        assert toffolis(program) <= allowance * pinned
        assert rotations(program) <= 32


def test_t_gates_for_512_spins(tmp_path):
    pytest.importorskip("pygridsynth")
    chain = load(tmp_path, all_to_all(512), beta=BETA)
    assert count(step(chain, None, uncompute="measure", basis="clifford+t"), "t", "tdg") <= 10_500


@pytest.mark.parametrize("uncompute", ["gates", "measure"])
def test_more_qubits_never_give_a_dearer_step(uncompute, tmp_path):
    chain = load(tmp_path, all_to_all(20), beta=BETA)
    programs = (step(chain, width, uncompute=uncompute) for width in range(35, 84))
    counts = [(rotations(program), toffolis(program)) for program in programs]
    assert counts == sorted(counts, reverse=True)
    assert len(set(counts)) > 12
    prices = [STANDARD.total(rotations=turns, toffolis=ands) for turns, ands in counts]
    assert prices == sorted(prices, reverse=True)


@pytest.mark.parametrize("measures", [False, True])
def test_the_dense_strategy_never_takes_more_toffolis_in_more_room(measures):
    energy = quadratic(np.random.default_rng(0), 70, range(-3, 4))
    chain = EnergyChain(Space.of_bits(range(70)), energy, Moves.single_flips(70))
    families = selection.families("coin", chain, (), 1e-6, 0)
    dense = next(family[0] for family in families if family[0].strategy == "dense")
    counts = [dense.size(work, measures).toffolis for work in range(dense.least_work, 170, 2)]
    assert counts == sorted(counts, reverse=True)
    assert counts[-1] < counts[5] / 1.5


@pytest.mark.parametrize("uncompute", ["gates", "measure"])
@pytest.mark.parametrize("text", [all_to_all(24), random_sat(20, 80)])
def test_sizes_are_known_without_building(text, uncompute, tmp_path):
    chain = load(tmp_path, text, beta=BETA)
    programs = by_each_strategy(chain, "coin", uncompute=uncompute)
    families = selection.families("coin", chain, (), 1e-9, UNLIMITED)
    offers = {(encoding.strategy, encoding.ancillas): encoding for (encoding,) in families}
    for strategy, program in programs.items():
        size = offers[strategy, program.qubits["anc"]].size(UNLIMITED, uncompute == "measure")
        assert size.toffolis == pytest.approx(toffolis(program), rel=0.1)
        assert size.work == pytest.approx(program.qubits["work"], abs=2)


def test_rotations_follow_the_digits_that_matter(tmp_path):
    text = all_to_all(64)
    warm, cold = (step(load(tmp_path, text, beta=beta), None) for beta in (0.1, 8))
    assert (rotations(warm), rotations(cold)) == (28, 12)
    assert warm.error == 0 < cold.error <= 1e-6
    assert qasmgen.verify(cold, seconds=1).ok
    assert qasmgen.compile(load(tmp_path, text, beta=8), method="coin").error == 0


def test_a_uniform_choice_of_move_takes_a_rotation_for_each_set_bit(tmp_path):
    none, most = (
        step(qasmgen.ising({}, {(i, (i + 1) % size): -1 for i in range(size)}), None)
        for size in (256, 255)
    )
    assert 0 < rotations(most) - rotations(none) <= 2 * 8


@pytest.mark.parametrize(
    ("strategy", "text", "options"),
    [
        ("tally", random_sat(20, 80), {"max_qubits": 35}),
        ("narrow", random_sat(20, 80), {}),
        ("wide", random_sat(20, 80), {"optimize": "gates"}),
        ("dense", all_to_all(20), {}),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isalpha() else "",
)
def test_each_sum_is_the_cheapest_somewhere(strategy, text, options, tmp_path):
    program = qasmgen.compile(load(tmp_path, text, beta=BETA), method="coin", **options)
    assert program.manifest["strategy"] == strategy


def test_each_table_is_the_cheapest_somewhere():
    reals = np.random.default_rng(0).normal(size=16)
    ring = qasmgen.ising({}, {(i, (i + 1) % 16): weight for i, weight in enumerate(reals)})
    for strategy, chain in (("table", qasmgen.load(reals)), ("neighbours", ring)):
        program = qasmgen.compile(chain, method="coin", optimize="gates")
        assert program.manifest["strategy"] == strategy
