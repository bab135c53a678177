"""Picks the cheapest strategy that fits a number of qubits.

The cost of each strategy is predicted, and only the best few are built and counted.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.methods.encoding import Family
from qasmgen.construct.methods.forecast import UNLIMITED
from qasmgen.construct.passes.pipeline import Observer, lower
from qasmgen.construct.programs.plan import Plan
from qasmgen.construct.programs.wires import Wires
from qasmgen.ir.counts import gate_counts, two_qubit_gates
from qasmgen.ir.nodes import Circuit
from qasmgen.ir.prices import PRICES, STANDARD, Prices
from qasmgen.ir.scratch import Scratch
from qasmgen.output.qasm.targets import TARGETS

_RIVALRY = 2.5
"""A strategy is built if its forecast is within this factor of the best one's."""
_SHARP_RIVALRY = 1.3
"""That factor for two strategies whose forecasts count gate by gate."""
_MOST_RECOUNTED = 8
"""With more temperatures than this, the best such forecast wins without a rival being built."""
_DEAREST_RIVAL = 5e6


class TooManyGates(QasmgenError):
    """The refusal of a circuit that has more gates than `--max-gates`."""


class TooDear(QasmgenError):
    """The refusal to build a circuit that is forecast to cost far more than another."""


def build(plan: Plan, blocks: Sequence[Block], work_limit: int | None, options: Options) -> Circuit:
    """Builds a program's IR, from one block encoding for each of its temperatures."""
    measures = options.uncompute == "measure"
    scratch = Scratch(0, work_limit, measures=measures, prices=PRICES[options.basis])
    ancillas = max(map(plan.ancillas, blocks))
    registers = {"sys": blocks[0].qubits, "anc": ancillas, "clock": plan.clock}
    sys, anc, clock = map(scratch.take, registers.values())
    wires = Wires(sys, anc, clock, scratch)
    body = plan.build(blocks, wires)
    return Circuit(registers, body, scratch.next, work_limit, plan.bit_registers(wires))


def lowered(circuit: Circuit, options: Options, observe: Observer | None = None) -> Circuit:
    """Runs the passes for the basis and the target that the options name."""
    target, measures = TARGETS[options.target], options.uncompute == "measure"
    return lower(
        circuit,
        options.basis,
        target.gate_names,
        observe,
        wraps=target.wraps_angles,
        measures=measures,
    )


@dataclass(frozen=True, eq=False)
class Attempt:
    """A strategy that was built, and its lowered circuit."""

    family: Family
    built: Circuit
    """The circuit before the passes."""
    circuit: Circuit


@dataclass(frozen=True, eq=False)
class Chooser:
    """Chooses among the strategies that one method offers for one program."""

    plan: Plan
    families: list[Family]
    options: Options
    dearest: float = math.inf
    """The highest forecast that is worth building."""

    def within(self, width: int | None) -> Attempt | None:
        """The cheapest circuit of at most `width` qubits, or `None` if no strategy fits."""
        fitting = [f for f in self.families if width is None or self.least_width(f) <= width]
        prices = PRICES[self.options.basis]
        forecasts = {f: self._forecast(f, self._room(f, width), prices) for f in fitting}
        found: list[Attempt] = []
        for family in sorted(fitting, key=forecasts.__getitem__):
            if found:
                best = found[0].family
                is_sharp = (
                    self.options.basis == "toffoli"
                    and best[0].is_size_close
                    and family[0].is_size_close
                )
                rivalry = _SHARP_RIVALRY if is_sharp else _RIVALRY
                if is_sharp and len(family) > _MOST_RECOUNTED:
                    break
                if forecasts[family] > rivalry * forecasts[best]:
                    break
                affordable = min(_DEAREST_RIVAL / len(family), self.options.max_gates, self.dearest)
                if self._forecast(family, self._room(family, width)) > affordable:
                    continue
            attempt = self._attempt(family, width)
            if width is None or attempt.circuit.width <= width:
                found.append(attempt)
        return min(found, key=self._cost, default=None)

    def narrowest(self) -> Attempt:
        """The circuit on the fewest qubits.

        A strategy may overstate its needs by a qubit, so those that come close are built too.
        """
        least = min(map(self.least_width, self.families))
        close = (family for family in self.families if self.least_width(family) <= least + 1)
        attempts = (self._attempt(family, 0) for family in close)
        return min(attempts, key=lambda attempt: (attempt.circuit.width, self._cost(attempt)))

    def least_width(self, family: Family) -> int:
        return self._fixed_width(family) + self._least_work(family)

    def _fixed_width(self, family: Family) -> int:
        return family[0].qubits + max(map(self.plan.ancillas, family)) + self.plan.clock

    def _least_work(self, family: Family) -> int:
        return max(self.plan.least_work, *(block.least_work for block in family))

    def _room(self, family: Family, width: int | None) -> int | None:
        if width is None:
            return None
        return max(width - self._fixed_width(family), self._least_work(family))

    def _attempt(self, family: Family, width: int | None) -> Attempt:
        """Builds a strategy, with ever fewer work qubits until it fits or can take no fewer."""
        room, least = self._room(family, width), self._least_work(family)
        while True:
            self._check_size(family, room)
            built = build(self.plan, family, room, self.options)
            circuit = lowered(built, self.options)
            if width is None or room is None or circuit.width <= width or room == least:
                return Attempt(family, built, circuit)
            room = max(room - (circuit.width - width), least)

    def _forecast(self, family: Family, room: int | None, prices: Prices = STANDARD) -> float:
        """The predicted price of one block, at the middle temperature."""
        measures = self.options.uncompute == "measure"
        return family[len(family) // 2].forecast(
            UNLIMITED if room is None else room, prices, measures
        )

    def _check_size(self, family: Family, room: int | None) -> None:
        forecast = self._forecast(family, room)
        fewest = forecast / STANDARD.rotation
        if fewest > self.options.max_gates:
            raise too_many_gates(math.floor(fewest), self.options, is_counted=False)
        if forecast > self.dearest:
            rounded = round(forecast, 1 - math.floor(math.log10(forecast)))
            raise TooDear(f"not built: it is predicted to cost as much as {rounded:,.0f} CX")

    def _cost(self, attempt: Attempt) -> float:
        return cost_of(attempt, self.options)


def cost_of(attempt: Attempt, options: Options) -> float:
    """The cost of a circuit: its CX or T count in those bases, and otherwise its standard price."""
    counts, prices = gate_counts(attempt.circuit.body), PRICES[options.basis]
    if options.basis == "clifford+t":
        return t_count(attempt.circuit, options.precision) + prices.cx * two_qubit_gates(counts)
    return two_qubit_gates(counts) if options.basis == "cx" else prices.of_gates(counts)


def t_count(circuit: Circuit, error: float) -> int:
    """Predicts the T count of a circuit, once all its rotations together are within `error`."""
    from qasmgen.construct.passes.clifford_t import t_per_rotation, t_tally

    exact, rough = t_tally(circuit)
    return exact + (round(rough * t_per_rotation(error / rough)) if rough else 0)


def too_many_gates(
    count: int, options: Options, *, is_counted: bool = True, nesting_helps: bool = False
) -> TooManyGates:
    """The refusal for a circuit of `count` gates, or of more unless `is_counted`."""
    way_out = "use --layout nested" if nesting_helps else "choose another method"
    limit = (
        f"give --max-gates {count if is_counted else math.ceil(STANDARD.rotation) * (count + 1)}"
    )
    return TooManyGates(
        f"this would write {'' if is_counted else 'over '}{count:,} gates, "
        f"and the limit is {options.max_gates:,}",
        hint=f"{way_out}, or {limit}",
    )
