"""The uniform state over a space, exactly, in a number of gates that is polynomial in its width."""

import numpy as np

from qasmgen.base.arrays import Ints, bits_for, unpack
from qasmgen.construct.circuits.increment import carries_wanted, increment
from qasmgen.ir import gates
from qasmgen.ir.nodes import Borrow, Multiplex, Named, Node, Prepare, Toggle, seq, within
from qasmgen.ir.scratch import Scratch
from qasmgen.model.constraints import Arrangement
from qasmgen.model.space import Space


def uniform_state(space: Space, sys: Ints, scratch: Scratch) -> Node:
    """Prepares the uniform state: a product state, and then one named part for each constraint."""
    parts = [
        Named(
            f"{each.drawing}{number}",
            _DRAWINGS[each.drawing][0](sys[list(space.bits_under(each))], each, scratch),
        )
        for number, each in enumerate(space.constraints, 1)
    ]
    return seq(Named("uniform", _product(space, space.digit_counts, sys)), *parts)


def least_work(space: Space) -> int:
    widths = [_DRAWINGS[each.drawing][1](each) for each in space.constraints]
    return max((width + (carries_wanted(width) > 0) for width in widths), default=0)


def _product(space: Space, counts: list[int], sys: Ints) -> Node:
    """Prepares the state in which variable i is uniform over its first `counts[i]` values."""
    widths = np.diff(space.starts)
    is_full = [count == 1 << width for count, width in zip(counts, widths.tolist(), strict=True)]
    others = (
        Prepare(sys[list(space.bits_of(i))], np.broadcast_to(count**-0.5, count))
        for i, count in enumerate(counts)
        if count > 1 and not is_full[i]
    )
    return seq(gates.h(sys[np.repeat(is_full, widths)]), *others)


def _counter_width(constraint: Arrangement) -> int:
    return bits_for(int(np.bincount(constraint.sorted_values, minlength=2).min()) + 1)


def _dicke_state(qubits: Ints, constraint: Arrangement, scratch: Scratch) -> Node:
    """Prepares equal amplitudes on the strings with k ones of n, in O(nk) gates.

    With c ones among the first i qubits, the next is 1 with probability (k − c) / (n − i). The
    counter of c ends at k on every branch, so X gates clear it.
    """
    size, ones = len(qubits), int(constraint.sorted_values.sum())
    # The counter is shorter if it counts the rarer value.
    inverts, ones = 2 * ones > size, min(ones, size - ones)
    if not ones:
        return seq(gates.where(inverts, gates.x(qubits)))
    counter = scratch.take(_counter_width(constraint))
    carries = scratch.take_up_to(carries_wanted(len(counter)), beside=len(counter))
    parts: list[Node] = []
    for place, qubit in enumerate(qubits.tolist()):
        read = counter[: bits_for(min(place, ones) + 1)]
        chances = np.clip((ones - np.arange(1 << len(read))) / (size - place), 0, 1)
        parts.append(Multiplex("y", read, qubit, 2 * np.arcsin(np.sqrt(chances))))
        counting = increment(counter[: bits_for(min(place + 1, ones) + 1)], qubit, carries)
        parts.append(seq(counting, gates.where(inverts, gates.x(qubit))))
    clear = gates.x(counter[unpack(np.array(ones), len(counter))])
    return Borrow(np.concatenate([counter, carries]), seq(*parts, clear))


def _shuffle(qubits: Ints, constraint: Arrangement, scratch: Scratch) -> Node:
    """Turns digits with p[i] ≤ i into a permutation, one to one, in O(n² log n) gates.

    It is the shuffle of Fisher and Yates, done on values: for each i in turn, the earlier entry
    that equals p[i], if there is one, becomes i.
    """
    places, flag = qubits.reshape(len(constraint.variables), -1), scratch.take(1)
    parts: list[Node] = []
    for last in range(1, len(places)):
        drawn = places[last, : last.bit_length()]
        digits = unpack(np.array(last), len(drawn))
        for entry in places[:last, : len(drawn)]:
            are_equal = Toggle(entry, np.zeros(len(entry), np.bool_), int(flag[0]))
            parts += [
                within(gates.cx(drawn, entry), are_equal),
                seq(gates.ccx(flag, drawn, entry), gates.cx(flag, entry[digits])),
                Toggle(entry, digits, int(flag[0])),
            ]
    return Borrow(flag, seq(*parts))


_DRAWINGS = {"choose": (_dicke_state, _counter_width), "shuffle": (_shuffle, lambda _: 1)}
"""For each way to draw an ordering: its circuit, and the width of its counter or flag."""
