"""Szegedy's walk for a propose-accept chain, with no table over states.

T proposes y into a second register and turns a coin to accept it; U swaps the two registers where
the coin accepts. Moves other than single flips can coincide, so their index stays as an ancilla.
"""

from functools import partial

import numpy as np

from qasmgen.arrays import Ints, bits_for
from qasmgen.blocks.construction import split
from qasmgen.chains.chain import EnergyChain
from qasmgen.chains.moves import Moves
from qasmgen.circuits.arithmetic import add_constant
from qasmgen.circuits.energy import add_levels
from qasmgen.circuits.moves import invert_index
from qasmgen.circuits.toss import Toss, plan_toss
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Adjoint, Borrow, Named, Node, seq, within
from qasmgen.ir.scratch import Scratch
from qasmgen.methods.encoding import Encoding
from qasmgen.methods.szegedy_proposals import index_size, propose


def with_coin(chain: EnergyChain, precision: float) -> Encoding:
    toss, width = plan_toss(chain, precision), chain.space.width
    return Encoding(
        "coin and swap",
        width,
        width + index_size(chain) + toss.coins,
        partial(_reflection, chain, toss),
        error=toss.error,
        least_work=toss.width + 1,
    )


def _reflection(chain: EnergyChain, toss: Toss, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
    proposed, index, coins = split(anc, len(sys), index_size(chain))
    accepted, step = int(coins[-1]), scratch.take(toss.width)
    find_step = seq(
        Adjoint(Named("energy", add_levels(toss.energy, sys, step, scratch))),
        Named("energy", add_levels(toss.energy, proposed, step, scratch)),
    )
    exchange = [seq(gates.gate(Op.CSWAP, accepted, sys, proposed))]
    if isinstance(chain.proposal, Moves) and len(index):
        exchange.append(seq(invert_index(chain.proposal, index, accepted)))
    # The swap negates the step. Doing the same to its register saves computing it twice more.
    exchange += [seq(gates.cx(accepted, step)), add_constant(1, step, scratch, accepted)]
    on_accept = within(Named("toss", toss.circuit(step, coins)), Named("exchange", seq(*exchange)))
    proposal = Named("propose", propose(chain, sys, proposed, index, scratch))
    return within(proposal, Borrow(step, within(find_step, on_accept)))
