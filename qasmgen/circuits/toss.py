"""The toss: from a step Δ in a register, turns coins to accept with amplitude √f(Δ).

The last coin says whether to accept, and where it does the other coins do not depend on Δ.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qasmgen.arrays import Exact, Floats, Ints, unpack
from qasmgen.chains.acceptance import Glauber, Metropolis
from qasmgen.chains.chain import EnergyChain
from qasmgen.chains.energy import Energy
from qasmgen.chains.rounding import fitted, largest_step, precision_hint
from qasmgen.errors import QasmgenError
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Multiplex, Node, Toggle, seq, within

_DIGITS_TO_A_COIN = 5
_WIDEST_TABLE = 16
_CERTAIN = 80
"""From this βΔ up, the amplitude to accept is below 1e-17."""


def angles_for(chances: Floats) -> Floats:
    """The ry angles that turn 0 into 1 with these probabilities."""
    return np.asarray(2 * np.arctan2(np.sqrt(chances), np.sqrt(np.maximum(1 - chances, 0))))


@dataclass(frozen=True, eq=False)
class Toss:
    """For a register of `width` bits that holds Δ / `stride` levels, in two's complement."""

    chain: EnergyChain
    width: int
    stride: int = 1
    is_negatable: bool = False
    """Whether one more qubit says that the step is minus the register."""
    error: float = 0.0

    @property
    def energy(self) -> Energy:
        return self.chain.energy

    @property
    def coins(self) -> int:
        if self._is_chained:
            return max(math.ceil((self.width - 1 + self.is_negatable) / _DIGITS_TO_A_COIN), 1)
        return 1 if self._kept_digits is None else 2

    @property
    def fits(self) -> bool:
        return self._is_chained or self._table_width <= _WIDEST_TABLE

    @property
    def rotations(self) -> int:
        if self._is_chained:
            return self.coins << math.ceil((self.width - 1 + self.is_negatable) / self.coins) + 1
        return 1 << self._table_width + self.is_negatable

    def circuit(self, step: Ints, coins: Ints, negated: int | None = None) -> Node:
        assert self.is_negatable == (negated is not None)
        return (self._chained if self._is_chained else self._by_table)(step, coins, negated)

    @property
    def _is_chained(self) -> bool:
        return isinstance(self.chain.acceptance, Metropolis)

    @cached_property
    def _kept_digits(self) -> int | None:
        """The low digits of a Glauber step that matter, if the others are worth one flag."""
        slope = self.chain.beta * float(self.energy.unit * self.stride)
        if not (isinstance(self.chain.acceptance, Glauber) and slope):
            return None
        kept = math.ceil(max(math.log2(_CERTAIN) - math.log2(slope), 0))
        return kept if kept + 3 < self.width else None

    @property
    def _table_width(self) -> int:
        return self.width if self._kept_digits is None else self._kept_digits + 2

    def _real(self, steps: Exact) -> Floats:
        return self.energy.in_real_units(steps.astype(object) * self.stride)

    def _chained(self, step: Ints, coins: Ints, negated: int | None) -> Node:
        """e^(−βΔ) is a product over the digits of Δ: each coin turns if the one before passed."""
        sign, digits = int(step[-1]), step[:-1]
        places = [1 << place for place in range(len(digits))]
        frame, downhill = gates.EMPTY, sign
        if negated is not None:
            # The magnitude of a negative number is its complement plus its sign.
            frame, downhill = gates.cx(sign, np.append(digits, negated)), negated
            digits, places = step, [*places, 1]
        certain = float(self.chain.accept_chance(np.zeros(1))[0])
        turns = []
        for number, chunk in enumerate(np.array_split(np.arange(len(digits)), len(coins))):
            spelled = unpack(np.arange(1 << len(chunk)), len(chunk)).astype(object)
            steps = self._real(spelled @ np.array(places, dtype=object)[chunk])
            chances = self.chain.accept_chance(steps) / (1 if number + 1 == len(coins) else certain)
            if number:
                before, table = coins[number - 1], [0 * chances, chances]
            else:
                before, table = (
                    downhill,
                    [chances, np.full(len(chances), certain * (len(coins) == 1))],
                )
            controls = np.append(digits[chunk], before)
            turns.append(Multiplex("y", controls, int(coins[number]), angles_for(np.hstack(table))))
        if len(coins) == 1:
            return within(frame, *turns)
        last = gates.cx(downhill, coins[-1])
        if self.chain.lazy:
            last = gates.gate(Op.CRY, downhill, coins[-1], angle=np.pi / 2)
        return within(frame, *turns, gates.cx(downhill, coins[:-1]), last)

    def _by_table(self, step: Ints, coins: Ints, negated: int | None) -> Node:
        kept, sign = self._kept_digits, step[-1]
        half = 1 << (self.width - 1 if kept is None else kept)
        frame, controls, steps = seq(), step, np.roll(np.arange(-half, half), half)
        if kept is not None:
            high, is_small = step[kept:-1], int(coins[0])
            frame = seq(gates.cx(sign, high), Toggle(high, np.zeros(len(high), np.bool_), is_small))
            controls = np.append(step[:kept], [sign, is_small])
            steps = np.append(np.repeat([half, -half], half), steps)
        if negated is not None:
            controls, steps = np.append(controls, negated), np.append(steps, -steps)
        angles = angles_for(self.chain.accept_chance(self._real(steps)))
        return within(frame, Multiplex("y", controls, int(coins[-1]), angles))


def toss_for(chain: EnergyChain) -> Toss:
    """For steps counted in levels."""
    return Toss(chain, largest_step(chain).bit_length() + 1)


def plan_toss(chain: EnergyChain, precision: float) -> Toss:
    """Rounds the energy, within `precision`, where it must."""
    if fit := fitted(chain, precision, _fits):
        return replace(toss_for(fit.chain), error=fit.error)
    raise QasmgenError(
        f"{chain.acceptance.name} acceptance needs a table over the energy steps, which take "
        f"{toss_for(chain).width} bits here; the limit is {_WIDEST_TABLE}",
        hint=f"use --accept metropolis{precision_hint(chain, precision, _fits)}",
    )


def _fits(chain: EnergyChain) -> bool:
    return toss_for(chain).fits
