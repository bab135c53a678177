"""An explicit chain as JSON: its states' labels, and the transitions that can happen."""

import numpy as np

from qasmgen.analysis.ergodicity import class_count
from qasmgen.model.chain import MatrixChain, Origin
from qasmgen.model.matrices import couplings, departures, stationary_amplitudes
from qasmgen.model.space import plain_label
from qasmgen.output.manifest.fields import TOLERANCE, Field, Json
from qasmgen.output.manifest.space import labels_from_json, labels_to_json


def matrix_to_json(chain: MatrixChain) -> Json:
    entries = chain.transitions.tocoo(copy=True)
    entries.sum_duplicates()
    order = np.lexsort((entries.row, entries.col))
    order = order[entries.data[order] != 0]
    return {
        "reading": chain.origin.reading,
        "states": list(map(plain_label, chain.state_labels)),
        **labels_to_json(chain.state_labels),
        "from": entries.col[order].tolist(),
        "to": entries.row[order].tolist(),
        "chances": entries.data[order].tolist(),
    }


def matrix_from_json(model: Field) -> MatrixChain:
    from scipy.sparse import csc_array

    labels = labels_from_json(model["states"], model)
    size = len(labels)
    model["states"].require(size, "not be empty")
    chances = model["chances"].chances()
    sources = model["from"].indices(size, len(chances))
    targets = model["to"].indices(size, len(chances))
    distinct = np.unique(sources * size + targets)
    model.require(len(distinct) == len(chances), "list each transition once")
    transitions = csc_array((chances, (targets, sources)), shape=(size, size))
    is_stochastic = chances.all() and np.abs(transitions.sum(axis=0) - 1).max() < 1e-9
    model["chances"].require(is_stochastic, "be above 0, and sum to 1 from each state")
    chain = MatrixChain(transitions, labels, Origin(reading=model["reading"].text()))
    model.require(_has_a_walk(chain), "be irreducible and reversible")
    return chain


def _has_a_walk(chain: MatrixChain) -> bool:
    leaving = departures(chain)
    if couplings(leaving.sign()).nnz < leaving.nnz or class_count(leaving) > 1:
        return False
    flows = leaving * (stationary_amplitudes(chain) ** 2)[:, None]
    return bool(abs(flows - flows.T).max() <= TOLERANCE)
