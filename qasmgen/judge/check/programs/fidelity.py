"""Holds the state of a direct start to the model: its fidelity, and that it avoids what is
forbidden.
"""

import math

import numpy as np

from qasmgen.analysis.elimination import TooWideError, networks
from qasmgen.base.arrays import Bits, Floats
from qasmgen.ir.signals import amplitudes
from qasmgen.ir.steps import PrepareDirect
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.machine import Mismatch
from qasmgen.judge.check.report import Finding
from qasmgen.model.bit_tables import BitModel, ScopedTable, aligned, bit_model, total_at

_DRAWS = 4096
_FAINTEST = 1e-14


def check_fidelity(claims: Claims, step: PrepareDirect, rng: np.random.Generator) -> Finding:
    model, tables = bit_model(claims.chain, step.largest), amplitudes(step.turns)
    if len(model.hidden) != step.hidden:
        raise Mismatch(f"the model has {len(model.hidden)} bits of running sums, not {step.hidden}")
    _check_clearing(claims, step, model)
    target, logs = networks.centred(model.log_weights(step.beta)), networks.log_chances(tables)
    try:
        last_first = [turn.bit for turn in reversed(step.turns)]
        tree = networks.tree_over(model.width, target + tables, last_first)
    except TooWideError:
        return _drawn(model, step, target, logs, rng)
    allowed = [(scope, np.where(t == -np.inf, t, 0.0)) for scope, t in target if t.min() == -np.inf]
    if allowed and (lost := -math.expm1(tree.log_sum(logs + allowed))) > networks.RESOLUTION:
        raise Mismatch(f"the start gives forbidden states a probability of {lost:.3g}")
    found = networks.infidelity(tree, target, tree.log_sum(target), tables)
    if not found <= step.infidelity + networks.RESOLUTION:
        raise Mismatch(
            f"the start should have a fidelity of {1 - step.infidelity:.10g}, and has "
            f"{1 - found:.10g}"
        )
    detail = f"variable elimination gives the start a fidelity of {1 - found:.10g}"
    detail += ", and no forbidden state" * bool(allowed)
    return Finding("fidelity", "passed", detail, 1, True, found, step.infidelity, proved=True)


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
    """Draws can show that the fidelity is lower than claimed, but never that it is as high."""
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
