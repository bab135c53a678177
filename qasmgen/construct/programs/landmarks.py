"""Where each named part of a program first stands, so that a flat text can be checked in parts."""

from collections import Counter

from qasmgen.ir.counts import gate_counts
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Named, Node
from qasmgen.ir.traversal import children


def landmarks(body: Node) -> dict[str, list[int]]:
    """Maps each name in a lowered circuit to [gates before its first use, gates in it]."""
    counts: dict[Node, Counter[Op]] = {}
    found: dict[str, list[int]] = {}
    seen: set[Node] = set()

    def size(node: Node) -> int:
        """The gates of a node in the text, where an AND undone by measurement is two."""
        tally = gate_counts(node, counts)
        return tally.total() + tally[Op.ERASE]

    def visit(node: Node, before: int) -> None:
        seen.add(node)
        if isinstance(node, Named):
            if node.name in found:
                return
            found[node.name] = [before, size(node)]
        for child in children(node):
            if child not in seen:
                visit(child, before)
            before += size(child)

    visit(body, 0)
    return found
