"""A file is read as what it is. Where two readings fit, a message names both, and each works."""

import io
import re
import warnings
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import qasmgen
from qasmgen.base.errors import QasmgenError, QasmgenWarning
from tests.formats.samples import energies, npy, states

COUNTS = np.array([[8, 2, 0], [3, 5, 2], [0, 1, 9]])
TWO_STATES = [[0.5, 0.5], [0.25, 0.75]]
FROM_0 = "0 0 0.5\n0 1 0.5\n1 0 0.25\n1 1 0.75\n"
FROM_1 = "1 1 0.5\n1 2 0.5\n2 1 0.25\n2 2 0.75\n"
UPPER = np.array([[-1, 2, 0], [0, -1, 2], [0, 0, -1]])


def lines(text):
    return text.replace(" / ", "\n") + "\n"


def rows_of(chain):
    return chain.transitions.toarray().T.tolist()


def written(write, array, **options):
    stream = io.BytesIO()
    write(stream, array, **options)
    return stream.getvalue()


def cuts(graph, labels):
    sides = (
        [v for v, bit in zip(labels, bits, strict=True) if bit] for bits in states(len(labels))
    )
    return [-nx.cut_size(graph, side, weight="weight") for side in sides]


@pytest.mark.parametrize("text", [lines("8 2 0 / 3 5 2 / 0 1 9"), written(np.savetxt, COUNTS)])
def test_counts_that_look_like_couplings(read, refusal, text):
    with pytest.warns(QasmgenWarning, match="--format ising.*--format matrix"):
        read(text, "counts.txt")
    assert "--normalize rows" in refusal(text, "counts.txt", format="matrix").hint
    assert rows_of(read(text, "counts.txt", normalize="rows")) == (COUNTS / 10).tolist()


def test_counts_by_columns(read):
    text = written(np.savetxt, COUNTS.T, fmt="%d", delimiter=",")
    assert rows_of(read(text, normalize="columns")) == (COUNTS / 10).tolist()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("b.qubo", "3 2 / 1 2 1 / 2 3 -2"),
        ("input", "1 2 3 / 0 4 5 / 0 0 -6"),
        ("input", "2 4 / " + FROM_1.strip()),
        ("input", FROM_0.strip()),
        ("input", "0 1 / 1 2 / 2 0"),
        ("input", "a b 1 / b d 2"),
        ("g.edgelist", "0 1 2.0 / 1 2 1.0"),
        ("unmarked.qubo", "0 1 2 / 1 2 3"),
        ("input", "-1,2,0 / 0,-1,2 / 0,0,-1"),
        ("input", "1 2 3 0 / -3 1 0"),
    ],
)
def test_every_format_that_a_message_names_takes_the_file(read, name, text):
    with pytest.raises((QasmgenWarning, QasmgenError)) as caught:
        read(lines(text), name)
    named = re.findall(r"--format (\w+)", str(caught.value))
    warnings.simplefilter("ignore", QasmgenWarning)
    assert len({read(lines(text), name, format=each).origin.reading for each in named}) == len(
        named
    )
    assert named


@pytest.mark.parametrize("text", ["0 1 1 / 1 2 1 / 0 2 1", "1 2 1 / 2 3 1 / 3 1 1"])
def test_a_plain_triangle_needs_no_warning(read, text):
    assert min(energies(read(lines(text)))) == -1


@pytest.mark.parametrize(
    ("name", "text", "values"),
    [
        ("a.qs", "# ObjectiveOffset 4 / 2 3 / 1 1 -3 / 1 2 2.5 / 2 2 -1", [4, 1, 3, 5]),
        ("b.qs", "3 2 / 1 2 1 / 2 3 -2", [0, 0, 0, 2, 0, 0, -4, -2]),
        ("both", "2 4 / 1 1 1 / 1 2 -3 / 2 1 -3 / 2 2 1", [0, 1, 1, -4]),
        ("negative", "h 1 2 0 / -1 1 0 / 2 -2 0", [3, 0, 1, 2]),
        ("fenced", "```cnf / p cnf 1 1 / 1 0 / ```", [1, 0]),
        ("listed", "[0.5, 2, / -1, 3]", [0.5, 2, -1, 3]),
    ],
)
def test_energies(read, name, text, values):
    assert energies(read(lines(text), name)) == values


def test_triangles_that_differ_each_count_once(read):
    with pytest.warns(QasmgenWarning, match="lines 3 and 4 give"):
        assert energies(read(lines("2 3 / 1 1 1 / 1 2 -3 / 2 1 5"))) == [0, 1, 0, 3]


def test_an_offset_is_not_dropped_in_silence(read):
    with pytest.warns(QasmgenWarning, match="--format qs"):
        read(lines("# ObjectiveOffset 4 / 1 1 / 1 1 -3"), format="biqmac")


def test_soft_weights_that_outweigh_top(read):
    with pytest.warns(QasmgenWarning, match="outweighs the top weight 4.* to 7"):
        assert energies(read(lines("p wcnf 1 3 4 / 4 1 0 / 3 -1 0 / 3 -1 0"))) == [4, 6]
    assert energies(read(lines("p wcnf 1 3 7 / 7 1 0 / 3 -1 0 / 3 -1 0"))) == [7, 6]


def test_the_values_of_vertices_are_passed_over(read):
    with pytest.warns(QasmgenWarning, match="2 lines 'n ID VALUE' ignored"):
        chain = read(lines("p edge 2 1 / n 1 5 / n 2 7 / e 1 2"), colors=2)
    assert energies(chain) == [1, 0, 0, 1]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.tra", "2 4\n" + FROM_0),
        ("p.tra", "2 4\n" + FROM_1),
        ("p.tra", FROM_0),
        ("p.tra", "2 4\n" + FROM_0.replace("\n", " step\n")),
        ("input", "2 4\n" + FROM_0),
        ("input", "dtmc\n" + FROM_0.replace("0.25", "1/4")),
        ("input", "# Transitions (DTMC)\n2 4\n" + FROM_0),
        ("input", "STATES 2\nTRANSITIONS 4\n" + FROM_1),
    ],
)
def test_transitions_from_a_model_checker(read, name, text):
    assert rows_of(read(text, name)) == TWO_STATES


@pytest.mark.parametrize("first", ["2 2", "ctmc", "# Transitions (CTMC)\n2 2"])
def test_rates_are_refused_as_rates(read, refusal, first):
    text = first + "\n0 1 3\n1 0 3\n"
    assert "rates of a continuous-time chain" in refusal(text, "p.tra").cause
    assert rows_of(read(text, "p.tra", normalize="rows", lazy=True)) == [[0.5, 0.5]] * 2


@pytest.mark.parametrize("first", ["2 2 2", "mdp"])
def test_choices_are_refused(refusal, first):
    assert "MDP" in refusal(first + "\n0 0 1 1\n1 0 0 1\n", "p.tra").cause


@pytest.mark.parametrize(
    "labels", [[0, 1, 2, 3], [7, 10, 9, -2], "cdab", [(0, 0), (0, 1), (1, 0), (1, 1)]]
)
@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_weighted_edgelist])
def test_edge_lists_as_networkx_writes_them(read, labels, write):
    a, b, c, d = labels
    graph = nx.Graph([(a, b, {"weight": 2}), (b, c), (c, d, {"weight": np.float64(-0.5)})])
    graph.add_edge(d, a, weight=3, colour="red")
    stream = io.BytesIO()
    write(graph, stream)
    chain = read(stream.getvalue(), format="maxcut")
    assert list(map(str, chain.space.labels)) == list(map(str, sorted(labels)))
    assert energies(chain) == cuts(graph, sorted(labels))


@pytest.mark.parametrize(
    "text",
    [
        "4 4 / 1 2 / 2 3 / 3 4 / 4 1",
        "1 2 / 2 3 / 3 4 / 4 1",
        "0 1 {} / 1 2 {} / 2 3 {'weight': 1} / 3 0 {}",
    ],
)
@pytest.mark.parametrize("chosen", [None, "maxcut"])
def test_edges_with_no_weights(read, text, chosen):
    assert energies(read(lines(text), format=chosen)) == cuts(nx.cycle_graph(4), range(4))


def test_edges_from_a_spreadsheet(read):
    chain = read(lines('source,target,weight / "New York",Cork,2 / Cork,Oslo,0.1'), format="maxcut")
    assert chain.space.labels == ("Cork", "New York", "Oslo")
    assert min(energies(chain)) == -Fraction("2.1")


@pytest.mark.parametrize(
    "text",
    [
        "Roads / weight;note;target;source / 2,5;new;b;a / -1;;cy;b",
        'u,v,w / "a","b","2.5" / b,cy,-1',
        "a\tb\t2.5 / b\tcy\t-1",
        "c two roads, one new / a b 2.5 / cy b -1",
    ],
)
def test_edges_as_people_list_them(read, text):
    graph = nx.Graph([("a", "b", {"weight": 2.5}), ("b", "cy", {"weight": -1})])
    assert energies(read(lines(text), format="maxcut")) == cuts(graph, ["a", "b", "cy"])


@pytest.mark.parametrize(
    "text",
    [
        "a,b,2\nb,d,\nd,a,1\n",
        "a b 2\ncy b (1)\n",
        "a b 2\nb d",
        "a b 2\nb 0.5\n",
        "a b {}\nb d {'weight': Fraction(1, 3)}\n",
    ],
)
def test_a_damaged_edge_is_named(refusal, text):
    assert refusal(text, format="maxcut").line == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [("3 2 / 1 2 / 1 3", "read as the header"), ("4 5 / 1 2 / 2 3 / 3 4", "read as an edge")],
)
def test_a_first_line_that_may_be_a_header(read, text, words):
    with pytest.warns(QasmgenWarning, match=words):
        read(lines(text), format="maxcut")


@pytest.mark.parametrize(
    ("text", "words"), [("ann bob / Ann cy", "look alike"), ("1 2 / 2 3 / 3 l", "most labels")]
)
def test_a_label_that_may_be_a_slip(read, text, words):
    with pytest.warns(QasmgenWarning, match=words):
        assert len(read(lines(text), format="maxcut").space.labels) == 4


def test_numbered_energies_are_no_edges(refusal):
    assert "2 cells" in refusal(lines("0 5 / 1 3 / 2 7 / 3 1")).cause


@pytest.mark.parametrize(
    "content",
    [
        lines("-1,2,0 / 0,-1,2 / 0,0,-1"),
        lines("-1 2 0 / 0 -1 2 / 0 0 -1"),
        lines("0,1,2 / -1,2,0 / 0,-1,2 / 0,0,-1"),
        lines(",z,y,x / x,0,2,-1 / y,2,-1,0 / z,-1,0,0"),
        str(UPPER),
        npy(UPPER),
        written(scipy.io.mmwrite, scipy.sparse.coo_array(UPPER)),
    ],
)
def test_a_dense_matrix_of_coefficients(read, content):
    bits = np.array(states(3))
    assert energies(read(content, format="qubo")) == [x @ UPPER @ x for x in bits]
    couplings = np.triu(UPPER, 1)
    by_spins = [s @ couplings @ s + UPPER.diagonal() @ s for s in 1 - 2 * bits]
    assert energies(read(content, format="ising")) == by_spins
    assert min(by_spins) == -5


def test_dense_coefficients_are_exact(read):
    chain = read(lines("9007199254740993,1/3 / 0,0.30000000000000001"), "q.qubo")
    first, second = 9007199254740993, Fraction("0.30000000000000001")
    assert energies(chain) == [0, first, second, first + second + Fraction(1, 3)]


@pytest.mark.parametrize("gap", [" ", ","])
def test_three_couplings_stay_a_list(read, gap):
    text = lines("0 1 2 / 1 2 -1 / 0 2 3").replace(" ", gap)
    spins = 1 - 2 * np.array(states(3))
    assert energies(read(text, format="ising")) == [
        2 * a * b - b * c + 3 * a * c for a, b, c in spins
    ]
    assert energies(read(text, format="qubo"))[0b111] == 4


def test_symmetric_couplings_count_twice_with_a_warning(read):
    with pytest.warns(QasmgenWarning, match="each pair counts twice"):
        assert energies(read(lines("0,1 / 1,0"), format="ising")) == [2, -2, -2, 2]


@pytest.mark.parametrize("options", [{}, {"format": "maxcut"}])
@pytest.mark.parametrize("edges", ["0 1 1\n1 2 1\n2 3 1\n3 0 1", "0 1\n1 2\n2 3\n3 0"])
def test_edges_under_a_header_may_count_from_zero(edges, options):
    chain = qasmgen.loads(f"4 4\n{edges}\n", **options)
    assert list(chain.space.labels) == [0, 1, 2, 3]
    assert qasmgen.analyze(chain).ground_energy == -4
