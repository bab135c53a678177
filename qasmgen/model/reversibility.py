"""Checks that a transition matrix is ergodic and reversible, or averages it with its reversal.

Throughout, `transitions[y, x]` is the chance of going from x to y.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.csgraph import connected_components

from qasmgen.base.arrays import Floats
from qasmgen.base.errors import QasmgenError, warn
from qasmgen.model.space import Label
from qasmgen.model.trees import balanced_logarithms, has_two_sides

MOST_STATES_TO_REVERSIBILIZE = 2048

_ROUNDOFF = 1e-12
_UNNOTICED = 1e-9
_SLIGHT_GAP = 1e-3
_WIDEST_GAP = 0.1
_MOST_RELAXATIONS = 1 << 27
_PANEL = 64
_AVERAGE_IT = "average P with its time reversal yourself, and load the result"


@dataclass(frozen=True, eq=False)
class Rounding:
    """P as it was written, and how far rounding may have moved its entries, zeros and sums."""

    written: csc_array
    of_entries: csc_array
    of_zeros: float
    of_sums: float

    def explains(self, gap: float, log_pi: Floats) -> bool:
        """Whether P could be a rounded reversible chain. `gap` is max |P − its time reversal|.

        Detailed balance needs some π with π_x (P_xy − error) ≤ π_y (P_yx + error) for all x, y.
        In ln π these are difference constraints, which Bellman and Ford's relaxation solves.
        """
        if gap <= min(2 * self.of_sums, _SLIGHT_GAP):
            return True
        targets, sources = self.written.tocoo().coords
        # The bound is strict. Otherwise 0.01 one way and 0 back would pass for 0.005 each way.
        least = self.written.data - self.of_entries.data * (1 - 1e-6)
        errors_back = np.maximum(self.of_entries[sources, targets], self.of_zeros)
        with np.errstate(divide="ignore"):
            room = np.log(self.written[sources, targets] + errors_back) - np.log(least.clip(0))
        for _ in range(min(len(log_pi), _MOST_RELAXATIONS // len(room)) + 1):
            highest = np.minimum.reduceat(log_pi[targets] + room, self.written.indptr[:-1])
            if (log_pi <= highest).all():
                return gap <= _WIDEST_GAP
            log_pi = np.minimum(log_pi, highest)
        return False


def reversible_transitions(
    transitions: csc_array,
    labels: Sequence[Label],
    *,
    rounding: Rounding | None,
    reversibilize: bool,
    lazy: bool,
) -> tuple[csc_array, bool]:
    """Returns P or its mean with its time reversal, and whether it took the mean.

    The mean is taken on request, or where P is reversible up to the rounding of its entries.
    """
    _check_ergodic(transitions, labels)
    log_pi = balanced_logarithms(transitions.T)
    was_averaged = False
    if not _is_balanced(transitions, log_pi):
        if len(labels) <= MOST_STATES_TO_REVERSIBILIZE:
            log_pi = _by_elimination(transitions)
        elif reversibilize:
            raise QasmgenError(
                f"--reversibilize takes at most {MOST_STATES_TO_REVERSIBILIZE:,} states",
                hint=_AVERAGE_IT,
            )
        else:
            raise _irreversible(transitions, log_pi, labels)
        reversal = _time_reversal(transitions, log_pi)
        gap = float(abs(transitions - reversal).max())
        if not reversibilize and gap > _UNNOTICED:
            if not (rounding and rounding.explains(gap, log_pi)):
                raise _irreversible(transitions, log_pi, labels)
            warn(
                f"the matrix is reversible only to within {gap:.2g}, as the rounding of its "
                "entries explains; it was averaged with its time reversal"
            )
        transitions = csc_array((transitions + reversal) / 2)
        was_averaged = reversibilize or gap > _UNNOTICED
    if not lazy and has_two_sides(transitions.T):
        warn("the chain has period 2, so its two-sided gap is 0; --lazy removes the period")
    return transitions, was_averaged


def _check_ergodic(transitions: csc_array, labels: Sequence[Label]) -> None:
    count, classes = connected_components(transitions, connection="strong")
    if count == 1:
        return
    targets, sources = transitions.tocoo().coords
    is_closed = np.ones(count, dtype=np.bool_)
    is_closed[classes[sources[classes[sources] != classes[targets]]]] = False
    sizes = np.bincount(classes)
    trapped = int(np.where(is_closed, sizes, len(labels))[classes].argmin())
    if sizes[classes[trapped]] == 1:
        fault = f"state {labels[trapped]!r} is absorbing"
    else:
        outside = int((classes != classes[trapped]).argmax())
        fault = f"state {labels[outside]!r} cannot be reached from state {labels[trapped]!r}"
    raise QasmgenError(
        f"the chain is not ergodic: {fault}",
        hint="a walk needs every state to reach every other; remove such states, or link them",
    )


def _is_balanced(transitions: csc_array, log_pi: Floats) -> bool:
    entries = transitions.tocoo()
    targets, sources = entries.coords
    back = transitions[sources, targets]
    if not back.all():
        return False
    imbalance = np.log(entries.data) - np.log(back) + log_pi[sources] - log_pi[targets]
    return bool(np.abs(imbalance).max() <= _ROUNDOFF * (1 + np.abs(log_pi).max()))


def _by_elimination(transitions: csc_array) -> Floats:
    """ln π, by Grassmann, Taksar and Heyman's method: with no subtraction, tiny π is accurate."""
    rates = transitions.T.toarray()
    leaving = np.ones(len(rates))
    with np.errstate(all="ignore"):
        for end in range(len(rates), 1, -_PANEL):
            start = max(end - _PANEL, 1)
            for last in range(end - 1, start - 1, -1):
                # Eliminations within a panel reach its own states here, and all others below.
                gone = slice(last + 1, end)
                rates[last, :last] += rates[last, gone] @ rates[gone, :last]
                rates[:last, last] += rates[:last, gone] @ rates[gone, last]
                leaving[last] = rates[last, :last].sum()
                rates[last, :last] /= leaving[last]
            rates[:start, :start] += rates[:start, start:end] @ rates[start:end, :start]
        log_pi = np.zeros(len(rates))
        for state in range(1, len(rates)):
            arriving = np.logaddexp.reduce(log_pi[:state] + np.log(rates[:state, state]))
            log_pi[state] = arriving - np.log(leaving[state])
    if not np.isfinite(log_pi).all():
        raise QasmgenError(
            "the chain is not reversible, and some of its paths are too unlikely for a float",
            hint="raise its smallest entries",
        )
    return log_pi


def _time_reversal(transitions: csc_array, log_pi: Floats) -> csc_array:
    entries = transitions.tocoo()
    targets, sources = entries.coords
    chances = np.exp(np.log(entries.data) + log_pi[sources] - log_pi[targets])
    return csc_array((chances, (sources, targets)), shape=transitions.shape)


def _irreversible(transitions: csc_array, log_pi: Floats, labels: Sequence[Label]) -> QasmgenError:
    flows = transitions.copy()
    pi = np.exp(log_pi - np.logaddexp.reduce(log_pi))
    flows.data *= np.repeat(pi, np.diff(flows.indptr))
    y, x = np.unravel_index((flows - flows.T).argmax(), flows.shape)
    return QasmgenError(
        f"the chain is not reversible: the worst pair is {labels[x]!r} and {labels[y]!r}, "
        f"with a stationary flow of {flows[y, x]:.6g} one way and {flows[x, y]:.6g} back",
        hint="--reversibilize takes the mean of P and its time reversal, which has the same π"
        if len(labels) <= MOST_STATES_TO_REVERSIBILIZE
        else _AVERAGE_IT,
    )
