"""Szegedy's walk for a propose-accept chain, with no table over states.

T proposes y into a second register and turns a coin to accept it; U swaps the two registers where
the coin accepts. Moves other than single flips can coincide, so their index stays as an ancilla.
"""

from functools import partial

from qasmgen.base.arrays import Ints
from qasmgen.construct.blocks.construction import split
from qasmgen.construct.circuits.arithmetic import negate
from qasmgen.construct.circuits.energy import add_levels, least_adder_work
from qasmgen.construct.circuits.increment import carries_wanted
from qasmgen.construct.circuits.moves import invert_index
from qasmgen.construct.circuits.toss import Toss, plan_toss
from qasmgen.construct.methods.encoding import Encoding
from qasmgen.construct.methods.forecast import Size
from qasmgen.construct.methods.szegedy.proposals import index_size, proposal_work, propose
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import ACTIVE, Adjoint, Borrow, Node, gated, labelled, seq, within
from qasmgen.ir.scratch import Scratch
from qasmgen.model.chain import EnergyChain
from qasmgen.model.moves import Moves


def with_coin(chain: EnergyChain, precision: float) -> Encoding:
    toss, width = plan_toss(chain, precision), chain.space.width
    adder_work = max(least_adder_work(toss.energy, toss.width), min(index_size(chain), 1))
    return Encoding(
        "coin and swap",
        width,
        width + index_size(chain) + toss.coins,
        partial(_reflection, chain, toss),
        error=toss.error,
        size=lambda _work, _measures: Size(toffolis=4 * toss.energy.term_count * toss.width),
        least_work=max(toss.width + adder_work, proposal_work(chain)),
    )


def _reflection(chain: EnergyChain, toss: Toss, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
    proposed, index, coins = split(anc, len(sys), index_size(chain))
    accepted, step = int(coins[-1]), scratch.take(toss.width)
    find_step = seq(
        Adjoint(labelled("energy", add_levels(toss.energy, sys, step, scratch))),
        labelled("energy", add_levels(toss.energy, proposed, step, scratch)),
    )
    carries = scratch.take_up_to(carries_wanted(len(step)), beside=len(step))
    # The swap negates the step. Doing the same to its register saves computing it twice more.
    swap = gates.join(gates.gate(Op.CSWAP, ACTIVE, sys, proposed), negate(step, ACTIVE, carries))
    exchange: list[Node] = [Borrow(carries, gated(accepted, swap))]
    if isinstance(chain.proposal, Moves) and len(index):
        exchange.append(invert_index(chain.proposal, index, accepted))
    on_accept = within(
        labelled("toss", toss.circuit(step, coins)), labelled("exchange", seq(*exchange))
    )
    proposal = labelled("propose", propose(chain, sys, proposed, index, scratch))
    return within(proposal, Borrow(step, within(find_step, on_accept)))
