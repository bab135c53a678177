"""`mean` and `partition`: the exact chance of being within the error is at least the confidence."""

import math

import numpy as np
import pytest

import qasmgen
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.programs.ratios import ratio_signal
from qasmgen.construct.programs.windows import shortest_window
from qasmgen.driver.compiler.automatic import rivals
from tests.programs.cases import KINDS, case
from tests.programs.models import ferromagnet


def assert_promise(program, truth, error, confidence=0.95):
    result = qasmgen.run(program).to_dict()
    near = [each for each in result["estimates"] if abs(each["value"] - truth) <= error]
    assert sum(each["probability"] for each in near) >= confidence
    assert result["success"] + 1e-12 >= program.manifest["algorithm"]["success"] >= 0.5
    return result


def rounds(chain, **options):
    return qasmgen.compile(chain, **options).manifest["algorithm"]["amplifications"]


def coin(chance):
    """A bit that is 1 with this probability, and a spectator."""
    energy = (
        f"{math.log(1 / chance - 1):.15f} * x[0]"
        if 0 < chance < 1
        else f"0\nrequire x[0] == {chance}"
    )
    return qasmgen.loads(f"bits x[2]\nenergy x[1] + {energy}")


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("seed", "error", "confidence"),
    [(0, 0.3, 0.95), pytest.param(1, 0.1, 0.99, marks=pytest.mark.slow)],
)
def test_a_mean_over_a_direct_start(kind, seed, error, confidence):
    model, of, value = case(kind, seed), "energy", lambda _, energy: energy
    if seed or kind == "matrix":
        one = {"spins": -1, "symmetric": -1, "network": '"v1"'}.get(kind, 1)
        of, value = f"x[0] == {one}", lambda state, _: state[0] == 1
    program = qasmgen.compile(model.chain, emit="mean", of=of, error=error, confidence=confidence)
    assert_promise(program, model.mean(value), error, confidence)


@pytest.mark.slow
@pytest.mark.parametrize("start", ["fitted", "uniform"])
@pytest.mark.parametrize("kind", ["symmetric", "knapsack"])
def test_a_mean_over_a_start_that_the_walk_finishes(kind, start):
    model = case(kind, 2, 0.7, count=2 + (kind == "knapsack"))
    of = "x[0] != x[1]"
    program = qasmgen.compile(model.chain, emit="mean", of=of, error=0.25, start=start)
    assert program.manifest["algorithm"]["steps"]
    assert_promise(program, model.mean(lambda state, _: state[0] != state[1]), 0.25)


@pytest.mark.slow
@pytest.mark.parametrize("beta", [0.2, 2.0])
def test_a_mean_of_many_terms_by_a_series(beta):
    model = case("spins", 3, beta, count=7)
    program = qasmgen.compile(model.chain, emit="mean", of="energy", error=1.5)
    assert_promise(program, model.mean(lambda _, energy: energy), 1.5)
    assert qasmgen.verify(program).ok


@pytest.mark.parametrize("chance", [0, 1e-4, 0.02, 0.5, 0.97, 1])
def test_a_probability_at_and_near_the_ends_of_its_range(chance):
    assert_promise(qasmgen.compile(coin(chance), emit="mean", of="x[0]", error=0.04), chance, 0.04)


@pytest.mark.slow
@pytest.mark.parametrize("confidence", [0.6, 0.95])
def test_a_probability_on_a_reading_and_between_two(confidence):
    options = {"emit": "mean", "of": "x[0]", "error": 0.1, "confidence": confidence}
    size = 1 << qasmgen.compile(coin(0.5), **options).manifest["algorithm"]["program"][-1]["bits"]
    for place in size // 4 + np.array([0, 0.25, 0.5, 0.75, -size / 8 + 0.5]):
        chance = (1 + math.cos(math.tau * place / size)) / 2
        assert_promise(qasmgen.compile(coin(chance), **options), chance, 0.1, confidence)


@pytest.mark.parametrize("distance", [1.0, 0.13, 0.011])
@pytest.mark.parametrize("miss", [0.4, 0.05, 0.002])
def test_a_window_reads_every_phase(distance, miss):
    window = shortest_window(distance, miss)
    amplitudes = np.repeat(window.amplitudes, window.length // len(window.amplitudes))
    readings = math.tau * np.fft.fftfreq(1 << window.bits)
    for phase in np.linspace(0, readings[1], 41):
        turned = amplitudes * np.exp(1j * phase * np.arange(window.length))
        chances = np.abs(np.fft.fft(turned, len(readings))) ** 2
        assert chances[np.abs(readings - phase) <= distance].sum() >= (1 - miss) * chances.sum()


@pytest.mark.parametrize("error", [0.1, 0.03, 0.01, 0.001])
def test_a_probability_takes_about_one_and_a_half_rounds_over_the_error(error):
    assert rounds(coin(0.5), emit="mean", of="x[0]", error=error) <= 1.5 / error + 2


@pytest.mark.slow
def test_rounds_follow_the_deviation_and_not_the_range():
    rare, even = (rounds(coin(p), emit="mean", of="x[0]", error=1e-4) for p in (1e-3, 0.5))
    assert rare < even / 10
    short, long = (
        rounds(ferromagnet(n, 1, 0.5), emit="mean", of="energy", error=2) for n in (25, 400)
    )
    assert long <= 6 * short


def test_a_constant_and_an_error_beyond_the_range_are_no_special_case():
    assert_promise(qasmgen.compile(coin(0.3), emit="mean", of="3"), 3, 0.05)
    assert_promise(qasmgen.compile(coin(0.3), emit="mean", of="x[0]", error=50), 0.3, 50)


@pytest.mark.slow
def test_the_diagnosis_in_asia(corpus):
    chain = qasmgen.load(corpus / "bif" / "asia.bif", given={"xray": "yes", "dysp": "yes"})
    program = qasmgen.compile(chain, emit="mean", of='lung == "yes"', basis="cx")
    assert program.gates["cx"] <= 1_700
    assert_promise(program, 0.621253, 0.05)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "matrix"])
@pytest.mark.parametrize(
    ("start", "beta"),
    [
        ("auto", 1),
        *(pytest.param(*each, marks=pytest.mark.slow) for each in (("uniform", 1), ("fitted", 50))),
    ],
)
def test_ln_z_from_every_start(kind, start, beta):
    model = case(kind, 4, beta)
    program = qasmgen.compile(model.chain, emit="partition", start=start, error=0.4)
    assert_promise(program, model.log_partition, 0.4)
    assert "a laptop computes ln Z exactly" in str(program)


@pytest.mark.slow
@pytest.mark.parametrize("beta", [0.1, 60])
def test_ln_z_by_a_series_counts_the_modes_that_a_poor_fit_misses(beta):
    model = case("spins", 5, beta, count=9)
    program = qasmgen.compile(model.chain, emit="partition", error=0.4)
    assert_promise(program, model.log_partition, 0.4)


@pytest.mark.slow
def test_a_cold_formula_has_its_solutions_counted_with_no_knowledge_of_their_number():
    lengths = set()
    for clauses, count in (
        ("1 2 0\n-1 3 0\n-2 -3 0", 2),
        ("1 0\n2 0\n3 0", 1),
        ("1 2 0\n2 3 0\n1 3 0", 4),
    ):
        chain = qasmgen.loads(f"p cnf 3 3\n{clauses}\n", beta=30)
        program = qasmgen.compile(chain, emit="partition", start="uniform", error=0.3)
        assert_promise(program, math.log(count), 0.3)
        lengths.add(program.manifest["algorithm"]["amplifications"])
    assert len(lengths) == 1


@pytest.mark.slow
def test_ln_z_of_a_wide_model_rests_on_estimated_weights_and_only_when_asked():
    """All spins are coupled alike, so Z is a sum over the number that point down."""
    size, beta = 30, 0.01
    chain = qasmgen.ising({}, {(i, j): 1 for i in range(size) for j in range(i)}, beta=beta)
    with pytest.raises(QasmgenError, match="--gap estimate"):
        qasmgen.compile(chain, emit="partition")
    program = qasmgen.compile(chain, emit="partition", gap="estimate", seconds=0.3, error=0.1)
    record, downs = program.manifest["algorithm"], np.arange(size + 1)
    assert record["assumed"] == ["weights"]
    assert "laptop" not in str(program)
    start, step = record["program"]
    assert not any(turn["masks"] for turn in start["turns"]), "the sums below take q as uniform"
    chances = np.array([math.comb(size, k) for k in downs]) / 2.0**size
    logs = size * math.log(2) - beta * ((size - 2 * downs) ** 2 - size) / 2
    angles = np.outer(
        step["frequency"] * (logs - step["centre"]), range(1, 2 * len(step["weights"]), 2)
    )
    signal = chances @ np.cos(angles + step["phases"]) @ step["weights"]
    found = step["centre"] + math.log(step["offset"] + step["scale"] * signal)
    assert abs(found - math.log(chances @ np.exp(logs))) <= 0.012


@pytest.mark.parametrize("error", [0.02, 0.002])
def test_the_series_of_an_annealed_ratio_gives_that_ratio_on_a_ring(error):
    """A ring's energy is −n + 2k for an even number k of broken bonds."""
    broken = np.arange(0, 101, 2)
    chances = np.array([math.comb(100, k) * math.exp(-k) for k in broken.tolist()])
    chances /= chances.sum()
    spread = broken - chances @ broken
    logs = -0.4 * spread / math.sqrt(chances @ spread**2)
    step, angle = ratio_signal(error)
    angles = np.outer(step.frequency * logs, range(1, 2 * len(step.weights), 2)) + step.phases
    read = math.acos(chances @ np.cos(angles) @ step.weights) + np.array([-angle, angle])
    found = np.log(step.offset + step.scale * np.cos(read))
    assert np.abs(found - math.log(chances @ np.exp(logs))).max() <= error


@pytest.mark.slow
def test_ln_z_past_the_table_is_priced_by_annealing_and_not_written():
    chain = ferromagnet(15, 1, 0.5, scan="systematic")
    with pytest.raises(QasmgenError, match="estimate` prices"):
        qasmgen.compile(chain, emit="partition", start="uniform")
    coarse, fine = (
        rivals(chain, Options(emit="partition", start="uniform", error=e), only_to_price=True)[0]
        for e in (0.1, 0.01)
    )
    assert coarse.plan.obstacle
    assert coarse.plan.assumed == ("weights",)
    assert 8 < fine.plan.record["amplifications"] / coarse.plan.record["amplifications"] < 20
    assert fine.plan.walk_steps > 2 * fine.plan.record["amplifications"]


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (lambda: coin(0.5), {"emit": "mean"}, "needs --of"),
        (lambda: coin(0.5), {"emit": "mean", "of": "x[0]", "confidence": 0.999999}, "lower --conf"),
        (lambda: coin(0.5), {"emit": "mean", "of": "10**15 + x[0]"}, "floating point"),
        (lambda: ferromagnet(3, 1, 1e300), {"emit": "partition"}, "floating point"),
        (lambda: case("matrix", 0).chain, {"emit": "partition"}, "no partition function"),
        (lambda: ferromagnet(30, 1, 1), {"emit": "partition", "start": "uniform"}, "leave --start"),
        (lambda: ferromagnet(30, 1, 1), {"emit": "partition", "parents": 0}, "raise --parents"),
    ],
)
def test_refusals_say_why(make, options, message):
    with pytest.raises(QasmgenError, match=message):
        qasmgen.compile(make(), **options)
