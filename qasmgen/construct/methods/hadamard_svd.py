"""`hadamard-svd`: the main theorem of Chiang, Chowdhury and Wocjan, built as its proof is.

    Q = Σ_k w_k ( T† (Ĝ ⊗ Π_k) T  +  Π_kᵀ T† (R̂ ⊗ Π_k) T )

T writes the energy into a register, and Ĝ and R̂ are the B × B matrices that the paper calls the
compressed G ⊙ A and J − A. The scale is ‖Ĝ‖ + ‖R̂‖ ≤ 2B.
"""

from collections.abc import Sequence

import numpy as np

from qasmgen.base.arrays import Floats, Ints, bits_for
from qasmgen.base.errors import QasmgenError
from qasmgen.construct.blocks.construction import Construction
from qasmgen.construct.blocks.dense import Dense, as_real_part
from qasmgen.construct.blocks.hadamard import Hadamard
from qasmgen.construct.blocks.operator import Operator
from qasmgen.construct.blocks.products import Product
from qasmgen.construct.blocks.reflections import Hermitian, Reversed
from qasmgen.construct.blocks.sums import Averaged, WeightedSum
from qasmgen.construct.circuits.energy import add_levels, least_adder_work
from qasmgen.construct.circuits.moves import apply_moves, helpers_needed, invert_index
from qasmgen.construct.methods.encoding import Encoding, Family, at_each_beta, with_moves
from qasmgen.construct.methods.forecast import Size
from qasmgen.ir.nodes import Node, labelled
from qasmgen.ir.scratch import Scratch
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.enumeration import has_at_most, state_levels
from qasmgen.model.moves import Moves
from qasmgen.model.rounding import fitted, precision_hint

MOST_LEVELS = 1024

_MOST_LISTED_STATES = 1 << 12


def families(
    chain: Chain, betas: Sequence[float], precision: float, most_extra: int
) -> list[Family]:
    return at_each_beta(lambda each: encodings(each, precision), chain, betas)


def encodings(chain: Chain, precision: float) -> list[Encoding]:
    chain, moves = with_moves(chain)
    fit = fitted(chain, precision, _fits)
    if fit is None:
        raise QasmgenError(
            f"hadamard-svd takes at most {MOST_LEVELS:,} energy levels, and this chain spans "
            f"{_level_count(chain):,}",
            hint=f"use --method coin{precision_hint(chain, precision, _fits)}",
        )
    block = _discriminant(fit.chain, moves)
    label_width = bits_for(_level_count(fit.chain))
    adder_work = least_adder_work(fit.chain.energy, label_width)
    return [
        Encoding(
            "svd",
            block.qubits,
            block.ancillas,
            block.circuit,
            scale=block.scale,
            error=fit.error,
            least_work=max(adder_work, helpers_needed(moves) + 1),
            size=lambda _work, _measures: Size(rotations=4**label_width),
        )
    ]


def _discriminant(chain: EnergyChain, moves: Moves) -> Construction:
    width = chain.space.width

    def write_energy(sys: Ints, label: Ints, scratch: Scratch) -> Node:
        return labelled("energy", add_levels(chain.energy, sys[:width], label, scratch))

    def select_move(sys: Ints, scratch: Scratch) -> Node:
        return labelled("select", apply_moves(moves, sys[width:], sys[:width], scratch))

    def invert_move(control: int, sys: Ints) -> Node:
        return invert_index(moves, sys[width:], control)

    # Every block up to the average acts on the state and on k.
    move = Operator(
        width + bits_for(len(moves)), select_move, not moves.paired_count, reversal=invert_move
    )
    # With one move, the theorem's bound leaves no room for the ancilla of the SVD.
    encode = Dense if len(moves) > 1 else as_real_part
    accepting, rejecting = _compressed(chain)
    terms: list[Construction] = [Hadamard(encode(accepting), move, write_energy)]
    if rejecting.any():
        terms.append(Product((Reversed(move), Hadamard(encode(rejecting), move, write_energy))))
    return Averaged(moves.weights, Hermitian(WeightedSum((1.0,) * len(terms), tuple(terms))))


def _compressed(chain: EnergyChain) -> tuple[Floats, Floats]:
    """Returns Ĝ and R̂. A level's row is its value modulo their size, which spares T an adder."""
    lowest, highest = _level_range(chain)
    levels = np.arange(highest - lowest + 1)
    chances = chain.accept_chance(chain.energy.in_real_units(levels[:, None] - levels))
    size = 1 << bits_for(len(levels))
    rows = (levels + lowest % size) % size
    matrices = np.zeros((2, size, size))
    matrices[:, rows[:, None], rows] = np.sqrt(chances * chances.T), 1 - chances
    return matrices[0], matrices[1]


def _fits(chain: EnergyChain) -> bool:
    return _level_count(chain) <= MOST_LEVELS


def _level_count(chain: EnergyChain) -> int:
    lowest, highest = _level_range(chain)
    return highest - lowest + 1


def _level_range(chain: EnergyChain) -> tuple[int, int]:
    """The lowest and the highest level: exact for a small chain, and otherwise bounds."""
    if not has_at_most(chain.space, _MOST_LISTED_STATES):
        return chain.energy.level_range
    levels = state_levels(chain.space, chain.energy)
    return int(levels.min()), int(levels.max())
