"""The contract of a part that spreads variables over the orderings of a constraint, at any size."""

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.contracts.permutation import Action, Permutations
from qasmgen.judge.check.programs.machine import Machine, Mismatch, Unrecognised
from qasmgen.judge.check.proof.logic import FALSE, Logic
from qasmgen.judge.simulator.branches import Branches, group_keys, totals
from qasmgen.model.constraints import Arrangement
from qasmgen.model.space import Space


def check_drawing(machine: Machine, table: Table, space: Space, constraint: Arrangement) -> GateFit:
    """Checks the part that draws an ordering. The caller puts its name before each message.

    The variables enter uniform over `constraint.digit_counts`.
    """
    qubits = machine.sys[list(space.bits_under(constraint))]
    if not np.isin(gates.qubits_of(table), np.append(qubits, machine.work)).all():
        raise Unrecognised("acts outside its own variables and `work`")
    if constraint.drawing == "choose":
        return _check_dicke_state(machine, table, qubits, int(constraint.sorted_values.sum()))
    if constraint.drawing == "shuffle":
        return _check_shuffle(machine, table, qubits.reshape(len(constraint.variables), -1))
    raise Unrecognised("draws an ordering in a way that this release cannot check")


def _check_dicke_state(machine: Machine, table: Table, qubits: Ints, ones: int) -> GateFit:
    """Checks that the gates prepare the Dicke state, which is uniform on strings with `ones` ones.

    Each qubit is set aside after its last gate. What is left may depend only on how many of those
    set aside are 1, so one state for each such count stands for all 2^n branches.
    """
    ends = np.zeros(machine.width + 1, np.int64)
    np.maximum.at(ends, table["qubits"], np.arange(1, len(table) + 1)[:, None])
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
                f"does not give all strings with {ones:,} ones the same amplitude: "
                f"at {machine.name(qubit)} it is off by {worst:.3g}"
            )
    states = machine.plan(table[done:]).run(states)
    dirt = float(np.linalg.norm(states.amplitudes[~states.are_zero(machine.work)]))
    if not dirt <= machine.tolerance * len(qubits):
        raise Mismatch(f"leaves an amplitude of {dirt:.3g} where `work` is not 0")
    return GateFit(0.0, dirt)


def _distance(first: Branches, second: Branches) -> float:
    both = Branches.joined([first, second.times(-1)])
    groups, distinct = group_keys(both.keys)
    return float(np.abs(totals(groups, both.amplitudes, len(distinct))).max(initial=0))


def _check_shuffle(machine: Machine, table: Table, places: Ints) -> GateFit:
    """Checks a Fisher-Yates shuffle, which takes the n! lists with p[i] ≤ i to the permutations.

    For each i in turn, the earlier entry that equals p[i], if there is one, becomes i.
    """
    rows: list[list[int]] = places.tolist()

    def in_range(logic: Logic, inputs: list[int]) -> list[int]:
        """An entry that is too large is read as 0, which keeps the decision diagrams small."""
        inputs = list(inputs)
        for most, row in enumerate(rows):
            is_above = FALSE
            for place, qubit in enumerate(row):
                join = logic.both if most >> place & 1 else logic.either
                is_above = join(inputs[qubit], is_above)
            for qubit in row:
                inputs[qubit] = logic.both(inputs[qubit], is_above ^ 1)
        return inputs

    def shuffled(logic: Logic, inputs: list[int]) -> Action:
        held = {qubit: inputs[qubit] for row in rows for qubit in row}
        for last, drawn in enumerate(rows):
            for entry in rows[:last]:
                pairs = zip(entry, drawn, strict=True)
                is_hit = logic.all_of(logic.differ(held[a], held[b]) ^ 1 for a, b in pairs)
                for place, qubit in enumerate(entry):
                    change = logic.both(is_hit, held[qubit] ^ last >> place & 1)
                    held[qubit] = logic.differ(held[qubit], change)
        return Action(held)

    permutations = Permutations(machine, places.ravel(), np.random.default_rng(0), in_range)
    fit = permutations.check(table, shuffled, "has gates that")
    if permutations.sampled:
        raise Unrecognised("is too large for the prover")
    return fit
