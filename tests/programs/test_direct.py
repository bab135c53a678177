"""`sample`, `state` and `search` keep their promises from every start, on every kind of model."""

import numpy as np
import pytest

import qasmgen
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.programs.direct_starts import fitter_for
from tests.programs.cases import KINDS, case
from tests.programs.models import EXAMPLES, distance, ferromagnet, final_state, sampled

WALKABLE = [kind for kind in KINDS if kind != "matrix"]
NEVER = 1e-24
"""The chance that rounding in double precision leaves to a state whose amplitude is 0."""


def distance_in_norm(state, model):
    wanted = np.pad(np.sqrt(model.gibbs), (0, len(state) - len(model.gibbs)))
    return np.linalg.norm(state - wanted * np.exp(1j * np.angle(wanted @ state)))


def assert_samples(program, model, error, wanted=None, least=0.5):
    result = sampled(program)
    assert result.success + 1e-12 >= program.manifest["algorithm"]["success"] >= least
    assert distance(result.chances, model.gibbs if wanted is None else wanted) <= error
    assert not result.chances[~model.allowed].any()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("seed", "beta", "error"), [(0, 1, 0.05), (1, 0.4, 0.4), (2, 30, 1e-7)])
def test_a_direct_state_is_near_and_never_forbidden_however_hard_it_is_pruned(
    kind, seed, beta, error
):
    model = case(kind, seed, beta)
    program = qasmgen.compile(model.chain, emit="state", start="direct", error=error, basis="cx")
    state = final_state(program)
    assert distance_in_norm(state, model) <= error
    assert (np.abs(state[~model.allowed]) ** 2).sum() < NEVER
    assert "measure" not in program.qasm


@pytest.mark.parametrize("kind", KINDS)
def test_a_direct_sampler_has_nothing_that_can_fail(kind):
    model = case(kind, 3)
    program = qasmgen.compile(model.chain, emit="sample")
    record = program.manifest["algorithm"]
    assert (record["start"], record["steps"], record["assumed"]) == ("direct", 0, [])
    assert "] fail;" not in program.qasm
    assert "a laptop can sample this model exactly" in str(program)
    assert_samples(program, model, 0.05, least=1)


@pytest.mark.slow
@pytest.mark.parametrize("kind", WALKABLE)
@pytest.mark.parametrize("start", ["fitted", "uniform"])
def test_the_walk_finishes_a_start(kind, start):
    model = case(kind, 4, 1.5)
    parents = {"parents": 1} if start == "fitted" and kind in ("spins", "symmetric") else {}
    program = qasmgen.compile(model.chain, emit="sample", start=start, error=0.01, **parents)
    assert program.manifest["algorithm"]["start"] == start
    assert_samples(program, model, 0.01)


@pytest.mark.slow
def test_a_poor_fit_is_made_at_a_lower_beta_and_annealed_from_there():
    model = case("symmetric", 1, 2.0)
    program = qasmgen.compile(model.chain, emit="anneal", start="fitted", parents=0)
    assert program.manifest["algorithm"]["program"][0]["beta"] < 2
    assert_samples(program, model, 0.05)


@pytest.mark.slow
@pytest.mark.parametrize("start", ["fitted", "uniform"])
@pytest.mark.parametrize("kind", ["spins", "symmetric", "knapsack"])
def test_the_walk_makes_the_state_with_no_measurement(kind, start):
    model = case(kind, 5, 0.8, count=3)
    parents = {"parents": 0} if start == "fitted" and kind != "knapsack" else {}
    program = qasmgen.compile(model.chain, emit="state", start=start, error=0.1, **parents)
    assert "measure" not in program.qasm
    assert distance_in_norm(final_state(program), model) <= 0.1


@pytest.mark.parametrize("kind", WALKABLE)
@pytest.mark.parametrize("start", ["direct", pytest.param("fitted", marks=pytest.mark.slow)])
def test_a_search_amplifies_any_start(kind, start):
    model = case(kind, 6, 0.3)
    below = min(model.energies.values()) + 1e-9
    program = qasmgen.compile(model.chain, emit="search", start=start, below=below)
    wanted = model.gibbs * model.by_code(lambda _, energy: energy <= below)
    assert_samples(program, model, 0.05, wanted / wanted.sum(), least=1 / 3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_real_weights_are_compared_in_few_bits_and_still_exactly(seed):
    model = case("network", seed)
    energies = np.unique(np.round(list(model.energies.values()), 9))
    for below in energies[len(energies) // 2] + np.array([-1e-8, 1e-8]):
        program = qasmgen.compile(
            model.chain, emit="search", start="direct", below=below, error=1e-6
        )
        are_sought = model.by_code(lambda _, energy, below=below: energy <= below) > 0
        assert ((sampled(program).chances > 0) == are_sought).all()
        assert program.qubits["work"] <= 20


@pytest.mark.slow
def test_the_overlap_of_a_narrow_model_is_estimated_from_exact_draws():
    chain, excited = ferromagnet(40, 1, 2.0), np.tanh(2.0)
    program = qasmgen.compile(chain, emit="search", start="auto", below=-40, overlap="estimate")
    exact, record = 2 * ((1 + excited) / 2) ** 40 / (1 + excited**40), program.manifest["algorithm"]
    assert record["assumed"] == ["overlap"]
    assert 0.97 * exact <= record["overlap"] <= 1.005 * exact


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"basis": "clifford+t", "precision": 1e-3},
        {"target": "braket", "basis": "cx"},
        {"target": "pennylane", "layout": "nested"},
        {"target": "qasm2"},
    ],
    ids=str,
)
def test_every_basis_and_target_keeps_the_promise(options):
    model = case("knapsack", 7, count=3)
    program = qasmgen.compile(model.chain, emit="state", **options)
    state, rounding = final_state(program), options.get("precision", 0)
    assert distance_in_norm(state, model) <= 0.05
    assert (np.abs(state[~model.allowed]) ** 2).sum() <= rounding**2 + NEVER
    assert ("a forbidden state" in str(program)) == bool(rounding)


def test_rounding_may_not_use_up_the_error():
    with pytest.raises(QasmgenError, match="give --precision"):
        qasmgen.compile(case("spins", 0).chain, emit="sample", basis="clifford+t", precision=0.1)


@pytest.mark.slow
def test_a_wide_constraint_is_held_in_running_sums_which_a_state_clears():
    chain = qasmgen.loads("bits x[15] ones 1\nenergy sum(i * x[i] for i in range(15)) / 5")
    weights = np.exp(-np.arange(15) / 5)
    for emit in ("sample", "state"):
        program = qasmgen.compile(chain, emit=emit, basis="cx")
        chances = sampled(program).chances[1 << np.arange(15)]
        assert program.qubits["clock"]
        assert chances.sum() == pytest.approx(1, abs=1e-12)
        assert distance(chances, weights / weights.sum()) <= 0.05
        assert qasmgen.verify(program).proved


@pytest.mark.parametrize("parents", [1, 2, 3])
def test_no_rotation_reads_more_than_the_parents_allowed(parents):
    program = qasmgen.compile(
        ferromagnet(3, 3, 0.1), emit="sample", start="fitted", parents=parents
    )
    turns = program.manifest["algorithm"]["program"][0]["turns"]
    assert max(len(turn["parents"]) for turn in turns) <= parents


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "beta", "error"), [("spins", 0.1, 0.05), ("symmetric", 0.5, 1e-6)]
)
def test_no_start_that_could_be_named_is_cheaper_than_auto(kind, beta, error):
    def cx(start):
        chain = case(kind, 0, beta, count=9).chain
        program = qasmgen.compile(chain, emit="sample", start=start, error=error, basis="cx")
        return program.gates.get("cx", 0)

    assert cx("auto") == min(map(cx, ("direct", "fitted", "uniform")))


def test_anneal_starts_from_the_uniform_state_unless_asked():
    chain = case("spins", 0).chain
    record = qasmgen.compile(chain, emit="anneal").manifest["algorithm"]
    assert (record["start"], record["amplifications"]) == ("uniform", 0)
    assert (
        qasmgen.compile(chain, emit="anneal", start="auto").manifest["algorithm"]["start"]
        == "direct"
    )


@pytest.mark.slow
@pytest.mark.parametrize(("beta", "parents"), [(0.3, 1), (0.5, 2), (0.5, 3), (1.5, 0)])
def test_a_fidelity_from_draws_and_ln_z_errs_on_the_safe_side(beta, parents):
    model = case("spins", parents, beta, count=9)
    fitter = fitter_for(model.chain, beta, Options(), 1024)
    turns = fitter.pruner(fitter.network(None, parents), 0.03).turns(0.03)[0]
    codes, state = np.arange(512), np.ones(512)
    for turn in turns:
        rows = sum((codes >> bit & 1) << place for place, bit in enumerate(turn.parents))
        state *= np.cos(turn.table()[rows] / 2 - np.pi / 2 * (codes >> turn.bit & 1))
    truth = 1 - (state @ np.sqrt(model.gibbs)) ** 2
    assert fitter.exact_infidelity(turns) == pytest.approx(truth, abs=1e-3)
    assert truth - 0.005 <= fitter.estimated_infidelity(turns, model.log_partition) <= truth + 0.15


def wide(beta):
    return qasmgen.ising(
        {0: 1}, {(i, j): (-1) ** (i * j) for i in range(34) for j in range(i)}, beta=beta
    )


@pytest.mark.slow
def test_an_estimated_fidelity_is_taken_only_when_asked_and_is_listed():
    with pytest.raises(QasmgenError, match="width 33") as refusal:
        qasmgen.compile(wide(0.001), emit="sample", start="direct")
    assert "--start auto --gap estimate" in refusal.value.hint
    with pytest.raises(QasmgenError, match=r"(?s)direct start will not do.*--gap estimate"):
        qasmgen.compile(wide(0.001), emit="sample")
    with pytest.raises(QasmgenError, match="--gap estimate"):
        qasmgen.compile(wide(0.001), emit="anneal", start="fitted", gap=0.01, method="coin")
    program = qasmgen.compile(wide(0.001), emit="sample", gap="estimate", seconds=0.3)
    assert program.manifest["algorithm"]["assumed"] == ["fidelity"]
    assert "exactly" not in str(program)
    narrow = qasmgen.compile(ferromagnet(30, 1, 0.5), emit="sample", gap="estimate")
    assert narrow.manifest["algorithm"]["assumed"] == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"emit": "sample", "start": "direct", "method": "coin"}, "--method has no meaning"),
        ({"emit": "state", "start": "direct", "schedule": 3}, "--schedule has no meaning"),
        ({"emit": "partition", "gap": 0.1}, "uses no walk"),
        ({"emit": "anneal", "parents": 2}, "direct or a fitted start"),
        ({"emit": "sample", "start": "fitted", "schedule": 2}, "its own temperatures"),
        ({"emit": "sample", "start": "direct", "parents": 0}, "use --start fitted"),
        ({"emit": "state", "start": "uniform", "schedule": 2}, "leave --schedule out"),
    ],
)
def test_refusals_say_why(options, message):
    with pytest.raises(QasmgenError, match=message):
        qasmgen.compile(case("spins", 0).chain, **options)


@pytest.mark.parametrize(
    ("chain", "emit", "most"),
    [
        (lambda: ferromagnet(4, 1, 0.5), "sample", 7),
        (lambda: ferromagnet(100, 1, 0.5), "sample", 110),
        (lambda: qasmgen.load(EXAMPLES / "small.cnf", beta=1.5), "sample", 18),
        (lambda: ferromagnet(4, 4, 0.44), "sample", 180),
        (lambda: ferromagnet(15, 1, 0.5), "state", 20),
    ],
)
def test_sparse_models_take_few_cx_and_no_extra_qubit(chain, emit, most):
    program = qasmgen.compile(chain(), emit=emit, basis="cx")
    assert program.gates["cx"] <= most
    assert list(program.qubits) == ["sys"]
    assert qasmgen.verify(program).proved


FINDINGS = {"HRBP": "HIGH", "BP": "LOW", "SAO2": "LOW", "CVP": "HIGH", "PRESS": "ZERO"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "given", "most"),
    [
        ("bif/asia.bif", {"xray": "yes", "dysp": "yes"}, 9),
        ("bif/alarm.bif", FINDINGS, 280),
        ("bif/insurance.bif", None, 570),
        ("uai/Promedus_24.uai", "uai/Promedus_24.uai.evid", 380),
        ("lp/gurobi_knapsack.lp", None, 25),
        ("lp/gurobi_assignment.lp", None, 75),
    ],
)
def test_public_networks_and_programs_take_few_cx_and_are_proved(corpus, name, given, most):
    known = {"evidence": corpus / given} if isinstance(given, str) else {"given": given}
    program = qasmgen.compile(qasmgen.load(corpus / name, **known), emit="sample", basis="cx")
    assert program.gates["cx"] <= most
    assert qasmgen.verify(program).proved
