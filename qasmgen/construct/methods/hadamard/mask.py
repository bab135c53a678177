"""The `mask` strategy: SELECT for a quadratic energy, with rotations for each spin, not pair.

In spins, flipping k changes the level by s_k Σ_b J_kb s_b. Every spin is turned in a few layers
that are the same for all k, and between layers SELECT inverts spins by CX gates alone. If J has B
binary digits, the layers are (2^B − 1) / 2 and then −2^l / 2 for each digit l, with the spin
inverted where that digit is set, so they add up to J.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from qasmgen.base.arrays import Bits, Exact, Ints, unpack
from qasmgen.construct.methods.forecast import Size, select_toffolis
from qasmgen.construct.methods.hadamard.modes import Ladders
from qasmgen.construct.methods.hadamard.sweep import parity_ladders
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.nodes import ACTIVE, Borrow, Node, Uncontrolled, select, seq
from qasmgen.ir.scratch import Scratch
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.moves import Moves
from qasmgen.model.parities import with_parities


@dataclass(frozen=True, eq=False)
class Mask:
    """The couplings of single flips: move `owners[i]` reads `sources[i]` with `couplings[i]`.

    The flipped spin is swapped out for +1, so its own weight is a coupling to itself.
    """

    flipped: Ints
    owners: Ints
    sources: Ints
    couplings: Exact
    strides_per_coupling: Fraction
    mode_bits: int
    name = "mask"
    least_work = 2

    @classmethod
    def of(cls, energy: Energy, moves: Moves, stride: int, mode_bits: int) -> "Mask | None":
        """Returns `None` unless the moves are single flips and the energy is quadratic."""
        flipped = moves.flipped_bits
        if flipped is None or any(terms.supports.shape[1] > 2 for terms in energy.groups):
            return None
        spins = with_parities(energy)
        if not spins.groups:
            return None
        ends = np.vstack([terms.supports[:, [0, -1]] for terms in spins.groups])
        weights = np.concatenate([terms.weights for terms in spins.groups])
        is_pair = ends[:, 0] != ends[:, 1]
        ends, weights = np.vstack([ends, ends[is_pair, ::-1]]), np.append(weights, weights[is_pair])
        move_of_bit = np.full(max(ends.max(), flipped.max()) + 1, -1)
        move_of_bit[flipped] = np.arange(len(flipped))
        owners = move_of_bit[ends[:, 0]]
        if not (kept := owners >= 0).any():
            return None
        per_coupling = Fraction(spins.unit / energy.unit, stride)
        return cls(flipped, owners[kept], ends[kept, 1], weights[kept], per_coupling, mode_bits)

    @property
    def _digits(self) -> int:
        return int(np.abs(self.couplings).max()).bit_length()

    def size(self, work: int) -> Size:
        moves, layers = len(self.flipped), self._digits + 1
        rotations = layers * len(np.unique(self.sources)) * self.mode_bits
        toffolis = 2 * moves + (layers + 1) * select_toffolis(moves, work - 1)
        cx = rotations + len(self.owners) * (layers + 2) / 2
        return Size(cx=cx, toffolis=toffolis, rotations=rotations)

    def select(self, sys: Ints, index: Ints, modes: Ints, stays: int, scratch: Scratch) -> Node:
        bit, ladders = scratch.take(1), Ladders(modes)
        swaps = np.arange(len(self.flipped)), gates.gate(Op.RCSWAP, ACTIVE, sys[self.flipped], bit)
        is_negative = self.couplings < 0
        digits = unpack(np.abs(self.couplings), self._digits).T
        sizes = [(1 << len(digits)) - 1, *(-(1 << place) for place in range(len(digits)))]
        masks = [is_negative, *(digits ^ is_negative)]
        complement = gates.cx(bit, ladders.target)

        def inversions(where: Bits) -> tuple[Ints, Table]:
            return self.owners[where], gates.cx(ACTIVE, sys[self.sources[where]])

        def always(*tables: Table) -> Node:
            return Uncontrolled(seq(*tables))

        def among_moves(*batches: tuple[Ints, Table]) -> Node:
            return select(index, len(self.flipped), *batches)

        # With no move chosen, `bit` stays 0 and the layers add up to 0, so they need no control.
        parts: list[Node | Table] = [among_moves(swaps, inversions(masks[0])), always(complement)]
        for size, mask, before in zip(sizes, masks, [masks[0], *masks], strict=False):
            layer = self._layer(size, sys, ladders)
            parts += [among_moves(inversions(mask ^ before)), always(layer)]
        flip_unless_staying = gates.join(gates.x(bit), gates.cx(stays, bit))
        parts += [always(ladders.finish(), complement), flip_unless_staying]
        return Borrow(bit, seq(*parts, among_moves(inversions(masks[-1]), swaps)))

    def _layer(self, size: int, sys: Ints, ladders: Ladders) -> Table:
        """The phase of `size` / 2 times each spin, or of the weight −`size` on its bit."""
        bits = np.unique(self.sources)[:, None]
        terms = Terms(
            bits[:, None], np.ones_like(bits, np.bool_), np.full(len(bits), -size, object)
        )
        return parity_ladders(sys[bits], ladders, terms, self.strides_per_coupling)
