"""How many gates a lowered circuit has, worked out without expanding it."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from functools import cache

from qasmgen.ir.gates import HAS_ANGLE, KINDS, Op
from qasmgen.ir.nodes import Gates, Measure, Named, Node, Repeat
from qasmgen.ir.traversal import children, distinct_nodes


def gate_counts(node: Node, known: dict[Node, Counter[Op]] | None = None) -> Counter[Op]:
    """Counts how often each op runs, with every call expanded. `known` caches the results."""
    known = {} if known is None else known
    if node not in known:
        counts = Counter[Op]()
        if isinstance(node, Gates):
            counts.update({Op(op): count for op, count in enumerate(node.tally) if count})
        for child, uses in Counter(children(node)).items():
            for op, count in gate_counts(child, known).items():
                counts[op] += uses * count
        times = node.times if isinstance(node, Repeat) else 1
        known[node] = Counter({op: count * times for op, count in counts.items() if times})
    return known[node]


def counts_by_part(root: Node, names: Collection[str] | None = None) -> dict[str, Counter[Op]]:
    """Counts each gate under the innermost part in `names` that contains it, or under "other".

    A part's adjoint and its controlled form count under its own name.
    """

    @cache
    def parts_of(node: Node) -> Counter[tuple[str | None, Op]]:
        if isinstance(node, Gates):
            return Counter({(None, op): count for op, count in gate_counts(node).items()})
        name = _plain_name(node.name) if isinstance(node, Named) else None
        owner = name if names is None or name in names else None
        times = node.times if isinstance(node, Repeat) else 1
        counts = Counter[tuple[str | None, Op]]()
        for child in children(node):
            for (inner, op), count in parts_of(child).items():
                counts[inner or owner, op] += count * times
        return +counts

    parts: dict[str, Counter[Op]] = {}
    for (name, op), count in parts_of(root).items():
        parts.setdefault(name or "other", Counter())[op] += count
    return parts


def _plain_name(name: str) -> str:
    return re.sub(r"^(controlled_)*|(_dg)*$", "", name)


def measurements(root: Node) -> int:
    """The number of one-qubit measurements that run, including those that uncompute an AND."""

    @cache
    def count(node: Node) -> int:
        if isinstance(node, Gates | Measure):
            return node.tally[Op.ERASE] if isinstance(node, Gates) else len(node.qubits)
        return sum(map(count, children(node))) * (node.times if isinstance(node, Repeat) else 1)

    return count(root)


def distinct_gate_count(node: Node) -> int:
    """The number of gates that the nested layout writes, where a shared part counts once."""
    return sum(len(part.table) for part in distinct_nodes(node) if isinstance(part, Gates))


def toffolis(counts: Mapping[Op, int]) -> int:
    return sum(count for op, count in counts.items() if KINDS[op].arity == 3 and op != Op.ERASE)


def two_qubit_gates(counts: Mapping[Op, int]) -> int:
    """The number of two-qubit gates. An ERASE counts as one, for its corrective CZ."""
    return sum(count for op, count in counts.items() if KINDS[op].arity == 2 or op == Op.ERASE)


def rotations(counts: Mapping[Op, int]) -> int:
    return sum(count for op, count in counts.items() if HAS_ANGLE[op])


def t_gates(counts: Mapping[Op, int]) -> int:
    return counts.get(Op.T, 0) + counts.get(Op.TDG, 0)
