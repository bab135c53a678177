"""How many gates a lowered circuit has, worked out without expanding it."""

from collections import Counter
from collections.abc import Mapping

from qasmgen.ir.gates import HAS_ANGLE, KINDS, Op
from qasmgen.ir.nodes import Gates, Node, Repeat
from qasmgen.ir.traversal import children, distinct_nodes


def gate_counts(node: Node, known: dict[Node, Counter[Op]] | None = None) -> Counter[Op]:
    """As if flat. `known` keeps the counts of shared nodes."""
    known = {} if known is None else known
    if node not in known:
        counts = Counter[Op]()
        if isinstance(node, Gates):
            counts.update({Op(op): count for op, count in enumerate(node.tally) if count})
        for child in children(node):
            counts.update(gate_counts(child, known))
        times = node.times if isinstance(node, Repeat) else 1
        known[node] = Counter({op: count * times for op, count in counts.items() if times})
    return known[node]


def distinct_gate_count(node: Node) -> int:
    """The gates that the nested layout writes."""
    return sum(len(part.table) for part in distinct_nodes(node) if isinstance(part, Gates))


def toffolis(counts: Mapping[Op, int]) -> int:
    return sum(count for op, count in counts.items() if KINDS[op].arity == 3)


def two_qubit_gates(counts: Mapping[Op, int]) -> int:
    return sum(count for op, count in counts.items() if KINDS[op].arity == 2)


def rotations(counts: Mapping[Op, int]) -> int:
    return sum(count for op, count in counts.items() if HAS_ANGLE[op])


def t_gates(counts: Mapping[Op, int]) -> int:
    return counts.get(Op.T, 0) + counts.get(Op.TDG, 0)
