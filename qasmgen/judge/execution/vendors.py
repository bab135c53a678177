"""Reads each vendor's results into rows of bits: those of `out`, then those of `fail`.

Each kind of result is known by its attributes, so no vendor's package is imported. Bare bit strings
do not say which end is bit 0, so they are read only in an order that the caller names.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.output.qasm.qiskit_circuit import FINGERPRINT_KEY
from qasmgen.output.qasm.targets import SCRAP

Order: TypeAlias = Literal["qiskit", "braket"]

LOST = "L"
"""The digit of a qubit that the device lost."""

_DIGITS = {"0": "0", "False": "0", "Zero": "0", "1": "1", "True": "1", "One": "1", "Loss": LOST}
_OTHER_PROGRAM = "decode the results with the program that was run, and keep all of its registers"
_MOST_SHOTS = 1 << 53


@dataclass(frozen=True)
class Readout:
    """What a program measures, which its results must match."""

    sizes: dict[str, int]
    """The size of `out`, and of `fail` if there is one."""
    qubits: list[int]
    """The qubit that each of those bits reads."""
    is_merged: bool
    """Whether the text holds all these bits in one register, `out`."""
    has_scrap: bool
    fingerprint: str

    @property
    def width(self) -> int:
        return sum(self.sizes.values())

    @property
    def declared(self) -> dict[str, int]:
        return {"out": self.width} if self.is_merged else self.sizes

    def mismatch(self, found: str) -> QasmgenError:
        wanted = _registers_text(self.declared)
        cause = f"the results have {found}, and this program measures {wanted}"
        return QasmgenError(cause, hint=_OTHER_PROGRAM)


def read_shots(results: Any, readout: Readout, order: Order | None) -> Counter[str]:
    """Counts the shots of any supported result, keyed by the digits of `out` and then `fail`."""
    while (inner := _unwrapped(results, readout)) is not results:
        results = inner
    kind = type(results)
    if kind.__module__.startswith("qiskit") and kind.__name__ in ("BitArray", "Counts"):
        _check_order(order, "qiskit", "Qiskit")
        counts = results.get_counts() if kind.__name__ == "BitArray" else results
        return _of_strings(counts.items(), readout, "qiskit", may_join=kind.__name__ == "BitArray")
    if hasattr(results, "measured_qubits"):
        _check_order(order, "braket", "Braket")
        return _of_braket(results.measurements, results.measured_qubits, readout)
    if hasattr(results, "keys") and hasattr(results, "values"):
        return _of_mapping(dict(results.items()), readout, order)
    if isinstance(results, str | bytes) or not isinstance(results, Iterable):
        is_job = callable(getattr(results, "result", None))
        raise QasmgenError(
            f"qasmgen cannot read shots from an object of type {kind.__name__}",
            hint="pass its .result()"
            if is_job
            else "pass a vendor's result, or counts by bit string",
        )
    return _of_list(list(results), readout, order)


def _unwrapped(results: Any, readout: Readout) -> Any:
    """Takes off one of the layers in which Qiskit and Cirq hold a circuit's shots."""
    if type(results).__name__ == "PrimitiveResult":
        return _only(results)
    if hasattr(results, "join_data"):
        _check_fingerprint(results.metadata.get("circuit_metadata"), readout)
        return results.data
    if hasattr(results, "get_counts") and hasattr(results, "results"):
        _check_fingerprint(dict(_only(results.results).header or {}).get("metadata"), readout)
        return results.get_counts()
    if hasattr(results, "records"):
        return {key: bits[:, -1] for key, bits in results.records.items()}
    return results


def _only(results: Sequence[Any]) -> Any:
    if len(results) != 1:
        cause = f"these are the results of {len(results)} circuits"
        raise QasmgenError(cause, hint="pass those of one circuit at a time")
    return results[0]


def _check_fingerprint(metadata: Mapping[str, Any] | None, readout: Readout) -> None:
    if (metadata or {}).get(FINGERPRINT_KEY, readout.fingerprint) != readout.fingerprint:
        raise QasmgenError(
            "these results are of another program: its model or its options were different",
            hint="decode them with the program that was run",
        )


def _check_order(order: Order | None, own: Order, vendor: str) -> None:
    if order not in (None, own):
        cause = f"these results are in {vendor}'s own order, and --order {order} contradicts that"
        raise QasmgenError(cause, hint="leave --order out")


def _of_mapping(entries: dict[Any, Any], readout: Readout, order: Order | None) -> Counter[str]:
    if {"measurements", "measuredQubits"} <= entries.keys():
        _check_order(order, "braket", "Braket")
        return _of_braket(entries["measurements"], entries["measuredQubits"], readout)
    if not entries or any(isinstance(value, Real | str | None) for value in entries.values()):
        return _of_strings(entries.items(), readout, order)
    return _of_registers(entries, readout)


def _of_registers(entries: dict[Any, Any], readout: Readout) -> Counter[str]:
    """Reads a table of shots for each register, as in Qiskit, or for each bit, as in Cirq."""
    registers: dict[str, dict[int, Any]] = {}
    for key, value in entries.items():
        if hasattr(value, "num_bits"):
            if value.size != 1:
                cause = f"these results hold {value.size} settings of a circuit's parameters"
                raise QasmgenError(cause, hint="pass those of one run")
            value = value.to_bool_array(order="little").reshape(-1, value.num_bits)
        numbered = re.fullmatch(r"(\w+)_([0-9]{1,9})", str(key))
        name, first = (numbered[1], int(numbered[2])) if numbered else (str(key), 0)
        registers.setdefault(name, {}).update(enumerate(_table(value).T, first))
    registers.pop(SCRAP, None)
    if {name: set(bits) for name, bits in registers.items()} != {
        name: set(range(size)) for name, size in readout.declared.items()
    }:
        raise readout.mismatch(_registers_text({n: len(bits) for n, bits in registers.items()}))
    columns = [registers[n][bit] for n, size in readout.declared.items() for bit in range(size)]
    return _counted(_table(columns).T)


def _of_braket(measurements: Any, qubits: Any, readout: Readout) -> Counter[str]:
    """Reads Braket's table of shots. Columns are matched by qubit, as a device may reorder them."""
    table, found, wanted = _table(measurements), np.ravel(qubits).tolist(), readout.qubits
    if table.shape[1] != len(found) or len(found) < len(wanted):
        raise readout.mismatch(f"{table.shape[1]:,} bits")
    if found[: len(wanted)] == wanted and len(found) <= len(wanted) + readout.has_scrap:
        return _counted(table[:, : len(wanted)])
    if len(found) == len(set(wanted)) == len(wanted) and set(found) == set(wanted):
        return _counted(table[:, [found.index(qubit) for qubit in wanted]])
    raise QasmgenError(
        "these results are of other qubits than this program measures",
        hint="if the circuit was moved to them, pass the counts with --order braket",
    )


def _of_list(shots: list[Any], readout: Readout, order: Order | None) -> Counter[str]:
    """Reads one entry for each shot: a bit string, a row of bits, or the QDK's registers."""
    if all(isinstance(shot, str) for shot in shots):
        return _of_strings(Counter(shots).items(), readout, order)
    found, is_qdk = Counter[str](), False
    for shot in shots:
        if not isinstance(shot, list | tuple | np.ndarray) or not len(shot):
            hint = "pass one list of bits, or one bit string, for each shot"
            raise QasmgenError(f"{shot!r:.40} is not the result of a shot", hint=hint)
        has_registers = isinstance(shot[0], list | tuple | str)
        is_qdk = has_registers or type(shot[0]).__name__ == "Result"
        registers = [_digits(bits) for bits in (shot if has_registers else [shot])]
        found[" ".join(registers)] += 1
    return _of_strings(found.items(), readout, order or ("braket" if is_qdk else None))


def _digits(bits: Any) -> str:
    if isinstance(bits, str) or not isinstance(bits, Iterable):
        return str(bits)
    return "".join(_DIGITS.get(str(bit), "?") for bit in bits)


def _of_strings(
    counts: Iterable[tuple[Any, Any]], readout: Readout, order: Order | None, may_join: bool = True
) -> Counter[str]:
    """Reads counts by bit string. Qiskit's are reversed: the last register first, bit 0 last."""
    layouts = [[*readout.declared.values()], *[[readout.width]] * may_join]
    if readout.has_scrap:
        layouts += [[*layouts[0], 1], *[[readout.width + 1]] * may_join]
    found = Counter[str]()
    for key, count in counts:
        if not (isinstance(key, str) and re.fullmatch(rf"[01{LOST} ]+", key)):
            hint = 'give counts by bit string, such as {"011": 25}'
            raise QasmgenError(f"{key!r:.40} is not a bit string", hint=hint)
        if isinstance(count, bool) or not (
            isinstance(count, Real)
            and 0 <= float(count) < _MOST_SHOTS
            and count == int(float(count))
        ):
            cause = f"the count of {key:.40} is {count!r:.40}"
            raise QasmgenError(cause, hint="give whole numbers of shots, and no probabilities")
        if order is None:
            raise QasmgenError(
                "bit strings do not say which end is bit 0, and qasmgen does not guess",
                hint="add --order qiskit if bit 0 is last, or --order braket if it is first, "
                "as in Braket and the QDK",
            )
        registers = (key[::-1] if order == "qiskit" else key).split()
        if (sizes := list(map(len, registers))) not in layouts:
            raise readout.mismatch(f"{' + '.join(map(str, sizes))} bits")
        found["".join(registers)[: readout.width]] += int(float(count))
    return +found


def _table(rows: Any) -> np.typing.NDArray[np.uint8]:
    try:
        table = np.array(rows, np.float64)
    except (TypeError, ValueError):
        table = np.empty(0)
    if table.ndim != 2 or not np.isin(table, (0, 1)).all():
        cause = "the results hold something other than a table of bits, with a row for each shot"
        raise QasmgenError(cause, hint="pass a vendor's result as it came, or counts by bit string")
    return table.astype(np.uint8)


def _counted(table: np.typing.NDArray[np.uint8]) -> Counter[str]:
    return Counter(row.tobytes().decode() for row in table + ord("0"))


def _registers_text(sizes: Mapping[str, int]) -> str:
    return " and ".join(f"{name}[{size}]" for name, size in sizes.items()) or "no bits"
