"""Heat-bath chains, which redraw variables from their laws given the others."""

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain as concatenated

import numpy as np

from qasmgen.base.arrays import Floats
from qasmgen.base.errors import QasmgenError
from qasmgen.model.acceptance import Glauber
from qasmgen.model.chain import EnergyChain, RandomScan, Scan, SystematicScan
from qasmgen.model.energy import Energy
from qasmgen.model.moves import Moves
from qasmgen.model.space import Space

Classes = tuple[tuple[int, ...], ...]

_RECOLOURING_WORK = 1_000_000
"""How many neighbours the search for fewer classes may visit."""
_MOST_RECOLOURINGS = 200


def scanned(chain: EnergyChain, *, systematic: bool) -> EnergyChain:
    """The heat-bath chain on the same energy. It raises the error of `obstacle`, if any."""
    if refusal := obstacle(chain):
        raise refusal
    weights, count = _weights(chain), len(chain.space.labels)
    scan: Scan = RandomScan(np.full(count, 1 / count) if weights is None else weights)
    if systematic and weights is not None and np.ptp(weights) > 0:
        raise QasmgenError(
            "a systematic scan redraws all variables equally often, but the moves differ in weight",
            hint="use --scan random, or take the weights out of the file",
        )
    if systematic:
        scan = SystematicScan(colour_classes(chain.space, chain.energy))
    return replace(chain, proposal=scan, acceptance=Glauber())


def obstacle(chain: EnergyChain) -> QasmgenError | None:
    """Why the chain has no heat-bath form, if it has none."""
    named = chain.origin.named
    without_scan = ", and leave --scan out" * ("scan" in named)
    instead = f"use --method coin{without_scan}"
    if chain.space.constraints or chain.space.requirements:
        return QasmgenError(
            "qasmgen's heat-bath chains redraw one variable at a time, and take no constraint on "
            "the states",
            hint=instead,
        )
    if "accept" in named and not isinstance(chain.acceptance, Glauber):
        return QasmgenError(
            f"a heat-bath chain accepts by Glauber's rule, not by the {chain.acceptance.name} rule",
            hint=f"give --accept glauber, or {instead}",
        )
    if "proposal" in named or not isinstance(chain.proposal, Moves | Scan):
        return QasmgenError(
            "a heat-bath chain draws from conditional laws, so it takes no proposal",
            hint=f"leave --proposal out, or use --method szegedy{without_scan}",
        )
    if "moves" in named and isinstance(chain.proposal, Moves) and _weights(chain) is None:
        return QasmgenError(
            "a heat-bath chain redraws single variables, so the only moves that it can follow are "
            "a flip of each bit",
            hint=f"take the moves out of the file, or {instead}",
        )
    return None


def _weights(chain: EnergyChain) -> Floats | None:
    """The chance of picking each variable, for a random scan or single flips of all; else None."""
    moves, count = chain.proposal, len(chain.space.labels)
    if isinstance(moves, RandomScan):
        return moves.weights
    if not isinstance(moves, Moves) or moves.flipped_bits is None or len(moves) != count:
        return None
    return moves.weights[np.argsort(moves.flipped_bits)] if set(chain.space.moduli) == {2} else None


def fault_in_classes(space: Space, energy: Energy, classes: Sequence[Sequence[int]]) -> str | None:
    """The rule that these classes break, as a phrase for a message, or None if they are valid."""
    if sorted(concatenated(*classes)) != list(range(len(space.labels))) or not all(classes):
        return "list each variable once, in classes that are not empty"
    class_of = np.empty(len(space.labels), dtype=np.int64)
    for number, members in enumerate(classes):
        class_of[list(members)] = number
    for terms in energy.groups:
        variables = space.holders(terms.supports)
        ordered = np.take_along_axis(variables, np.argsort(class_of[variables]), axis=1)
        if ((np.diff(class_of[ordered]) == 0) & (np.diff(ordered) != 0)).any():
            return "keep the variables of each term in different classes"
    return None


def colour_classes(space: Space, energy: Energy) -> Classes:
    """Splits the variables into few classes, so that no term reads two variables of one class.

    The two costliest classes go first and last: a step rotates those twice, and others four times.
    """
    neighbours: list[set[int]] = [set() for _ in space.labels]
    loads = [1] * len(neighbours)
    for terms in energy.groups:
        for term in space.holders(terms.supports).tolist():
            for variable in term:
                neighbours[variable].update(term)
                loads[variable] += 1

    def load(members: list[int]) -> int:
        return sum(loads[variable] for variable in members)

    def merit(classes: list[list[int]]) -> tuple[int, int]:
        return -len(classes), sum(sorted(map(load, classes))[-2:])

    best = classes = _by_saturation(neighbours)
    rounds = min(_RECOLOURING_WORK // max(sum(map(len, neighbours)), 1), _MOST_RECOLOURINGS)
    for number in range(rounds if len(classes) > 2 else 0):
        # Colouring greedily class by class never takes more classes (Culberson, 1992).
        shift = number % len(classes)
        orders = classes[::-1], sorted(classes, key=load)[::-1], classes[shift:] + classes[:shift]
        classes = _greedy(neighbours, concatenated(*orders[number % 3]))
        best = max(best, classes, key=merit)
    first, *others = sorted(best, key=load, reverse=True)
    return tuple(tuple(sorted(members)) for members in (first, *reversed(others)))


def _by_saturation(neighbours: list[set[int]]) -> list[list[int]]:
    """DSATUR (Brélaz, 1979): next is the variable with the most classes among its neighbours."""
    taken: list[set[int]] = [set() for _ in neighbours]
    waiting = sorted((0, -len(others), variable) for variable, others in enumerate(neighbours))
    colours: dict[int, int] = {}
    while waiting:
        if (variable := heapq.heappop(waiting)[2]) in colours:
            continue
        colour = colours[variable] = _first_free(taken[variable])
        for other in neighbours[variable]:
            if other not in colours and colour not in taken[other]:
                taken[other].add(colour)
                heapq.heappush(waiting, (-len(taken[other]), -len(neighbours[other]), other))
    return _grouped(colours)


def _greedy(neighbours: list[set[int]], order: Iterable[int]) -> list[list[int]]:
    colours: dict[int, int] = {}
    for variable in order:
        colours[variable] = _first_free(set(map(colours.get, neighbours[variable])))
    return _grouped(colours)


def _first_free(taken: set[int] | set[int | None]) -> int:
    return next(colour for colour in range(len(taken) + 1) if colour not in taken)


def _grouped(colours: dict[int, int]) -> list[list[int]]:
    classes: list[list[int]] = [[] for _ in range(max(colours.values()) + 1)]
    for variable, colour in colours.items():
        classes[colour].append(variable)
    return classes
