"""Compares a move's share of the block with the model's, for every state, in one of three ways.

`by_cells` cuts the states into cells of equal energy step, and suits any circuit whose steps take
few values. The other two show, by linear forms, that the circuit depends on the state only through
the step. They then check it once for each value of the step, whichever the move.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qasmgen.base.arrays import Floats, pack, unpack
from qasmgen.judge.check.proof import coins, energy, rises
from qasmgen.judge.check.proof.cells import (
    Phases,
    add_phases,
    cleaned,
    distance,
    overlaps,
    spelling,
)
from qasmgen.judge.check.proof.column import Ancillas, CellClaims, Compared, Course, compare_cells
from qasmgen.judge.check.proof.forms import value_range
from qasmgen.judge.check.proof.lanes import Lanes
from qasmgen.judge.check.proof.logic import FALSE, TRUE, Logic
from qasmgen.judge.check.proof.machine import Trace
from qasmgen.judge.check.proof.shares import Shares
from qasmgen.judge.check.proof.unproved import Doubt
from qasmgen.model.acceptance import Metropolis, Tabulated

_MOST_VALUES = 1 << 17
_SATURATED = 80
"""Where β|Δ| is larger, no amplitude is further than e^(−40) from its limit."""
_NEAR, _NO_ANGLE = 1e-11, 1e-15
_LIPSCHITZ = 1.5
"""For both named rules, the two amplitudes together move by at most this many times β × δΔ."""


class PartialProof(NamedTuple):
    """A comparison that covers some of a lane's states."""

    compared: Compared
    error: float = 0.0
    """What the reduction to that comparison adds to its error."""
    doubts: tuple[int, ...] = ()
    """Where that error arises."""


@dataclass(frozen=True, eq=False)
class LaneRun:
    """One lane of a run."""

    lane: int
    course: Course
    rise: dict[int, int]
    is_state: int
    """Where the variables that the lane has numbered are within their ranges."""


@dataclass(frozen=True)
class _Case:
    """A move on one value of its own bits."""

    move: LaneRun
    own: dict[int, int]
    number: int
    where: int
    rise: dict[int, int]
    bounds: tuple[int, int]


@dataclass(eq=False)
class Routes:
    """Compares the moves of one batch of lanes."""

    lanes: Lanes
    trace: Trace
    start: Ancillas
    shares: Shares
    allowed: float
    faint: float
    _known: dict[object, list[tuple[Floats, Floats, list[Compared]]]] = field(default_factory=dict)

    def verdicts(self, moves: list[LaneRun]) -> Iterator[tuple[LaneRun, list[PartialProof]]]:
        """For each move, comparisons that between them cover all of its states."""
        lanes, cases = self.lanes, dict[LaneRun, list[_Case]]()
        if not lanes.layout.keeps_forms or (lanes.layout.digits and not lanes.digits.forms):
            route = self._by_cells
        else:
            for move in moves:
                with lanes.suspecting(move.lane):
                    cases[move] = list(self._cases(move))
            kind = _ByRegister if lanes.digits.forms else _ByPhases
            route = kind(self, cases).verdicts
        for move in moves:
            with lanes.suspecting(move.lane):
                found = list(route(move))
            yield move, found

    def _by_cells(self, move: LaneRun) -> Iterator[PartialProof]:
        logic, addends = self.lanes.logic, move.rise.copy()
        constant = addends.pop(TRUE, 0)
        sums = self.shares.cells(logic, frozenset(addends.items()))
        steps = self.shares.levels.as_energy(np.array(list(sums.values()), dtype=object) + constant)
        angle, terms = self.phases_in(move)
        phases = add_phases(logic, angle, terms, self.lanes.layout.narrow)
        states = [logic.both(cell, move.is_state) for cell in sums]
        cells, of_sums, angles = _overlaps(logic, states, phases)
        claims = CellClaims(
            cells, *self.shares.amplitudes(steps[of_sums]), phases.variables, angles
        )
        compared = compare_cells(logic, self.start, move.course, claims)
        yield PartialProof(compared, phases.slack + phases.spread * compared.size)

    def phases_in(self, move: LaneRun) -> tuple[float, dict[int, float]]:
        constant, terms = self.trace.phases_in(move.lane)
        return constant + self.trace.phase, terms

    def own_variables(self, move: LaneRun) -> range:
        first = self.lanes.layout.narrow
        return range(first, first + len(self.lanes.numberings[move.lane].bits))

    def recalled(
        self, key: object, base: Floats, slope: Floats
    ) -> tuple[list[Compared], float, float]:
        """The comparisons made under this key with nearly these angles, or an empty list to fill;
        and how far the angles are from theirs.
        """
        known = self._known.setdefault((key, len(base)), [])
        for other_base, other_slope, found in known:
            gaps = distance(base - other_base), distance(slope - other_slope)
            if max(gaps) < _NEAR:
                return found, *gaps
        known.append((base, slope, []))
        return known[-1][2], 0.0, 0.0

    def _cases(self, move: LaneRun) -> Iterator[_Case]:
        logic, own = self.lanes.logic, self.own_variables(move)
        _, rise = self.lanes.splitter.split(move.rise, object, own)
        for number in range(1 << len(own)):
            if logic.both(where := spelling(logic, own, number), move.is_state) != FALSE:
                values = {variable: number >> place & 1 for place, variable in enumerate(own)}
                terms = rises.in_case(rise, number)
                logic.spend(5e-5 + 2e-6 * len(terms))
                yield _Case(move, values, number, where, terms, value_range(logic, terms))


class _ByPhases:
    """For a circuit that takes the energy step as a phase, which a few ancillas scale."""

    def __init__(self, routes: Routes, cases: dict[LaneRun, list[_Case]]) -> None:
        self._routes, self._cases = routes, cases
        bounds = [bound for some in cases.values() for case in some for bound in case.bounds]
        self._low, self._high = min(bounds, default=0), max(bounds, default=0)

    def verdicts(self, move: LaneRun) -> Iterator[PartialProof]:
        routes, logic = self._routes, self._routes.lanes.logic
        own, (constant, terms) = routes.own_variables(move), routes.phases_in(move)
        variables, angles = routes.lanes.splitter.split(terms, np.float64, own)
        narrow = variables[: len(variables) - len(own)]
        distinct = {id(row): row.reshape(-1, 1 << len(narrow)) for row in angles.values()}
        for case in self._cases[move]:
            rows = {key: row[case.number] for key, row in distinct.items()}
            in_case = {function: rows[id(row)] for function, row in angles.items()}
            in_case[TRUE] = in_case[TRUE] + constant
            logic.spend((len(rows) + 4) * (2e-5 + 4e-8 * (1 << len(narrow))) + 1e-6 * len(angles))
            ramp = rises.ramp_of(logic, case.rise, in_case)
            doubts = logic.both(case.where, ramp.worst), logic.both(case.where, ramp.worst ^ 1)
            if ramp.gap > 1:
                raise Doubt("its phases were not shown to follow the energy step", *doubts)
            stride = ramp.stride or 1
            low, high = (self._low, self._high) if ramp.stride else case.bounds
            counts = range(-((ramp.offset - low) // stride), (high - ramp.offset) // stride + 1)
            key = move.course, case.where, ramp.stride, ramp.offset, tuple(narrow)
            found, base_gap, slope_gap = routes.recalled(key, ramp.base, ramp.slope)
            found += [] if found else self._compared(case, ramp, counts, narrow)
            gap = ramp.gap + base_gap + slope_gap * max(-counts.start, counts.stop)
            yield from (PartialProof(each, gap * each.size, doubts) for each in found)

    def _compared(
        self, case: _Case, ramp: rises.Ramp, counts: range, narrow: list[int]
    ) -> Iterator[Compared]:
        routes = self._routes
        if counts.stop - counts.start > _MOST_VALUES:
            raise Doubt("the energy step takes too many values")
        at_once = max((1 << 18) // len(routes.start.amplitudes), 1)
        for first in counts[::at_once]:
            some = np.arange(first, min(first + at_once, counts.stop))
            steps = routes.shares.levels.as_energy(ramp.offset + ramp.stride * some.astype(object))
            angles = ramp.base + ramp.slope * some[:, None]
            claims = CellClaims(
                [case.where] * len(some), *routes.shares.amplitudes(steps), narrow, angles
            )
            yield compare_cells(routes.lanes.logic, routes.start, case.move.course, claims)


class _ByRegister:
    """For a circuit that adds up the energy step, or minus it, in a register."""

    def __init__(self, routes: Routes, cases: dict[LaneRun, list[_Case]]) -> None:
        self._routes, self._cases, lanes = routes, cases, routes.lanes
        self._chain, self._digits = routes.shares.chain, lanes.digits.functions
        pairs: dict[tuple[LaneRun, int], tuple[dict[int, int], dict[int, int]]] = {}
        for move, some in cases.items():
            with lanes.suspecting(move.lane):
                pairs |= zip(((move, case.number) for case in some), self._pairs(move), strict=True)
        width, every = len(self._digits), [case for some in cases.values() for case in some]
        unit = rises.guess_unit(list(pairs.values()), width, self._chain.energy.unit)
        slope = Fraction(self._chain.beta) * self._chain.energy.unit
        negligible = Fraction(routes.allowed) / slope if slope else Fraction(0)
        self._matches = {
            key: rises.match(lanes.logic, *pair, case.bounds, unit, width, negligible)
            for (key, pair), case in zip(pairs.items(), every, strict=True)
        }
        self._unit = unit * self._chain.energy.unit
        half, found = 1 << width - 1, self._matches.values()
        self._low = max(min((each.low for each in found), default=0), -half)
        self._high = min(max((each.high for each in found), default=0), half - 1)

    def _pairs(self, move: LaneRun) -> Iterator[tuple[dict[int, int], dict[int, int]]]:
        lanes, own = self._routes.lanes, self._routes.own_variables(move)
        assert lanes.digits.forms
        variables, total = lanes.splitter.split(lanes.digits.forms.of_lane(move.lane), object, own)
        if variables != list(own):
            raise Doubt(
                "the sum for the energy step depends on an ancilla",
                *lanes.digits.forms.of_lane(move.lane),
            )
        for case in self._cases[move]:
            terms = {
                f: w % (1 << len(self._digits))
                for f, w in rises.in_case(total, case.number).items()
            }
            yield rises.comparable(lanes.logic, case.rise, {f: w for f, w in terms.items() if w})

    def verdicts(self, move: LaneRun) -> Iterator[PartialProof]:
        routes, logic = self._routes, self._routes.lanes.logic
        own, (constant, terms) = routes.own_variables(move), routes.phases_in(move)
        terms, slack, _ = cleaned(terms)
        first_state_bit = routes.lanes.digits.room.stop
        inner = {f: a for f, a in sorted(terms.items()) if not logic.support(f) >> first_state_bit}
        outer = {f: angle for f, angle in terms.items() if f not in inner}
        phases = add_phases(logic, constant, outer, routes.lanes.splitter, also=own)
        if len(phases.cells) > 1:
            rarest = sorted(phases.cells, key=logic.share_of)
            raise Doubt("a phase was not shown to be the same for every state", *rarest)
        narrow = phases.variables[: len(phases.variables) - len(own)]
        tables = phases.cells[TRUE].reshape(-1, 1 << len(narrow))
        for case in self._cases[move]:
            match = self._matches[move, case.number]
            doubts = logic.both(case.where, match.worst), logic.both(case.where, match.worst ^ 1)
            rounding = self._rounding(match.gap)
            if rounding * routes.shares.moves.weights.min() > routes.allowed:
                raise Doubt("a sum was not shown to be the energy step", *doubts)
            if match.low < self._low or match.high > self._high:
                ends = (
                    spelling(logic, routes.lanes.digits.variables, n)
                    for n in (self._low, self._high)
                )
                raise Doubt("the energy step was not shown to fit its register", *ends)
            is_zero = match.low == match.high == 0
            angles = coins.Angles(narrow, tables[case.number], inner)
            key = (
                move.course,
                case.where,
                is_zero,
                match.sign,
                match.offset,
                *map(tuple, (narrow, inner)),
            )
            found, gap, each_gap = routes.recalled(
                key, angles.table, np.array([0.0, *inner.values()])
            )
            if not found:
                is_chained = isinstance(self._chain.acceptance, Metropolis)
                compare = self._by_coins if is_chained else self._by_values
                low, high = (0, 0) if is_zero else (self._low, self._high)
                found += list(compare(case, match, low, high, angles))
            error = rounding + slack + phases.slack + 2 * math.exp(-_SATURATED / 2)
            gap += phases.spread + len(inner) * each_gap
            yield from (PartialProof(each, error + gap * each.size, doubts) for each in found)

    def _rounding(self, gap: Fraction) -> float:
        """How far the model's share can move if its energy step does by so many levels."""
        if isinstance(self._chain.acceptance, Tabulated):
            return 2.0 * bool(gap)
        exact = Fraction(self._chain.beta) * gap * self._chain.energy.unit
        return _LIPSCHITZ * float(min(exact, Fraction(2))) / self._routes.shares.scale

    def _by_coins(
        self, case: _Case, match: rises.Match, low: int, high: int, angles: coins.Angles
    ) -> Iterator[Compared]:
        routes, logic = self._routes, self._routes.lanes.logic
        if routes.shares.scale != 1:
            raise Doubt("a chain of coins has the scale 1")
        digits = routes.lanes.digits.variables
        toss = coins.CoinChain(
            logic, routes.start, case.move.course, case.own, digits, angles, routes.faint
        )
        slope = match.sign * float(min(Fraction(self._chain.beta) * self._unit, Fraction(10**30)))
        rule = slope, float(match.offset * self._chain.energy.unit / self._unit)
        certain = float(routes.shares.amplitudes(np.zeros(1))[0][0])
        for *ways, last in coins.families(logic, self._digits, low, high):
            for way in ways:
                try:
                    found = toss.compare(way, *rule, certain)
                except Doubt:
                    continue
                if found.error(float(np.angle(found.overlap)))[0] <= routes.allowed:
                    yield found
                    break
            else:
                yield toss.compare(last, *rule, certain)

    def _by_values(
        self, case: _Case, match: rises.Match, low: int, high: int, angles: coins.Angles
    ) -> Iterator[Compared]:
        """Lists the register's values, but for those so large that the rule no longer changes."""
        routes, logic, beta = self._routes, self._routes.lanes.logic, Fraction(self._chain.beta)
        is_listed = isinstance(self._chain.acceptance, Tabulated) or not beta
        reach = max(high, -low) if is_listed else math.ceil(_SATURATED / (beta * self._unit)) + 1
        first, last = (min(max(end, low), high) for end in (-reach, reach))
        if last - first > _MOST_VALUES:
            raise Doubt("the energy step takes too many values")
        biased, half = [*self._digits[:-1], self._digits[-1] ^ 1], 1 << len(self._digits) - 1
        values = range(first, last + 1)
        edges = [energy.below(logic, biased, half + n) for n in (low, *values[1:], high + 1)]
        cells = [logic.all_of([a ^ 1, b, case.where]) for a, b in pairwise(edges)]
        offset = match.offset * self._chain.energy.unit
        steps = match.sign * np.array([float(self._unit * value + offset) for value in values])
        phases = add_phases(
            logic, 0.0, angles.terms, routes.lanes.layout.narrow, also=angles.variables
        )
        parts, of_values, of_phases = _overlaps(logic, cells, phases)
        codes = np.arange(1 << len(phases.variables))
        places = pack(
            unpack(codes, len(phases.variables))[:, np.isin(phases.variables, angles.variables)]
        )
        rows = of_phases + angles.table[places]
        claims = CellClaims(
            parts, *routes.shares.amplitudes(steps[of_values]), phases.variables, rows
        )
        if phases.spread + phases.slack > _NO_ANGLE:
            raise Doubt("the rounding of its angles adds up to more than the tolerance")
        yield compare_cells(logic, routes.start, case.move.course, claims)


def _overlaps(
    logic: Logic, cells: list[int], phases: Phases
) -> tuple[list[int], list[int], Floats]:
    """Cuts cells by those of the phases. Gives the parts, the cell of each, and its angles."""
    parts, owners, of_phases = map(
        list, zip(*overlaps(logic, cells, list(phases.cells)), strict=True)
    )
    return parts, owners, np.array(list(phases.cells.values()))[of_phases]
