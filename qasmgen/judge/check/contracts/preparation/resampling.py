"""The contract of a scan's turn R_c, the rotation that resamples the class of variables c.

For each variable of the class, ⟨0|R|v⟩ = ±√p(v | others).

R_c may leave garbage in `work`, and a phase, as long as neither depends on the class itself and
the text undoes R_c exactly. Then R_c† |0⟩⟨0| R_c = Π_c.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import reduce
from operator import xor
from typing import NamedTuple

import numpy as np

from qasmgen.base.arrays import Bits, Floats, Ints, pack, unpack, walsh
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.contracts.adjoint import mirror_fit
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.contracts.preparation.cases import CaseFinder, independent
from qasmgen.judge.check.contracts.preparation.graph import ONE, ZERO, Form, Graph, PhasedMap
from qasmgen.judge.check.contracts.preparation.y_basis import in_y_basis
from qasmgen.judge.check.oracle.scans import ScanOracle
from qasmgen.judge.check.programs.machine import Machine, Mismatch, Unrecognised
from qasmgen.judge.check.proof.lifting import lift
from qasmgen.judge.check.words import as_rotations
from qasmgen.judge.work import Work
from qasmgen.model.chain import EnergyChain

_CELLS_AT_ONCE = 1 << 22
_WIDEST_TABLE = 18
_WORK_OF_ARITHMETIC, _LONGEST_FORM = 300, 4
"""A turn with more work qubits than this, beside a few for each variable, does long arithmetic."""
_NOT_ABOUT_Y = "is not one rotation about the y axis on each bit of its class"


class Turned(NamedTuple):
    """A turn that keeps its contract."""

    undoing: GateFit
    """The fit of the turn and then its adjoint to the identity."""
    graph: Graph
    garbage: dict[int, Form]
    """What the turn may leave in each work qubit."""


class Resampler:
    """Checks the turns of one scan. The caller puts the turn's name before each message."""

    def __init__(
        self,
        chain: EnergyChain,
        machine: Machine,
        tolerance: float,
        work: Work,
        rng: np.random.Generator,
    ) -> None:
        self.oracle, self._machine, self.tolerance = ScanOracle(chain), machine, tolerance
        self.finder = CaseFinder(2 * chain.space.width, work, rng)
        self.errors: dict[int, float] = {}
        """For each variable, the distance of R†|0⟩ from its conditional state, at worst."""
        self.slack = 0.0
        """A bound on the rounding in reading the gates."""

    def check(self, table: Table, undoing: Table, variables: Sequence[int]) -> Turned:
        own = [self.oracle.space.bits_of(variable) for variable in variables]
        bits = [bit for each in own for bit in each]
        sys = self.oracle.space.width
        work = int((gates.qubits_of(table) >= sys).sum())
        longest = _LONGEST_FORM if work > _WORK_OF_ARITHMETIC + 30 * len(own) else math.inf
        graph = Graph(2 * sys, [*bits, *(sys + bit for bit in bits)], longest)
        result = self._run(graph, table, own)
        undone = mirror_fit(undoing, table) or self._difference(
            graph, result, self._run(graph, gates.inverse(undoing), own)
        )
        by_bit: dict[int, dict[Form, float]] = defaultdict(lambda: defaultdict(float))
        garbage, turned_bits = {}, set(bits)
        for qubit, form in result.wires.items():
            change = form ^ {qubit + 1}
            is_read = all(sys < node < graph.first_and for node in change & graph.marked)
            if qubit in turned_bits and change and is_read:
                # ⟨0| X^f Ry(θ) = ⟨0| Ry(θ − π f), so a turn may leave out its last flips.
                by_bit[qubit][ZERO] -= math.pi / 2
                by_bit[qubit][change - ONE] += -math.pi / 2 if 0 in change else math.pi / 2
            elif qubit < sys:
                self._require_zero(graph, change, f"changes sys[{qubit}]")
            elif form and qubit < self._machine.width:
                garbage[qubit] = form
        checked = Turned(undone, graph, garbage)
        reading = [qubit for qubit, form in garbage.items() if not graph.marked.isdisjoint(form)]
        self.require_clean(checked, np.array(reading, np.int64))
        graph.expand(result, self.tolerance)
        for form, angle in result.angles.items():
            if len(turned := [node - 1 for node in form & graph.marked if node <= sys]) == 1:
                by_bit[turned[0]][form ^ {turned[0] + 1}] += angle
            elif not graph.marked.isdisjoint(form):
                result.slack += abs(angle)
        self._add_slack(result.slack, _NOT_ABOUT_Y)
        for variable, each in zip(variables, own, strict=True):
            self._check_law(graph, variable, [by_bit[bit] for bit in each])
        return checked

    def require_clean(self, turned: Turned, qubits: Ints) -> None:
        for qubit in sorted(turned.garbage.keys() & qubits.tolist()):
            fault = f"leaves {self._machine.name(qubit)} at 1"
            self._require_zero(turned.graph, turned.garbage.pop(qubit), fault)

    def _run(self, graph: Graph, table: Table, own: list[tuple[int, ...]]) -> PhasedMap:
        sys, used = self.oracle.space.width, gates.qubits_of(table)
        if not np.isin(used[used >= sys], self._machine.work).all():
            raise Unrecognised("acts on `anc` or `clock`")
        turned, higher = (
            [bit for bits in own for bit in bits],
            [b for bits in own for b in bits[1:]],
        )
        leeway = self._machine.approximation
        table, misread = as_rotations(table, leeway) if leeway else (table, 0.0)
        logic, slack = in_y_basis(table, turned, higher, self._machine.width)
        self._add_slack(misread + slack, _NOT_ABOUT_Y)
        wires = {qubit: Form({qubit + 1}) for qubit in used[used < sys].tolist()}
        wires |= {self._machine.width + bit: Form({sys + bit + 1}) for bit in higher}
        result = graph.run(lift(logic), wires)
        for form in result.zeros:
            self._require_zero(
                graph, form, "undoes an AND by measurement with the wrong correction"
            )
        return result

    def _difference(self, graph: Graph, first: PhasedMap, second: PhasedMap) -> GateFit:
        """Checks that two maps differ only by a global phase, and gives their fit."""
        for qubit in first.wires.keys() | second.wires.keys():
            unused = Form({qubit + 1}) if qubit < self.oracle.space.width else ZERO
            change = first.wires.get(qubit, unused) ^ second.wires.get(qubit, unused)
            self._require_zero(graph, change, "is not undone by its adjoint")
        for form, angle in first.angles.items():
            second.turn(form, -angle)
        # Signs multiply, so they may cancel in the XOR of their forms and not one by one.
        signs = [form for form, angle in second.angles.items() if abs(angle) > math.pi / 2]
        self._require_zero(graph, reduce(xor, signs, ZERO), "has a sign that its adjoint lacks")
        left = math.fsum(abs(math.remainder(angle, math.pi)) for angle in second.angles.values())
        if (distance := second.slack + left) > self.tolerance:
            raise Mismatch(f"has angles that its adjoint does not undo, by up to {distance:.3g}")
        return GateFit(first.phase - second.phase, distance)

    def _add_slack(self, amount: float, fault: str) -> None:
        self.slack += amount
        if amount > self.tolerance:
            raise Mismatch(f"{fault}: it is off by up to {amount:.3g}")

    def _require_zero(self, graph: Graph, form: Form, fault: str) -> None:
        for cases in self.finder.covering(graph, [form], None) if form else ():
            if cases.forms.any():
                raise Mismatch(f"{fault} {cases.setting(int(cases.forms[0].argmax()))}")

    def _check_law(self, graph: Graph, variable: int, by_bit: list[dict[Form, float]]) -> None:
        """Checks a variable's amplitudes, where each of its bits rotates by Σ angle · (−1)^form."""
        law, sys = self.oracle.around(variable), self.oracle.space.width
        own, size = [sys + bit + 1 for bit in law.own], len(law.own)
        codes, places = unpack(np.arange(1 << size), size), dict[Form, int]()
        terms = [
            (
                bit,
                places.setdefault(form.difference(own), len(places)),
                [z in form for z in own],
                angle,
            )
            for bit, angles in enumerate(by_bit)
            for form, angle in angles.items()
        ]
        spectrum = np.zeros((size, len(codes), len(places)))
        for bit, place, read, angle in terms:
            spectrum[bit, :, place] += (
                angle * (1 - 2 * (codes[:, read].sum(axis=1) % 2)) if any(read) else angle
            )
        forms, angles_of = _summing(list(places), spectrum)
        self.errors[variable] = 0.0
        for cases in self.finder.covering(graph, forms, law):
            halves = angles_of(cases.forms) / 2
            found = np.where(codes.T[:, :, None], -np.sin(halves), np.cos(halves)).prod(axis=0)
            wanted = law.amplitudes(cases.values[: len(law.others)])
            errors = np.minimum(*(np.linalg.norm(found - s * wanted, axis=0) for s in (1, -1)))
            if not errors[case := int(errors.argmax())] <= self.tolerance:
                raise Mismatch(
                    f"takes the wrong state of variable {self.oracle.space.labels[variable]} to 0 "
                    f"{cases.setting(case)}: its amplitudes should be {_listed(wanted[:, case])}, "
                    f"and are {_listed(found[:, case])}"
                )
            self.errors[variable] = max(self.errors[variable], float(errors[case]))


def _summing(forms: list[Form], spectrum: Floats) -> tuple[list[Form], Callable[[Bits], Floats]]:
    """The forms to evaluate, and the function from their values to Σ spectrum · (−1)^form."""
    basis, masks = independent(forms)
    if len(basis) <= _WIDEST_TABLE and len(forms) > 2 * len(basis):
        table = np.zeros((*spectrum.shape[:2], 1 << len(basis)))
        table[:, :, masks] = spectrum
        table = np.apply_along_axis(walsh, 2, table)
        return basis, lambda values: table[:, :, pack(values.T)]

    def summed(values: Bits) -> Floats:
        pieces = np.array_split(values, values.size // _CELLS_AT_ONCE + 1, axis=1)
        return np.concatenate([spectrum @ (1.0 - 2 * piece) for piece in pieces], axis=2)

    return forms, summed


def _listed(amplitudes: Floats) -> str:
    return ", ".join(f"{amplitude:.10g}" for amplitude in amplitudes[:8])
