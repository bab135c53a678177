"""Proves that a test tells whether the energy is above a level, at any size.

The test adds up a register, which the prover reads as a linear form in functions of `sys`. That
form must be the model's energy plus the constant that makes its top digit the answer.
"""

import math

import numpy as np

from qasmgen.ir.gates import Table
from qasmgen.judge.check.programs.machine import Machine, Mismatch
from qasmgen.judge.check.proof.energy import rise
from qasmgen.judge.check.proof.forms import as_monomials
from qasmgen.judge.check.proof.logic import FALSE, TRUE
from qasmgen.judge.check.proof.network import Network
from qasmgen.judge.check.proof.unproved import MOST_SUSPECTS, Unproved
from qasmgen.judge.work import Work
from qasmgen.model.energy import Energy


class OtherEnergy(Mismatch):
    """The test adds up other weights than the model's. It may have rounded them."""


def prove_comparison(
    machine: Machine, table: Table, energy: Energy, level: int, work: Work
) -> float:
    """Proves that the gates flip `clock[0]` above the energy `level`, and bounds their error."""
    flag, leeway = int(machine.clock[0]), machine.approximation
    network = Network(machine.width, [flag, *machine.sys], work, leeway=leeway, readers=[flag])
    logic, effect, wanted = network.logic, network.effect(table), list(network.inputs)
    if not (total := network.total()):
        raise Unproved("no sum was found in the test")
    digits, excess = total
    wanted[flag] = logic.differ(wanted[flag], digits[-1])
    changes = [wrong for wrong in map(logic.differ, effect.outputs, wanted) if wrong]
    first = next(iter(effect.cells.values()))
    gaps = {f: abs(math.remainder(angle - first, math.tau)) for f, angle in effect.cells.items()}
    if changes or max(gaps.values()) > machine.tolerance:
        suspects = map(network.example, [*changes, *gaps][:MOST_SUSPECTS])
        raise Unproved("the test does more than copy the sign of a sum", list(suspects))

    sys, modulus = network.inputs[: len(machine.sys)], 1 << len(digits)
    rising = rise(logic, list(energy.groups), [FALSE] * len(sys), dict(enumerate(sys)))
    for function, weight in rising.items():
        excess[function] = excess.get(function, 0) - weight
    excess = as_monomials(logic, {f: weight for f, weight in excess.items() if weight % modulus})
    shift = excess.pop(TRUE, 0) - int(energy.levels(np.zeros((1, len(sys)), np.bool_))[0])
    if excess := {f: weight for f, weight in excess.items() if weight % modulus}:
        raise _difference(machine, network, excess, modulus)
    lowest, highest = energy.level_range
    above = min(level, highest) + 1
    is_in_range = max(above - lowest, highest + 1 - above) <= modulus // 2
    if (shift + above) % modulus != modulus // 2 or not is_in_range:
        raise Unproved("the test's sum was not shown to change sign at --below")
    return effect.slack + max(gaps.values())


def _difference(
    machine: Machine, network: Network, excess: dict[int, int], modulus: int
) -> Mismatch | Unproved:
    """Looks for two states on which the sum exceeds the energy by different amounts."""
    logic = network.logic
    shortest = sorted(excess, key=lambda f: logic.support(f).bit_count())[:MOST_SUSPECTS]
    sides = [side for function in shortest for side in (function, function ^ 1)]
    values = np.array(list(map(logic.example, sides))).T
    totals = np.array([w * logic.given(f, values).astype(object) for f, w in excess.items()])
    if not len(odd := np.flatnonzero(np.diff(totals.sum(axis=0)) % modulus)):
        return Unproved("the test's sum was not shown to be the energy")
    one, other = (machine.describe(network.example(f)) for f in sides[odd[0] : odd[0] + 2])
    return OtherEnergy(f"the test's sums for {one} and {other} do not differ as their energies do")
