"""An ordinary input is read as its author meant it, and its labels stay as they were written."""

import enum
import io
import warnings

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import qasmgen
from qasmgen.base.errors import QasmgenError, QasmgenWarning
from tests.formats.samples import energy_by_values

WEATHER = "sun,sun,0.9\nsun,rain,0.1\nrain,sun,0.5\nrain,rain,0.5\n"
COUNTS = "From,To,Count\nsun,sun,9\nsun,rain,1\nrain,sun,5\nrain,rain,5\n"
SKIES = ("sun", "rain")


def gap_of(chain):
    return pytest.approx(1 - np.linalg.eigvalsh(chain.discriminant().toarray())[-2])


@pytest.mark.parametrize(
    ("text", "settings", "labels", "gap"),
    [
        ("3 5\n0 1 1\n0 2 0\n1 0 0.5\n1 2 0.5\n2 1 1\n", {"lazy": True}, (0, 1, 2), 0.5),
        (",#1,#2\n#1,0.5,0.5\n#2,0.25,0.75\n", {}, ("#1", "#2"), 0.75),
        ('# note\n;"#a";b\n"#a";0,5;0,5\n#0,1;0,9\nb;0,25;0,75\n', {}, ("#a", "b"), 0.75),
        ("#1 #2\n#1 0.5 0.5\n#2 0.25 0.75\n", {}, ("#1", "#2"), 0.75),
        ("#0.9,0.1\n0.5,0.5\n#2 is old\n0.25,0.75\n", {}, (0, 1), 0.75),
        (",00,01\n00,0.5,0.5\n01,0.25,0.75\n", {}, ("00", "01"), 0.75),
        ("From,To,Prob\n" + WEATHER, {}, SKIES, 0.6),
        ("from_state;to_state;p\n" + WEATHER.replace(",", ";").replace(".", ","), {}, SKIES, 0.6),
        ("Today,Tomorrow,Share\n" + WEATHER, {"format": "matrix"}, SKIES, 0.6),
        (WEATHER, {"format": "matrix"}, SKIES, 0.6),
        ("From,To,Prob,Note\n" + WEATHER.replace("\n", ",x\n", 2) + "Total,,2\n", {}, SKIES, 0.6),
        (COUNTS, {"normalize": "rows"}, SKIES, 0.6),
        ("2 4\n0 0.5:0 0.5:1\n1 0.25:0 0.75:1\n", {}, (0, 1), 0.75),
        ("2 4\n0 5E-1:0:go 0.5:1:go\n1 0.25:0 0.75:1\n", {}, (0, 1), 0.75),
    ],
)
def test_a_chain_in_an_ordinary_form(read, text, settings, labels, gap):
    chain = read(text, **settings)
    assert (chain.variables, gap_of(chain)) == (labels, gap)


@pytest.mark.parametrize(
    ("text", "normalize"),
    [("From,To,Prob\n" + WEATHER, None), ("a,b,c\n" + WEATHER, None), (COUNTS, "rows")],
)
def test_a_data_frame_in_long_form(text, normalize):
    chain = qasmgen.load(pd.read_csv(io.StringIO(text)), normalize=normalize)
    assert (chain.variables, gap_of(chain)) == (SKIES, 0.6)


def test_dimods_binary_file_is_named_and_its_hint_works(refusal):
    model = dimod.BQM({"a": 1}, {}, 0, "SPIN")
    with model.to_file() as file:
        assert "dimod.serialization.fileview.load" in refusal(file.read()).hint
        file.seek(0)
        assert qasmgen.load(dimod.serialization.fileview.load(file)).variables == ("a",)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_graph_that_holds_a_model(vartype):
    model = dimod.BQM({"a": 1, "b": 2}, {("a", "b"): -4}, 0.5, vartype)
    graph = dimod.to_networkx_graph(model)
    found = energy_by_values(qasmgen.load(graph))
    assert found == {(a, b): model.energy({"a": a, "b": b}) for a, b in found}
    with pytest.raises(QasmgenError, match=r"attribute 'bias'.*\n.*graph.vartype"):
        qasmgen.load(nx.Graph(graph))


def test_an_attribute_that_is_not_read_is_named():
    graph = nx.Graph([(0, 1, {"J": -1})])
    with pytest.warns(QasmgenWarning, match="'J' of the edges is ignored"):
        qasmgen.load(graph)
    graph = nx.path_graph(2)
    graph.nodes[0]["h"] = 0.5
    with pytest.warns(QasmgenWarning, match="'h' of the nodes is ignored"):
        qasmgen.load(graph, format="ising")


@pytest.mark.parametrize(
    "graph", [nx.path_graph(3), "a b\nb d\n", "3 2\n1 2 1\n2 3 1\n", "1 2 1\n2 3 1\n"]
)
def test_a_graph_as_an_ising_model_or_to_be_coloured(graph):
    load = qasmgen.loads if isinstance(graph, str) else qasmgen.load
    spins = energy_by_values(load(graph, format="ising"))
    colours = energy_by_values(load(graph, colors=3))
    assert (len(spins), len(colours)) == (8, 27)
    assert all(energy == a * b + b * c for (a, b, c), energy in spins.items())
    assert all(energy == (a == b) + (b == c) for (a, b, c), energy in colours.items())


def test_labels_with_leading_zeros_stay_apart(read):
    assert read("00 01 1\n01 11 -1\n11 10 2\n10 10 1\n").variables == ("00", "01", "10", "11")
    with pytest.warns(QasmgenWarning, match="'0' and '00' look alike"):
        assert read("0 00\n0 1\n", format="maxcut").variables == ("0", "00", "1")


@pytest.mark.slow
def test_every_result_has_the_users_own_labels():
    red = enum.Enum("Colour", "red").red
    labels = ((0, 1), "01", 0.5, red, frozenset("a"))
    chain = qasmgen.ising(dict.fromkeys(labels, 0.3))
    program = qasmgen.compile(chain, emit="sample")
    assert chain.variables == tuple(qasmgen.analyze(chain, marginals=True).marginals) == labels
    for state in ([1, 1, 1, 1, 1], dict.fromkeys(labels, 1)):
        assert qasmgen.analyze(chain, state=state).energy == 1.5
    decoded = qasmgen.decode(program, {"00000": 1}, order="qiskit")
    assert decoded.samples[0]["values"] == dict.fromkeys(labels, 1)


@pytest.mark.parametrize(("label", "marked"), [("01", ["01"]), ("0.5", [0.5]), ("#1", "#1")])
@pytest.mark.slow
def test_a_state_is_marked_by_its_label(read, label, marked):
    warnings.simplefilter("ignore", QasmgenWarning)
    chain = read(f",{label},10\n{label},0.5,0.5\n10,0.25,0.75\n")
    found = qasmgen.run(qasmgen.compile(chain, emit="search", marked=marked)).distribution
    assert max(found, key=found.get) == "0"
