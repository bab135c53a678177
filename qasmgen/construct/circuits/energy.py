"""Circuits that evaluate an energy term by term, into a register or as a phase."""

import math
from collections.abc import Iterator

import numpy as np

from qasmgen.base.arrays import Exact, Ints, unpack
from qasmgen.construct.circuits.arithmetic import add_constants, signed_digits
from qasmgen.construct.circuits.conjunction import conjunctions
from qasmgen.construct.circuits.increment import carries_wanted, increment_toffolis
from qasmgen.ir import gates
from qasmgen.ir.gates import NO_QUBIT, Table
from qasmgen.ir.nodes import ACTIVE, Borrow, Node, seq
from qasmgen.ir.scratch import Scratch
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.parities import with_parities

_TERMS_AT_ONCE = 4096


def flags_wanted(energy: Energy) -> int:
    """The number of clean qubits that `indicators` wants: none, a flag, or a flag and a helper."""
    return min(max((terms.factors for terms in energy.groups), default=1) - 1, 2)


def indicators(terms: Terms, sys: Ints, flags: Ints, idle: int = NO_QUBIT) -> tuple[Table, Ints]:
    """Returns, for each term, the gates that compute whether it holds, and the qubit that says so.

    With only one flag, a term of three or more factors borrows the qubit `idle`.
    """
    frames, factors = literals(terms, sys)
    if terms.factors == 1:
        return frames, factors[:, 0]
    return gates.each(frames, flagged(factors, flags, idle)), np.full(len(terms), flags[0])


def literals(terms: Terms, sys: Ints) -> tuple[Table, Ints]:
    """Returns, for each term, the gates that compute its factors in place, and their qubits."""
    qubits = sys[terms.bits]
    factors = qubits[:, :, -1]
    parities = gates.cx(qubits[:, :, :-1], factors[:, :, None])
    return gates.each(parities, gates.where(~terms.values, gates.x(factors))), factors


def flagged(controls: Ints, flags: Ints, idle: int) -> Table:
    """Returns, for each row of `controls`, the gates that compute their AND into `flags[0]`."""
    if len(flags) > 1:
        return conjunctions(controls, flags[0], flags[1])
    return conjunctions(controls, flags[0], idle, helpers_are_clean=False)


def least_adder_work(energy: Energy, width: int) -> int:
    """The fewest work qubits that `add_levels` needs, beside a total of `width` bits."""
    return flags_wanted(energy) + min(carries_wanted(width), 1)


def adding_toffolis(energy: Energy, width: int, carries: int, measures: bool) -> float:
    """Predicts the Toffolis of `add_levels`, from an even sample if there are many terms."""
    costs = np.array([increment_toffolis(width - b, carries, measures) for b in range(width)])
    toffolis = 0.0
    for terms in energy.groups:
        ups, downs = signed_digits(terms.weights[:: len(terms) // _TERMS_AT_ONCE + 1], width)
        mean_adder = unpack(ups | downs, width).mean(axis=0) @ costs
        toffolis += len(terms) * (2 * (terms.factors - 1) + float(mean_adder))
    return toffolis


def add_levels(energy: Energy, sys: Ints, total: Ints, scratch: Scratch) -> Node:
    """Adds the energy of `sys`, in levels, to `total`, modulo its size."""
    flags = scratch.take(flags_wanted(energy))
    carries = scratch.take_up_to(carries_wanted(len(total)), beside=len(total) + len(flags))
    runs = (
        add_terms(*indicators(terms, sys, flags), terms.weights, total, carries)
        for terms in _in_batches(energy)
    )
    return Borrow(np.append(flags, carries), seq(gates.join(*runs)))


def add_terms(frames: Table, holds: Ints, weights: Exact, total: Ints, carries: Ints) -> Table:
    """Adds each weight to `total` if its term holds. `indicators` gives `frames` and `holds`."""
    adders = add_constants(weights, total, ACTIVE, carries)
    adders["qubits"] = np.where(adders["qubits"] == ACTIVE, holds[:, None, None], adders["qubits"])
    return gates.join(gates.each(frames, adders, gates.inverse(frames)))


def energy_phase(energy: Energy, sys: Ints, angle: float, scratch: Scratch) -> Node:
    """Multiplies each basis state by e^(i·angle·E)."""
    energy = with_parities(energy)
    flags = scratch.take(flags_wanted(energy))
    runs, phases = [], [angle * float(energy.offset)]
    for terms in energy.groups:
        frames, holds = indicators(terms, sys, flags)
        turns = angle * energy.in_real_units(terms.weights)
        runs.append(gates.each(frames, gates.rz(turns, holds), gates.inverse(frames)))
        phases += (turns / 2).tolist()
    return Borrow(flags, seq(gates.join(*runs, gates.gphase(math.fsum(phases)))))


def _in_batches(energy: Energy) -> Iterator[Terms]:
    for terms in energy.groups:
        for start in range(0, len(terms), _TERMS_AT_ONCE):
            yield terms.take(np.arange(start, min(start + _TERMS_AT_ONCE, len(terms))))
