"""The matrix factorisations behind the Shannon decomposition.

A real array always stands for a rotation, of determinant 1, and has real factors. Schur forms take
the place of eigenvectors, as they stay orthonormal where eigenvalues repeat.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cossin, schur

from qasmgen.base.arrays import Floats

Matrices: TypeAlias = NDArray[Any]
"""A matrix or a stack of them, real or complex."""


def adjoint(matrices: Matrices) -> Matrices:
    return matrices.conj().swapaxes(-1, -2)


def diagonalise(unitary: Matrices) -> tuple[Matrices, Floats]:
    """Returns V and φ such that `unitary` = V D(φ) V†.

    D(φ) is diag(e^(iφ)). For a real matrix it turns the plane of axes 2j and 2j + 1 by φ[j].
    """
    form, basis = schur(unitary, check_finite=False)
    diagonal = form.diagonal()
    if np.iscomplexobj(unitary):
        return basis, np.angle(diagonal)
    in_plane = np.zeros(len(form), dtype=np.bool_)
    starts = np.flatnonzero(form.diagonal(-1))
    in_plane[starts] = in_plane[starts + 1] = True
    # The axes that are kept pair up as turns by 0, and those that are reversed as turns by π.
    order = np.argsort(np.where(in_plane, -2, np.sign(diagonal)), kind="stable")
    firsts, seconds = order[0::2], order[1::2]
    sines = (form[seconds, firsts] - form[firsts, seconds]) / 2
    return basis[:, order], np.arctan2(sines, diagonal[firsts])


def orient(bases: Matrices, angles: Floats, determinant: int) -> None:
    """Gives each real basis V from `diagonalise` this determinant, by mirroring its first plane."""
    signs = determinant * np.sign(np.linalg.det(bases))[..., None]
    bases[..., 0] *= signs
    angles[..., :1] *= signs


def demultiplex(
    firsts: Matrices, seconds: Matrices, determinant: int = 1
) -> tuple[Matrices, Floats, Matrices]:
    """Returns V, φ and W for each pair, with first = V D(φ/2) W and second = V D(−φ/2) W.

    A real V has the given determinant.
    """
    pairs = [diagonalise(ratio) for ratio in firsts @ adjoint(seconds)]
    bases, angles = (np.array(column) for column in zip(*pairs, strict=True))
    if np.iscomplexobj(bases):
        return bases, angles, np.exp(-0.5j * angles)[..., None] * (adjoint(bases) @ firsts)
    orient(bases, angles, determinant)
    rest = adjoint(bases) @ firsts
    planes = (rest[:, 0::2] + 1j * rest[:, 1::2]) * np.exp(-0.5j * angles)[..., None]
    rest[:, 0::2], rest[:, 1::2] = planes.real, planes.imag
    return bases, angles, rest


def cosine_sine(unitaries: Matrices, determinant: int = 1) -> tuple[Matrices, Floats, Matrices]:
    """The cosine-sine decomposition of each unitary, as L, θ and R.

    Each unitary is (L[0] ⊕ L[1]) [[cos θ, −sin θ], [sin θ, cos θ]] (R[0] ⊕ R[1]). The second axis
    of L and R runs over the unitaries. Real blocks have the given determinant.
    """
    half = unitaries.shape[-1] // 2
    triples = [cossin(unitary, p=half, q=half, separate=True) for unitary in unitaries]
    lefts, angles, rights = (np.array(column) for column in zip(*triples, strict=True))
    if not np.iscomplexobj(unitaries):
        left_signs = determinant * np.sign(np.linalg.det(lefts))
        right_signs = determinant * np.sign(np.linalg.det(rights))
        lefts[..., 0] *= left_signs[..., None]
        rights[..., 0, :] *= right_signs[..., None]
        cosines, sines = (left_signs * right_signs[:, :1]).T
        angles[:, 0] = np.arctan2(sines * np.sin(angles[:, 0]), cosines * np.cos(angles[:, 0]))
    return lefts.swapaxes(0, 1), angles, rights.swapaxes(0, 1)
