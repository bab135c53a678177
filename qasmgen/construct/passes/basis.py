"""Basis lowering: every gate outside a chosen set is spelled in CX and one-qubit gates."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from qasmgen.base.arrays import Floats, Ints
from qasmgen.construct.passes.orientation import (
    GIVES_CZ,
    GIVES_CZ_PAST_X,
    MIRRORED,
    TAKES_CZ,
    oriented,
)
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table, cx, each, gate, h, ry, rz
from qasmgen.ir.nodes import Circuit, Gates, Node
from qasmgen.ir.substitution import Rule, substitute
from qasmgen.ir.traversal import rewrite

_EIGHTH = np.pi / 4
_RELAXED = (Op.RCCX, Op.AND, Op.UNAND)
_EXACT = {**dict.fromkeys(_RELAXED, Op.CCX), Op.RCSWAP: Op.CSWAP}


def lower_basis(circuit: Circuit, kept: Collection[Op]) -> Circuit:
    """Decomposes the ops outside `kept`. If CCX is kept, relative-phase Toffolis become CCX."""
    rules = {op: rule for op, rule in _SPELLINGS.items() if op not in kept}
    exact = {op: new for op, new in _EXACT.items() if Op.CCX in kept and op not in kept}
    if Op.CCX in kept and Op.CSWAP not in kept:
        rules[Op.CSWAP] = lambda a, b, c, angle: each(cx(c, b), gate(Op.CCX, a, b, c), cx(c, b))

    def rule(node: Node) -> Node:
        if not isinstance(node, Gates):
            return node
        table = node.table
        if any(node.tally[op] for op in exact):
            table = gates.renamed(table, exact)
        if Op.CCX not in kept and (node.tally[Op.CCX] or node.tally[Op.UNAND]):
            table = oriented(table)
        return Gates(gates.close_gaps(substitute(table, rules)))

    return replace(circuit, body=rewrite(circuit.body, rule))


def _toffoli(a: ArrayLike, b: ArrayLike, target: ArrayLike) -> Table:
    """The textbook circuit: six CX and seven T gates. The last five are a controlled S on a, b."""

    def t(qubit: ArrayLike) -> Table:
        return gate(Op.T, qubit)

    def tdg(qubit: ArrayLike) -> Table:
        return gate(Op.TDG, qubit)

    half = each(cx(b, target), tdg(target), cx(a, target), t(target))
    return each(h(target), half, half, h(target), t(b), cx(a, b), t(a), tdg(b), cx(a, b))


def _styled_toffoli(a: Ints, b: Ints, target: Ints, angle: Floats) -> Table:
    runs, styles = _toffoli(a, b, target), angle.astype(np.int64)
    # H then CX is CZ then H. Taking that CZ back past an X on the target leaves a Z on b.
    runs[:, 1] = gates.where(styles & (GIVES_CZ | GIVES_CZ_PAST_X) == 0, runs[:, 1])
    runs[:, 1] = np.where(styles & GIVES_CZ_PAST_X, gates.z(b), runs[:, 1])
    # A controlled S times a CZ is its inverse.
    takes, is_mirrored = styles & TAKES_CZ > 0, styles & MIRRORED > 0
    runs[takes, -5:] = gates.inverse(runs[takes, -5:])
    runs[is_mirrored] = gates.inverse(runs[is_mirrored])
    return runs


def _fredkin(control: Ints, a: Ints, b: Ints) -> Table:
    """A controlled swap in seven CX: the CX before its Toffoli merges with the Toffoli's first."""
    both = each(gate(Op.SDG, a), cx(b, a), gate(Op.S, a), gate(Op.S, b), h(b))
    return each(both, _toffoli(control, a, b)[:, 2:], cx(b, a))


def _margolus(a: ArrayLike, b: ArrayLike, target: ArrayLike) -> Table:
    """Margolus's gate, in three CX gates: a Toffoli that also negates |1, 0, 1⟩."""
    up, down = ry(_EIGHTH, target), ry(-_EIGHTH, target)
    return each(up, cx(b, target), up, cx(a, target), down, cx(b, target), down)


def _halved(op: Op) -> Rule:
    return lambda a, b, c, angle: each(
        gate(op, b, angle=angle / 2), cx(a, b), gate(op, b, angle=-angle / 2), cx(a, b)
    )


_SPELLINGS: dict[Op, Rule] = {
    Op.Y: lambda a, b, c, angle: each(gate(Op.SDG, a), gate(Op.X, a), gate(Op.S, a)),
    Op.RX: lambda a, b, c, angle: each(h(a), rz(angle, a), h(a)),
    Op.CZ: lambda a, b, c, angle: each(h(b), cx(a, b), h(b)),
    Op.CH: lambda a, b, c, angle: each(ry(_EIGHTH, b), cx(a, b), ry(-_EIGHTH, b)),
    Op.CRY: _halved(Op.RY),
    Op.CRZ: _halved(Op.RZ),
    Op.SWAP: lambda a, b, c, angle: each(cx(a, b), cx(b, a), cx(a, b)),
    Op.CCX: _styled_toffoli,
    **dict.fromkeys(_RELAXED, lambda a, b, c, angle: _margolus(a, b, c)),
    Op.CSWAP: lambda a, b, c, angle: _fredkin(a, b, c),
    Op.RCSWAP: lambda a, b, c, angle: each(cx(c, b), _margolus(a, b, c), cx(c, b)),
}
