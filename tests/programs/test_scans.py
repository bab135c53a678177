"""Programs on heat-bath chains, and the gap among symmetric states."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qasmgen
from tests.programs.models import SMALL, Model, columns, distance, ferromagnet, sampled

pytestmark = pytest.mark.slow

TRIANGLE = Model(3, ((1, (0,)), (-1, (0, 1)), (2, (1, 2)), (-1, (0, 2))), 0.9)
COLOURS = "ints c[3] mod 3\nenergy (c[0] == c[1]) + (c[1] == c[2]) + (c[0] == c[2])\nbeta 1.5"

models = st.builds(
    Model.random, st.integers(0, 1000), st.integers(1, 5), st.sampled_from([0, 1, 2])
)
scans = st.sampled_from(["random", "systematic"])


@settings(max_examples=10)
@given(models | st.just(TRIANGLE), scans, st.sampled_from([0.05, 1e-4]))
def test_a_scan_anneals(model, scan, error):
    program = model.scanned(scan, emit="anneal", error=error)
    result = sampled(program)
    assert result.success >= program.manifest["algorithm"]["success"] >= 0.5
    assert distance(result.chances, model.gibbs()) <= error


@pytest.mark.parametrize("scan", ["random", "systematic"])
@pytest.mark.parametrize("model", [SMALL, TRIANGLE])
def test_a_scan_searches(model, scan):
    below = model.energies().min()
    program = model.scanned(scan, emit="search", below=below, overlap=0.1)
    result, wanted = sampled(program), model.gibbs() * (model.energies() <= below)
    assert program.manifest["algorithm"]["rounds"]
    assert result.success >= program.manifest["algorithm"]["success"] >= 1 / 3
    assert distance(result.chances, wanted / wanted.sum()) <= 0.05


@pytest.mark.parametrize("scan", ["random", "systematic"])
@pytest.mark.parametrize("model", [SMALL, TRIANGLE, Model(2, ((1, (0,)),), 1.0)])
def test_a_scan_reflects_every_state(model, scan):
    images, amplitudes = (
        columns(model.scanned(scan, emit="reflect", error=1e-3)),
        model.gibbs() ** 0.5,
    )
    wanted = 2 * np.outer(amplitudes, amplitudes) - np.eye(len(amplitudes))
    assert np.linalg.norm(images[0, 0, 0] - wanted, 2) <= 1e-3
    assert np.abs(images[:, 1:]).max(initial=0) < 1e-9


def test_the_clock_of_a_scan_reads_zero_on_the_gibbs_state():
    kept = columns(SMALL.scanned("systematic", emit="phase", bits=4))[0, 0, 0]
    amplitudes = np.sqrt(SMALL.gibbs())
    assert np.allclose(kept @ amplitudes, amplitudes)
    assert np.linalg.norm(kept - np.outer(amplitudes, amplitudes), 2) < 0.1


@pytest.mark.parametrize("lazy", [False, True])
def test_colourings_anneal_among_the_symmetric_states(lazy):
    program = qasmgen.compile(qasmgen.loads(COLOURS, scan="systematic", lazy=lazy), emit="anneal")
    colours = np.array([[code >> 2 * i & 3 for i in range(3)] for code in range(64)])
    clashes = (colours == np.roll(colours, 1, axis=1)).sum(axis=1)
    weights = np.exp(-1.5 * clashes) * (colours < 3).all(axis=1)
    assert program.manifest["algorithm"]["symmetry"] == "colours"
    assert ("half_steps" in program.manifest["algorithm"]) != lazy
    assert distance(sampled(program).chances, weights / weights.sum()) <= 0.05


def test_two_classes_need_no_flag():
    ring = qasmgen.compile(ferromagnet(4, 1, 0.5), emit="anneal", basis="cx")
    assert ring.qubits == {"sys": 4}
    assert ring.gates["cx"] <= 120
    torus = qasmgen.compile(ferromagnet(4, 4, 0.44, scan="systematic"), emit="anneal", basis="cx")
    assert sum(torus.qubits.values()) <= 18
    assert torus.gates["cx"] <= 12_000


def test_the_symmetric_gap_shortens_the_coin_walk_on_a_torus():
    program = qasmgen.compile(ferromagnet(4, 4, 0.44), emit="anneal", method="coin")
    assert program.manifest["algorithm"]["steps"] <= 70


def test_only_an_exact_symmetry_is_used_and_never_by_a_reflection():
    def planned(emit, field=0.0, **options):
        chain = qasmgen.ising({0: field}, {(i, (i + 1) % 4): -1 for i in range(4)}, beta=1.0)
        program = qasmgen.compile(chain, emit=emit, method="coin", **options)
        assert qasmgen.verify(program, seconds=60)["promise"].status == "passed"
        return program.manifest["algorithm"]

    even, tilted, reflection = planned("anneal"), planned("anneal", 2**-30), planned("reflect")
    assert (even["symmetry"], tilted["symmetry"], reflection["symmetry"]) == ("flip", None, None)
    assert even["gaps"][-1] > 5 * tilted["gaps"][-1]
    assert reflection["gaps"][-1] == tilted["gaps"][-1]


def test_with_qubits_to_spare_a_long_ring_anneals_at_little_depth():
    def compiled(size, **options):
        chain = ferromagnet(size, 1, 0.05, scan="systematic")
        return qasmgen.compile(chain, emit="anneal", gap=0.3, schedule=1, **options)

    short, long = (compiled(size, optimize="gates") for size in (32, 256))
    assert long.manifest["depth"] < 2 * short.manifest["depth"]
    measured = compiled(32, optimize="gates", uncompute="measure")
    assert qasmgen.verify(long).proved
    assert qasmgen.verify(measured).proved
