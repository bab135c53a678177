"""Moves that send states to states: the default ones, and the test that any others must pass."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations

import numpy as np

from qasmgen.base.arrays import pack, unpack
from qasmgen.base.errors import warn
from qasmgen.model.bridges import bridges, joins_groups
from qasmgen.model.constraints import Arrangement
from qasmgen.model.moves import Add, Flip, Move, Moves, Permute, Swap
from qasmgen.model.space import Space

_Touched = dict[int, Arrangement | None]
"""The variables of a move that are constrained or have unused codes, with their constraints."""


def default_move_count(space: Space) -> int:
    swaps = sum(math.comb(len(constraint.variables), 2) for constraint in space.constraints)
    return swaps + sum(space.moduli[variable] - 1 for variable in space.free_variables)


def default_moves(space: Space) -> Moves:
    """The moves that choose a variable uniformly, and give it one of its other values.

    A variable under a constraint is instead swapped with another under the same constraint.
    Where forbidden states cut the others off from each other, further moves join them.
    """
    if not (space.constraints or space.requirements) and set(space.moduli) == {2}:
        return Moves.single_flips(space.width)
    weighted = _single_moves(space)
    if space.requirements:
        weighted += [(move, 1.0) for move in bridges(space, [move for move, _ in weighted])]
    return Moves.of(weighted or [(Flip(()), 1.0)])


@lru_cache(maxsize=1)
def check_joined(space: Space, moves: Moves) -> None:
    """Raises an error if the moves provably do not connect the allowed states.

    It warns if it can prove neither that they do nor that they do not.
    """
    if not are_joined(space, moves):
        warn(
            "qasmgen cannot tell whether the moves connect all of this model's allowed states; "
            "if they do not, the walk has no gap"
        )


def are_joined(space: Space, moves: Moves) -> bool:
    """Whether the moves provably connect the allowed states. Raises if they provably do not."""
    singles = (move for move, _ in _single_moves(space))
    return joins_groups(space, moves.moves) and set(moves.moves).issuperset(singles)


def _single_moves(space: Space) -> list[tuple[Move, float]]:
    weighted: list[tuple[Move, float]] = []
    for variable in space.free_variables:
        bits, modulus = space.bits_of(variable), space.moduli[variable]
        steps = (Add(bits, amount, modulus) for amount in range(1, modulus))
        weighted += [
            (move, 1 / (modulus - 1)) for move in ([Flip(bits)] if modulus == 2 else steps)
        ]
    for constraint in space.constraints:
        pairs = combinations(map(space.bits_of, constraint.variables), 2)
        weighted += [(Swap(*pair), 2 / (len(constraint.variables) - 1)) for pair in pairs]
    return weighted


def first_to_leave(moves: Iterable[Move], space: Space) -> Move | None:
    """The first move that may send a state to a code that is not one."""
    limited: _Touched = dict.fromkeys(space.partial_variables)
    limited |= {variable: each for each in space.constraints for variable in each.variables}
    holders = {bit: variable for variable in limited for bit in space.bits_of(variable)}
    for move in moves:
        touched = {holders[bit]: limited[holders[bit]] for bit in move.bits if bit in holders}
        if touched and not _keeps_states(move, touched, space):
            return move
    return None


def _keeps_states(move: Move, touched: _Touched, space: Space) -> bool:
    moduli = {space.bits_of(variable): space.moduli[variable] for variable in touched}
    constraints = set(touched.values())
    if isinstance(move, Add):
        return constraints == {None} and moduli == {move.bits: move.modulus}
    if isinstance(move, Swap):
        are_alike = len(constraints) == len(set(moduli.values())) == 1
        return are_alike and moduli.keys() == {move.left, move.right}
    if isinstance(move, Flip):
        return all(_survives_flipping(each, set(move.bits), space) for each in constraints)
    return set().union(*moduli) <= set(move.bits) and _table_keeps_states(move, touched, space)


def _survives_flipping(constraint: Arrangement | None, flipped: set[int], space: Space) -> bool:
    if constraint is None or not flipped.issuperset(space.bits_under(constraint)):
        return False
    codes = np.arange(1 << len(space.bits_of(constraint.variables[0])))
    return constraint.survives(codes[::-1])


def _table_keeps_states(move: Permute, touched: _Touched, space: Space) -> bool:
    """Whether the table maps valid values to valid ones, and only reorders constrained ones."""
    codes, images = unpack(np.arange(len(move.images)), len(move.bits)), np.array(move.images)
    can_occur = np.ones(len(codes), dtype=np.bool_)
    columns = defaultdict(list)
    for variable, constraint in touched.items():
        values = pack(codes[:, [move.bits.index(bit) for bit in space.bits_of(variable)]])
        can_occur &= values < space.moduli[variable]
        if constraint:
            columns[constraint].append(values)
    is_reordered = np.ones_like(can_occur)
    for constraint, listed in columns.items():
        held = np.sort(listed, axis=0)
        supply = np.bincount(constraint.sorted_values, minlength=int(held.max()) + 1)
        can_occur &= ((held[:, None] == held).sum(axis=1) <= supply[held]).all(axis=0)
        is_reordered &= (held == held[:, images]).all(axis=0)
    return bool((can_occur[images] & is_reordered)[can_occur].all())
