"""`ising`, `qubo` and `loads`, exact numbers from Python, and what the user named."""

import inspect
import pickle
from dataclasses import fields
from decimal import Decimal
from fractions import Fraction

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from qasmgen.base.errors import QasmgenError, QasmgenWarning
from qasmgen.inputs.formats.loading import ising, load, loads, qubo
from qasmgen.inputs.formats.settings import Settings
from qasmgen.model.chain import SystematicScan
from tests.formats.samples import SAMPLES, energies, expected, states
from tests.formats.test_objects import dimods_energies

MATRIX = np.array([[0, 2, -1], [0.5, 0, 0], [0, 3, 0]])
FIELDS = [1, -2, 0.25]
BIG = 2**53
CONTAINERS = [
    np.array,
    np.ndarray.tolist,
    scipy.sparse.csr_array,
    scipy.sparse.dok_matrix,
    pd.DataFrame,
    lambda matrix: pd.DataFrame(matrix)[[2, 0, 1]],
    lambda matrix: dict(reversed(list(np.ndenumerate(matrix)))),
]


@pytest.mark.parametrize("container", CONTAINERS)
def test_any_container_gives_the_energy_of_the_formula(container):
    bits, q = np.array(states(3)), MATRIX + np.diag(FIELDS)
    assert energies(qubo(container(q), 7)) == [x @ q @ x + 7 for x in bits]
    by_spins = [s @ MATRIX @ s + s @ FIELDS for s in 1 - 2 * bits]
    for h in (FIELDS, dict(enumerate(FIELDS)), pd.Series(FIELDS)[::-1]):
        assert energies(ising(h, container(MATRIX))) == by_spins


def test_labels_of_any_kind_mean_what_they_do_in_dimod():
    h, j = {"z": 0.5, "lone": 1}, {("z", "b"): -1, ("a", "b"): 2, ("b", "a"): 0.25}
    chain = ising(h, j, -3)
    assert chain.space.labels == ("a", "b", "lone", "z")
    assert energies(chain) == dimods_energies(dimod.BQM.from_ising(h, j, -3), chain).tolist()
    assert qubo({((0, 1), "x"): 1, (3, 3): 2}).space.labels == ((0, 1), "x", 3)


def test_a_quadratic_model_of_spins():
    model = dimod.BQM({"a": 1, "b": -2}, {("a", "b"): 3}, 0.5, "SPIN")
    assert energies(load(dimod.QuadraticModel.from_bqm(model))) == energies(load(model))


@pytest.mark.parametrize("number", [int, Decimal, Fraction, np.int64])
def test_no_number_goes_through_a_double(number):
    high, low = number(BIG + 1), number(BIG)
    graph = nx.Graph([(0, 1, {"weight": high}), (1, 2, {"weight": low})])
    assert energies(load(graph), [(1, 0, 0), (0, 0, 1)]) == [-BIG - 1, -BIG]
    assert energies(load([high, low, 0.5, 0])) == [BIG + 1, BIG, 0.5, 0]
    for q in ([[high, 0.5], [0, low]], pd.DataFrame({0: [high, 0], 1: [0.5, low]})):
        assert energies(qubo(q))[1:3] == [BIG + 1, BIG]
    assert energies(ising([high, 0.5], offset=-low))[0] == 1.5


def test_a_float_means_its_shortest_decimal_and_a_fraction_itself():
    assert energies(load([0.1, Fraction(0.1)])) == [Fraction(1, 10), Fraction(0.1)]
    assert energies(loads("0\n0.30000000000000001")) == [0, Fraction("0.30000000000000001")]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ising({}, {}), "no variables"),
        (lambda: ising([1, 1], {(1, 2): 1}), "J names the spin '2'"),
        (lambda: ising({"a": 1}, np.eye(2)), "J has no row for it"),
        (lambda: ising(np.eye(2)), "h has shape"),
        (lambda: ising({0: "1"}), "is not a real number"),
        (lambda: ising({0: Decimal("1e999999999")}), "above 1e100"),
        (lambda: ising([1], offset=None), "is not a real number"),
        (lambda: qubo({0: 1}), "not a pair"),
        (lambda: qubo({(0, 1): [1]}), "is not a real number"),
        (lambda: qubo([[1j, 0], [0, 1]]), "is not a real number"),
        (lambda: qubo([[np.nan, 0], [0, 1]]), "a weight is nan"),
        (lambda: qubo(np.ones((2, 3))), "Q has shape"),
        (lambda: loads([0, 1]), "takes text"),
        (lambda: loads("p cnf 1 1\n2 0"), "2: variable '2' is out of range"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(QasmgenError, match=words):
        call()


def test_labels_that_are_passed_over_get_a_warning():
    with pytest.warns(QasmgenWarning, match="taken in the order listed"):
        load(pd.Series([5, 7], index=[1, 0]))
    with pytest.warns(QasmgenWarning, match="taken in the order listed"):
        load([5, 7], proposal=pd.DataFrame(0.5, index=[1, 0], columns=[1, 0]))


@pytest.mark.parametrize("name", SAMPLES)
def test_text_is_read_as_its_file_is(name):
    chain = pickle.loads(pickle.dumps(loads(SAMPLES[name][0], **SAMPLES[name][1])))
    assert energies(chain) == expected(name, chain)
    assert len(chain.proposal.moves) == len(chain.proposal)


def test_every_keyword_is_a_setting():
    settings = {field.name for field in fields(Settings)}
    for function in (load, loads, ising, qubo):
        parameters = inspect.signature(function).parameters.values()
        keywords = {each.name for each in parameters if each.kind == each.KEYWORD_ONLY}
        assert keywords == settings if function in (load, loads) else keywords < settings


@pytest.mark.parametrize(
    ("statement", "settings", "named"),
    [
        ("beta 2", {"negate": True}, set()),
        ("accept metropolis", {}, {"accept"}),
        ("move flip(s[i]) for i in range(2)", {"lazy": True}, {"moves", "lazy"}),
        ("", {"accept": "glauber", "scan": "random"}, {"accept", "scan"}),
        ("", {"proposal": "quantum"}, {"proposal"}),
    ],
)
def test_what_the_user_or_the_file_named(statement, settings, named):
    assert loads(f"spins s[2]\nenergy s[0]\n{statement}", **settings).origin.named == named


def test_a_systematic_scan_implies_glauber():
    chain = ising(J={(0, 1): -1}, scan="systematic")
    assert (type(chain.proposal), chain.acceptance.name) == (SystematicScan, "glauber")
    with pytest.raises(QasmgenError):
        ising(J={(0, 1): -1}, scan="systematic", accept="metropolis")
