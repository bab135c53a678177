"""Rewrites gates of any basis as toggles, phases and as few rotations as it can.

A gate that mixes 0 and 1 opens a run on its target, which gathers the later gates on that target.
Other gates overtake the run, as they commute with it, until one reads its target or changes one
of its controls. A run whose product is monomial becomes logic; any other becomes a `Rotate`.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from itertools import chain

import numpy as np

from qasmgen.base.arrays import Complexes, walsh
from qasmgen.ir.gates import ARITY, Op, Table
from qasmgen.judge.check.proof.multiplexor import Multiplexor
from qasmgen.judge.check.proof.steps import (
    PHASE_OF_ONE,
    Invert,
    Lifted,
    Phase,
    Polynomial,
    Rotate,
    Step,
    Zero,
)

MIXING = frozenset((Op.Y, Op.H, Op.RX, Op.RY, Op.CH, Op.CRY))
SECONDS_PER_GATE = 4e-6
_TOGGLES = frozenset((Op.X, Op.CX, Op.CCX))
_SWAPS = frozenset((Op.SWAP, Op.CSWAP))
_GRAY_CODE_GATES = frozenset((Op.X, Op.CX, Op.RY))
_ROWS_AT_ONCE = 1 << 14
_FEW_CONTROLS, _MOST_CONTROLS = 2, 22


def lift(table: Table) -> Lifted:
    """Rewrites gates as steps that make the same operator, global phase included."""
    lifter, arities = _Lifter(), ARITY.tolist()
    rows = chain.from_iterable(
        zip(some["op"].tolist(), some["qubits"].tolist(), some["angle"].tolist(), strict=True)
        for some in np.split(table, range(_ROWS_AT_ONCE, len(table), _ROWS_AT_ONCE))
    )
    plain = cache(lambda *qubits: Invert(qubits[-1], (qubits[:-1],)))
    for lifter.row, (op, qubits, angle) in enumerate(rows):
        if op in _TOGGLES and not lifter.runs:
            lifter.steps.append(plain(*qubits[: arities[op]]))
            continue
        if not arities[op]:
            lifter.phases.append(angle)
            continue
        *controls, target = qubits[: arities[op]]
        if op in _SWAPS:
            lifter.add(Op.CX, [target], controls[-1], 0.0)
            lifter.add(Op.CX if op == Op.SWAP else Op.CCX, controls, target, 0.0)
            lifter.add(Op.CX, [target], controls[-1], 0.0)
        elif op == Op.CZ and target not in lifter.runs:
            lifter.add(op, [target], controls[0], angle)
        else:
            lifter.add(op, controls, target, angle)
    for target in list(lifter.runs):
        lifter.close(target)
    return Lifted(lifter.steps, math.fsum(lifter.phases), lifter.slack)


@dataclass
class _GrayCode:
    """A run of X, CX and RY is X^(parity) · RY(Σ ±θ), each sign a parity of the controls."""

    parity: int = 0
    is_inverted: bool = False
    angles: dict[int, float] = field(default_factory=lambda: defaultdict(float))

    def add(self, op: int, angle: float, mask: int) -> None:
        self.parity ^= mask
        self.is_inverted ^= op == Op.X
        self.angles[self.parity] += -angle if self.is_inverted else angle

    def matrices(self, width: int) -> Complexes:
        spectrum = np.zeros(1 << width)
        spectrum[list(self.angles)] = list(self.angles.values())
        halves = walsh(spectrum) / 2
        cos, sin = np.cos(halves), np.sin(halves)
        turns = np.stack([cos, -sin, sin, cos], axis=1).reshape(-1, 2, 2).astype(np.complex128)
        flips = np.bitwise_count(np.arange(1 << width) & self.parity) % 2 != self.is_inverted
        turns[flips] = turns[flips, ::-1]
        return turns


@dataclass
class _Run:
    product: Multiplexor | _GrayCode
    controls: list[int]
    rows: tuple[int, int]


class _Lifter:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.phases: list[float] = []
        self.runs: dict[int, _Run] = {}
        self.slack, self.row = 0.0, 0
        self._readers: dict[int, dict[int, None]] = defaultdict(dict)
        self._identity = Multiplexor.identity()

    def add(self, op: int, controls: list[int], target: int, angle: float) -> None:
        for control in controls:
            if control in self.runs:
                self.close(control)
        if op in _TOGGLES or op in MIXING:
            self._before_change(target, is_not=op == Op.X and target not in self.runs)
        if target in self.runs:
            self._make_room(op, controls, target)
        if target not in self.runs and op in MIXING:
            self.runs[target] = _Run(self._identity, [], (self.row, self.row))
        if target in self.runs:
            self._extend(op, controls, target, angle)
        elif op in _TOGGLES:
            self.steps.append(Invert(target, (tuple(controls),)))
        else:
            self._add_diagonal(op, controls, target, angle)

    def close(self, target: int) -> None:
        run = self.runs.pop(target)
        if isinstance(run.product, _GrayCode):
            matrices = run.product.matrices(len(run.controls))
        else:
            matrices = run.product.matrices
        self.steps.append(Rotate(target, tuple(run.controls), matrices, run.rows))

    def _before_change(self, qubit: int, is_not: bool) -> None:
        """Deals with the runs that it controls. A plain NOT overtakes one, and negates it there."""
        for reader in self._readers.pop(qubit, ()):
            run = self.runs.get(reader)
            if run is None or qubit not in run.controls:
                continue
            if is_not and isinstance(run.product, Multiplexor):
                self._readers[qubit][reader] = None
                self._become(reader, *run.product.inverted(run.controls.index(qubit)))
            elif not self._release(reader, qubit):
                self.close(reader)

    def _add_diagonal(self, op: int, controls: list[int], target: int, angle: float) -> None:
        if op == Op.ZERO:
            self.steps.append(Zero(target))
        elif op == Op.CRZ:
            parity = ((controls[0],), (target,))
            self.steps += [Phase(angle / 2, ((target,),)), Phase(-angle / 2, parity)]
        elif op == Op.RZ:
            self.phases.append(-angle / 2)
            self.steps.append(Phase(angle, ((target,),)))
        else:
            angle = np.pi if op == Op.CZ else PHASE_OF_ONE[Op(op)]
            self.steps.append(Phase(angle, ((*controls, target),)))

    def _make_room(self, op: int, controls: list[int], target: int) -> None:
        """Leaves a run that can take the gate, or none."""
        run = self.runs[target]
        if op == Op.ZERO:
            self.close(target)
        elif isinstance(run.product, _GrayCode):
            if op not in _GRAY_CODE_GATES or len({*run.controls, *controls}) > _MOST_CONTROLS:
                self.close(target)
        else:
            while target in self.runs and len({*run.controls, *controls}) > _FEW_CONTROLS:
                if not any(
                    self._release(target, old) for old in run.controls if old not in controls
                ):
                    self.close(target)
                    if op in _GRAY_CODE_GATES:
                        self.runs[target] = _Run(_GrayCode(), [], run.rows)
                    return

    def _extend(self, op: int, controls: list[int], target: int, angle: float) -> None:
        run, mask = self.runs[target], 0
        for control in controls:
            if control not in run.controls:
                run.controls.append(control)
                self._readers[control][target] = None
            mask |= 1 << run.controls.index(control)
        if op in MIXING:
            run.rows = run.rows[0], self.row
        if isinstance(run.product, _GrayCode):
            run.product.add(op, angle, mask)
        else:
            self._become(target, *run.product.then(op, angle, mask))
            if target in self.runs and run.product.is_whole_margolus:
                # Its last rotation may have cancelled, and the logic belongs here and not later.
                self._release(target, run.controls[0])
                self._release(target, run.controls[0])

    def _release(self, target: int, control: int) -> bool:
        """Splits off, as logic, all that a run does with this control, if that is possible."""
        run = self.runs[target]
        if isinstance(run.product, _GrayCode):
            return False
        if (factors := run.product.without(run.controls.index(control))) is None:
            return False
        self._add_logic(factors[0], [*run.controls, target])
        run.controls.remove(control)
        self._become(target, *factors[1:])
        return True

    def _become(self, target: int, product: Multiplexor, error: float) -> None:
        self.slack += error
        self.runs[target].product = product
        if product.is_monomial:
            self._add_logic(product, [*self.runs.pop(target).controls, target])

    def _add_logic(self, product: Multiplexor, qubits: list[int]) -> None:
        def placed(where: Polynomial) -> Polynomial:
            return tuple(tuple(qubits[place] for place in term) for term in where)

        phase, phases, flips, error = product.as_logic
        self.phases.append(phase)
        self.slack += error
        self.steps += [Phase(angle, placed(where)) for angle, where in phases]
        if flips:
            self.steps.append(Invert(qubits[-1], placed(flips)))
