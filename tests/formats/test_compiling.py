"""What is read also compiles and verifies, with default options."""

import warnings

import pytest

import qasmgen
from qasmgen.base.errors import QasmgenWarning
from tests.formats.samples import CSV, SAMPLES

NO_MODELS = (".csv", ".evid", ".MAR", ".PR")
NEEDS = {
    "myciel3.col": {"colors": 4},
    "queen5_5.col": {"colors": 5},
    "bqp50.txt": {"instance": 1},
}


@pytest.mark.parametrize("name", [*SAMPLES, "matrix"])
@pytest.mark.slow
def test_each_format(read, name):
    text, settings, _ = SAMPLES.get(name, (CSV, {}, None))
    assert qasmgen.verify(qasmgen.compile(read(text, **settings)), seconds=1).ok


@pytest.mark.slow
def test_every_public_instance_loads(corpus):
    warnings.simplefilter("ignore", QasmgenWarning)
    paths = [path for path in corpus.glob("*/*") if path.suffix not in NO_MODELS]
    titles = {
        qasmgen.load(path, **NEEDS.get(path.name, {})).origin.reading.partition(",")[0]
        for path in paths
    }
    assert titles == {
        *("CNF", "weighted CNF", "Max-Cut", "Ising", "colouring", "matrix"),
        *("QUBO", "Biq Mac QUBO", "OR-Library QUBO", "dimod COO", "dimod BQM"),
        *("Bayesian network", "Markov network", "LP"),
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cnf/quinn.cnf", "maxcut/t2g10_5555"])
def test_a_public_instance_verifies(corpus, name):
    assert qasmgen.verify(qasmgen.compile(qasmgen.load(corpus / name)), seconds=1).ok
