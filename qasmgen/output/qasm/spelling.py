"""Spells declarations, definitions and statements in a target's dialect."""

from collections.abc import Iterable, Iterator
from itertools import accumulate

from qasmgen.ir.nodes import Circuit, Gates, Measure
from qasmgen.output.qasm.nesting import GateGroup, Item
from qasmgen.output.qasm.rendering import Renderer
from qasmgen.output.qasm.targets import SCRAP, Dialect

_INDENT = "  "
_LONGEST_KEPT = 64
"""The text of a table of at most this many gates is cached, since programs repeat them."""


class Speller:
    """Writes the program itself, or the inside of definitions, where `sys[0]` is `sys_0`."""

    def __init__(self, circuit: Circuit, target: Dialect, *, is_inside: bool = False) -> None:
        self._target = target
        self._indent = _INDENT if is_inside else ""
        registers = _qubit_registers(circuit, target).items()
        opening, closing = ("_", "") if is_inside else ("[", "]")
        self.qubit_names = [
            f"{name}{opening}{index}{closing}" for name, size in registers for index in range(size)
        ]
        self._merged_bits = _starts(circuit.bit_registers) if target.merges_bits else None
        erasure = target.erasure.lines if target.erasure else ()
        if target.erasure and target.erasure.subroutine:
            erasure = (target.erasure.subroutine + "({a}, {b}, {w});",)
        self._renderer = Renderer(target.gate_names, self.qubit_names, self._indent, erasure)
        self._kept: dict[Item, bytes] = {}

    def definition(self, part: GateGroup) -> Iterator[bytes]:
        operands, erasure = self._operands(part), self._target.erasure
        if self._is_subroutine(part):
            yield lines(["", _subroutine_heading(part.name, operands)])
        else:
            yield lines(["", f"gate {part.name} {', '.join(operands)} {{"])
        if part.erases and erasure and not erasure.subroutine:
            yield lines([_INDENT + _scrap_declaration(self._target)])
        yield from self.statements(*part.items)
        yield b"}\n"

    def statements(self, *items: Item) -> Iterator[bytes]:
        for item in items:
            if isinstance(item, Gates) and len(item.table) > _LONGEST_KEPT:
                yield from self._renderer.chunks(item.table)
                continue
            if item not in self._kept:
                self._kept[item] = self._text(item)
            yield self._kept[item]

    def _text(self, item: Item) -> bytes:
        if isinstance(item, Gates):
            return b"".join(self._renderer.chunks(item.table))
        if isinstance(item, Measure):
            return lines(self._measurements(item))
        qubits = ", ".join(self._operands(item))
        operands = f"({qubits})" if self._is_subroutine(item) else f" {qubits}"
        return lines([f"{self._indent}{item.name}{operands};"])

    def _is_subroutine(self, part: GateGroup) -> bool:
        return self._target.definition == "def" or part.measures

    def _operands(self, item: GateGroup | Measure) -> list[str]:
        return [self.qubit_names[qubit] for qubit in item.qubits.tolist()]

    def _measurements(self, node: Measure) -> Iterator[str]:
        if self._target.measurement is None:
            yield "out = measure sys;"
            return
        register, first = node.register, node.first_bit
        if self._merged_bits:
            register, first = "out", first + self._merged_bits[register]
        for bit, name in enumerate(self._operands(node), first):
            yield self._target.measurement.format(qubit=name, bit=f"{register}[{bit}]")


def declarations(circuit: Circuit, target: Dialect, *, uses_scrap: bool) -> bytes:
    """Declares the registers. The QDK compiles no text with a bit that its top level never sets."""
    bits, erasure = circuit.bit_registers, target.erasure
    if target.merges_bits:
        bits = {"out": sum(bits.values())}
    if erasure and not erasure.subroutine and uses_scrap:
        bits = bits | {SCRAP: 1}
    kinds = (target.qubit_register, _qubit_registers(circuit, target)), (target.bit_register, bits)
    return lines(
        form.format(name=name, size=size)
        for form, registers in kinds
        for name, size in registers.items()
        if size
    )


def _scrap_declaration(target: Dialect) -> str:
    return target.bit_register.format(name=SCRAP, size=1)


def erasing_subroutine(target: Dialect) -> bytes:
    """Defines the subroutine that undoes an AND by measurement, if the target needs one."""
    if not (target.erasure and target.erasure.subroutine):
        return b""
    body = [line.format(a="first", b="second", w="both") for line in target.erasure.lines]
    body = [_INDENT + line for line in (_scrap_declaration(target), *body)]
    heading = _subroutine_heading(target.erasure.subroutine, ["first", "second", "both"])
    return lines([heading, *body, "}"])


def merging_comments(circuit: Circuit, target: Dialect) -> Iterator[str]:
    """Says where each register lies, for a target that merges them."""
    qubits = circuit.registers if target.merges_qubits else {}
    bits = circuit.bit_registers if target.merges_bits else {}
    for merged, sizes in (("q", qubits), ("out", bits)):
        starts = _starts(sizes)
        places = [
            f"{name} is {merged}[{starts[name]}] to {merged}[{starts[name] + size - 1}]"
            for name, size in sizes.items()
            if size
        ]
        if places:
            yield ", ".join(places)


def lines(texts: Iterable[str]) -> bytes:
    return "".join(f"{text}\n" for text in texts).encode()


def _subroutine_heading(name: str, arguments: list[str]) -> str:
    return f"def {name}({', '.join(f'qubit {argument}' for argument in arguments)}) {{"


def _qubit_registers(circuit: Circuit, target: Dialect) -> dict[str, int]:
    return {"q": circuit.width} if target.merges_qubits else circuit.registers


def _starts(sizes: dict[str, int]) -> dict[str, int]:
    return dict(zip(sizes, accumulate(sizes.values(), initial=0), strict=False))
