"""Visits and rewrites the nodes of a circuit. A node that is shared stays shared."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from qasmgen.ir.nodes import (
    Adjoint,
    Borrow,
    Controlled,
    Gates,
    Named,
    Node,
    Repeat,
    Sequence,
    Uncontrolled,
    Within,
)


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Sequence():
            return node.parts
        case Within():
            return node.frame, node.action
        case Adjoint() | Controlled() | Uncontrolled() | Repeat() | Named() | Borrow():
            return (node.body,)
        case _:
            return ()


def map_children(node: Node, transform: Callable[[Node], Node]) -> Node:
    old = children(node)
    changed = {child: transform(child) for child in dict.fromkeys(old)}
    new = tuple(map(changed.__getitem__, old))
    if new == old:
        return node
    match node:
        case Within():
            return Within(*new)
        case Adjoint() | Controlled() | Uncontrolled() | Repeat() | Named() | Borrow():
            return replace(node, body=new[0])
        case _:
            return Sequence(new)


def distinct_nodes(root: Node) -> Iterator[Node]:
    """Yields each node under `root` once, after some parent of it."""
    seen, waiting = {root}, [root]
    while waiting:
        node = waiting.pop()
        yield node
        for child in reversed(children(node)):
            if child not in seen:
                seen.add(child)
                waiting.append(child)


def first_qubit(root: Node) -> int:
    """A qubit that a lowered node already uses, to carry a global phase; 0 if it has no gate."""
    tables = (node.table for node in distinct_nodes(root) if isinstance(node, Gates))
    return next((int(table["qubits"][0, 0]) for table in tables if len(table)), 0)


def rewrite(root: Node, rule: Callable[[Node], Node]) -> Node:
    """Applies `rule` to every node, children first."""
    return _rewritten(root, rule, {})


def _rewritten(node: Node, rule: Callable[[Node], Node], done: dict[Node, Node]) -> Node:
    if node not in done:
        done[node] = rule(map_children(node, lambda child: _rewritten(child, rule, done)))
    return done[node]
