"""The coin toss: from an energy step Δ in a register, it accepts with amplitude √f(Δ).

The last coin says whether to accept, and where it does the other coins do not depend on Δ.
Metropolis has a chain of coins, since e^(−βΔ) is a product over the binary digits of Δ: each coin
turns only if the one before it passed. Any other rule has one table of angles over Δ.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from qasmgen.base.arrays import Exact, Floats, Ints, unpack
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.circuits.conjunction import toggle
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.multiplexor import preparation
from qasmgen.ir.nodes import Node, Toggle, seq, within
from qasmgen.model.acceptance import Glauber, Metropolis
from qasmgen.model.chain import EnergyChain
from qasmgen.model.energy import Energy
from qasmgen.model.rounding import fitted, largest_step, precision_hint

_WIDEST_TABLE = 16
_BELOW_FLOATS = 1e-17
"""An amplitude that is lost in the rounding of a float, and so counts as no error."""


def angles_for(chances: Floats) -> Floats:
    """The ry angles that turn 0 into 1 with these probabilities."""
    return np.asarray(2 * np.arctan2(np.sqrt(chances), np.sqrt(np.maximum(1 - chances, 0))))


@dataclass(frozen=True, eq=False)
class Toss:
    """A coin toss that reads Δ / `stride` levels from `width` bits, in two's complement."""

    chain: EnergyChain
    width: int
    stride: int = 1
    is_negatable: bool = False
    """Whether one more qubit can say that Δ is minus the register."""
    rounding: float = 0.0
    """How far Q has moved by rounding the energy."""
    slack: float = 0.0
    """How much further Q may move if the steepest steps uphill are never accepted."""
    digits_to_a_coin: int = 5

    def at(self, beta: float) -> "Toss":
        return replace(self, chain=replace(self.chain, beta=beta))

    @property
    def energy(self) -> Energy:
        return self.chain.energy

    @property
    def error(self) -> float:
        """A bound on the change in Q.

        To refuse a step outright moves g by its amplitude a, and r by a².
        """
        if self._kept_digits is None:
            return self.rounding
        amplitude = math.exp(-math.ldexp(self._slope, self._kept_digits - 1))
        return self.rounding + 2 * amplitude * (amplitude > 2 * _BELOW_FLOATS)

    @property
    def coins(self) -> int:
        return (len(self._links) if self.is_chained else 1) + (self._kept_digits is not None)

    @property
    def is_chained(self) -> bool:
        return isinstance(self.chain.acceptance, Metropolis)

    @property
    def fits(self) -> bool:
        return self.is_chained or self._table_width <= _WIDEST_TABLE

    @property
    def rotations(self) -> int:
        if not self.is_chained:
            return 1 << self._table_width + self.is_negatable
        lazy_link = 2 * self.chain.lazy * (self.digits_to_a_coin == 1)
        return lazy_link + sum(
            2 if self.digits_to_a_coin == 1 else 2 << len(d) for d in self._links
        )

    @property
    def toffolis(self) -> int:
        ignored = 0 if self._kept_digits is None else self.width - self._kept_digits
        return max(2 * ignored - 3, 0) + len(self._links) * (self.digits_to_a_coin == 1)

    def circuit(self, step: Ints, coins: Ints, negated: int | None = None) -> Node:
        """Rotates `coins` from 0, so that the last one is 1 with amplitude √f(Δ)."""
        assert self.is_negatable == (negated is not None)
        return (self._chained if self.is_chained else self._by_table)(step, coins, negated)

    @cached_property
    def _slope(self) -> float:
        return self.chain.beta * float(self.energy.unit * self.stride)

    @cached_property
    def _kept_digits(self) -> int | None:
        """How many low digits of Δ matter, if it pays to spend a coin on ignoring the others."""
        if not (isinstance(self.chain.acceptance, Metropolis | Glauber) and self._slope):
            return None
        steepest = -2 * math.log(min(max(self.slack / 2, _BELOW_FLOATS), 0.5))
        kept = math.ceil(max(math.log2(steepest) - math.log2(self._slope), 0))
        if self.is_chained:
            return kept if self._link_count(kept) < self._link_count(self.width - 1) else None
        return kept if kept + 3 < self.width else None

    def _link_count(self, digits: int) -> int:
        return max(math.ceil((digits + self.is_negatable) / self.digits_to_a_coin), 1)

    @cached_property
    def _links(self) -> list[Ints]:
        """The digits that each coin reads. The sign of a negatable register is the digit −1."""
        count = self.width - 1 if self._kept_digits is None else self._kept_digits
        return np.array_split(np.arange(-self.is_negatable, count), self._link_count(count))

    @property
    def _table_width(self) -> int:
        return self.width if self._kept_digits is None else self._kept_digits + 2

    def _real(self, steps: Exact) -> Floats:
        return self.energy.in_real_units(steps.astype(object) * self.stride)

    def _chained(self, step: Ints, coins: Ints, negated: int | None) -> Node:
        frame, downhill = gates.EMPTY, int(step[-1])
        if negated is not None:
            # The magnitude of a negative number is its complement plus its sign.
            frame, downhill = gates.cx(step[-1], np.append(step[:-1], negated)), negated
        certain = float(self.chain.accept_chance(np.zeros(1))[0])
        if len(coins) == 1 and self.digits_to_a_coin > 1:
            chances = self._chances(self._links[0])
            angles = angles_for(certain * np.append(chances, np.ones_like(chances)))
            controls = np.append(step[self._links[0]], downhill)
            return within(frame, preparation(controls, int(coins[0]), angles))
        passed = np.append(downhill, coins).tolist()
        turns: list[Node | Table] = []
        if self._kept_digits is not None:
            turns.append(_flag_small(step[self._kept_digits : -1], passed.pop(0), coins))
        for digits, (before, coin) in zip(self._links, pairwise(passed), strict=True):
            chances = self._chances(digits) * (certain if coin == coins[-1] else 1)
            turns.append(_turn(step[digits], before, coin, chances))
        last = gates.cx(downhill, coins[-1])
        if self.chain.lazy:
            last = gates.gate(Op.CRY, downhill, coins[-1], angle=np.pi / 2)
        uphill = within(gates.x(downhill), *turns)
        return within(frame, uphill, gates.cx(downhill, coins[:-1]), last)

    def _chances(self, digits: Ints) -> Floats:
        """The factor of e^(−βΔ) that each value of these digits of Δ contributes."""
        places = np.array([1 << max(digit, 0) for digit in digits.tolist()], dtype=object)
        steps = unpack(np.arange(1 << len(digits)), len(digits)).astype(object) @ places
        return self.chain.acceptance.chance(self._real(steps), self.chain.beta)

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
        return within(frame, preparation(controls, int(coins[-1]), angles))


def _flag_small(high_digits: Ints, uphill: int, coins: Ints) -> Node:
    """The first coin passes if the step goes uphill and has none of the high digits.

    The second serves as a helper. It is 0 wherever the block is read, but not for every input.
    """
    flag = toggle(np.append(high_digits, uphill), coins[0], coins[1])
    return within(gates.x(high_digits), gates.renamed(flag, {Op.AND: Op.RCCX, Op.UNAND: Op.RCCX}))


def _turn(digits: Ints, before: int, coin: int, chances: Floats) -> Node:
    """Where `before` is 1, turns `coin` to 1 with the chance that the digits look up."""
    if len(digits) != 1 or chances[0] != 1:
        angles = angles_for(np.append(0 * chances, chances))
        return seq(preparation(np.append(digits, before), coin, angles))
    half = gates.ry(angles_for(chances[1]) / 2, coin)
    return seq(within(half, gates.ccx(before, digits[0], coin)), gates.cx(before, coin))


def toss_for(chain: EnergyChain) -> Toss:
    """The toss for a register that holds any step of the chain, counted in levels."""
    return Toss(chain, largest_step(chain).bit_length() + 1)


def plan_toss(chain: EnergyChain, precision: float) -> Toss:
    """Plans the toss of a chain, rounding its energy within `precision` if it must.

    At the default precision a chain that needs no rounding stays exact.
    """
    if fit := fitted(chain, precision, _fits):
        may_move = fit.error > 0 or precision > Options.precision
        slack = may_move * (precision - fit.error) / 2  # the other half is for Clifford+T
        return replace(toss_for(fit.chain), rounding=fit.error, slack=slack)
    raise QasmgenError(
        f"{chain.acceptance.name} acceptance needs a table over the energy steps, which take "
        f"{toss_for(chain).width} bits here; the limit is {_WIDEST_TABLE}",
        hint=f"use --accept metropolis{precision_hint(chain, precision, _fits)}",
    )


def _fits(chain: EnergyChain) -> bool:
    return toss_for(chain).fits
