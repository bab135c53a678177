"""Converts samples to dimod's `SampleSet`."""

from numbers import Integral
from typing import Any

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.base.extras import require
from qasmgen.judge.execution.states import StateOutcomes
from qasmgen.model.space import SPIN


def sampleset_of(outcomes: StateOutcomes) -> Any:
    dimod = require("dimod", extra="dimod", purpose="to_sampleset")
    if not outcomes.shots:
        raise QasmgenError("a SampleSet holds shots, and none were drawn", hint="add --shots N")
    places, domains = outcomes.likeliest, outcomes.domains
    places = places[outcomes.counts[places] > 0]
    table, named = outcomes.chain.space.numbers(outcomes.codes[places]), {}
    for column, (label, domain) in zip(table.T, domains.items(), strict=True):
        if all(isinstance(value, Integral) for value in domain):
            column[:] = np.array(domain)[column]
        else:
            named[label] = list(domain)
    kinds = {frozenset(range(len(d)) if label in named else d) for label, d in domains.items()}
    vartype = "SPIN" if kinds == {frozenset(SPIN)} else "INTEGER"
    if kinds == {frozenset((0, 1))}:
        vartype = "BINARY"
    return dimod.SampleSet.from_samples(
        (table, list(domains)),
        vartype,
        energy=list(map(float, outcomes.energies(places))) or np.full(len(places), np.nan),
        num_occurrences=outcomes.counts[places],
        info={"shots": outcomes.shots, "success": outcomes.success, "values": named},
        sort_labels=False,
    )
