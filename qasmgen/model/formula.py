"""A matrix as a formula over other matrices: the target of a composed block encoding."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from qasmgen.base.arrays import Complexes

Operation: TypeAlias = Literal[
    "matrix", "sum", "product", "tensor", "adjoint", "hadamard", "hermitian", "chebyshev", "lookup"
]


@dataclass(frozen=True, eq=False)
class Formula:
    """A square matrix whose size is a power of two. With A, B, … for the parts, it is:

    matrix     `numbers` itself
    sum        Σ numbers[i] · parts[i]
    product    A B …
    tensor     kron(A, B, …)
    adjoint    A†
    hadamard   A ⊙ B
    hermitian  (A + A†) / 2
    chebyshev  T_t(A / s), with (t, s) in `numbers`
    lookup     the matrix whose entry [y, x] is A[numbers[y], numbers[x]]
    """

    operation: Operation
    parts: tuple["Formula", ...] = ()
    numbers: Complexes | None = None
