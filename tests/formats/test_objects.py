"""Models that come from Python."""

import json
from fractions import Fraction

import dimod
import networkx as nx
import numpy as np
import pytest
from dimod.serialization import coo

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.loading import load
from tests.formats.samples import energies, states


def dimods_energies(model, chain):
    bits = np.array(states(chain.space.width))
    values = 1 - 2 * bits if model.vartype is dimod.SPIN else bits
    return model.energies((values, list(chain.space.labels)))


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_dimod_model_and_its_files(read, vartype):
    model = dimod.generators.gnp_random_bqm([9, 2, 30, 4, 0], 0.8, vartype, random_state=1)
    for chain in (load(model), read(json.dumps(model.to_serializable()))):
        assert np.allclose(np.array(energies(chain), float), dimods_energies(model, chain))
    model.offset = 0
    chain = read(coo.dumps(model, vartype_header=True))
    assert np.allclose(np.array(energies(chain), float), dimods_energies(model, chain), atol=1e-5)


def test_labels_of_any_kind():
    model = dimod.BQM({"pi": 1, ("a", 1): 2, 3: 4}, {}, 0, "BINARY")
    assert load(model).space.labels == ("pi", ("a", 1), 3)


def test_a_graph_is_max_cut():
    graph = nx.MultiGraph([(2, 0, {"weight": 0.1}), (1, 2), (1, 2), (1, 1)])
    graph.add_edge(0, 1, weight=np.int8(-3))
    graph.add_node(3)
    chain = load(graph)
    assert chain.space.labels == (0, 1, 2, 3)
    cuts = [Fraction(a ^ c, 10) + 2 * (b ^ c) - 3 * (a ^ b) for a, b, c, _ in states(4)]
    assert energies(chain, states(4)) == [-cut for cut in cuts]


@pytest.mark.parametrize(
    "values",
    [
        [3, 1, 4, 1],
        np.array([0.5, 2.0**-40], dtype=np.float32),
        np.array([-128, 127], dtype=np.int8),
        np.array([2**64 - 1, 0], dtype=np.uint64),
        np.array([True, False]),
    ],
)
def test_a_vector_is_a_table_of_energies(values):
    assert energies(load(values)) == [Fraction(value) for value in np.asarray(values).tolist()]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (None, "NoneType is not something"),
        (3, "int is not something"),
        ({"a": 1}, "dict is not something"),
        ([[1, 2], [3]], "list is not something"),
        ([], "shape"),
        ([1, float("nan")], "nan"),
        (nx.Graph(), "no variables"),
        (nx.DiGraph([(0, 1)]), "undirected"),
        (nx.Graph([(0, 1, {"weight": "heavy"})]), "'heavy' is not a real number"),
        (dimod.BQM("SPIN"), "no variables"),
        (dimod.Integer("n"), "not all spins or all bits"),
    ],
)
def test_refusals(source, words):
    with pytest.raises(QasmgenError, match=words):
        load(source)


def test_a_format_that_the_object_is_not():
    with pytest.raises(QasmgenError, match="cannot be read as cnf"):
        load(nx.path_graph(2), format="cnf")
