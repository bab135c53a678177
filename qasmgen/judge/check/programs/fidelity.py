"""Compares the state of a direct start with the model: its fidelity, and what it must avoid."""

import math
from collections import defaultdict

import numpy as np

from qasmgen.analysis.elimination import TooWideError, networks
from qasmgen.analysis.elimination.means import TableSum
from qasmgen.analysis.elimination.order import order_of
from qasmgen.analysis.elimination.tree import BucketTree
from qasmgen.base.arrays import Bits, Floats
from qasmgen.ir.signals import amplitudes
from qasmgen.ir.steps import PrepareDirect
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.machine import Mismatch
from qasmgen.judge.check.report import Finding
from qasmgen.model.bit_tables import BitModel, ScopedTable, aligned, bit_model, total_at

_DRAWS = 4096
_WIDEST_TABLE = 22
_FAINTEST = 1e-14
_NEVER = 1e-18
"""The probability of an amplitude that is 0 but for rounding."""


def check_fidelity(claims: Claims, step: PrepareDirect, rng: np.random.Generator) -> Finding:
    """Checks the start's claimed fidelity. A proof's deviation is an upper bound on 1 − ⟨q|π⟩²."""
    model, tables = bit_model(claims.chain, step.largest), amplitudes(step.turns)
    if len(model.hidden) != step.hidden:
        raise Mismatch(f"the model has {len(model.hidden)} bits of running sums, not {step.hidden}")
    _check_clearing(claims, step, model)
    target, logs = networks.centred(model.log_weights(step.beta)), networks.log_chances(tables)
    try:
        last_first = [turn.bit for turn in reversed(step.turns)]
        tree = networks.tree_over(model.width, target + tables, last_first)
    except TooWideError:
        if (distance := _from_own_tables(model, target, tables)) ** 2 > _NEVER:
            return _drawn(model, step, target, logs, rng)
        detail = "each variable is prepared by the model's own conditional table"
        return Finding("fidelity", "passed", detail, 1, True, distance**2, _NEVER, proved=True)
    # The mean number of tables that forbid a state bounds its chance, and loses no digits.
    bans = [(scope, 1.0 * (table == -np.inf)) for scope, table in target if table.min() == -np.inf]
    if bans and not (lost := TableSum(tree, logs, bans).moments()[0]) <= _NEVER:
        raise Mismatch(f"the start gives forbidden states a probability of up to {lost:.3g}")
    found = networks.infidelity(tree, target, tree.log_sum(target), tables)
    if not found <= step.infidelity + networks.RESOLUTION:
        raise Mismatch(
            f"the start should have a fidelity of {1 - step.infidelity:.10g}, and has "
            f"{1 - found:.10g}"
        )
    detail = f"variable elimination on the model gives the start a fidelity of {1 - found:.10g}"
    detail += ", and no forbidden state" * bool(bans)
    bound = found + networks.RESOLUTION
    if found < networks.RESOLUTION and claims.outline.error**2 < bound:
        bound = min(bound, _turn_by_turn(model, target, tables) ** 2)
    allowed = step.infidelity + 2 * networks.RESOLUTION
    return Finding("fidelity", "passed", detail, 1, True, bound, allowed, proved=True)


def _turn_by_turn(model: BitModel, target: list[ScopedTable], tables: list[ScopedTable]) -> float:
    """A bound on ‖q − π‖ that stays sharp far below the resolution of the fidelity.

    It puts each turn in the place of the model's own conditional table, and adds up the changes.
    """
    by_bit, distance = {scope[0]: (scope, table) for scope, table in tables}, 0.0
    try:
        scopes = [scope for scope, _ in target + tables]
        tree = BucketTree(order_of([2] * model.width, scopes, reversed(by_bit)))
        for scope, law in tree.joint_laws(target):
            turned = np.sqrt(law.sum(axis=0)) * aligned(by_bit[scope[0]], scope)
            distance += float(np.linalg.norm(np.sqrt(law) - turned))
    except TooWideError:
        return math.inf
    return distance


def _from_own_tables(
    model: BitModel, target: list[ScopedTable], tables: list[ScopedTable]
) -> float:
    """A bound on ‖q − π‖ that needs no elimination, and is small only for a Bayesian network.

    Each of the model's tables goes to the last of its variables to be turned. If those of each
    variable have one sum over its values, whatever the others hold, they are its conditional law.
    """
    owners = {bit: number for number, bits in enumerate(model.variables) for bit in bits}
    places = {owners[scope[0]]: place for place, (scope, _) in enumerate(tables)}
    laws, turns = (defaultdict[int, list[ScopedTable]](list) for _ in range(2))
    for groups, listed in ((laws, target), (turns, tables)):
        for table in (each for each in listed if each[0]):
            groups[max((owners[bit] for bit in table[0]), key=places.__getitem__)].append(table)
    distance = 0.0
    for variable, own in enumerate(model.variables):
        others = {bit for scope, _ in laws[variable] + turns[variable] for bit in scope} - set(own)
        if {scope[0] for scope, _ in turns[variable]} != set(own) or len(others) > _WIDEST_TABLE:
            return math.inf
        scope, shape = (*own, *others), (1 << len(own), -1)
        zeros = np.zeros((2,) * len(scope))
        earlier = (t for v in {owners[bit] for bit in others} for t in laws[v])
        banned = sum((aligned(t, scope) for t in earlier if others.issuperset(t[0])), zeros)
        can_occur = banned.reshape(shape)[0] > -np.inf
        law = np.exp(sum((aligned(t, scope) for t in laws[variable]), zeros)).reshape(shape)
        turned = math.prod((aligned(t, scope) for t in turns[variable]), start=zeros + 1)
        errors = np.sqrt(law / law.sum(axis=0)[can_occur].max()) - turned.reshape(shape)
        distance += 2 * float(np.linalg.norm(errors, axis=0)[can_occur].max())
    return distance


def support(tables: list[ScopedTable], width: int, most: int) -> tuple[Bits, Floats] | None:
    """Each basis state of a network with its amplitude, or `None` if there are more than `most`."""
    by_bit, found = np.zeros((width, 1), np.uint8), np.ones(1)
    for (bit, *parents), table in tables:
        both = (found * table[(slice(None), *by_bit[parents])].reshape(2, -1)).ravel()
        kept = np.flatnonzero(np.abs(both) > _FAINTEST)
        if len(kept) > most:
            return None
        values, sources = np.divmod(kept, len(found))
        by_bit, found = by_bit[:, sources], both[kept]
        by_bit[bit] = values
    return by_bit.T.view(np.bool_), found


def _check_clearing(claims: Claims, step: PrepareDirect, model: BitModel) -> None:
    if step.hidden and not step.unturns and (claims.runs or not claims.read_width):
        raise Mismatch("the running sums must be cleared before the state is used")
    for turn, wanted in zip(amplitudes(step.unturns), model.hidden, strict=False):
        (bit, *parents), table = turn
        if not set(parents).issubset(wanted[0]):
            raise Mismatch(f"bit {bit} of the running sums is cleared from the wrong bits")
        zero, one = (aligned((tuple(parents), half), wanted[0]) for half in table)
        if (np.abs(np.where(wanted[1] == 1, one, zero) - 1)[~np.isnan(wanted[1])] > 1e-12).any():
            raise Mismatch(f"bit {bit} of the running sums is not cleared")


def _drawn(
    model: BitModel,
    step: PrepareDirect,
    target: list[ScopedTable],
    logs: list[ScopedTable],
    rng: np.random.Generator,
) -> Finding:
    """Estimates the fidelity from draws, which can refute the claim but never prove it."""
    codes = networks.draw(logs, model.width, _DRAWS, rng)
    excess = total_at(target, codes) - total_at(logs, codes)
    if np.isinf(excess).any():
        raise Mismatch("the start draws a forbidden state")
    roots = np.exp((excess - excess.max()) / 2)
    found = 1 - float(roots.mean() ** 2 / (roots**2).mean())
    detail = f"{_DRAWS:,} draws give the start a fidelity of about {1 - found:.3g}"
    if found > 3 * step.infidelity + 1e-6 and found > step.infidelity + 0.01:
        raise Mismatch(f"{detail}, and {1 - step.infidelity:.3g} was claimed")
    return Finding("fidelity", "passed", f"the model is too wide to eliminate; {detail}", _DRAWS)
