"""Checks the parts that spread a register over the states of a constraint, at any size."""

import math

import numpy as np

from qasmgen.base.arrays import Bits, Ints, unpack
from qasmgen.ir import gates
from qasmgen.judge.check.programs.images import check_phases
from qasmgen.judge.check.programs.machine import Machine, Mismatch
from qasmgen.judge.check.programs.parts import Part, Unrecognised
from qasmgen.judge.check.report import Finding
from qasmgen.judge.simulator.branches import Branches, group_keys, totals
from qasmgen.model.space import Constraint, FixedOnes, Space

_MOST_LISTED = 7
_SAMPLES = 2048


def check_constraint(
    machine: Machine, part: Part, space: Space, constraint: Constraint, rng: np.random.Generator
) -> Finding:
    qubits = machine.sys[list(space.bits_under(constraint))]
    if not np.isin(gates.qubits_of(part.table), [*machine.sys, *machine.work]).all():
        raise Unrecognised(f"`{part.name}` acts outside `sys` and `work`")
    if isinstance(constraint, FixedOnes):
        return _check_dicke_state(machine, part, qubits, constraint.ones)
    return _check_shuffle(machine, part, qubits, space, constraint, rng)


def _check_dicke_state(machine: Machine, part: Part, qubits: Ints, ones: int) -> Finding:
    """Sets each qubit aside after its last gate. What is left may depend only on how many of those
    set aside are 1, so one state for each such count stands for all 2^n branches.
    """
    table, ends = part.table, np.zeros(machine.width + 1, np.int64)
    np.maximum.at(ends, table["qubits"], np.arange(1, len(table) + 1)[:, None])
    if np.delete(ends[: len(machine.sys)], qubits).any():
        raise Unrecognised(f"`{part.name}` acts on a variable that is not its own")
    states, done = Branches.of(np.zeros((1, machine.width), np.bool_)), 0
    for place, qubit in enumerate(qubits[np.argsort(ends[qubits], kind="stable")].tolist()):
        states, done = machine.plan(table[done : ends[qubit]]).run(states), ends[qubit]
        counts, are_set = states.labels, ~states.are_zero(np.array([qubit]))
        chances = (ones - counts) / (len(qubits) - place)
        chances = np.where(are_set, chances, 1 - chances)
        scaled = states.cleared(np.array([qubit])).times(np.where(chances, chances, 1) ** -0.5)
        by_value = [
            scaled.relabelled(counts + value).take((are_set == value) & (chances > 0))
            for value in (0, 1)
        ]
        # A count is reached from two others, unless none or all of the qubits so far were 1.
        states = Branches.joined(
            [by_value[0], by_value[1].take(by_value[1].labels > min(place, ones))]
        )
        again = by_value[1].take(by_value[1].labels <= min(place, ones))
        twice = by_value[0].take(by_value[0].labels > max(ones - (len(qubits) - place), 0))
        fewest = max(ones - (len(qubits) - place - 1), 0)
        norms = np.sqrt(states.weights(ones + 1))[fewest : min(place + 1, ones) + 1]
        stray = np.linalg.norm(scaled.amplitudes[chances <= 0])
        worst = max(float(stray), _distance(again, twice), float(np.abs(norms - 1).max()))
        if not worst <= machine.tolerance * len(qubits):
            raise Mismatch(
                f"`{part.name}` does not give all strings with {ones:,} ones the same amplitude: "
                f"at {machine.name(qubit)} it is off by {worst:.3g}"
            )
    states = machine.plan(table[done:]).run(states)
    dirt = float(np.linalg.norm(states.amplitudes[~states.are_zero(machine.work)]))
    if not dirt <= machine.tolerance * len(qubits):
        raise Mismatch(f"`{part.name}` leaves an amplitude of {dirt:.3g} where `work` is not 0")
    detail = f"`{part.name}` gives every string of {len(qubits):,} with {ones:,} ones one amplitude"
    return Finding("constraint", "passed", detail, 1, True)


def _distance(first: Branches, second: Branches) -> float:
    both = Branches.joined([first, second.times(-1)])
    groups, distinct = group_keys(both.keys)
    return float(np.abs(totals(groups, both.amplitudes, len(distinct))).max(initial=0))


def _check_shuffle(
    machine: Machine,
    part: Part,
    qubits: Ints,
    space: Space,
    constraint: Constraint,
    rng: np.random.Generator,
) -> Finding:
    """A unitary that takes each of the n! lists of digits to some permutation reaches them all."""
    size = len(constraint.variables)
    if np.isin(gates.qubits_of(part.table), np.setdiff1d(machine.sys, qubits)).any():
        raise Unrecognised(f"`{part.name}` acts on a variable that is not its own")
    if is_exhaustive := size <= _MOST_LISTED:
        digits = np.indices(range(1, size + 1)).reshape(size, -1).T
    else:
        digits = rng.integers(np.arange(1, size + 1), size=(_SAMPLES, size))
    values: Bits = unpack(digits.ravel(), len(qubits) // size).reshape(len(digits), -1)
    codes = machine.codes(qubits, values)
    after = machine.plan(part.table).run(Branches.of(codes))
    after = after.take(np.abs(after.amplitudes) > 0.9)
    is_right = space.satisfies(constraint, after.bits(machine.sys)) & after.are_zero(machine.work)
    factors = np.zeros(len(codes), np.complex128)
    factors[after.labels[is_right]] = after.amplitudes[is_right]
    if not (1 - np.abs(factors)).max() <= machine.tolerance:
        wrong = machine.describe(codes[np.argmin(np.abs(factors))])
        raise Mismatch(f"on {wrong}, `{part.name}` does not give a permutation with `work` at 0")
    wanted = np.full_like(factors, factors[0])
    check_phases(machine, codes, factors, wanted, f"the gates of `{part.name}`")
    which = f"all {math.factorial(size):,}" if is_exhaustive else f"{len(codes):,} sampled"
    detail = f"`{part.name}` takes {which} lists of digits to permutations, with one phase"
    return Finding("constraint", "passed", detail, len(codes), is_exhaustive)
