"""Shares a few slots among many lanes, round by round, and works out how each slot changes."""

from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Bits, Ints
from qasmgen.construct.methods.coin.field import Addends
from qasmgen.construct.methods.coin.gathering import parity_onto_first, qubits_at
from qasmgen.ir import gates
from qasmgen.ir.gates import NO_QUBIT, Table
from qasmgen.ir.nodes import ACTIVE


@dataclass(frozen=True, eq=False)
class Placement:
    """Where the lanes of a bank are loaded: the round and the first slot of each."""

    bank: Addends
    rounds: Ints
    first_slots: Ints


def schedule(banks: list[Addends], slots: int) -> tuple[list[Placement], int, int]:
    """Places every lane in a round. Also returns the number of rounds and of slots used.

    Rounds fill from the last, with the lanes that most moves use, so a slot is seldom emptied.
    """
    backwards, number, filled, most_filled = [], 0, 0, 0
    for bank in banks:
        places = []
        for _ in range(bank.degree):
            if filled + bank.lane_size > slots:
                number, filled = number + 1, 0
            places.append((number, filled))
            filled += bank.lane_size
            most_filled = max(most_filled, filled)
        backwards.append((bank, np.array(places)))
    placements = [Placement(bank, number - at[:, 0], at[:, 1]) for bank, at in backwards]
    return placements, number + 1, most_filled


def slot_changes(
    placements: list[Placement], rounds: int, move_count: int, sys: Ints, slots: Ints
) -> tuple[Ints, Ints, Table]:
    """Lists each change of a slot's content in order, as its round, its move and its gates."""
    keys, bits, inverted = _loads(placements, move_count, len(slots))
    slot_count = max(len(slots), 1)
    per_round = move_count * slot_count
    waits = _waits(placements, rounds, slot_count)[keys // per_round, keys % slot_count]
    is_unloaded = waits > 0
    unloads = (keys + waits * per_round)[is_unloaded]
    changed, at = np.unique(np.append(keys, unloads), return_inverse=True)
    new, old = at[: len(keys)], at[len(keys) :]
    both = np.full((len(changed), 2, bits.shape[1]), NO_QUBIT, dtype=np.int32)
    both[new, 0], both[old, 1] = bits, bits[is_unloaded]
    inverts = np.zeros(len(changed), dtype=np.bool_)
    inverts[new] = inverted
    inverts[old] ^= inverted[is_unloaded]

    sources = qubits_at(sys, _odd_ones(both.reshape(len(changed), 2 * bits.shape[1])))
    moves, slot_numbers = np.divmod(changed % per_round, slot_count)
    fold, targets = parity_onto_first(sources), slots[slot_numbers]
    copy = gates.where(sources[:, 0] >= 0, gates.rccx(ACTIVE, sources[:, 0], targets))
    invert = gates.where(inverts, gates.cx(ACTIVE, targets))
    return changed // per_round, moves, gates.each(fold, copy, fold[:, ::-1], invert)


def _waits(placements: list[Placement], rounds: int, slot_count: int) -> Ints:
    """For each round and slot, the rounds until the slot is next used, or 0 if it never is."""
    uses = np.full((rounds + 1, slot_count), rounds)
    for placed in placements:
        slots = placed.first_slots[:, None] + np.arange(placed.bank.lane_size)
        uses[placed.rounds[:, None], slots] = placed.rounds[:, None]
    following = np.minimum.accumulate(uses[::-1])[::-1][1:]
    return np.where(following < rounds, following - np.arange(rounds)[:, None], 0)


def _loads(placements: list[Placement], move_count: int, slots: int) -> tuple[Ints, Ints, Bits]:
    """What each slot holds, keyed by its round, move and number."""
    longest = max((placed.bank.terms.parity_length for placed in placements), default=1)
    keys, parities = [np.zeros(0, np.int64)], [np.zeros((0, longest), np.int32)]
    inversions = [np.zeros(0, np.bool_)]
    for placed in placements:
        bank = placed.bank
        bits, inverted = bank.loads()
        firsts = (placed.rounds[bank.ranks] * move_count + bank.owners) * slots
        firsts += placed.first_slots[bank.ranks]
        keys.append((firsts[:, None] + np.arange(bank.lane_size)).ravel())
        padding = ((0, 0), (0, longest - bits.shape[2]))
        parities.append(np.pad(bits.reshape(inverted.size, -1), padding, constant_values=NO_QUBIT))
        inversions.append(inverted.ravel())
    return np.concatenate(keys), np.concatenate(parities), np.concatenate(inversions)


def _odd_ones(bits: Ints) -> Ints:
    """Removes the bits that a row holds twice, as they cancel in a parity, and puts gaps last."""
    ordered = np.sort(bits, axis=1)
    is_double = ordered[:, 1:] == ordered[:, :-1]
    ordered[:, 1:][is_double] = ordered[:, :-1][is_double] = NO_QUBIT
    return np.sort(ordered, axis=1)[:, ::-1]
