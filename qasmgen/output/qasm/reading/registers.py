"""The declared registers, and how a gate is broadcast over them."""

from collections.abc import Sequence

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.ir import gates
from qasmgen.output.qasm.listing import Call, Definition, Measurement, Statement
from qasmgen.output.qasm.reading.allowance import MOST_QUBITS, STEP, GateAllowance
from qasmgen.output.qasm.reading.library import check_count
from qasmgen.output.qasm.reading.syntax import brief
from qasmgen.output.qasm.targets import UNDO_AND

Operand = int | Sequence[int]
"""One qubit or bit, or several: a register, a slice or an alias."""

PHYSICAL = "$"
"""The register of a text that declares none, and names its qubits `$0`, `$1`, …"""


class Registers:
    """Numbers qubits, or bits, through their registers in the order declared."""

    def __init__(self, noun: str) -> None:
        self._noun = noun
        self._places: dict[str, range] = {}
        self._single: set[str] = set()
        self._total = 0

    def __contains__(self, name: str) -> bool:
        return name in self._places

    def sizes(self) -> dict[str, int]:
        return {name: len(places) for name, places in self._places.items()}

    def declare(self, name: str, size: int | None) -> None:
        """Adds a register. `size` is `None` for a single qubit or bit, which takes no index."""
        if name in self._places:
            raise QasmgenError(f"`{brief(name)}` is declared twice")
        if PHYSICAL in self._places:
            raise _mixed_kinds()
        if size is None:
            self._single.add(name)
        elif size < 1:
            raise QasmgenError(f"the register `{brief(name)}` is empty")
        self._places[name] = range(self._total, self._grow_to(self._total + (size or 1)))

    def _grow_to(self, total: int) -> int:
        if total > MOST_QUBITS:
            raise QasmgenError(f"more than {MOST_QUBITS:,} {self._noun}s are declared")
        self._total = max(self._total, total)
        return self._total

    def find(self, name: str, index: int | None) -> Operand:
        if name.startswith(PHYSICAL) and index is None and self._noun == "qubit":
            if self._places.keys() - {PHYSICAL}:
                raise _mixed_kinds()
            number = int(name[1:101])
            self._places[PHYSICAL] = range(self._grow_to(number + 1))
            return number
        if name not in self._places:
            raise QasmgenError(f"`{brief(name)}` is not a declared {self._noun} register")
        places = self._places[name]
        if index is None:
            return places[0] if name in self._single else places
        if not 0 <= index < len(places):
            raise QasmgenError(f"{brief(name)}[{index}] is outside its register of {len(places)}")
        return places[index]

    def measurements(
        self, qubits: Operand, name: str, index: int | None, allowance: GateAllowance
    ) -> list[Measurement]:
        """Lists the measurements of `qubits` into a bit register, or into one bit of it."""
        bits = self.find(name, index)
        if _size(bits) != _size(qubits):
            raise QasmgenError("a measurement needs as many bits as qubits")
        first = self._places[name].start
        pairs = broadcast([qubits, bits], allowance, STEP).tolist()
        return [Measurement(qubit, name, bit - first) for qubit, bit in pairs]


def single_qubit(operand: Operand, subroutine: str) -> int:
    """Checks the argument of a subroutine which, unlike a gate, cannot be broadcast."""
    if _size(operand) > 1:
        raise QasmgenError(f"`{brief(subroutine)}` takes single qubits, and is given a register")
    return operand if isinstance(operand, int) else operand[0]


def _size(operand: Operand) -> int:
    return 1 if isinstance(operand, int) else len(operand)


def _mixed_kinds() -> QasmgenError:
    return QasmgenError("the text has both declared qubits and physical ones, such as $0")


def broadcast(operands: list[Operand], allowance: GateAllowance, cost: int) -> Ints:
    """Gives the operands of each use of a gate: registers advance together, and qubits repeat."""
    sizes = {len(operand) for operand in operands if not isinstance(operand, int)}
    if not sizes:
        return np.array([operands], dtype=np.int64)
    if len(sizes) > 1:
        raise QasmgenError("one gate is given registers of different sizes")
    uses = sizes.pop()
    allowance.spend(uses * (cost + len(operands)))
    columns = [np.arange(o.start, o.stop, o.step) if isinstance(o, range) else o for o in operands]
    return np.stack(np.broadcast_arrays(*columns), axis=1)


def applications(
    gate: Definition, operands: list[Operand], allowance: GateAllowance, *, inline: bool
) -> list[Statement]:
    """Applies a gate: as its own rows if `inline` and it calls nothing, or else as calls."""
    if gate.name.endswith(" gphase") or gate.name == "gphase":
        operands = operands[: gate.width]  # it may list the qubits of its scope
    check_count(gate.name, "qubit", gate.width, len(operands))
    inline = inline or gate.name == UNDO_AND  # a target's spelling of one gate, and not a part
    tables = [item for item in gate.body if isinstance(item, np.ndarray)] if inline else []
    is_flat = inline and len(tables) == len(gate.body)
    size = sum(map(len, tables))
    wires = broadcast(operands, allowance, size if is_flat else STEP)
    if not np.diff(np.sort(wires, axis=1), axis=1).all():
        raise QasmgenError(f"`{brief(gate.name)}` is given the same qubit twice")
    if not is_flat:
        return [Call(gate, qubits) for qubits in wires]
    if size > STEP:
        allowance.spend(size)
    return [gates.stamp(tables[0] if len(tables) == 1 else gates.join(*tables), wires).ravel()]
