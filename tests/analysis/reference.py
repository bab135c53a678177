"""Small chains, and their matrices worked out one entry at a time from the definition."""

import itertools

import numpy as np

from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.chain import EnergyChain, RandomScan, SystematicScan
from qasmgen.model.constraints import FixedOnes
from qasmgen.model.moves import Add, Moves, Swap, apply_move
from qasmgen.model.space import Space


def ising(size, couplings, fields=None, **settings):
    builder = EnergyBuilder()
    builder.add_spin_products(list(couplings), list(couplings.values()))
    if fields:
        builder.add_spin_products([[i] for i in range(size)], fields)
    settings.setdefault("proposal", Moves.single_flips(size))
    return EnergyChain(Space.of_bits(range(size)), builder.build(), **settings)


def ring(size, **settings):
    return ising(size, {(i, (i + 1) % size): -1 for i in range(size)}, **settings)


def glass(size, seed, **settings):
    chance = np.random.default_rng(seed)
    pairs = {pair: chance.integers(-4, 5) / 8 for pair in itertools.combinations(range(size), 2)}
    return ising(size, pairs, (chance.integers(-4, 5, size) / 8).tolist(), **settings)


def listed(chain):
    """The bits of every code, which of them are states, and their energies."""
    width = chain.space.width
    codes = np.array([[x >> i & 1 for i in range(width)] for x in range(1 << width)], dtype=bool)
    energies = np.array([float(chain.energy.value(n)) for n in chain.energy.levels(codes)])
    return codes, chain.space.are_states(codes), energies


def potts(size, colours, edges, **settings):
    space, builder = Space(tuple(range(size)), (colours,) * size), EnergyBuilder()
    left, right = ([space.bits_of(edge[side]) for edge in edges] for side in (0, 1))
    builder.add_equalities(left, right, [1] * len(edges))
    adds = [Add(space.bits_of(v), by, colours) for v in range(size) for by in range(1, colours)]
    settings.setdefault("proposal", Moves.of((move, 1) for move in adds))
    return EnergyChain(space, builder.build(), **settings)


def redraw(chain, variable):
    codes, is_state, energies = listed(chain)
    others = np.delete(codes, chain.space.bits_of(variable), axis=1)
    weights = np.exp(-chain.beta * (energies - energies.min())) * is_state
    matrix = (others[:, None] == others).all(axis=2) * weights[:, None]
    return matrix / np.maximum(matrix.sum(axis=0), 1e-300) * is_state


def scan_transitions(chain):
    if isinstance(chain.proposal, RandomScan):
        matrix = sum(w * redraw(chain, v) for v, w in enumerate(chain.proposal.weights))
    else:
        order = [variable for members in chain.proposal.classes for variable in members]
        matrix = np.linalg.multi_dot([redraw(chain, v) for v in order + order[::-1]])
    return (matrix + np.diag(listed(chain)[1])) / 2 if chain.lazy else matrix


def transitions(chain, proposed=None):
    if isinstance(chain.proposal, RandomScan | SystematicScan):
        return scan_transitions(chain)
    codes, is_state, energies = listed(chain)
    if proposed is None:
        proposed = np.zeros((len(codes),) * 2)
        for move, weight in zip(chain.proposal.moves, chain.proposal.weights, strict=True):
            images = apply_move(move, codes) @ 2 ** np.arange(codes.shape[1])
            proposed[images, np.arange(len(codes))] += weight
    factor = np.exp(-chain.beta * (energies[:, None] - energies))
    accepted = np.minimum(1, factor)
    if chain.acceptance.name == "glauber":
        accepted = factor / (1 + factor)
    matrix = proposed * accepted
    matrix += np.diag(1 - matrix.sum(axis=0))
    if chain.lazy:
        matrix = (matrix + np.eye(len(matrix))) / 2
    return matrix * is_state * is_state[:, None]


def discriminant(chain, proposed=None):
    matrix = transitions(chain, proposed)
    return np.sqrt(np.maximum(matrix * matrix.T, 0))


def gaps(chain):
    is_state = listed(chain)[1]
    values = np.linalg.eigvalsh(discriminant(chain)[np.ix_(is_state, is_state)])
    return 1 - values[-2], 1 - max(values[-2], -values[0])


def torus(side, **settings):
    sites = range(side * side)
    across = {(i, i // side * side + (i + 1) % side): -1 for i in sites}
    return ising(len(sites), across | {(i, (i + side) % len(sites)): -1 for i in sites}, **settings)


def bisection(size, ones, **settings):
    swaps = Moves.of((Swap((i,), (j,)), 1) for i, j in itertools.combinations(range(size), 2))
    space = Space(tuple(range(size)), (2,) * size, (FixedOnes(range(size), ones),))
    return EnergyChain(space, ring(size).energy, swaps, **settings)
