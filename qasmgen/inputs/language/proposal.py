"""Gathers the `move` statements of a file into one proposal."""

from collections.abc import Iterator

import numpy as np

from qasmgen.base.arrays import Floats, pack, unpack
from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.language.evaluation import evaluate
from qasmgen.inputs.language.limits import check_count
from qasmgen.inputs.language.moves import MOVE_KINDS, joint_codes
from qasmgen.inputs.language.scope import Frame
from qasmgen.inputs.language.syntax import Tree, point_at, suggestion, words_of
from qasmgen.inputs.language.variables import Declarations
from qasmgen.inputs.parsing.limits import MOST_MOVES, MOST_PROPOSAL_BITS
from qasmgen.inputs.parsing.scanning import counted, quoted
from qasmgen.model.chain import MatrixProposal
from qasmgen.model.matrices import proposal_of_moves
from qasmgen.model.moves import Add, Move, Moves, OneWayMoveError
from qasmgen.model.space import Space
from qasmgen.model.state_moves import default_move_count, default_moves, first_to_leave
from qasmgen.model.trees import first_apart

_ENTRIES_SHOWN = 16


class MoveList:
    """Checks each `move` statement as it comes, and builds the proposal at the end."""

    def __init__(self, declarations: Declarations) -> None:
        self._declarations = declarations
        self._statements: list[tuple[Tree, Iterator[Move], Floats]] = []
        self._count = 0

    @property
    def is_stated(self) -> bool:
        return bool(self._statements)

    def add(self, call: Tree, weights: Floats, scope: Frame) -> None:
        """Adds a `move` statement, which makes one move for each row of the scope."""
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

    def build(self, space: Space) -> Moves | MatrixProposal:
        if not self._statements:
            hint = "state the moves, as in: move add(c, 1)"
            if space.constraints:
                hint = "state the moves, as in: move swap(x[i], x[i + 1]) for i in range(n - 1)"
            check_count(default_move_count(space), MOST_MOVES, "default moves", hint)
            return default_moves(space)
        stated = [(call, list(moves), weights) for call, moves, weights in self._statements]
        for call, moves, weights in stated if space.constraints else ():
            made = (move for move, weight in zip(moves, weights, strict=True) if weight)
            if (move := first_to_leave(made, space)) is not None:
                raise point_at(call, self._leaves_the_states(move))
        heaviest = max(weights.max(initial=0) for _, _, weights in stated) or 1
        weighted = [
            pair
            for _, moves, weights in stated
            for pair in zip(moves, (weights / heaviest).tolist(), strict=True)
        ]
        try:
            return Moves.of(weighted)
        except OneWayMoveError as error:
            is_small = space.width <= MOST_PROPOSAL_BITS
            if is_small:
                uneven = MatrixProposal(proposal_of_moves(space, weighted))
                if not error.inverse_is_missing or first_apart(uneven.two_way) is None:
                    if (uneven.two_way != (uneven.chances > 0)).any():
                        warn("some moves have no way back, so Hastings' rule never accepts them")
                    return uneven
            call = next(call for call, moves, _ in stated if error.move in moves)
            raise point_at(call, self._one_way(error, is_small)) from None
        except QasmgenError as error:
            point_at(stated[0][0], error)
            raise

    def _leaves_the_states(self, move: Move) -> QasmgenError:
        holders = self._declarations.holders(np.array(move.bits))
        first_bits = np.unique(holders.firsts)[:_ENTRIES_SHOWN].tolist()
        return QasmgenError(
            f"this move, on {', '.join(map(self._declarations.label, first_bits))}, "
            "can change the number of ones or repeat a value of a permutation",
            hint="swap two variables of the same array, or state no move to get every such swap",
        )

    def _one_way(self, error: OneWayMoveError, is_small: bool) -> QasmgenError:
        fault = (
            "has no inverse" if error.inverse_is_missing else "differs in weight from its inverse"
        )
        limit = "" if is_small else f"; Hastings' rule takes at most {MOST_PROPOSAL_BITS} bits"
        return QasmgenError(
            f"the proposal is not symmetric: the move {self._written(error.move)} {fault}",
            hint=f"propose {self._written(error.move.inverse())} with the same weight{limit}",
        )

    def _written(self, move: Move) -> str:
        """Spells an `add` or a `permute` as a file would. Other moves are their own inverse."""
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
