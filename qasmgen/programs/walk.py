"""The block itself, and repeats of its walk W = U (2Π − I)."""

from collections.abc import Sequence

from qasmgen.blocks.block import Block
from qasmgen.blocks.reflections import walk_step
from qasmgen.ir.nodes import Node, Repeat
from qasmgen.options import Options
from qasmgen.programs.plan import Plan, Wires


def encoding(block: Block, wires: Wires) -> Node:
    """U."""
    return block.circuit(wires.sys, wires.anc[: block.ancillas], wires.scratch)


def plan_block(_model: object, _options: Options) -> Plan:
    return Plan(lambda blocks, wires: encoding(blocks[0], wires))


def plan_walk(_model: object, options: Options) -> Plan:
    steps = options.steps

    def build(blocks: Sequence[Block], wires: Wires) -> Node:
        anc = wires.anc[: blocks[0].ancillas]
        return Repeat(walk_step(encoding(blocks[0], wires), anc), steps)

    return Plan(build, repeats_walk=steps > 1)
