"""Each message is true, and following its hint gets further."""

import pkgutil
import re
from fractions import Fraction

import pytest

import qasmgen
from qasmgen.base.catalogue import EMITS
from qasmgen.base.errors import QasmgenError, QasmgenWarning
from qasmgen.base.options import Options
from tests.programs.models import SMALL, Model, labelled_matrix, ring

pytestmark = pytest.mark.slow

ROOMY = {"method": "spectral", "optimize": "gates"}


def refusal(chain, **options):
    with pytest.raises(QasmgenError) as caught:
        qasmgen.compile(chain, **options)
    return caught.value


def hinted(error, option):
    return re.search(rf"--{option} ([^\s,;]+)", error.hint)[1]


@pytest.mark.parametrize(
    ("energies", "below"),
    [
        ("9007199254740992 9007199254740995 9007199254740996 9007199254740997", "9007199254740995"),
        ("0 0.30000000000000001 1 2", "0.30000000000000001"),
    ],
)
def test_a_threshold_is_exact(tmp_path, energies, below):
    (path := tmp_path / "e.txt").write_text(energies.replace(" ", "\n"))
    program = qasmgen.compile(
        qasmgen.load(path, format="energies"), emit="search", below=below, **ROOMY
    )
    samples = qasmgen.run(program)
    assert set(samples.distribution) == {"00", "10"}
    assert Fraction(str(samples.energies["10"])) >= Fraction(below)
    assert str(samples).count(below) == 2
    assert qasmgen.verify(program).ok


def test_the_lowest_energy_can_be_typed_back_in(tmp_path):
    path = tmp_path / "i.txt"
    path.write_text("0 1 1.2881847531554629\n1 2 1.449445608699771\n0 2 0.06633580893826191\n")
    chain = qasmgen.load(path, format="ising")
    lowest = hinted(refusal(chain, emit="search", below=-3), "below")
    assert lowest == "-2.67129455291697199"
    for below in (lowest, qasmgen.analyze(chain).to_dict()["ground_energy"]):
        samples = qasmgen.run(qasmgen.compile(chain, emit="search", below=below, **ROOMY))
        assert len(samples.distribution) == 2


def test_a_schedule_that_is_too_coarse_promises_nothing_and_names_a_better_one():
    chain = ring(100).chain()
    with pytest.warns(QasmgenWarning, match="too coarse.*--schedule estimate"):
        program = qasmgen.compile(chain, emit="anneal", gap=0.5, schedule=1)
    assert program.manifest["algorithm"]["success"] == 0
    assert "of shots count" not in str(program)
    better = qasmgen.compile(chain, emit="anneal", gap=0.5, schedule="estimate", seconds=0.5)
    assert better.manifest["algorithm"]["success"] >= 0.5


def test_the_refusal_for_a_large_chain_names_the_estimates():
    hint = refusal(ring(21).chain(), emit="search", below=-5).hint
    options = dict(re.findall(r"--(\w+) (estimate)", hint))
    assert list(options) == ["gap", "schedule", "overlap"]
    assert qasmgen.compile(ring(21).chain(), emit="search", below=-2, seconds=1, **options).qasm


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"emit": "anneal", "gap": 1e-6, "schedule": 992}, "gap"),
        ({"emit": "reflect", "gap": 1e-300}, "gap"),
        ({"emit": "anneal", "gap": 0.1, "schedule": 1001}, "schedule"),
        ({"emit": "search", "gap": 0.1, "schedule": 2, "below": 0, "overlap": 1e-12}, "overlap"),
    ],
)
def test_a_program_that_is_too_long_names_a_value_that_fits(options, name):
    chain = ring(30).chain()
    value = hinted(refusal(chain, **options), name)
    options = options | {name: value if value == "estimate" else float(value), "seconds": 0.5}
    planner = pkgutil.resolve_name(EMITS[options["emit"]].planner)
    assert planner(chain, Options(method="coin", **options)).obstacle is None


def test_the_precision_that_is_hinted_at_is_fine_enough():
    chain = Model.random(3, 1, 0.5).chain()
    options = {"emit": "reflect", "basis": "clifford+t", "error": 0.01, "method": "spectral"}
    precision = float(hinted(refusal(chain, precision=0.01, **options), "precision"))
    assert qasmgen.compile(chain, precision=precision, **options).qasm


@pytest.mark.parametrize(
    "options",
    [{"emit": "anneal"}, {"emit": "search"}, {"emit": "search", "below": 0}, {"emit": "walk"}],
)
def test_every_way_to_sample_a_matrix_leads_to_a_search_that_runs(tmp_path, options):
    chain, _ = labelled_matrix(tmp_path)
    with pytest.raises(QasmgenError) as caught:
        qasmgen.run(qasmgen.compile(chain, **options))
    marked = re.search(r"marked[ =]'?(\w)", caught.value.hint)[1]
    assert qasmgen.run(qasmgen.compile(chain, emit="search", marked=marked)).success >= 1 / 3


def test_options_of_the_wrong_kind_of_chain_are_refused(tmp_path):
    chain, _ = labelled_matrix(tmp_path)
    assert "the states are a, b, c, d, e" in refusal(chain, emit="search", marked="z").hint
    assert "with --below" in refusal(SMALL.chain(), emit="search", marked="0").hint
    for name, value in (("schedule", 2), ("gap", "estimate"), ("overlap", "estimate")):
        assert (
            f"leave --{name} out" in refusal(chain, emit="search", marked="a", **{name: value}).hint
        )
