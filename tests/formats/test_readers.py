"""Each format means the energy that its definition gives."""

import math
import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from qasmgen.base.errors import QasmgenWarning
from qasmgen.inputs.formats.loading import load
from qasmgen.inputs.formats.registry import FORMATS
from qasmgen.inputs.parsing.scanning import scan
from qasmgen.model.moves import Add
from qasmgen.model.weights import exact
from tests.formats.samples import NETWORKS, SAMPLES, energies, expected, npy, states


def test_every_energy_format_has_a_sample():
    assert {*SAMPLES, "matrix", "tra", "chain", *NETWORKS} == set(FORMATS)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_format_is_recognised_and_read(read, name):
    text, settings, _ = SAMPLES[name]
    chain = read(text, **settings)
    assert energies(chain) == expected(name, chain)
    assert energies(read(text, format=name, **settings)) == energies(chain)
    assert energies(read(text, negate=True, **settings)) == [-e for e in energies(chain)]


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("suffix", [".txt", ".csv", ".cnf", ".qubo"])
def test_content_wins_over_the_extension(read, name, suffix):
    text, settings, _ = SAMPLES[name]
    if suffix != ".qubo" or name not in ("ising", "maxcut"):
        chain = read(text, "input" + suffix, **settings)
        assert energies(chain) == expected(name, chain)


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("cnf", (1, 2, 3, 4)),
        ("ising", (2, 7, 9)),
        ("coo", (0, 4, 8)),
        ("qubo", (0, 1, 2)),
        ("bqm", ("z", "a", (0, 1))),
    ],
)
def test_variables_keep_their_labels(read, name, labels):
    assert read(SAMPLES[name][0]).space.labels == labels


def test_the_reading_is_reported(read):
    assert read(SAMPLES["maxcut"][0]).origin.reading == "Max-Cut, 4 vertices, 5 edges, E = −cut"
    assert read(SAMPLES["maxcut"][0], negate=True).origin.reading.endswith("E = cut")


@pytest.mark.parametrize("ending", ["%\n0\n", "%\n0\n\n", "%\n0", "%\n", "%\n0\nc the end\n"])
def test_satlibs_ending_is_no_clause(read, ending):
    assert energies(read("p cnf 2 1\n1 2 0\n" + ending)) == [1, 0, 0, 0]


def test_a_clause_beyond_the_header_is_kept(read):
    with pytest.warns(QasmgenWarning, match="declares 1 clause.* has 2"):
        assert energies(read("p cnf 2 1\n1 0\n2 0\n")) == [2, 1, 1, 0]


def test_a_short_body_is_a_warning_that_speaks_of_truncation(read):
    with pytest.warns(QasmgenWarning, match="declares 3 edges.* has 2.*truncated"):
        assert energies(read("3 3\n1 2 1\n2 3 1\n"))[0b010] == -2


@pytest.mark.parametrize("target", ["0", "unconstrained"])
def test_qubo_targets(read, target):
    assert energies(read(f"p qubo {target} 2 2 1\n0 0 -1\n1 1 2\n0 1 3\n")) == [0, -1, 2, 4]


def test_a_qubo_may_lack_the_diagonal_that_it_declares(read):
    with pytest.warns(QasmgenWarning, match="declares 2 diagonal entries.* has 0"):
        assert energies(read("p qubo 0 2 2 1\n0 1 3\n")) == [0, 0, 0, 3]


def test_variable_one_is_the_first_bit(read):
    assert energies(read("p cnf 3 3\n1 0\n-2 0\n-3 0\n"), [(1, 0, 0), (0, 0, 1)]) == [0, 2]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("p cnf 1 0\n", [0, 0]),
        ("p cnf 1 2\n0\n1 0\n", [2, 1]),
        ("p wcnf 1 2\n3 1 0\n2 -1 0\n", [3, 2]),
        ("p wcnf 1 2 9\n0 1 0 2 -1 0\n", [0, 2]),
        ("h 1 0\n3 -1 0\n4 -2 0\n", [8, 3, 12, 7]),
        ("2 0\n", [0, 0, 0, 0]),
        ("0 1 1\n1 1 1\n", [2, 0, -2, 0]),
        ("1 1 0.5\n", [0.5, -0.5]),
        ("# vartype: SPIN\n3 5 1\n", [1, -1, -1, 1]),
        ("1\n2 1\n1 2 3\n", [0, 0, 0, -6]),
        ("3 1 4 1 5 9 2 6\n", [3, 1, 4, 1, 5, 9, 2, 6]),
        ("energy;\n1,5;\n2;\n0,25;\n4;\n", [1.5, 2, 0.25, 4]),
        ('Energies, in eV\n"1,5"\n"2"\n', [1.5, 2]),
        ("1.5, 2, 0, -1\n", [1.5, 2, 0, -1]),
        (npy(np.array([0.1, 2, -3, 4])), [Fraction(1, 10), 2, -3, 4]),
        (npy(np.array([5, 2], dtype=">u2")), [5, 2]),
    ],
)
def test_corner_cases(read, text, values):
    assert energies(read(text, lazy=True)) == values


def test_a_repeated_pair_is_added_with_a_warning(read):
    with pytest.warns(QasmgenWarning, match="line 3 lists the same pair as line 2"):
        assert energies(read("2 2\n1 2 1\n2 1 3\n")) == [0, -4, -4, 0]


def test_colours_are_changed_by_addition(read):
    chain = read("p edge 2 1\ne 1 2\n", colors=3)
    assert set(chain.proposal.moves) == {Add(b, n, 3) for b in [(0, 1), (2, 3)] for n in (1, 2)}
    assert chain.proposal.weights.tolist() == [0.25] * 4


def test_a_header_may_count_each_edge_twice(read):
    with pytest.warns(QasmgenWarning, match="declares 4 edges.* has 2"):
        assert read("p edge 3 4\ne 1 2\ne 2 3", colors=2).energy.term_count == 2


@pytest.mark.parametrize(
    ("weights", "unit"),
    [
        (["300000", "-200000"], 100000),
        (["0.146667", "0.2"], Fraction(1, 10**6)),
        (["0.30", "4.5e-1"], Fraction(15, 100)),
        (["123456789012345678901234567890", "1"], 1),
        (["0.5320600854590267", "1e-30"], Fraction(1, 10**30)),
        (["9223372036854775807", "9223372036854775806"], 1),
    ],
)
def test_weights_are_exact_with_their_common_factor_out(read, weights, unit):
    chain = read("3 2\n1 2 {}\n2 3 {}\n".format(*weights))
    first, second = map(Fraction, weights)
    assert chain.energy.unit == unit
    assert energies(chain) == [-first * (a ^ b) - second * (b ^ c) for a, b, c in states(3)]


def random_number(rng):
    def digits(least):
        return "".join(rng.choices("0001234567899", k=rng.choice([least, 1, 2, 3, 9, 17, 19, 25])))

    body = rng.choice([digits(1), f"{digits(1)}.{digits(0)}", f".{digits(1)}"])
    power = rng.choice(["e", "E+", "e-"]) + str(rng.randrange(60)).zfill(rng.randint(1, 2))
    return rng.choice(["", "+", "-"]) + body + rng.choice(["", power])


@pytest.mark.parametrize("count", [1, 2, 8, 500])
def test_numbers_are_read_as_python_reads_them(count):
    rng = random.Random(count)
    words = [random_number(rng) for _ in range(count)]
    scanned = scan(" ".join(words).encode()).words()
    weights = scanned.weights()
    found = [Fraction(int(numerator), weights.denominator) for numerator in weights.numerators]
    assert found == [Fraction(word) for word in words]
    assert scanned.floats().tolist() == [float(word) for word in words]


@pytest.mark.parametrize("form", ["%.18e", "%r", "%.3E", "%+.22f"])
def test_numbers_as_printf_writes_them(form):
    rng = np.random.default_rng(0)
    words = [form % x for x in (rng.normal(size=500) * 10.0 ** rng.integers(-75, 75, 500)).tolist()]
    weights = scan(" ".join(words).encode()).words().weights()
    found = [Fraction(int(numerator), weights.denominator) for numerator in weights.numerators]
    assert found == [Fraction(word) for word in words]


@pytest.mark.parametrize("decades", [1, 12])
@pytest.mark.slow
def test_an_array_of_floats_means_what_each_float_means(decades):
    rng = np.random.default_rng(decades)
    spread = rng.normal(size=2048) * 10.0 ** rng.integers(-2 * decades, decades, 2048)
    short = rng.integers(-99, 99, 2048) / rng.choice([1, 10, 1000, 2**10, 2**60], 2048)
    values = np.concatenate([spread, short])
    assert energies(load(values)) == [exact(value) for value in values.tolist()]


@pytest.mark.slow
def test_a_file_longer_than_one_stretch_of_the_scanner(read):
    rng = np.random.default_rng(0)
    clauses = rng.integers(1, 5000, (70_000, 3)) * rng.choice([-1, 1], (70_000, 3))
    body = "".join(f"{a} {b} {c} 0\n" for a, b, c in clauses.tolist())
    assert len(body) > 1 << 20
    bits = rng.random(5000) < 0.5
    violated = (bits[np.abs(clauses) - 1] == (clauses < 0)).all(axis=1).sum()
    assert energies(read(f"p cnf 5000 70000\n{body}"), [bits]) == [violated]


@pytest.mark.slow
def test_a_plain_load_imports_no_heavy_package(saved):
    script = (
        "import sys; from qasmgen.inputs.formats.loading import load; load(sys.argv[1]);"
        "print(*sorted({'scipy', 'lark', 'numba', 'dimod', 'networkx'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", script, saved(SAMPLES["cnf"][0])]
    assert subprocess.run(command, capture_output=True, check=True).stdout.strip() == b""


@pytest.mark.parametrize(
    ("name", "all_false", "all_true"),
    [
        ("cnf/uf250-01.cnf", 144, 129),
        ("cnf/hole6.cnf", 7, 126),
        ("wcnf/MANN_a9.clq.wcnf", 3240, 45),
        ("wcnf/small.wcnf", 75, 24),
    ],
)
def test_known_energies(corpus, name, all_false, all_true):
    chain = load(corpus / name)
    width = chain.space.width
    assert energies(chain, [[0] * width, [1] * width]) == [all_false, all_true]


@pytest.mark.slow
def test_known_partition_function(corpus):
    codes = (np.arange(1 << 20)[:, None] >> np.arange(20) & 1).astype(bool)
    energy = load(corpus / "cnf/uf20-01.cnf").energy
    values = energy.levels(codes) * float(energy.unit) + float(energy.offset)
    assert np.count_nonzero(values == 0) == 8
    assert math.log(np.exp(-values).sum()) == pytest.approx(6.790121, abs=1e-6)


def test_one_qubo_in_three_formats(corpus):
    codes = np.random.default_rng(0).random((50, 50)) < 0.5
    biqmac = energies(load(corpus / "qubo/bqp50-1.sparse"), codes)
    assert energies(load(corpus / "qubo/bqp50.txt", instance=1), codes) == biqmac
    assert energies(load(corpus / "qubo/bqp50_1.qubo", negate=True), codes) == biqmac


def test_descent_reaches_the_published_minimum(corpus):
    chain = load(corpus / "qubo/bqp50-1.sparse")
    codes = np.random.default_rng(0).random((100, 50)) < 0.5
    stay_or_flip = np.eye(51, 50, dtype=bool)
    for _ in range(50):
        near = codes[:, None] ^ stay_or_flip
        best = chain.energy.levels(near.reshape(-1, 50)).reshape(-1, 51).argmin(axis=1)
        codes = near[np.arange(len(near)), best]
    assert min(energies(chain, codes)) == -2098


def test_an_edge_listed_in_both_directions_is_one_edge(corpus):
    with pytest.warns(QasmgenWarning, match="320.*160"):
        chain = load(corpus / "col/queen5_5.col", colors=5)
    assert energies(chain, [[0] * 75]) == [160]
