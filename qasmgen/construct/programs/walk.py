"""The block encoding U itself, and steps of its walk W = U (2Π − I).

With `--controlled`, either acts only where `clock[0]` is 1.
"""

from collections.abc import Callable, Sequence

from qasmgen.base.options import Options
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.programs.plan import Plan, Use, Wires
from qasmgen.ir.nodes import Controlled, Named, Node, seq


def encoding(block: Block, wires: Wires) -> Node:
    """U."""
    return block.circuit(wires.sys, wires.anc[: block.ancillas], wires.scratch)


def split_basis(block: Block, wires: Wires, number: int | str = "") -> tuple[Node, Named]:
    """B and C with U = B† C B. B acts on `sys` alone, and for most methods it is empty."""
    basis, core = block.split_basis(wires.sys, wires.anc[: block.ancillas], wires.scratch)
    return Named(f"basis{number}", basis or seq()), Named(f"encoding{number}", core)


def plan_block(_model: object, options: Options) -> Plan:
    def build(blocks: Sequence[Block], wires: Wires) -> Node:
        body = encoding(blocks[0], wires)
        return Controlled(int(wires.clock[0]), body) if options.controlled else body

    return _whole(build, options)


def plan_walk(_model: object, options: Options) -> Plan:
    def build(blocks: Sequence[Block], wires: Wires) -> Node:
        anc = wires.anc[: blocks[0].ancillas]
        control = int(wires.clock[0]) if options.controlled else None
        return blocks[0].walk_circuit(options.steps, wires.sys, anc, wires.scratch, control)

    return _whole(build, options)


def _whole(build: Callable[[Sequence[Block], Wires], Node], options: Options) -> Plan:
    """The text grows only as the logarithm of the steps, so it can be priced as one part."""
    return Plan(
        build,
        clock=int(options.controlled),
        repeats_walk=options.steps > 1,
        steps=options.steps,
        uses=(Use(options.emit, None, 1, lambda block, wires: build([block], wires)),),
    )
