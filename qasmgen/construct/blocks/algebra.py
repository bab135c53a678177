"""The public algebra: each operation builds a circuit, and the formula that it must equal."""

from collections import defaultdict
from dataclasses import dataclass
from numbers import Number

import numpy as np
from numpy.typing import ArrayLike

from qasmgen.base.arrays import Ints, bits_for
from qasmgen.base.errors import QasmgenError
from qasmgen.construct.blocks import inputs
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.blocks.construction import Construction
from qasmgen.construct.blocks.dense import Dense, ZeroBlock
from qasmgen.construct.blocks.hadamard import Hadamard, copy_state, look_up
from qasmgen.construct.blocks.products import Product, Tensor
from qasmgen.construct.blocks.reflections import Hermitian, Reversed, WalkBlock
from qasmgen.construct.blocks.sums import WeightedSum
from qasmgen.ir.nodes import Node
from qasmgen.ir.scratch import Scratch
from qasmgen.model.formula import Formula, Operation

_DEEPEST = 32
_MOST_MATRICES = 100_000


def encode(matrix: ArrayLike, *, scale: float | None = None) -> "BlockEncoding":
    """The one-ancilla encoding of a square matrix, padded with zeros to 2, 4, 8, … rows.

    The scale is the matrix's spectral norm, unless a larger one is given.

    >>> qasmgen.encode([[0, 2], [2, 0]])
    BlockEncoding(qubits=1, ancillas=1, scale=2, error=0)
    """
    entries = inputs.square_matrix(matrix)
    qubits = max(bits_for(len(entries)), 1)
    padded = np.pad(entries, (0, (1 << qubits) - len(entries)))
    padded.flags.writeable = False
    if scale is not None:
        scale = inputs.chosen_scale(scale, float(np.linalg.norm(entries, 2)))
    construction = Dense(padded, scale) if scale or padded.any() else ZeroBlock(qubits)
    return BlockEncoding(construction, Formula("matrix", numbers=padded), len(entries))


@dataclass(frozen=True, eq=False, repr=False)
class BlockEncoding(Block):
    """A unitary U with ⟨y, 0|U|x, 0⟩ = A[y, x] / scale, for a matrix A of `size` rows.

    Make one with `encode`, and more with +, −, multiples, @ and the methods below. Its `qubits`,
    `ancillas`, `scale`, `error` and `is_reflection` (whether U² = I) follow from its parts.

    >>> a, b = qasmgen.encode([[0, 2], [2, 0]]), qasmgen.encode([[1, 0], [0, 0]])
    >>> 0.5 * a - b @ a
    BlockEncoding(qubits=1, ancillas=3, scale=3, error=0)
    """

    _construction: Construction
    formula: Formula
    size: int
    _parts: tuple["BlockEncoding", ...] = ()
    _depth: int = 0
    _matrices: int = 1

    # NumPy then leaves `numpy.float64(2) * block` to this class.
    __array_ufunc__ = None

    def __post_init__(self) -> None:
        for name in Block.__annotations__:
            vars(self)[name] = getattr(self._construction, name)
        inputs.check_scale(self.scale)

    def __repr__(self) -> str:
        return (
            f"BlockEncoding(qubits={self.qubits}, ancillas={self.ancillas}, "
            f"scale={self.scale:.6g}, error={self.error:.3g})"
        )

    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        return self._construction.circuit(sys, anc, scratch)

    def split_basis(self, sys: Ints, anc: Ints, scratch: Scratch) -> tuple[Node | None, Node]:
        return self._construction.split_basis(sys, anc, scratch)

    def __add__(self, other: "BlockEncoding | int") -> "BlockEncoding":
        # Python's `sum` starts from 0.
        if isinstance(other, Number) and other == 0:
            return self
        return _weighted_sum((1, self), (1, self._matching(other, "add")))

    __radd__ = __add__

    def __sub__(self, other: "BlockEncoding") -> "BlockEncoding":
        return _weighted_sum((1, self), (-1, self._matching(other, "subtract")))

    def __rsub__(self, other: "BlockEncoding | int") -> "BlockEncoding":
        return -self + other

    def __neg__(self) -> "BlockEncoding":
        return self * -1

    def __mul__(self, weight: complex) -> "BlockEncoding":
        return _weighted_sum((_weight(weight), self))

    __rmul__ = __mul__

    def __truediv__(self, divisor: complex) -> "BlockEncoding":
        if not (number := _weight(divisor)):
            raise QasmgenError("a block is divided by 0", hint="divide by another number")
        return self * (1 / number)

    def __matmul__(self, other: "BlockEncoding") -> "BlockEncoding":
        parts = _flattened("product", self, self._matching(other, "multiply"))
        return _combined(Product(_constructions(parts)), "product", parts, self.size)

    def __rmatmul__(self, other: "BlockEncoding") -> "BlockEncoding":
        return self._matching(other, "multiply") @ self

    def tensor(self, other: "BlockEncoding") -> "BlockEncoding":
        """The tensor product kron(A, B), with B as padded and on the low qubits.

        >>> qasmgen.encode([[0, 2], [2, 0]]).tensor(qasmgen.encode([[3, 0], [0, 1]]))
        BlockEncoding(qubits=2, ancillas=2, scale=6, error=0)
        """
        parts = _flattened("tensor", self, _block(other))
        return _combined(Tensor(_constructions(parts)), "tensor", parts, self.size << other.qubits)

    def adjoint(self) -> "BlockEncoding":
        """The conjugate transpose A†, by running the circuit backwards.

        >>> qasmgen.encode([[0, 2j], [0, 0]]).adjoint()
        BlockEncoding(qubits=1, ancillas=1, scale=2, error=0)
        """
        if self.is_reflection:
            return self
        if self.formula.operation == "adjoint":
            return self._parts[0]
        return _combined(Reversed(self._construction), "adjoint", (self,), self.size)

    def hadamard(self, other: "BlockEncoding") -> "BlockEncoding":
        """The entrywise product A ⊙ B. It takes as many more ancillas as A has qubits.

        >>> a = qasmgen.encode([[0, 2], [2, 0]])
        >>> a.hadamard(a)
        BlockEncoding(qubits=1, ancillas=3, scale=4, error=0)
        """
        parts = self, self._matching(other, "take the Hadamard product of")
        construction = Hadamard(other._construction, self._construction, copy_state)
        return _combined(construction, "hadamard", parts, self.size)

    def compressed_hadamard(
        self, compressed: "BlockEncoding", energies: ArrayLike
    ) -> "BlockEncoding":
        """The matrix with entries A[y, x] · L[energies[y], energies[x]], for L = `compressed`.

        It takes only as many more ancillas as L has qubits.

        >>> a, small = qasmgen.encode([[1] * 8] * 8), qasmgen.encode([[1, 0], [0, 1]])
        >>> a.compressed_hadamard(small, [0, 1, 1, 0, 1, 0, 0, 1])
        BlockEncoding(qubits=3, ancillas=3, scale=8, error=0)
        """
        levels = inputs.energy_levels(energies, self.size, _block(compressed).size)
        levels = np.pad(levels, (0, (1 << self.qubits) - self.size))
        construction = Hadamard(compressed._construction, self._construction, look_up(levels))
        expanded = Formula("lookup", (compressed.formula,), levels.astype(np.complex128))
        formula = Formula("hadamard", (self.formula, expanded))
        return _combined(construction, formula, (self, compressed), self.size)

    def hermitian(self) -> "BlockEncoding":
        """A reflection (U² = I) for (A + A†) / 2, at the same scale. A reflection stays as it is.

        >>> h = qasmgen.encode([[0, 2], [0, 0]]).hermitian()
        >>> h.is_reflection, h.ancillas
        (True, 2)
        """
        if self.is_reflection:
            return self
        return _combined(Hermitian(self._construction), "hermitian", (self,), self.size)

    def walk(self, steps: int = 1) -> "BlockEncoding":
        """Steps of W = U (2Π − I), whose block is the Chebyshev polynomial T_steps(A / scale).

        >>> qasmgen.encode([[1, 0], [0, 2]]).walk(3)
        BlockEncoding(qubits=1, ancillas=1, scale=1, error=0)
        """
        steps = inputs.step_count(steps)
        if not self.is_reflection:
            raise QasmgenError(
                "only a reflection has a walk, and this block is not one",
                hint="use .hermitian().walk(), which walks on (A + A†) / 2",
            )
        formula = Formula("chebyshev", (self.formula,), np.array([steps, self.scale + 0j]))
        return _combined(WalkBlock(self._construction, steps), formula, (self,), self.size)

    def _matching(self, operand: object, verb: str) -> "BlockEncoding":
        other = _block(operand)
        if other.size != self.size:
            raise QasmgenError(
                f"cannot {verb} blocks of {self.size:,} and {other.size:,} rows",
                hint="give the matrices one size before encoding them; numpy.pad adds zeros",
            )
        return other


def _block(operand: object) -> BlockEncoding:
    if not isinstance(operand, BlockEncoding):
        raise QasmgenError(
            f"an operand is of type {type(operand).__name__}, and not a block encoding",
            hint="pass its matrix through qasmgen.encode first",
        )
    return operand


def _weight(operand: object) -> complex:
    if isinstance(operand, np.ndarray | np.generic) and not operand.ndim:
        operand = operand.item()
    if not isinstance(operand, Number):
        raise QasmgenError(
            f"a weight is of type {type(operand).__name__}, and not a number",
            hint="use a @ b for the matrix product, and a.hadamard(b) for the entrywise one",
        )
    return inputs.weight_of(operand)


def _weighted_sum(*summands: tuple[complex, BlockEncoding]) -> BlockEncoding:
    """Adds blocks up as one flat sum, in which each distinct term stands once."""
    totals: dict[BlockEncoding, complex] = defaultdict(complex)
    for weight, block in summands:
        if isinstance(block._construction, WeightedSum):
            for inner, term in zip(block._construction.weights, block._parts, strict=True):
                totals[term] += weight * inner
        elif not isinstance(block._construction, ZeroBlock):
            totals[block] += weight
    terms = tuple(term for term, weight in totals.items() if weight)
    first = summands[0][1]
    if not terms:
        formula = Formula("sum", (first.formula,), np.zeros(1, dtype=np.complex128))
        return _combined(ZeroBlock(first.qubits), formula, (first,), first.size)
    weights = tuple(totals[term] for term in terms)
    formula = Formula("sum", tuple(term.formula for term in terms), np.array(weights))
    return _combined(WeightedSum(weights, _constructions(terms)), formula, terms, first.size)


def _flattened(operation: Operation, *blocks: BlockEncoding) -> tuple[BlockEncoding, ...]:
    runs = (block._parts if block.formula.operation == operation else (block,) for block in blocks)
    return tuple(part for run in runs for part in run)


def _constructions(blocks: tuple[BlockEncoding, ...]) -> tuple[Construction, ...]:
    return tuple(block._construction for block in blocks)


def _combined(
    construction: Construction,
    formula: Formula | Operation,
    parts: tuple[BlockEncoding, ...],
    size: int,
) -> BlockEncoding:
    """Wraps a construction. A bare operation as `formula` applies to the formulas of `parts`."""
    depth = 1 + max(part._depth for part in parts)
    matrices = sum(part._matrices for part in parts)
    if depth > _DEEPEST or matrices > _MOST_MATRICES:
        raise QasmgenError(
            f"the expression nests more than {_DEEPEST} deep, or uses matrices more than "
            f"{_MOST_MATRICES:,} times",
            hint="work part of it out with NumPy, and encode the result",
        )
    if isinstance(formula, str):
        formula = Formula(formula, tuple(part.formula for part in parts))
    return BlockEncoding(construction, formula, size, parts, depth, matrices)
