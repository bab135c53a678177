"""Writes out each F† A F and each adjoint, which leaves gates, named parts and their repeats."""

from dataclasses import replace
from itertools import groupby

from qasmgen.ir import gates
from qasmgen.ir.nodes import (
    Adjoint,
    Circuit,
    Gates,
    Measure,
    Named,
    Node,
    Repeat,
    Sequence,
    Within,
    seq,
)


def unfold(circuit: Circuit) -> Circuit:
    """Writes out frames. The adjoint of a named part waits, so the part is simplified once."""
    return replace(circuit, body=_joined(_Unfolder(False).parts(circuit.body, False)))


def write_adjoints(circuit: Circuit) -> Circuit:
    """Writes the adjoint of each named part as a part of its own, whose name ends in `_dg`."""
    return replace(circuit, body=with_adjoints_written(circuit.body))


def with_adjoints_written(node: Node) -> Node:
    return _joined(_Unfolder(True).parts(node, False))


class _Unfolder:
    def __init__(self, inverts_named: bool) -> None:
        self._inverts_named = inverts_named
        self._done: dict[tuple[Node, bool], list[Node]] = {}

    def parts(self, node: Node, undone: bool) -> list[Node]:
        if (node, undone) not in self._done:
            self._done[node, undone] = self._unfold(node, undone)
        return self._done[node, undone]

    def _unfold(self, node: Node, undone: bool) -> list[Node]:
        match node:
            case Gates() if not len(node.table):
                return []
            case Gates():
                return [Gates(gates.inverse(node.table)) if undone else node]
            case Sequence():
                ordered = reversed(node.parts) if undone else node.parts
                return [piece for part in ordered for piece in self.parts(part, undone)]
            case Adjoint():
                return self.parts(node.body, not undone)
            case Within():
                if not (action := self.parts(node.action, undone)):
                    return []
                return [*self.parts(node.frame, False), *action, *self.parts(node.frame, True)]
            case Named() if undone and not self._inverts_named:
                return [Adjoint(part) for part in self.parts(node, False)]
            case Named():
                body = self.parts(node.body, undone)
                return (
                    [Named(node.name + "_dg" * undone, _joined(body), node.is_open)] if body else []
                )
            case Repeat():
                body = self.parts(node.body, undone)
                if node.times <= 1 or not body:
                    return body * min(node.times, 1)
                is_named = len(body) == 1 and isinstance(body[0], Named | Adjoint)
                return [Repeat(body[0] if is_named else Named("part", _joined(body)), node.times)]
            case Measure() if not undone:
                return [node]
            case _:
                raise TypeError(f"an earlier pass left a {type(node).__name__}")


def _joined(parts: list[Node]) -> Node:
    merged: list[Node] = []
    for are_gates, group in groupby(parts, key=lambda part: isinstance(part, Gates)):
        run = list(group)
        if are_gates and len(run) > 1:
            run = [Gates(gates.join(*(part.table for part in run if isinstance(part, Gates))))]
        merged += run
    return seq(*merged)
