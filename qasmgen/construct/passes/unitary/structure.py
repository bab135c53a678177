"""Synthesises a unitary, using its structure if it is diagonal, a product or a multiplexor."""

import numpy as np

from qasmgen.base.arrays import NOISE, Ints, vanishes
from qasmgen.construct.passes.unitary.euler import one_qubit_gates
from qasmgen.construct.passes.unitary.factors import (
    Matrices,
    adjoint,
    demultiplex,
    diagonalise,
    orient,
)
from qasmgen.construct.passes.unitary.shannon import shannon_gates
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.nodes import Diagonal, Multiplex, Node, seq, within


def synthesise(qubits: Ints, unitary: Matrices, *, is_controlled: bool = False) -> Node:
    """Decomposes a unitary. With `is_controlled`, it picks a form that is cheap to control."""
    if vanishes(unitary - np.diag(unitary.diagonal())):
        return Diagonal(qubits, np.angle(unitary.diagonal()))
    is_rotation = vanishes(unitary.imag) and np.linalg.det(unitary.real) > 0
    unitary = unitary.real if is_rotation else unitary.astype(np.complex128)
    if len(qubits) == 1:
        if vanishes(unitary.diagonal()):
            return seq(synthesise(qubits, unitary[::-1]), gates.x(qubits))
        return seq(_without_idle_turns(one_qubit_gates(qubits, unitary)))
    for place in range(len(qubits)):
        if factors := _tensor_factors(_blocks(unitary, place)):
            parts = zip((qubits[[place]], np.delete(qubits, place)), factors, strict=True)
            return seq(*(synthesise(*part, is_controlled=is_controlled) for part in parts))
    if is_controlled:
        return _in_eigenbasis(qubits, unitary)
    for place, qubit in enumerate(qubits.tolist()):
        (stays_0, falls), (rises, stays_1) = _blocks(unitary, place)
        others = np.delete(qubits, place)
        if vanishes(falls) and vanishes(rises):
            return _multiplexed(qubit, others, stays_0, stays_1)
        if vanishes(stays_0) and vanishes(stays_1):
            return seq(_multiplexed(qubit, others, rises, falls), gates.x(qubit))
    return seq(_without_idle_turns(shannon_gates(qubits, unitary)))


def _blocks(unitary: Matrices, place: int) -> Matrices:
    """The matrix on the other qubits, for each value of one qubit after and before."""
    half = len(unitary) // 2
    shape = (half >> place, 2, 1 << place)
    return unitary.reshape(shape * 2).transpose(1, 4, 0, 2, 3, 5).reshape(2, 2, half, half)


def _tensor_factors(blocks: Matrices) -> tuple[Matrices, Matrices] | None:
    norms = np.linalg.norm(blocks[0], axis=(1, 2))
    size = blocks.shape[-1]
    rest = blocks[0, np.argmax(norms)] * np.sqrt(size) / norms.max()
    single = (blocks * rest.conj()).sum(axis=(2, 3)) / size
    return (single, rest) if vanishes(blocks - single[:, :, None, None] * rest) else None


def _multiplexed(control: int, qubits: Ints, if_0: Matrices, if_1: Matrices) -> Node:
    pair = np.array([[if_0], [if_1]])
    if not np.iscomplexobj(pair) and np.linalg.det(pair).prod() < 0:
        pair = pair.astype(np.complex128)
    (after,), (angles,), (before,) = demultiplex(*pair)
    if np.iscomplexobj(pair):
        turns = Multiplex("z", qubits, control, -angles)
    else:
        turns = Multiplex(
            "y", np.append(qubits[1:], control), qubits[0], np.append(angles, -angles)
        )
    return seq(synthesise(qubits, before), turns, synthesise(qubits, after))


def _in_eigenbasis(qubits: Ints, unitary: Matrices) -> Node:
    basis, angles = diagonalise(unitary)
    if np.iscomplexobj(basis):
        return within(synthesise(qubits, adjoint(basis)), Diagonal(qubits, angles))
    orient(basis, angles, 1)
    return within(synthesise(qubits, basis.T), Multiplex("y", qubits[1:], qubits[0], 2 * angles))


def _without_idle_turns(table: Table) -> Table:
    is_idle = gates.HAS_ANGLE[table["op"]] & (np.abs(table["angle"]) < NOISE)
    table["op"][is_idle] = Op.SKIP
    return table
