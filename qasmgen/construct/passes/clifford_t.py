"""Replaces every rotation by Clifford and T gates, global phase included.

Multiples of π/4 are exact. Every other rotation gets an equal share of the budget, which is the
split that needs the fewest T gates. Opposite angles get inverse words, so a frame and its undoing
still cancel exactly.
"""

import math
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np

from qasmgen.base import progress
from qasmgen.base.errors import QasmgenError
from qasmgen.construct.passes.clifford_words import (
    PHASE_STEPS,
    Spelling,
    Word,
    approximate_spelling,
    exact_spelling,
    phase_ops,
)
from qasmgen.ir import gates
from qasmgen.ir.counts import gate_counts, t_gates
from qasmgen.ir.gates import ARITY, HAS_ANGLE, Op, Table
from qasmgen.ir.nodes import Circuit, Gates, Named, Node, Repeat, seq
from qasmgen.ir.traversal import children, distinct_nodes, first_qubit, map_children

MOST_ANGLES = 10_000
MOST_GATES = 50_000_000
"""The most gates that are held in memory, where a repeated part counts once."""
FINEST_TOLERANCE = 1e-40

_COARSEST_TOLERANCE = 0.05
_EIGHTH_TURN = math.pi / 4
_ROUNDING_NOISE = 4e-15
_GATES_PER_BIT = 6
_WAY_OUT = "use --basis cx, and leave the rotations to a later tool"


def approximate_rotations(circuit: Circuit, budget: float) -> tuple[Circuit, float]:
    """Replaces the rotations of a circuit of CX and one-qubit gates by Clifford+T gates.

    Also returns a bound, at most `budget`, on the operator norm of the change to the circuit.
    """
    uses = _angle_uses(circuit.body, {})
    exact = {a: exact_spelling(k) for a in uses if (k := _eighth_turns(a)) is not None}
    rough = {angle: count for angle, count in uses.items() if angle not in exact}
    # No Clifford+T circuit is e^(iπ/8), so an odd phase costs one more rotation.
    if sum(uses[angle] * spelling.phase for angle, spelling in exact.items()) % 2:
        rough[_EIGHTH_TURN] = 1
    near = _approximations(rough, budget, circuit.body) if rough else {}
    body, phase = _Replacer(near | exact).replaced(circuit.body)
    if phase % 2:
        word = near[_EIGHTH_TURN].about(Op.RZ)
        body, phase = seq(gates.gate([*word.ops, Op.TDG], 0), body), phase + word.phase + 1
    distance = math.fsum(count * near[angle].distance for angle, count in rough.items())
    return replace(circuit, body=_with_phase(body, phase, 0)), distance


def t_tally(circuit: Circuit) -> tuple[int, int]:
    """Counts the exact T gates that run, and the rotations that must be approximated."""
    exact, rough = t_gates(gate_counts(circuit.body)), 0
    for angle, count in _angle_uses(circuit.body, {}).items():
        if (turns := _eighth_turns(angle)) is None:
            rough += count
        else:
            exact += count * (turns % 2)
    return exact, rough


def t_per_rotation(tolerance: float) -> float:
    """The mean T count of a rotation within `tolerance`, fitted to random angles."""
    return 3.05 * -math.log2(min(tolerance, _COARSEST_TOLERANCE)) - 1.7


def _angle_uses(node: Node, known: dict[Node, Counter[float]]) -> Counter[float]:
    """How many rotations run for each absolute value of an angle."""
    if node not in known:
        uses = Counter[float]()
        if isinstance(node, Gates):
            rotations = node.table[HAS_ANGLE[node.table["op"]]]
            if (ARITY[rotations["op"]] != 1).any():
                raise ValueError("the circuit was not lowered to CX and one-qubit gates")
            uses.update(np.abs(rotations["angle"]).tolist())
        for child in children(node):
            uses.update(_angle_uses(child, known))
        times = node.times if isinstance(node, Repeat) else 1
        known[node] = Counter({angle: count * times for angle, count in uses.items()})
    return known[node]


def _eighth_turns(angle: float) -> int | None:
    turns = round(angle / _EIGHTH_TURN)
    return turns if abs(angle - turns * _EIGHTH_TURN) <= _ROUNDING_NOISE and turns < 64 else None


def _approximations(uses: dict[float, int], budget: float, body: Node) -> dict[float, Spelling]:
    rotations = max(sum(uses.values()), 1)
    if rotations > budget / FINEST_TOLERANCE:
        raise QasmgenError(
            f"each rotation would have to be approximated to within less than {FINEST_TOLERANCE:g}",
            hint="raise --precision, or compile fewer steps",
        )
    if len(uses) > MOST_ANGLES:
        raise QasmgenError(
            f"the circuit has {len(uses):,} distinct angles, and at most {MOST_ANGLES:,} are "
            "approximated",
            hint=_WAY_OUT,
        )
    tolerance = min(budget / rotations, _COARSEST_TOLERANCE)
    tables = (part.table for part in distinct_nodes(body) if isinstance(part, Gates))
    held = sum(np.isin(np.abs(table["angle"]), list(uses)).sum() for table in tables)
    if (size := round(held * _GATES_PER_BIT * -math.log2(tolerance))) > MOST_GATES:
        raise QasmgenError(
            f"the rotations would become about {size:,} gates, and the limit is {MOST_GATES:,}",
            hint=f"raise --precision, try another --method, or {_WAY_OUT}",
        )
    spellings = {}
    with progress.task("Approximating rotations", len(uses)) as advance:
        for angle in uses:
            spellings[angle] = approximate_spelling(angle, tolerance)
            advance(1)
    return spellings


class _Replacer:
    """Replaces the rotations of each node, and tracks the phase left over, in units of π/8."""

    def __init__(self, spellings: dict[float, Spelling]) -> None:
        self._spellings = spellings
        self._word = cache(self._spell)
        self._done: dict[Node, tuple[Node, int]] = {}

    def replaced(self, node: Node) -> tuple[Node, int]:
        if node not in self._done:
            new = map_children(node, lambda child: self.replaced(child)[0])
            phase = sum(self._done[child][1] for child in children(node))
            match new:
                case Gates():
                    table, phase = self._table(new.table)
                    new = Gates(table)
                case Repeat():
                    phase *= new.times
                case Named() if phase:
                    # A definition keeps as much of its own phase as Clifford gates can carry.
                    body = _with_phase(new.body, phase - phase % 2, first_qubit(node))
                    new, phase = Named(new.name, body), phase % 2
            self._done[node] = new, phase % PHASE_STEPS
        return self._done[node]

    def _spell(self, op: Op, angle: float) -> Word:
        return self._word(op, -angle).inverse() if angle < 0 else self._spellings[angle].about(op)

    def _table(self, table: Table) -> tuple[Table, int]:
        places = np.flatnonzero(HAS_ANGLE[table["op"]])
        if not len(places):
            return table, 0
        keys = table["op"][places] + 1j * table["angle"][places]
        distinct, numbers, counts = np.unique(keys, return_inverse=True, return_counts=True)
        words = [self._word(Op(int(key.real)), key.imag) for key in distinct.tolist()]
        lengths = np.ones(len(table), dtype=np.int64)
        lengths[places] = np.array([len(word.ops) for word in words])[numbers]
        result = table.repeat(lengths)
        spelled = [np.array(word.ops, dtype=np.int8) for word in words]
        new_ops = np.concatenate([spelled[number] for number in numbers.tolist()])
        result["op"][HAS_ANGLE[result["op"]]] = new_ops
        result["angle"] = 0.0
        return result, int(counts @ [word.phase % PHASE_STEPS for word in words])


def _with_phase(node: Node, phase: int, qubit: int) -> Node:
    return seq(gates.gate(ops, qubit), node) if (ops := phase_ops(phase)) else node
