"""Weighted moves as JSON, in their own order and with their weights to the last bit."""

import numpy as np

from qasmgen.base.arrays import bits_for
from qasmgen.model.moves import Add, Flip, Move, Moves, Permute, Swap
from qasmgen.model.space import Space
from qasmgen.model.state_moves import first_to_leave
from qasmgen.output.manifest.fields import Field, Json

_KINDS = {Flip: "flip", Swap: "swap", Add: "add", Permute: "permute"}
_WIDEST_NUMBER = 61


def moves_to_json(moves: Moves) -> Json:
    return {
        "moves": [_move_to_json(move) for move in moves.moves],
        "weights": moves.weights.tolist(),
    }


def moves_from_json(field: Field, space: Space) -> Moves:
    items = field["moves"].items()
    listed = [_move_from_json(item, space.width) for item in items]
    if (move := first_to_leave(listed, space)) is not None:
        raise items[listed.index(move)].refusal("send states to states")
    weights = field["weights"].chances(len(listed))
    is_distribution = weights.all() and abs(weights.sum() - 1) < 1e-9
    field["weights"].require(is_distribution, "be above 0 and sum to 1")
    in_order = Moves.of(zip(listed, weights.tolist(), strict=True)).moves == tuple(listed)
    field["moves"].require(in_order, "be distinct, with inverse pairs first and side by side")
    return Moves(tuple(listed), weights)


def _move_to_json(move: Move) -> Json:
    entry: Json = {"kind": _KINDS[type(move)], "bits": list(move.bits)}
    if isinstance(move, Add):
        entry |= {"amount": move.amount, "modulus": move.modulus}
    elif isinstance(move, Permute):
        entry["images"] = list(move.images)
    return entry


def _move_from_json(field: Field, width: int) -> Move:
    kind = field["kind"].choice(_KINDS.values())
    bits = tuple(field["bits"].indices(width).tolist())
    field["bits"].require(len(set(bits)) == len(bits), "be distinct")
    if kind == "flip":
        return Flip(tuple(sorted(bits)))
    if kind == "swap":
        half, odd = divmod(len(bits), 2)
        field["bits"].require(half and not odd, "have two halves of equal length")
        return Swap(bits[:half], bits[half:])
    field["bits"].require(0 < len(bits) <= _WIDEST_NUMBER, f"number from 1 to {_WIDEST_NUMBER}")
    if kind == "add":
        amount, modulus = field["amount"].whole(1), field["modulus"].whole(2)
        field["modulus"].require(bits_for(modulus) == len(bits), "need exactly the bits listed")
        field["amount"].require(amount < modulus, "be below the modulus")
        return Add(bits, amount, modulus)
    images = field["images"].indices(1 << len(bits), 1 << len(bits))
    field["images"].require(np.bincount(images).max() == 1, "be a permutation")
    return Permute(bits, tuple(images.tolist()))
