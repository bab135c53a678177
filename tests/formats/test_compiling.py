"""What is read also compiles and verifies, with default options."""

import warnings

import pytest

import qasmgen
from qasmgen.base.errors import QasmgenWarning
from tests.formats.samples import CSV, SAMPLES

NEEDS = {
    "myciel3.col": {"colors": 4},
    "queen5_5.col": {"colors": 5},
    "bqp50.txt": {"instance": 1},
}


@pytest.mark.parametrize("name", [*SAMPLES, "matrix"])
def test_each_format(read, name):
    text, settings, _ = SAMPLES.get(name, (CSV, {}, None))
    assert qasmgen.verify(qasmgen.compile(read(text, **settings)), seconds=1).ok


def test_every_public_instance_loads(corpus):
    warnings.simplefilter("ignore", QasmgenWarning)
    paths = [path for path in corpus.glob("*/*") if path.suffix != ".csv"]
    titles = {
        qasmgen.load(path, **NEEDS.get(path.name, {})).origin.reading.partition(",")[0]
        for path in paths
    }
    assert titles == {
        *("CNF", "weighted CNF", "Max-Cut", "Ising", "colouring", "matrix"),
        *("QUBO", "Biq Mac QUBO", "OR-Library QUBO", "dimod COO", "dimod BQM"),
    }


@pytest.mark.parametrize("name", ["cnf/quinn.cnf", "maxcut/t2g10_5555", "qubo/bqp50_1.qubo"])
def test_a_public_instance_verifies(corpus, name):
    assert qasmgen.verify(qasmgen.compile(qasmgen.load(corpus / name)), seconds=1).ok
