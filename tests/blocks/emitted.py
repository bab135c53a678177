"""What an emitted text does, by a reader and a simulator that share nothing with the package."""

import re

import numpy as np

import qasmgen
from tests.dense import AXES, FIXED

_REGISTER = re.compile(r"^qubit\[(\d+)\] (\w+);$", re.MULTILINE)
_GATE = re.compile(r"^(\w+)(?:\((.*)\))? (\w+\[\d+\].*);$", re.MULTILINE)
_COLUMN = 56
"""A sparse state's keys hold the qubits below this bit, and the column's number from it up."""


class Emitted:
    """A chain or a block, compiled flat and read back; or a flat program."""

    def __init__(self, source, **options):
        is_program = hasattr(source, "qasm")
        self.program = source if is_program else qasmgen.compile(source, layout="flat", **options)
        self.scale = self.program.scale
        text = self.program.qasm
        sizes = {name: int(size) for size, name in _REGISTER.findall(text)}
        self.sys, self.anc, self.work = (sizes.get(name, 0) for name in ("sys", "anc", "work"))
        names = [f"{name}[{i}]" for name, size in sizes.items() for i in range(size)]
        assert len(names) <= _COLUMN
        numbers = {name: number for number, name in enumerate(names)}
        self.gates = [
            (name, float(angle or 0), [numbers[operand] for operand in operands.split(", ")])
            for name, angle, operands in _GATE.findall(text)
        ]
        assert len(self.gates) == sum(self.program.gates.values())

    def apply(self, states, clock=0):
        """The image of each column, on `sys` and `anc`, having checked that `work` returns to 0."""
        assert states.shape[1] <= 1 << 63 - _COLUMN
        rows, columns = np.nonzero(states)
        keys, amplitudes = rows | columns << _COLUMN, states[rows, columns].astype(complex)
        keys ^= (clock := clock << self.sys + self.anc + self.work)
        for gate in self.gates:
            keys, amplitudes = _apply_gate(*gate, keys, amplitudes)
        keys ^= clock
        rows, size = keys % (1 << _COLUMN), 1 << self.sys + self.anc
        is_clean = rows < size
        assert np.abs(amplitudes[~is_clean]).max(initial=0) < 1e-10, "work was left dirty"
        image = np.zeros((size, states.shape[1]), dtype=complex)
        image[rows[is_clean], keys[is_clean] >> _COLUMN] = amplitudes[is_clean]
        return image

    def columns(self):
        """The images of the states whose ancillas are 0."""
        return self.apply(np.eye(1 << self.sys))

    def matrix(self):
        """The block times its scale."""
        return self.scale * self.columns()[: 1 << self.sys]

    def squares_to_identity(self):
        """On a random sum of basis states, with ancillas that are not 0."""
        rng = np.random.default_rng(0)
        state = np.zeros((1 << self.sys + self.anc, 1))
        state[rng.integers(len(state), size=6), 0] = rng.normal(size=6)
        return is_close(self.apply(self.apply(state)), state)


def is_close(found, expected, tolerance=1e-9):
    return np.shape(found) == np.shape(expected) and np.abs(found - expected).max() < tolerance


def _apply_gate(name, angle, qubits, keys, amplitudes):
    controls = len(name) - len(name.lstrip("c"))
    name, mask, bit = name[controls:], sum(1 << q for q in qubits[:controls]), 1 << qubits[controls]
    is_on = keys & mask == mask
    if name == "x":
        return keys ^ is_on * bit, amplitudes
    if name == "swap":
        both = bit | 1 << qubits[-1]
        return keys ^ (is_on & (np.bitwise_count(keys & both) == 1)) * both, amplitudes
    if name in AXES:
        matrix = np.cos(angle / 2) * np.eye(2) - 1j * np.sin(angle / 2) * AXES[name]
    else:
        matrix = FIXED[name]
    value = np.sign(keys & bit)
    staying = np.where(is_on, matrix[value, value], 1) * amplitudes
    if not matrix[0, 1]:
        return keys, staying
    moving = (matrix[1 - value, value] * amplitudes)[is_on]
    keys, places = np.unique(np.append(keys, keys[is_on] ^ bit), return_inverse=True)
    amplitudes = np.zeros(len(keys), dtype=complex)
    np.add.at(amplitudes, places, np.append(staying, moving))
    kept = np.abs(amplitudes) > 1e-14
    return keys[kept], amplitudes[kept]
