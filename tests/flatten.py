"""A lowered circuit, gate by gate."""

from collections.abc import Iterator

from qasmgen.ir.gates import Table
from qasmgen.ir.nodes import Gates, Node, Repeat
from qasmgen.ir.traversal import children


def flat_tables(node: Node) -> Iterator[Table]:
    """The tables that a lowered node runs, in order, repeats included."""
    if isinstance(node, Gates):
        yield node.table
    for _ in range(node.times if isinstance(node, Repeat) else 1):
        for child in children(node):
            yield from flat_tables(child)
