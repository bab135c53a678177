"""A chain's own matrices, for chains small enough to list their states.

`discriminant` and `proposal_unitary` are indexed by code, as a circuit is. The others are
indexed by state, in ascending order of code.
"""

from collections.abc import Sequence
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from qasmgen.base.arrays import Complexes, Floats, Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.model.chain import (
    Chain,
    EnergyChain,
    ListedProposal,
    MatrixChain,
    MatrixProposal,
    RandomScan,
    Scan,
    SystematicScan,
    TrotterProposal,
    UnitaryProposal,
)
from qasmgen.model.enumeration import state_codes, state_levels, why_unlisted
from qasmgen.model.layden import averaged_proposal
from qasmgen.model.moves import Flip, Move, Moves
from qasmgen.model.scan_matrices import dense_scan_transitions, scan_transitions
from qasmgen.model.space import Space
from qasmgen.model.trees import balanced_logarithms

if TYPE_CHECKING:
    from scipy.sparse import csc_array, csr_array

MOST_STATES = 1 << 20
MOST_TRANSITIONS = 1 << 26
MOST_DENSE_STATES = 1 << 12
WIDEST_CODES = 24
WIDEST_TROTTER = 11

_ROUNDING_OF_A_SQUARE = 1e-28


def obstacle(chain: Chain) -> str | None:
    """Why this chain's matrices cannot be listed, if they cannot."""
    if reason := why_unlisted(chain.space, MOST_STATES):
        return reason
    if isinstance(chain, MatrixChain) or isinstance(
        chain.proposal, UnitaryProposal | ListedProposal
    ):
        return None
    if isinstance(chain.proposal, SystematicScan):
        too_many = chain.space.state_count > MOST_DENSE_STATES
        return "its systematic scan has a dense matrix of over 2^12 rows" if too_many else None
    if isinstance(chain.proposal, TrotterProposal):
        too_wide = chain.space.width > WIDEST_TROTTER
        return f"its quantum proposal acts on more than {WIDEST_TROTTER} bits" if too_wide else None
    if isinstance(chain.proposal, RandomScan):
        moves = sum(modulus - 1 for modulus in chain.space.moduli)
    else:
        moves = len(chain.proposal)
    too_many = chain.space.state_count * moves > MOST_TRANSITIONS
    return "its states times its moves are more than 2^26" if too_many else None


def transition_matrix(chain: Chain) -> "csc_array":
    """P, where P[y, x] is the chance of going from state x to state y. Columns sum to 1.

    It takes at most 2^20 states and 2^26 entries; for a systematic scan, 2^12 states.
    """
    leaving = departures(chain)
    by_source: csr_array = leaving + _staying(leaving)
    return by_source.T


def discriminant_matrix(chain: Chain) -> "csr_array":
    """Q, where Q[y, x] = √(P[y, x] P[x, y]), for the sizes that `transition_matrix` takes."""
    leaving = departures(chain)
    matrix: csr_array = couplings(leaving) + _staying(leaving)
    return matrix


def gibbs_distribution(chain: Chain) -> Floats:
    """The stationary distribution π, which is e^(−βE) / Z for an energy. At most 2^20 states."""
    return stationary_amplitudes(chain) ** 2


def discriminant(chain: Chain) -> "csr_array":
    """Q over all codes. A code that is no state has a row and a column of zeros."""
    from scipy.sparse import csr_array

    size = _code_count(chain)
    entries = discriminant_matrix(chain).tocoo()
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

    The diagonal is left out. 1 − P[x, x] is then a row's sum, which is accurate however small.
    """
    from scipy.sparse import csr_array

    _check_size(chain)
    if isinstance(chain, MatrixChain):
        leaving = off_diagonal(csr_array(chain.transitions.T, copy=True))
    elif isinstance(chain.proposal, RandomScan | SystematicScan):
        leaving = off_diagonal(scan_transitions(chain, chain.proposal))
        leaving.data /= 2 if chain.lazy else 1
    elif isinstance(chain.proposal, Moves):
        leaving = _departures_by_moves(chain, chain.proposal)
    elif isinstance(chain.proposal, ListedProposal):
        leaving = _departures_by_hastings(chain, chain.proposal)
    else:
        leaving = csr_array(_departures_by_unitary(chain))
    leaving.eliminate_zeros()
    leaving.sum_duplicates()
    return leaving


def dense_departures(chain: Chain) -> Floats:
    """`departures` as a dense array, for a small chain. Moves and scans need no SciPy for it."""
    if isinstance(chain, MatrixChain) or not isinstance(chain.proposal, Moves | Scan):
        return departures(chain).toarray()
    if isinstance(chain.proposal, Moves):
        targets, chances = _arrivals(chain, chain.proposal)
        leaving = np.zeros((targets.shape[1],) * 2)
        np.add.at(leaving, (np.arange(len(leaving)), targets), chances)
    else:
        leaving = dense_scan_transitions(chain, chain.proposal) / (1 + chain.lazy)
    np.fill_diagonal(leaving, 0)
    return leaving


def off_diagonal(matrix: "csr_array") -> "csr_array":
    """Drops the diagonal, in place."""
    rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    matrix.data[matrix.indices == rows] = 0
    matrix.eliminate_zeros()
    return matrix


def couplings(leaving: "csr_array") -> "csr_array":
    """The entries of Q off its diagonal, computed from `departures`."""
    products: csr_array = leaving.multiply(leaving.T).tocsr()
    np.sqrt(products.data, out=products.data)
    return products


def stationary_amplitudes(chain: Chain) -> Floats:
    """The state |π⟩, whose amplitudes are √π."""
    if reason := why_unlisted(chain.space, MOST_STATES):
        cause = f"qasmgen would have to list the chain's states, and {reason}"
        raise QasmgenError(cause, hint="use a smaller model")
    if isinstance(chain, MatrixChain):
        logarithms = balanced_logarithms(departures(chain))
    else:
        levels = state_levels(chain.space, chain.energy)
        with np.errstate(over="ignore"):
            logarithms = -chain.beta * chain.energy.in_real_units(levels - levels.min())
    amplitudes = np.exp((logarithms - logarithms.max()) / 2)
    return np.asarray(amplitudes / np.linalg.norm(amplitudes))


def _staying(leaving: "csr_array") -> "csr_array":
    from scipy.sparse import diags_array

    return diags_array(np.maximum(1 - leaving.sum(axis=1), 0)).tocsr()


def _departures_by_moves(chain: EnergyChain, moves: Moves) -> "csr_array":
    from scipy.sparse import csr_array

    targets, chances = _arrivals(chain, moves)
    size = targets.shape[1]
    row_starts = np.arange(size + 1, dtype=np.int32) * len(moves)
    return csr_array((chances.T.ravel(), targets.T.ravel(), row_starts), shape=(size, size))


def _arrivals(chain: EnergyChain, moves: Moves) -> tuple[Ints, Floats]:
    """For each move and state, the resulting state and the chance of proposing and accepting it."""
    codes, levels = state_codes(chain.space), state_levels(chain.space, chain.energy)
    targets = np.empty((len(moves), len(codes)), dtype=np.int32)
    chances = np.empty(targets.shape)
    for k, (move, weight) in enumerate(zip(moves.moves, moves.weights, strict=True)):
        images = _images(move, codes)
        targets[k] = np.searchsorted(codes, images) if chain.space.has_unused_codes else images
        if chain.space.requirements:  # A move to a forbidden state is rejected.
            targets[k] %= len(codes)
            images = np.where(codes[targets[k]] == images, images, codes)
        steps = chain.energy.in_real_units(levels[targets[k]] - levels)
        chances[k] = weight * chain.accept_chance(steps) * (images != codes)
    return targets, chances


def _images(move: Move, codes: Ints) -> Ints:
    places = 1 << np.array(move.bits, dtype=np.int64)
    if isinstance(move, Flip):
        return codes ^ int(places.sum())
    before = (codes[:, None] & places) != 0
    return np.asarray(codes ^ ((move.local_image(before) ^ before) @ places))


def proposal_of_moves(space: Space, weighted: Sequence[tuple[Move, float]]) -> Floats:
    """Entry [x, y] is the chance of proposing state y from state x. A forbidden move stays put."""
    codes, total = state_codes(space), sum(weight for _, weight in weighted)
    chances, rows = np.zeros((len(codes), len(codes))), np.arange(len(codes))
    for move, weight in weighted:
        images = _images(move, codes)
        targets = np.searchsorted(codes, images) % len(codes)
        chances[rows, np.where(codes[targets] == images, targets, rows)] += weight / total
    return chances


def _departures_by_hastings(chain: EnergyChain, proposal: ListedProposal) -> "csr_array":
    """`departures` for a proposal S, accepted by the ratio π(y) S[y → x] / (π(x) S[x → y])."""
    from scipy.sparse import csr_array

    if isinstance(proposal, MatrixProposal):
        chances = proposal.chances
    else:
        chances = averaged_proposal(chain.space, chain.energy)
    sources, targets = np.nonzero(
        (chances > 0) & (chances.T > 0) & ~np.eye(len(chances), dtype=bool)
    )
    levels, forth = state_levels(chain.space, chain.energy), chances[sources, targets]
    with np.errstate(over="ignore"):
        rises = chain.beta * chain.energy.in_real_units(levels[targets] - levels[sources])
    accepted = chain.acceptance.chance(rises + np.log(forth / chances[targets, sources]), 1.0)
    return csr_array((forth * accepted / (1 + chain.lazy), (sources, targets)), shape=chances.shape)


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
        f"qasmgen needs the chain's whole matrix for this, and {reason}",
        hint="use a smaller model; --method coin and --method szegedy need no matrix",
    )
