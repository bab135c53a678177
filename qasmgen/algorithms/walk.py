"""The block itself, and repeats of its walk W = U (2Π − I)."""

from collections.abc import Sequence

from qasmgen.algorithms.algorithm import Algorithm, Wires
from qasmgen.blocks.block import Block
from qasmgen.circuits.reflection import reflect_about_zero
from qasmgen.ir.nodes import Named, Node, Repeat, seq


def encoding(block: Block, wires: Wires) -> Node:
    """U."""
    return block.circuit(wires.sys, wires.anc[: block.ancillas], wires.scratch)


def walk_step(block: Block, wires: Wires) -> Node:
    reflect = Named("reflect", reflect_about_zero(wires.anc[: block.ancillas]))
    return Named("step", seq(reflect, Named("encoding", encoding(block, wires))))


def plan_block() -> Algorithm:
    return Algorithm(lambda blocks, wires: encoding(blocks[0], wires))


def plan_walk(steps: int) -> Algorithm:
    def build(blocks: Sequence[Block], wires: Wires) -> Node:
        return Repeat(walk_step(blocks[0], wires), steps)

    return Algorithm(build, repeats_walk=steps > 1)
