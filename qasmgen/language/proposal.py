"""Gathers the `move` statements of a file into one symmetric proposal."""

from collections.abc import Iterator

import numpy as np

from qasmgen.arrays import Floats, pack, unpack
from qasmgen.chains.moves import Add, Move, Moves, OneWayMoveError
from qasmgen.errors import QasmgenError
from qasmgen.language.evaluation import evaluate
from qasmgen.language.limits import check_count
from qasmgen.language.moves import MOVE_KINDS, additions, joint_codes
from qasmgen.language.ragged import spread
from qasmgen.language.rationals import Numbers
from qasmgen.language.scope import Scope
from qasmgen.language.syntax import Tree, point_at, suggestion, words_of
from qasmgen.language.variables import Declarations
from qasmgen.parsing.limits import MOST_MOVES
from qasmgen.parsing.scanning import counted, quoted

_ENTRIES_SHOWN = 16


class Proposal:
    def __init__(self, declarations: Declarations) -> None:
        self._declarations = declarations
        self._statements: list[tuple[Tree, Iterator[Move], Floats]] = []
        self._count = 0

    @property
    def is_stated(self) -> bool:
        return bool(self._statements)

    def add(self, call: Tree, weights: Floats, scope: Scope) -> None:
        """One move for each row of the scope."""
        name, written = words_of(call)[0], call.children[1:]
        if name not in MOVE_KINDS:
            hint = suggestion(name, MOVE_KINDS, f"the moves are {', '.join(MOVE_KINDS)}")
            raise QasmgenError(f"there is no move {quoted(name)}", hint=hint)
        kind = MOVE_KINDS[name]
        if not kind.fewest <= len(written) <= kind.most:
            cause = f"{name} cannot take {counted(len(written), 'argument')}"
            raise QasmgenError(cause, hint=f"write {kind.form}")
        self._count += len(scope)
        check_count(self._count, MOST_MOVES, "moves", "use smaller ranges")
        arguments = [evaluate(argument, scope) for argument in written]
        moves = kind.make(arguments, len(scope)) if len(scope) else iter(())
        self._statements.append((call, moves, weights))

    def build(self) -> Moves:
        if not self._statements:
            return self._default()
        stated = [(call, list(moves), weights) for call, moves, weights in self._statements]
        heaviest = max(weights.max(initial=0) for _, _, weights in stated) or 1
        try:
            return Moves.of(
                pair
                for _, moves, weights in stated
                for pair in zip(moves, (weights / heaviest).tolist(), strict=True)
            )
        except OneWayMoveError as error:
            call = next(call for call, moves, _ in stated if error.move in moves)
            raise point_at(call, self._one_way(error)) from None
        except QasmgenError as error:
            point_at(stated[0][0], error)
            raise

    def _default(self) -> Moves:
        """Choose a variable uniformly, then one of its other values uniformly."""
        arrays = self._declarations.arrays
        if all(array.modulus == 2 for array in arrays):
            return Moves.single_flips(self._declarations.width)
        count = sum(array.count * (array.modulus - 1) for array in arrays)
        check_count(count, MOST_MOVES, "default moves", "state the moves, as in: move add(c, 1)")
        holders = self._declarations.holders(np.arange(self._declarations.width))
        variables = holders.take(np.flatnonzero(holders.firsts == np.arange(len(holders))))
        others = variables.facts()[1] - 1
        rows, places = spread(others, "moves")
        moves = additions([variables.take(rows), Numbers(places + 1)], len(rows))
        return Moves.of(zip(moves, (1 / others[rows]).tolist(), strict=True))

    def _one_way(self, error: OneWayMoveError) -> QasmgenError:
        fault = (
            "has no inverse" if error.inverse_is_missing else "differs in weight from its inverse"
        )
        return QasmgenError(
            f"the proposal is not symmetric: the move {self._written(error.move)} {fault}",
            hint=f"propose {self._written(error.move.inverse())} with the same weight",
        )

    def _written(self, move: Move) -> str:
        """As a file would state it. Only additions and tables can differ from their inverse."""
        holders = self._declarations.holders(np.array(move.bits))
        variables = holders.take(np.flatnonzero(holders.firsts == move.bits))
        names = ", ".join(variables.label(row) for row in range(len(variables)))
        if isinstance(move, Add):
            return f"add({names}, {min(move.amount, move.amount - move.modulus, key=abs)})"
        offsets = np.searchsorted(move.bits, variables.firsts).tolist()
        codes = joint_codes(offsets, variables.facts()[1].tolist())
        images = pack(move.local_image(unpack(codes, len(move.bits))))
        table = np.searchsorted(codes, images).tolist()
        listed = ", ".join(map(str, table[:_ENTRIES_SHOWN])) + ", …" * (len(table) > _ENTRIES_SHOWN)
        return f"permute({names}, [{listed}])"
