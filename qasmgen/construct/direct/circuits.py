"""The gates of a direct start: one conditional rotation for each qubit."""

from collections.abc import Iterable

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.multiplexor import preparation_by_parities
from qasmgen.ir.nodes import Node, seq
from qasmgen.ir.steps import Turn


def turns_circuit(turns: Iterable[Turn], bits: Ints) -> Node:
    """Applies the turns, each to a qubit that enters as 0. `bits` has the qubit of each bit."""
    runs = (
        preparation_by_parities(
            bits[list(turn.parents)], bits[turn.bit], np.array(turn.masks), np.array(turn.angles)
        )
        for turn in turns
    )
    return seq(gates.join(*runs))
