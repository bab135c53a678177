"""The proposal of Szegedy's walk: from |x⟩|0⟩ to |x⟩ Σ_y φ[y, x] |y⟩, where |φ|² = S."""

import numpy as np

from qasmgen.base.arrays import Floats, Ints, bits_for
from qasmgen.construct.circuits.energy import energy_phase, flags_wanted
from qasmgen.construct.circuits.moves import apply_moves, helpers_needed
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.nodes import Named, Node, Prepare, Repeat, Unitary, seq
from qasmgen.ir.scratch import Scratch
from qasmgen.model.chain import EnergyChain, TrotterProposal, UnitaryProposal
from qasmgen.model.energy import Energy
from qasmgen.model.moves import Moves


def index_size(chain: EnergyChain) -> int:
    """The width of the move's index. Single flips need none, as x and y show which was made."""
    moves = chain.proposal
    return bits_for(len(moves)) if isinstance(moves, Moves) and moves.flipped_bits is None else 0


def proposal_work(chain: EnergyChain) -> int:
    """The fewest work qubits that `propose` needs."""
    moves = chain.proposal
    return helpers_needed(moves) + 1 if isinstance(moves, Moves) else flags_wanted(chain.energy)


def propose(chain: EnergyChain, sys: Ints, proposed: Ints, index: Ints, scratch: Scratch) -> Node:
    copy = gates.cx(sys, proposed)
    match chain.proposal:
        case UnitaryProposal(matrix):
            return seq(copy, Unitary(proposed, matrix))
        case TrotterProposal() as trotter:
            return seq(copy, _evolve(trotter, chain.energy, proposed, scratch))
        case Moves() as moves if moves.flipped_bits is not None:
            return seq(_one_of(proposed[moves.flipped_bits], moves.weights), copy)
        case moves:
            assert isinstance(moves, Moves)
            choose = Prepare(index, np.sqrt(moves.weights))
            return seq(copy, choose, apply_moves(moves, index, proposed, scratch))


def _one_of(qubits: Ints, chances: Floats) -> Table:
    """Sets exactly one qubit, number k with amplitude √chances[k], in logarithmic depth.

    The first qubit of each range hands the share of its upper half to that half's first qubit.
    """
    rounds = []
    while len(qubits) > 1:
        pairs = len(qubits) // 2
        keepers, takers = qubits[0 : 2 * pairs : 2], qubits[1::2]
        kept, taken = chances[0 : 2 * pairs : 2], chances[1::2]
        # A taker is still 0, so a controlled rotation of it needs only one CX.
        turns = np.arctan2(np.sqrt(kept), np.sqrt(taken))
        rounds.append(
            gates.each(
                gates.ry(turns, takers),
                gates.cx(keepers, takers),
                gates.ry(-turns, takers),
                gates.cx(takers, keepers),
            )
        )
        qubits, chances = qubits[0::2], np.append(kept + taken, chances[2 * pairs :])
    return gates.join(gates.x(qubits), *reversed(rounds))


def _evolve(trotter: TrotterProposal, energy: Energy, state: Ints, scratch: Scratch) -> Node:
    """Builds (M C M)^steps, with neighbouring M's merged. Its global phase cancels in T† … T."""
    tau = trotter.time / trotter.steps
    cost = Named("cost", energy_phase(energy, state, -tau, scratch))
    half, whole = (gates.gate(Op.RX, state, angle=n * tau * trotter.strength) for n in (1, 2))
    later_steps = Repeat(Named("trotter_step", seq(whole, cost)), trotter.steps - 1)
    return seq(half, cost, later_steps, half)
