"""An explicit chain as JSON: its states' labels, and the transitions that can happen."""

import numpy as np

from qasmgen.chains.chain import MatrixChain, Origin
from qasmgen.storage.fields import Field, Json


def matrix_to_json(chain: MatrixChain) -> Json:
    entries = chain.transitions.tocoo()
    order = np.lexsort((entries.row, entries.col))
    order = order[entries.data[order] != 0]
    return {
        "reading": chain.origin.reading,
        "states": list(chain.state_labels),
        "from": entries.col[order].tolist(),
        "to": entries.row[order].tolist(),
        "chances": entries.data[order].tolist(),
    }


def matrix_from_json(model: Field) -> MatrixChain:
    from scipy.sparse import csc_array

    labels = model["states"].labels()
    size = len(labels)
    model["states"].require(size, "not be empty")
    chances = model["chances"].chances()
    sources = model["from"].indices(size, len(chances))
    targets = model["to"].indices(size, len(chances))
    transitions = csc_array((chances, (targets, sources)), shape=(size, size))
    model.require(transitions.nnz == len(chances), "list each transition once")
    is_stochastic = chances.all() and np.abs(transitions.sum(axis=0) - 1).max() < 1e-9
    model["chances"].require(is_stochastic, "be above 0, and sum to 1 from each state")
    return MatrixChain(transitions, labels, Origin(reading=model["reading"].text()))
