"""Works out the columns of a formula over matrices."""

from functools import reduce

import numpy as np

from qasmgen.base.arrays import Bits, Complexes, Ints
from qasmgen.judge.check.oracle.columns import Oracle, sparse_columns
from qasmgen.judge.check.oracle.energies import numbers_of
from qasmgen.judge.simulator.branches import Branches
from qasmgen.judge.simulator.limits import check_room, most_branches
from qasmgen.model.formula import Formula
from qasmgen.model.space import Space

_MOST_ROWS_KEPT = 256


class FormulaOracle(Oracle):
    symbol = "A"

    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._sizes: dict[Formula, int] = {}
        self._matrices: dict[Formula, Complexes] = {}
        self.space = Space.of_bits(range(self._size(formula).bit_length() - 1))

    def columns(self, states: Bits) -> Branches:
        check_room(self._size(self._formula), most_branches(1))
        matrix = self._columns(self._formula, numbers_of(states.T), adjoint=False)
        return sparse_columns(matrix, self.space.width)

    def _size(self, formula: Formula) -> int:
        if formula not in self._sizes:
            sizes = [self._size(part) for part in formula.parts]
            if formula.operation in ("matrix", "lookup"):
                sizes = [len(_numbers(formula))]
            is_tensor = formula.operation == "tensor"
            self._sizes[formula] = reduce(int.__mul__, sizes) if is_tensor else sizes[0]
        return self._sizes[formula]

    def _columns(self, formula: Formula, chosen: Ints, adjoint: bool) -> Complexes:
        """These columns of the matrix, or of its adjoint. A small part is worked out only once."""
        size = self._size(formula)
        if size > _MOST_ROWS_KEPT and formula.operation not in ("matrix", "chebyshev"):
            check_room(size * len(chosen), most_branches(1))
            return self._from_parts(formula, chosen, adjoint)
        if formula not in self._matrices:
            check_room(size * size // 4, most_branches(1))
            self._matrices[formula] = self._from_parts(formula, np.arange(size), adjoint=False)
        matrix = self._matrices[formula]
        return matrix[chosen].conj().T if adjoint else matrix[:, chosen]

    def _from_parts(self, formula: Formula, chosen: Ints, adjoint: bool) -> Complexes:
        parts = formula.parts

        def of(part: Formula, columns: Ints = chosen, turned: bool = False) -> Complexes:
            return self._columns(part, columns, adjoint != turned)

        match formula.operation:
            case "matrix":
                return _numbers(formula)
            case "chebyshev":
                degree, scale = _numbers(formula).real
                return _chebyshev(of(parts[0]) / scale, int(degree))
            case "sum":
                weights = _numbers(formula).conj() if adjoint else _numbers(formula)
                summands = (w * of(p) for w, p in zip(weights, parts, strict=True))
                return np.asarray(reduce(np.add, summands))
            case "adjoint":
                return of(parts[0], turned=True)
            case "hermitian":
                return (of(parts[0]) + of(parts[0], turned=True)) / 2
            case "hadamard":
                return reduce(np.multiply, map(of, parts))
            case "lookup":
                places = _numbers(formula).real.astype(np.int64)
                return of(parts[0], places[chosen])[places]
            case "product":
                first, *rest = parts if adjoint else parts[::-1]
                columns = of(first)
                for part in rest:
                    rows = np.flatnonzero(columns.any(axis=1))
                    columns = of(part, rows) @ columns[rows]
                return columns
            case "tensor":
                digits = np.unravel_index(chosen, [self._size(part) for part in parts])
                return reduce(_kron_of_columns, map(of, parts, digits))


def _numbers(formula: Formula) -> Complexes:
    assert formula.numbers is not None
    return formula.numbers


def _kron_of_columns(high: Complexes, low: Complexes) -> Complexes:
    return (high[:, None] * low).reshape(len(high) * len(low), high.shape[1])


def _chebyshev(matrix: Complexes, degree: int) -> Complexes:
    """By doubling: T_2t = 2 T_t² − 1, and T_(2t+1) = 2 T_t T_(t+1) − T_1."""
    identity = np.eye(len(matrix), dtype=np.complex128)
    low, high = identity, matrix
    for digit in f"{degree:b}":
        odd = 2 * low @ high - matrix
        low, high = (
            (odd, 2 * high @ high - identity) if digit == "1" else (2 * low @ low - identity, odd)
        )
    return low
