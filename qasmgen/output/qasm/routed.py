"""Texts that a vendor's compiler has routed for a device.

Such a text does not say which of the device's qubits holds which of the program's. If the program
starts from all zeros and ends by measuring, that does not matter: its outcomes define it.
"""

import re
from dataclasses import replace

import numpy as np

from qasmgen.base.catalogue import EMITS
from qasmgen.base.errors import QasmgenError
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.expansion import qubits_of, renumbered
from qasmgen.output.qasm.listing import Listing, Measurement

_PHYSICAL = re.compile(r"^[^/\n]*?\$[0-9]", re.MULTILINE)
_REGISTER = re.compile(r"^\s*+(?:qubit\[([0-9]{1,9})\] q;|qreg q\[([0-9]{1,9})\])", re.MULTILINE)


def is_routed(text: str, manifest: Manifest) -> bool:
    """Whether the text is on physical qubits such as `$5`, or on a larger device's register `q`."""
    if "$" in text and _PHYSICAL.search(text):
        return True
    found = _REGISTER.search(text, 0, 1 << 16)
    return found is not None and int(found[1] or found[2]) > sum(manifest.qubits.values())


def cannot_judge_routed(path: str | None) -> QasmgenError:
    return QasmgenError(
        "this text is on a device's qubits, and does not say which of them holds which of the "
        "program's, so qasmgen cannot tell whether it is right",
        hint='check the circuit before it is routed; in Qiskit, pass routing_method="none" and '
        "no backend",
        path=path,
    )


def without_idle_qubits(listing: Listing, manifest: Manifest, path: str | None) -> Listing:
    """Numbers the qubits that a routed text uses from 0, starting with those read into `out`."""
    width = sum(manifest.qubits.values())
    if not EMITS[manifest.options.emit].measures:
        if sum(listing.registers.values()) > width:
            raise cannot_judge_routed(path)
        return listing
    read = [item for item in listing.body if isinstance(item, Measurement)]
    first = [m.qubit for m in sorted(read, key=lambda m: m.bit) if m.register == "out"]
    used = np.concatenate([np.array(first, np.int64), *map(qubits_of, listing.body)])
    if len(order := list(dict.fromkeys(used.tolist()))) > width:
        raise cannot_judge_routed(path)
    numbers = np.zeros(sum(listing.registers.values()), np.int64)
    numbers[order] = np.arange(len(order))
    body = tuple(renumbered(item, numbers) for item in listing.body)
    return replace(listing, registers={"q": width}, body=body)
