"""Reads `--proposal`: a stochastic matrix, a symmetric unitary, or the name of a proposal."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qasmgen.base.arrays import Bits, Floats, unpack
from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.formats.readers.matrix import Matrix
from qasmgen.inputs.parsing.labels import warn_if_out_of_order
from qasmgen.inputs.parsing.limits import MOST_PROPOSAL_BITS
from qasmgen.inputs.parsing.table_layout import SUM_TOLERANCE, sum_defects
from qasmgen.model.birkhoff import decompose
from qasmgen.model.chain import LaydenProposal, MatrixProposal, Proposal, UnitaryProposal
from qasmgen.model.space import Space
from qasmgen.model.trees import first_apart

_WIDEST_UNITARY = 10
_ROUNDOFF = 1e-13
_UNNOTICED = 1e-9
_MOST_ROUNDING_OF_A_UNITARY = 1e-3


def proposal_from(matrix: Matrix, space: Space) -> Proposal:
    """Makes a proposal of a matrix with a row for each state, or for each bit string."""
    is_state = _states_among_codes(space)
    entries, codes = _among_states(matrix, is_state), np.flatnonzero(is_state)
    is_weights = entries.dtype.kind == "f" and (entries >= 0).all()
    by_rows, by_columns = sum_defects(entries)
    is_stochastic = is_weights and min(by_rows, by_columns) <= SUM_TOLERANCE
    if is_stochastic and np.abs(entries - entries.T).max() > _UNNOTICED:
        if max(by_rows, by_columns) <= _UNNOTICED:
            warn("the proposal's rows and columns both sum to 1; row x is taken to lead out of x")
        by_target = entries.T if by_rows <= by_columns + _ROUNDOFF else entries
        return _with_ways_back(MatrixProposal(_stochastic(by_target).T), codes)
    _check_symmetric(entries, codes)
    entries = (entries + entries.T) / 2
    if (apart := first_apart(np.abs(entries) > _ROUNDOFF)) is not None:
        ends = f"from state {codes[0]} to state {codes[apart]}"
        warn(f"the chain is not ergodic: the proposal never leads {ends}")
    if is_stochastic:
        return _as_moves(_stochastic(entries), is_state)
    if space.width > _WIDEST_UNITARY or space.requirements:
        raise QasmgenError(
            f"a unitary proposal takes at most {_WIDEST_UNITARY} bits, and no forbidden state",
            hint="give the squared moduli of its entries, which are the chances that it proposes",
        )
    return UnitaryProposal(_over_all_codes(_unitary(entries), is_state).astype(np.complex128))


def named_proposal(name: str, space: Space) -> Proposal:
    """Makes Layden's averaged quantum proposal, or the one that proposes every state alike."""
    count = int((is_state := _states_among_codes(space)).sum())
    if name == "layden":
        return LaydenProposal()
    return _as_moves(np.full((count, count), 1 / count), is_state)


def _states_among_codes(space: Space) -> Bits:
    if space.width > MOST_PROPOSAL_BITS:
        raise QasmgenError(
            f"qasmgen holds this proposal as a matrix, for at most {MOST_PROPOSAL_BITS} bits, "
            f"and the model has {space.width:,}",
            hint="state the moves in a .chain file"
            + ("" if space.has_unused_codes else ", or use --proposal quantum"),
        )
    return space.are_states(unpack(np.arange(1 << space.width), space.width))


def _as_moves(chances: Floats, is_state: Bits) -> Proposal:
    """Splits a symmetric matrix into moves, or keeps the matrix if that would take too many."""
    return decompose(_over_all_codes(chances, is_state)) or MatrixProposal(chances)


def _among_states(matrix: Matrix, is_state: Bits) -> NDArray[Any]:
    size, states = len(matrix.labels), int(is_state.sum())
    if size not in (states, len(is_state)):
        raise QasmgenError(
            f"the proposal is {size:,} × {size:,}, and the chain has {states:,} states",
            hint="give one row and one column to each state, with variable 0 as the lowest bit",
        )
    warn_if_out_of_order(matrix.labels, "the proposal's rows")
    entries: NDArray[Any] = matrix.entries.toarray()
    if size == states:
        return entries
    if np.abs(entries[is_state != is_state[:, None]]).max() > _ROUNDOFF:
        raise QasmgenError(
            "the proposal connects a state with a bit string that is not one",
            hint=f"give a {states:,} × {states:,} matrix, over the states alone",
        )
    return entries[np.ix_(is_state, is_state)]


def _over_all_codes(entries: NDArray[Any], is_state: Bits) -> NDArray[Any]:
    whole = np.eye(len(is_state), dtype=entries.dtype)
    whole[np.ix_(is_state, is_state)] = entries
    return whole


def _check_symmetric(entries: NDArray[Any], codes: NDArray[Any]) -> None:
    excess = np.abs(entries - entries.T) * (np.abs(entries) >= np.abs(entries.T))
    if excess.max() > _UNNOTICED:
        x, y = np.unravel_index(excess.argmax(), excess.shape)
        raise QasmgenError(
            f"the proposal is not stochastic, and not symmetric as a unitary one must be: it has "
            f"{entries[x, y]:.10g} from state {codes[x]} to {codes[y]}, and {entries[y, x]:.10g} "
            "back",
            hint="give chances whose rows sum to 1, or a unitary that equals its transpose",
        )


def _with_ways_back(proposal: MatrixProposal, codes: NDArray[Any]) -> MatrixProposal:
    if (apart := first_apart(proposal.two_way)) is not None:
        raise QasmgenError(
            "the chain is in pieces: a move that has no inverse is never accepted, and the others "
            f"do not lead from state {codes[0]} to state {codes[apart]}",
            hint="give each move a way back, with any chance above 0",
        )
    return proposal


def _stochastic(entries: Floats) -> Floats:
    """Scales a matrix so that no sum exceeds 1, and adds what is missing to its diagonal."""
    sums = entries.sum(axis=0)
    if (defect := np.abs(sums - 1).max()) > _UNNOTICED:
        warn(f"the proposal's rows sum to 1 only to within {defect:.2g}; its diagonal was adjusted")
    return np.asarray(entries / sums.max() + np.diag(1 - sums / sums.max()))


def _unitary(entries: NDArray[Any]) -> NDArray[Any]:
    identity = np.eye(len(entries))
    defect = np.abs(entries.conj().T @ entries - identity).max()
    if defect > _MOST_ROUNDING_OF_A_UNITARY:
        raise QasmgenError(
            f"the proposal is neither stochastic nor unitary: U†U is off the identity by "
            f"{defect:.3g}, and a row's sum is off 1 by {sum_defects(entries)[0]:.3g}",
            hint="give probabilities whose rows sum to 1, or a unitary with more digits",
        )
    if defect <= _ROUNDOFF:
        return entries
    if defect > _UNNOTICED:
        warn(f"the proposal is unitary only to within {defect:.2g}; the nearest unitary is used")
    left, _, right = np.linalg.svd(entries)
    nearest = left @ right
    return np.asarray((nearest + nearest.T) / 2)
