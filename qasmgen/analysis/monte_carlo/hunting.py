"""Looks for what a run would miss: a narrow well, a phase that cooling skips, or a rare trap.

Walkers are put where the model's own terms point. If they stay unlike the run's own walkers, the
run has not seen the whole model, and its figures are withheld.
"""

import numpy as np

from qasmgen.analysis.monte_carlo.population import Allowance, Model, Population
from qasmgen.analysis.monte_carlo.tables import MoveTable, sweep_moves
from qasmgen.base.arrays import Bits, Floats

_LEAST_FACTORS = 3
_REPLICAS = 32
_RELAXATION_TIMES = 8


def suspects(model: Model, background: Bits, most: int) -> Bits:
    """All zeros, all ones, and `background` changed to make each of the deepest long terms hold."""
    ranked = [
        (terms.weights[term], terms.bits[term], terms.values[term])
        for terms in model.energy.groups
        if terms.factors >= _LEAST_FACTORS
        for term in np.argsort(terms.weights, kind="stable")[:most]
        if terms.weights[term] < 0
    ]
    states = [np.zeros_like(background), np.ones_like(background)]
    for _, bits, values in sorted(ranked, key=lambda term: term[0])[:most]:
        state = background.copy()
        state[bits[:, 0]] ^= np.logical_xor.reduce(state[bits], axis=1) ^ values
        states.append(state)
    found = np.array(states)
    return found[model.space.are_states(found)]


def lowest_suspect(
    model: Model, background: Bits, beta: float, sweeps: int, rng: np.random.Generator
) -> tuple[Bits, float]:
    """The lowest state that the suspects meet, and the lowest level at which one settles at β."""
    starts = np.vstack([background, suspects(model, background, 64)])
    walkers = Population(model, starts, rng, Allowance(0))
    betas = np.append(model.cooling(beta, 2)[[-1] * 4], np.full(2 * sweeps, beta))
    levels = walkers.run(sweep_moves(model.space), betas, len(model.space.moduli)).levels
    lowest = walkers.lowest_states[walkers.lowest_levels.argmin()]
    return lowest, float(np.median(levels[:, -sweeps:], axis=1).min())


def has_slower_mode(
    model: Model,
    moves: MoveTable,
    beta: float,
    tries: float,
    recorded: tuple[Bits, Floats],
    symmetric: bool,
    rng: np.random.Generator,
) -> bool:
    """Whether walkers from unlikely states are still unusual after several relaxation times.

    `tries` is one relaxation time, and `recorded` has the states and levels of the run itself.
    """
    states, levels = recorded
    groups = [np.tile(each, (_REPLICAS, 1)) for each in suspects(model, states[0, -1], 4)]
    groups.append(model.space.random_states(2 * _REPLICAS, rng))
    walkers = Population(model, np.vstack(groups), rng, Allowance(0))
    log = walkers.run(moves, np.array([beta]), int(_RELAXATION_TIMES * tries), keep_states=True)

    def features(bits: Bits) -> Bits:
        if not symmetric:
            return bits
        return bits[..., 1:] ^ bits[..., :-1] if set(model.space.moduli) == {2} else bits[..., :0]

    means = features(states).mean(axis=1)
    usual, doubt = np.median(means, axis=0), 1.5 * means.std(axis=0) / len(means) ** 0.5
    low, high = np.median(np.quantile(levels, [0.01, 0.99], axis=1), axis=1)
    ends = np.cumsum([len(group) for group in groups])[:-1]
    for bits, last in zip(
        np.split(log.states[:, 0], ends), np.split(log.levels[:, 0], ends), strict=True
    ):
        noise = np.sqrt(usual * (1 - usual) / len(bits) + doubt**2)
        is_unusual = np.abs(features(bits).mean(axis=0) - usual) > 5 * noise + 4 / len(bits)
        if is_unusual.any() or np.mean((last < low - 1e-9) | (last > high + 1e-9)) > 0.35:
            return True
    return False
