"""Bayesian networks, Markov networks and evidence, against products of their tables."""

import gzip
import itertools
import math

import numpy as np
import pytest

import qasmgen
from qasmgen.base.errors import QasmgenError
from tests.formats.samples import NETWORKS, energy_by_values

BIF, UAI = NETWORKS["bif"], NETWORKS["uai"]
JOINT = {(0, 0): 0.02, (0, 2): 0.18, (1, 0): 0.4, (1, 1): 0.2, (1, 2): 0.2}
A, B = ("yes", "no"), ("<7.5", "12+", "Asy/Patch")
NAMED = {(A[a], B[b]): chance for (a, b), chance in JOINT.items()}
ROWS = " (no) 0.5, 0.25, 2.5e-01;\n (yes) 0.1, 0.0, 0.9;\n"


def weights(chain):
    return pytest.approx({x: math.exp(-e) for x, e in energy_by_values(chain).items()}, rel=1e-10)


@pytest.mark.parametrize(
    "text",
    [
        BIF,
        BIF.replace(ROWS, "table 0.1 0.5 0 0.25 0.9 0.25;"),
        BIF.replace(" (no)", "default"),
        BIF.replace(ROWS, "(no) 0.5000001, 0.25000005, 0.25000005; (yes) 10%, 0, 90%;"),
        "// remark {\n" + BIF.replace("};", '}; property "x = (1; 2)";').replace("\n", "/* } */\n"),
        BIF.replace("( b | a )", '( "b" "a" )').replace("yes, no", '"yes" "no"'),
        BIF.replace("variable", "VARIABLE").replace("\n", "\r\n"),
        gzip.compress(BIF.encode("utf-16")),
    ],
)
def test_the_forms_of_bif(read, text):
    chain = read(text)
    assert chain.variables == ("a", "b")
    assert weights(chain) == NAMED


def test_uai_runs_the_last_variable_fastest(read):
    assert weights(read(UAI)) == JOINT
    assert weights(read(UAI.replace("\n", " ") + "\r\n")) == JOINT
    markov = "MARKOV 3 2 1 2  2  3 2 1 0  0  4 1 0 3 4  1 5"
    assert weights(read(markov)) == {(0, 0, 0): 5, (0, 0, 1): 15, (1, 0, 1): 20}


@pytest.mark.parametrize(
    ("text", "old", "new", "words", "line"),
    [
        (BIF, "0.2, 0.8", "0.2, 0.7", "sum to 0.9", 4),
        (BIF, "0.2, 0.8", "0,2, 0,8", "4 numbers", 4),
        (BIF, "0.2, 0.8", "-0.2, 1.2", "other than a probability", 4),
        (BIF, "(no)", "(No)", "did you mean no?", 6),
        (BIF, "(no)", "(yes)", "given twice", 7),
        (BIF, " (yes) 0.1, 0.0, 0.9;\n", "", "lacks the row (yes)", 6),
        (BIF, "b | a", "b | c", "'c' is not declared", 5),
        (BIF, "[ 3 ]", "[ 4 ]", "should have 4", 3),
        (BIF, "discrete [ 2 ] { yes, no }", "continuous", "'a' is continuous", 2),
        (BIF, "9;\n}", "", "whole block", 5),
        (BIF, "( a ) { table", "( a | b ) { default", "cycle", None),
        (BIF, "probability ( a ) { table 0.2, 0.8; }", "", "'a' has no table", None),
        (UAI, "0.25 0.25", "0.25", "ends before the entries of table 1", 13),
        (UAI, "0.25 0.25", "0.25 0.25 7", "follows the last table", 13),
        (UAI, "0.2 0.8", "0.2 -0.8", "'-0.8'", 9),
        (UAI, "2 0 1", "2 0 2", "from 0 to 1", 6),
        (UAI, "\n6\n", "\n5\n", "needs 6", 11),
        (UAI, "0.2 0.8", "0 0", "no state meets", None),
    ],
)
def test_a_faulty_network(refusal, text, old, new, words, line):
    error = refusal(text.replace(old, new))
    assert words in str(error)
    assert error.line == line


def test_evidence_in_every_form(read, saved):
    wanted = {("yes",): 0.18, ("no",): 0.2}
    for given in ({"b": "Asy/Patch"}, "b=Asy/Patch", ' b == "Asy/Patch" ,'):
        assert weights(chain := read(BIF, given=given)) == wanted
        assert chain.variables == ("a",)
    for text in ("1 1 2", "1\r\n1\r\n1 2\r\n", "1\n 1\n 2", "# seen\nb = Asy/Patch\n"):
        assert weights(read(BIF, evidence=saved(text, "e.evid"))) == wanted
    for nothing in ("0", "1\n0\n"):
        assert weights(read(BIF, evidence=saved(nothing, "e.evid"))) == NAMED


def test_any_model_takes_given_values(read):
    chain = qasmgen.ising({(0, 1): 1, "z": 2}, {((0, 1), "z"): 4}, given="(0,1)=-")
    assert energy_by_values(chain) == {(1,): -3, (-1,): 1}
    assert energy_by_values(read("p cnf 2 1\n1 2 0\n", given={1: False})) == {(0,): 1, (1,): 0}
    grid = read("ints c[2, 1] mod 3\nenergy c[0, 0] * c[1, 0]", given="c[1,0]=2")
    assert energy_by_values(grid) == {(0,): 0, (1,): 2, (2,): 4}
    assert set(energy_by_values(read("permutation p[3]", given="p[1]=0"))) == {(1, 2), (2, 1)}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("B=12+", "did you mean b?"),
        ("a=Yes", "did you mean yes?"),
        ("a=1", "the values are yes, no"),
        ("a", "pairs such as"),
        ("a=yes,a=no", "each name once"),
        ("a=yes,b=<7.5", "every variable is given"),
        ("a=yes,b=12+", "impossible"),
    ],
)
def test_faulty_given_values(read, given, words):
    with pytest.raises(QasmgenError) as caught:
        read(BIF, given=given)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [("2 1 2", "announces 2"), ("1 1 3", "no variable 1 with"), ("2\n1 0 0\n1 1 0", "one case")],
)
def test_a_faulty_evidence_file_is_named(refusal, saved, text, words):
    error = refusal(UAI, evidence=(path := saved(text, "e.evid")))
    assert (error.path, words in str(error)) == (str(path), True)


def test_impossible_evidence_is_seen_in_a_wide_model(refusal):
    text = "bits x[200]\nrequire x[i] <= x[i + 1] for i in range(199)"
    assert "impossible" in refusal(text, given="x[0]=1,x[199]=0").cause


@pytest.mark.slow
def test_pgmpys_models():
    pytest.importorskip("pgmpy")
    from pgmpy.factors.discrete import DiscreteFactor, TabularCPD
    from pgmpy.models import DiscreteBayesianNetwork, DiscreteMarkovNetwork

    a, names = ("a", 1), {("a", 1): list(A), "b": list(B)}
    table = [[0.1, 0.5], [0, 0.25], [0.9, 0.25]]
    network = DiscreteBayesianNetwork([(a, "b")])
    network.add_cpds(TabularCPD("b", 3, table, [a], [2], names))
    with pytest.raises(QasmgenError, match="has no table"):
        qasmgen.load(network)
    network.add_cpds(TabularCPD(a, 2, [[0.8], [0.2]], state_names={a: ["no", "yes"]}))
    assert (chain := qasmgen.load(network)).variables == (a, "b")
    assert weights(chain) == NAMED
    field = DiscreteMarkovNetwork([("u", "v")])
    field.add_factors(DiscreteFactor(["v", "u"], [2, 2], [1, 2, 0, 4]))
    assert weights(qasmgen.load(field)) == {(0, 0): 1, (1, 0): 2, (1, 1): 4}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_a_public_network_is_read_as_pgmpy_reads_it(corpus):
    path = corpus / "bif/child.bif"
    network = pytest.importorskip("pgmpy.readwrite").BIFReader(str(path)).get_model()
    chain = qasmgen.load(path)
    codes = chain.space.random_states(20, np.random.default_rng(0))
    for state in map(chain.space.assignment, codes):
        chances = [c.get_value(**{v: state[v] for v in c.variables}) for c in network.get_cpds()]
        energy = qasmgen.analyze(chain, state=state).energy
        assert energy == pytest.approx(-np.log(chances).sum(), abs=1e-5)


def test_asia_given_an_xray_and_dyspnoea(corpus):
    chain = qasmgen.load(corpus / "bif/asia.bif", given="xray=yes,dysp=yes")
    found = weights(chain).expected
    lung = [state[chain.variables.index("lung")] == "yes" for state in found]
    assert math.log(total := sum(found.values())) == pytest.approx(-2.649733, abs=1e-6)
    assert sum(itertools.compress(found.values(), lung)) / total == pytest.approx(0.621253, 1e-5)
