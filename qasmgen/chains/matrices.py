"""A chain's own matrices, for chains small enough to list their states.

`discriminant` and `proposal_unitary` are indexed by code, as a circuit is. The others are
indexed by state, in ascending order of code.
"""

from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from qasmgen.arrays import Complexes, Floats, Ints
from qasmgen.chains.chain import Chain, EnergyChain, MatrixChain, TrotterProposal, UnitaryProposal
from qasmgen.chains.enumeration import has_at_most, state_codes, state_levels
from qasmgen.chains.moves import Flip, Move, Moves
from qasmgen.chains.trees import balanced_logarithms
from qasmgen.errors import QasmgenError

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_STATES = 1 << 20
MOST_TRANSITIONS = 1 << 26
WIDEST_CODES = 24
WIDEST_TROTTER = 11

_ROUNDING_OF_A_SQUARE = 1e-28


def obstacle(chain: Chain) -> str | None:
    """Why this chain's matrices cannot be listed, if they cannot."""
    if not has_at_most(chain.space, MOST_STATES):
        return "it has more than 2^20 states"
    if isinstance(chain, MatrixChain) or isinstance(chain.proposal, UnitaryProposal):
        return None
    if not isinstance(chain.proposal, Moves):
        too_wide = chain.space.width > WIDEST_TROTTER
        return f"its quantum proposal acts on more than {WIDEST_TROTTER} bits" if too_wide else None
    too_many = chain.space.state_count * len(chain.proposal) > MOST_TRANSITIONS
    return "its states times its moves are more than 2^26" if too_many else None


def discriminant(chain: Chain) -> "csr_array":
    """Q over all codes. A code that is no state has a row and a column of zeros."""
    from scipy.sparse import csr_array, diags_array

    size = _code_count(chain)
    leaving = departures(chain)
    staying = np.maximum(1 - leaving.sum(axis=1), 0)
    entries = (couplings(leaving) + diags_array(staying)).tocoo()
    codes = state_codes(chain.space)
    return csr_array((entries.data, (codes[entries.row], codes[entries.col])), shape=(size, size))


def proposal_unitary(chain: EnergyChain) -> Complexes:
    """The matrix of a unitary or Trotter proposal, global phase included."""
    proposal = chain.proposal
    if isinstance(proposal, UnitaryProposal):
        return proposal.matrix
    if not isinstance(proposal, TrotterProposal):
        raise ValueError("this proposal has no unitary")
    _check_size(chain)
    tau = proposal.time / proposal.steps
    cosine, sine = np.cos(tau * proposal.strength / 2), np.sin(tau * proposal.strength / 2)
    turn = np.array([[cosine, -1j * sine], [-1j * sine, cosine]])
    mixer = reduce(np.kron, [turn] * chain.space.width)
    energy = chain.energy
    energies = energy.in_real_units(state_levels(chain.space, energy)) + float(energy.offset)
    step = (mixer * np.exp(-1j * tau * energies)) @ mixer
    return np.asarray(np.linalg.matrix_power(step, proposal.steps), dtype=np.complex128)


def departures(chain: Chain) -> "csr_array":
    """Entry [x, y] is the chance of going from state x to another state y.

    The diagonal is left out: rebuilt from these, 1 − P[x, x] keeps its digits however small.
    """
    from scipy.sparse import csr_array

    _check_size(chain)
    if isinstance(chain, MatrixChain):
        leaving = csr_array(chain.transitions.T, copy=True)
        sources = np.repeat(np.arange(leaving.shape[0]), np.diff(leaving.indptr))
        leaving.data[leaving.indices == sources] = 0
    elif isinstance(chain.proposal, Moves):
        leaving = _departures_by_moves(chain, chain.proposal)
    else:
        leaving = csr_array(_departures_by_unitary(chain))
    leaving.eliminate_zeros()
    leaving.sum_duplicates()
    return leaving


def couplings(leaving: "csr_array") -> "csr_array":
    """Q off its diagonal, from `departures`."""
    products: csr_array = leaving.multiply(leaving.T).tocsr()
    np.sqrt(products.data, out=products.data)
    return products


def stationary_amplitudes(chain: Chain) -> Floats:
    """|π⟩, whose amplitudes are √π."""
    _check_size(chain)
    if isinstance(chain, MatrixChain):
        logarithms = balanced_logarithms(departures(chain))
    else:
        levels = state_levels(chain.space, chain.energy)
        with np.errstate(over="ignore"):
            logarithms = -chain.beta * chain.energy.in_real_units(levels - levels.min())
    amplitudes = np.exp((logarithms - logarithms.max()) / 2)
    return np.asarray(amplitudes / np.linalg.norm(amplitudes))


def _departures_by_moves(chain: EnergyChain, moves: Moves) -> "csr_array":
    from scipy.sparse import csr_array

    codes, levels = state_codes(chain.space), state_levels(chain.space, chain.energy)
    targets = np.empty((len(moves), len(codes)), dtype=np.int32)
    chances = np.empty(targets.shape)
    for k, (move, weight) in enumerate(zip(moves.moves, moves.weights, strict=True)):
        images = _images(move, codes)
        targets[k] = np.searchsorted(codes, images) if chain.space.partial_variables else images
        steps = chain.energy.in_real_units(levels[targets[k]] - levels)
        chances[k] = weight * chain.accept_chance(steps) * (images != codes)
    row_starts = np.arange(len(codes) + 1, dtype=np.int32) * len(moves)
    return csr_array((chances.T.ravel(), targets.T.ravel(), row_starts), shape=(len(codes),) * 2)


def _images(move: Move, codes: Ints) -> Ints:
    places = 1 << np.array(move.bits, dtype=np.int64)
    if isinstance(move, Flip):
        return codes ^ int(places.sum())
    before = (codes[:, None] & places) != 0
    return np.asarray(codes ^ ((move.local_image(before) ^ before) @ places))


def _departures_by_unitary(chain: EnergyChain) -> Floats:
    codes, levels = state_codes(chain.space), state_levels(chain.space, chain.energy)
    proposed = np.abs(proposal_unitary(chain)[np.ix_(codes, codes)].T) ** 2
    proposed[proposed < _ROUNDING_OF_A_SQUARE] = 0
    np.fill_diagonal(proposed, 0)
    steps = chain.energy.in_real_units(levels - levels[:, None])
    return np.asarray(proposed * chain.accept_chance(steps))


def _check_size(chain: Chain) -> None:
    if reason := obstacle(chain):
        raise _too_large(reason)


def _code_count(chain: Chain) -> int:
    _check_size(chain)
    if chain.space.width > WIDEST_CODES:
        raise _too_large(f"its states take more than {WIDEST_CODES} bits")
    return 1 << chain.space.width


def _too_large(reason: str) -> QasmgenError:
    return QasmgenError(
        f"this needs the chain's whole matrix, and {reason}",
        hint="use a smaller model; --method coin and --method szegedy need no matrix",
    )
