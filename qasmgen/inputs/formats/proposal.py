"""A matrix given as `--proposal`: stochastic, or else unitary and symmetric."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from qasmgen.base.arrays import Bits, Floats, unpack
from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.formats.readers.matrix import Matrix
from qasmgen.inputs.parsing.labels import warn_if_out_of_order
from qasmgen.inputs.parsing.limits import MOST_PROPOSAL_BITS
from qasmgen.inputs.parsing.table_layout import SUM_TOLERANCE, sum_defects
from qasmgen.model.birkhoff import decompose
from qasmgen.model.chain import LaydenProposal, MatrixProposal, Proposal, UnitaryProposal
from qasmgen.model.space import Space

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
        _warn_if_disconnected(np.minimum(entries, entries.T), codes)
        by_source = entries if by_rows <= by_columns + _ROUNDOFF else entries.T
        return MatrixProposal(_stochastic(by_source.T).T)
    _check_symmetric(entries, codes)
    entries = (entries + entries.T) / 2
    _warn_if_disconnected(entries, codes)
    if is_stochastic:
        return _as_moves(_stochastic(entries), is_state)
    if space.width > _WIDEST_UNITARY or space.requirements:
        raise QasmgenError(
            f"a unitary proposal takes at most {_WIDEST_UNITARY} bits, and no forbidden state",
            hint="give the squared moduli of its entries, which are the chances that it proposes",
        )
    return UnitaryProposal(_over_all_codes(_unitary(entries), is_state).astype(np.complex128))


def named_proposal(name: str, space: Space) -> Proposal:
    """Layden's averaged quantum proposal, or the one that proposes every state alike."""
    count = int((is_state := _states_among_codes(space)).sum())
    return (
        LaydenProposal()
        if name == "layden"
        else _as_moves(np.full((count,) * 2, 1 / count), is_state)
    )


def _states_among_codes(space: Space) -> Bits:
    if space.width > MOST_PROPOSAL_BITS:
        raise QasmgenError(
            f"a proposal matrix takes a chain of at most {MOST_PROPOSAL_BITS} bits, "
            f"and this one has {space.width:,}",
            hint="state the moves in a .chain file"
            + ("" if space.has_unused_codes else ", or use --proposal quantum"),
        )
    return space.are_states(unpack(np.arange(1 << space.width), space.width))


def _as_moves(chances: Floats, is_state: Bits) -> Proposal:
    """A symmetric matrix as weighted permutations, which every method takes, if few will do."""
    try:
        return decompose(_over_all_codes(chances, is_state))
    except QasmgenError:
        return MatrixProposal(chances)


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
        fault = "has no inverse" if entries[y, x] == 0 else "differs from its inverse"
        raise QasmgenError(
            f"the proposal is not symmetric: the move from state {codes[x]} to {codes[y]} {fault} "
            f"({entries[x, y]:.10g} against {entries[y, x]:.10g})",
            hint="a unitary proposal equals its own transpose; other proposals need rows "
            "that sum to 1",
        )


def _warn_if_disconnected(entries: NDArray[Any], codes: NDArray[Any]) -> None:
    count, parts = connected_components(np.abs(entries) > _ROUNDOFF, directed=False)
    if count > 1:
        apart = codes[(parts != parts[0]).argmax()]
        warn(f"the chain is not ergodic: the proposal never leads from state 0 to state {apart}")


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
