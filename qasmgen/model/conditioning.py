"""Conditions a chain on observed values, which takes their variables out of the model."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import compress

import numpy as np

from qasmgen.base.arrays import Bits, Ints, unpack
from qasmgen.base.errors import QasmgenError
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.chain import EnergyChain, MatrixProposal, Proposal
from qasmgen.model.constraints import Requirement
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.enumeration import state_codes
from qasmgen.model.moves import Move, Moves, on_bits
from qasmgen.model.space import Space
from qasmgen.model.state_moves import default_moves
from qasmgen.model.ties import check_satisfiable


def conditioned(chain: EnergyChain, known: Mapping[int, int]) -> EnergyChain:
    """The chain on the other variables, given the number that each `known` variable holds.

    Every remaining state keeps its energy, so for a Bayesian network Z becomes P(evidence).
    Stated moves that touch a known variable are dropped, or rejected if they are held as a matrix.
    Default moves are chosen again.
    """
    if not known:
        return chain
    before = chain.space
    places, code = np.zeros(before.width, dtype=np.int64), np.zeros(before.width, dtype=np.bool_)
    for variable, number in known.items():
        bits = list(before.bits_of(variable))
        places[bits], code[bits] = -1, unpack(np.array(number), len(bits))
    if len(known) == len(before.moduli):
        cause = "every variable is given, so there is nothing left to sample"
        if fault := before.fault(code):
            cause = f"the values given are impossible: {fault}"
        raise QasmgenError(cause, hint="leave at least one variable out")
    places[places == 0] = np.arange(np.count_nonzero(places == 0))
    space = _remaining_space(before, known, places, code)
    check_satisfiable(space)
    stated = chain.proposal if "moves" in chain.origin.named else None
    kept = list(_remaining_moves(stated, places)) if isinstance(stated, Moves) else []
    moves: Proposal
    if isinstance(stated, MatrixProposal):
        agrees = (unpack(state_codes(before), before.width) == code)[:, places < 0].all(axis=1)
        chances = stated.chances[np.ix_(agrees, agrees)]
        moves = MatrixProposal(chances + np.diag(np.maximum(1 - chances.sum(axis=1), 0)))
    else:
        moves = Moves.of(kept) if kept else default_moves(space)
    return replace(chain, space=space, energy=_fixed(chain.energy, places, code), proposal=moves)


def _remaining_space(space: Space, known: Mapping[int, int], places: Ints, code: Bits) -> Space:
    is_kept = [variable not in known for variable in range(len(space.moduli))]
    numbers = np.cumsum([0, *is_kept]).tolist()
    constraints, requirements = [], list(space.requirements)
    for each in space.constraints:
        taken = [known[variable] for variable in each.variables if variable in known]
        remaining = range(numbers[each.variables.start], numbers[each.variables.stop])
        if smaller := each.without(taken, remaining):
            constraints.append(smaller)
        else:
            requirements.append(each.requirement(space.bits_under(each)))
    given = tuple((space.labels[v], space.domain(v)[known[v]]) for v in sorted(known))
    return Space(
        tuple(compress(space.labels, is_kept)),
        tuple(compress(space.moduli, is_kept)),
        tuple(constraints),
        domains=tuple(compress(space.domains, is_kept)),
        given=space.given + given,
    ).requiring(
        *(
            Requirement.between(
                _fixed(each.energy, places, code),
                each.energy.value(each.lowest),
                each.energy.value(each.highest),
                each.name,
            )
            for each in requirements
        )
    )


def _remaining_moves(moves: Moves, places: Ints) -> Iterator[tuple[Move, float]]:
    for move, weight in zip(moves.moves, moves.weights.tolist(), strict=True):
        bits = tuple(places[list(move.bits)].tolist())
        if -1 not in bits:
            yield on_bits(move, bits), weight


def _fixed(energy: Energy, places: Ints, code: Bits) -> Energy:
    """The energy with bit b renumbered `places[b]`, or fixed at `code[b]` where that is −1."""
    groups, constant = [], 0
    for terms in energy.groups:
        bits = np.sort(places[terms.bits], axis=2)
        values = terms.values ^ np.logical_xor.reduce(code[terms.bits], axis=2)
        lengths = (bits >= 0).sum(axis=2)
        can_hold = ~(values & (lengths == 0)).any(axis=1)
        for pattern in np.unique(lengths[can_hold], axis=0):
            chosen = can_hold & (lengths == pattern).all(axis=1)
            if not pattern.any():
                constant += int(terms.weights[chosen].sum())
                continue
            left = bits[chosen][:, pattern > 0], values[chosen][:, pattern > 0]
            groups += _of_equal_lengths(Terms(*left, terms.weights[chosen]), pattern[pattern > 0])
    builder = EnergyBuilder()
    builder.add_energy(Energy(tuple(groups), energy.unit, energy.value(constant)))
    return builder.build()


def _of_equal_lengths(terms: Terms, lengths: Ints) -> list[Terms]:
    """Rewrites terms whose parity p has `lengths[p]` live bits, so that all lengths are equal."""
    if lengths.min() == lengths.max():
        bits, values = terms.bits[:, :, -lengths[0] :].astype(np.int32), terms.values
        order = np.argsort(bits[:, :, 0], axis=1)
        rows = np.arange(len(terms))[:, None]
        return [Terms(bits[rows, order], values[rows, order], terms.weights)]
    # One bit of the longest parity is either 0 or 1, and each case makes it a literal of its own.
    longest, cases = int(lengths.argmax()), []
    shorter = np.append(lengths - (np.arange(len(lengths)) == longest), 1)
    bits = np.hstack([terms.bits, terms.bits[:, [longest]]])
    bits[:, -1, -1] = terms.bits[:, longest, -lengths[longest]]
    for value in (False, True):
        values = np.column_stack([terms.values, np.full(len(terms), value)])
        values[:, longest] ^= value
        cases += _of_equal_lengths(Terms(bits, values, terms.weights), shorter)
    return cases
