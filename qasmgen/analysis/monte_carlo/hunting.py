"""Looks for what a run would miss: a narrow well, a phase that cooling skips, or a rare trap.

Walkers are put in the states of `suspects.py`. If they behave unlike the run's own walkers, the
run has not seen the whole model, and its figures are corrected or withheld.
"""

import math
from dataclasses import dataclass

import numpy as np

from qasmgen.analysis.monte_carlo.observables import Observables
from qasmgen.analysis.monte_carlo.population import Allowance, Model, Population
from qasmgen.analysis.monte_carlo.statistics import Measured
from qasmgen.analysis.monte_carlo.suspects import Suspect, suspects
from qasmgen.analysis.monte_carlo.tables import MoveTable, sweep_moves
from qasmgen.base.arrays import Bits, Floats

_WELLS_WEIGHED, _WELLS_TIMED = 32, 8
_HEATED_REPLICAS = 5
_SETTLING_SWEEPS = 32
_LEAST_EXCESS = 1.0
"""How far a suspect's log weight must exceed that of the run's heaviest walker to count."""

_LOOKS = 16
"""The number of looks, or observations of the walkers. There are about two per relaxation time."""
_LEAST_REPLICAS, _MOST_REPLICAS = 16, 256
_CELLS = 1 << 23
_RARE = 0.02
_TAIL = 0.4
"""A return is timed only from where the number of walkers away has fallen to this share."""
_LEAST_AWAY = 10
_SIGNIFICANT = 4
"""The number of standard errors that makes a difference significant."""
_SLOWEST_TRUSTED, _SLOWEST_TIMED = 0.8, 0.9
"""Limits on the chance of staying away between two looks. A slower return needs sparser looks."""
_FOR_EVER = Measured(1.0, 0.0)


def heaviest_suspect(
    model: Model, lowest: Bits, own: Bits, betas: Floats, rng: np.random.Generator
) -> tuple[Bits, bool]:
    """The lowest state that the suspects meet, and whether one outweighs the run's `own` states.

    Heating a walker along the run's `betas` gives the weight that cooling would have given to a
    walker that ended there. A well where that is large matters, though no walker reached it.
    """
    found = [
        lowest,
        *(s.state for s in suspects(model.space, model.energy, lowest, _WELLS_WEIGHED)),
    ]
    starts = np.vstack([own, np.repeat(found, _HEATED_REPLICAS, axis=0)])
    walkers, moves = Population(model, starts, rng, Allowance(0)), sweep_moves(model.space)
    walkers.run(moves, betas[-1:], 0)  # Notes the starts among the lowest states.
    heating = np.append(np.full(_SETTLING_SWEEPS, betas[-1]), betas[:0:-1])
    levels = walkers.run(moves, heating, len(model.space.moduli)).levels[:, _SETTLING_SWEEPS:]
    log_weights = -model.unit * (levels - levels.min()) @ np.diff(betas)[::-1]
    usual, theirs = np.split(log_weights, [len(own)])
    excess = np.median(theirs.reshape(len(found), -1), axis=1).max() - usual.max()
    is_heavy = excess > _LEAST_EXCESS + np.std(usual) / 2
    return walkers.lowest_states[walkers.lowest_levels.argmin()], bool(is_heavy)


@dataclass(frozen=True, eq=False)
class TrapHunt:
    """Times the return to equilibrium from unlikely states, which a run does not visit itself."""

    model: Model
    moves: MoveTable
    beta: float
    observables: Observables
    states: Bits
    """What the run recorded in equilibrium, by walker and then by time."""
    levels: Floats
    rng: np.random.Generator

    def slowest(
        self, rate: Measured, seconds_a_step: float, first_seconds: float, allowance: Allowance
    ) -> Measured | None:
        """The decay rate per step: `rate`, or a slower one found here. `None` if unresolved.

        The first search takes `first_seconds` of work. Only a slow return draws on the rest.
        """
        space = self.model.space
        starts = [None, *suspects(space, self.model.energy, self.states[0, -1], _WELLS_TIMED)]
        usual = self.observables.local(self.states) > 0
        room = _CELLS // (_LOOKS * max(usual.shape[2], space.width))
        guess = rate.value
        for attempt in range(4):
            steps = max(round(0.5 / guess), 1)
            seconds = allowance.left / 2 if attempt else first_seconds
            affordable = seconds / (len(starts) * _LOOKS * steps * seconds_a_step)
            if attempt and affordable < _LEAST_REPLICAS / 2:
                break
            replicas = max(int(min(affordable, room, _MOST_REPLICAS)), _LEAST_REPLICAS)
            expected = math.exp(-rate.value * steps)
            found = [self._returns(s, usual, replicas, steps, expected, allowance) for s in starts]
            if not any(found):
                return None if attempt else rate
            staying = max(filter(None, found), key=_surely)
            guess = -math.log(min(staying.value, _SLOWEST_TIMED)) / steps
            if staying.value < _SLOWEST_TRUSTED and staying.error < (1 - staying.value) / 5:
                return Measured(guess, staying.error / staying.value / steps)
        return None

    def _returns(
        self,
        start: Suspect | None,
        usual: Bits,
        replicas: int,
        steps: int,
        expected: float,
        allowance: Allowance,
    ) -> Measured | None:
        """The chance that a walker stays away for `steps` more, if it is more than `expected`.

        With no `start`, the walkers start at random.
        """
        space = self.model.space
        first = (
            np.tile(start.state, (replicas, 1))
            if start
            else space.random_states(replicas, self.rng)
        )
        walkers = Population(self.model, first, self.rng, allowance)
        tries = steps * self.moves.tries_a_step
        log = walkers.run(self.moves, np.full(_LOOKS, self.beta), tries, keep_states=True)
        seen, means = self.observables.local(log.states) > 0, usual.mean(axis=(0, 1))
        is_frozen = np.minimum(means, 1 - means) < _RARE
        events = [seen[..., is_frozen] ^ (means[is_frozen] > 0.5)]
        chances = np.minimum(means, 1 - means)[is_frozen].tolist()
        sums = [(self.levels, log.levels), (-self.levels, -log.levels)]
        if start:
            own, read = (
                self.observables.local(first[None, :1]) > 0,
                self.observables.within(start.pinned),
            )
            sums.append(
                ((usual != own)[..., read].sum(axis=2), (seen != own)[..., read].sum(axis=2))
            )
        for at_rest, away in sums:
            edge = np.quantile(at_rest, _RARE / 2, method="lower")
            edge -= 1e-9 * abs(edge)
            events.append((away < edge)[..., None])
            chances.append((at_rest < edge).mean())
        slower = _slower_return(np.concatenate(events, axis=2), np.array(chances), expected)
        return slower or (_FOR_EVER if _is_still_away(usual, seen[:, -1]) else None)


def _slower_return(events: Bits, chances: Floats, expected: float) -> Measured | None:
    """The largest chance that a rare event lasts to the next look, among those above `expected`.

    `events` is indexed by walker, look and event, and each has its chance in equilibrium. Every
    tail of the looks is tried, since a slower mode shows only after the faster ones have died.
    """
    replicas = len(events)
    away = events.sum(axis=0) - replicas * chances
    is_clear = away > _LEAST_AWAY + _SIGNIFICANT * np.sqrt(replicas * chances)
    is_late = np.maximum.accumulate(away[::-1])[::-1] <= _TAIL * away.max(axis=0)
    if (is_clear[-1] & ~is_late[-1]).any():
        return _FOR_EVER
    found = []
    for look, event in np.argwhere((is_clear & is_late)[:-1]).tolist():
        tail = away[look:, event]
        trials = max(tail[:-1].sum(), 1.0)
        if (staying := tail[1:].sum() / trials) > expected:
            excess = events[:, look:, event] - chances[event]
            spread = np.linalg.norm(
                excess[:, 1:].sum(axis=1) - staying * excess[:, :-1].sum(axis=1)
            )
            error = float(spread / trials)
            noise = max(error, math.sqrt(expected * (1 - expected) / trials))
            found += [Measured(staying, error)] * bool(staying > expected + _SIGNIFICANT * noise)
    return max(found, key=_surely, default=None)


def _surely(chance: Measured) -> float:
    return chance.value - 2 * chance.error


def _is_still_away(usual: Bits, last: Bits) -> bool:
    """Whether some observable's mean over the walkers' `last` states is far from equilibrium."""
    by_walker = usual.mean(axis=1)
    mean = by_walker.mean(axis=0)
    noise = np.sqrt(mean * (1 - mean) / len(last) + by_walker.var(axis=0) / len(by_walker))
    return bool((np.abs(last.mean(axis=0) - mean) > 5 * noise + 4 / len(last)).any())
