"""Reads a text whose measurements come last as the program that measures midway."""

from dataclasses import replace

import numpy as np

from qasmgen.ir.gates import Op
from qasmgen.output.manifest.fields import Field
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.listing import Call, Listing, Measurement, Statement
from qasmgen.output.qasm.targets import TARGETS


def measured_early(listing: Listing, manifest: Manifest) -> tuple[Listing, Manifest]:
    """Rewrites each CX onto a fresh qubit that is only measured as a measurement of its control.

    If the text uses the fresh qubits in any other way, it and its manifest are returned unchanged.
    """
    record = Field(manifest.algorithm, "algorithm")
    count = record["deferred"].whole() if "deferred" in manifest.algorithm else 0
    first = sum(listing.registers.values()) - count
    if not 0 < count <= manifest.qubits.get("clock", 0):
        return listing, manifest
    readings = {m.qubit: m for m in listing.body if isinstance(m, Measurement) and m.qubit >= first}
    body, copied = list[Statement](), set[int]()
    for item in listing.body:
        if isinstance(item, np.ndarray):
            done = 0
            for place in np.flatnonzero(item["qubits"].max(axis=1) >= first).tolist():
                source, copy, _ = item["qubits"][place].tolist()
                if (
                    item["op"][place] != Op.CX
                    or source >= first
                    or copy not in readings.keys() - copied
                ):
                    return listing, manifest
                body += [
                    *[item[done:place]] * (place > done),
                    replace(readings[copy], qubit=source),
                ]
                copied.add(copy)
                done = place + 1
            body += [item[done:]] * (done < len(item))
        elif (item.qubits.max() if isinstance(item, Call) else item.qubit) < first:
            body.append(item)
        elif not (
            isinstance(item, Measurement) and item.qubit in copied and item is readings[item.qubit]
        ):
            return listing, manifest
    qubits = manifest.qubits | {"clock": manifest.qubits["clock"] - count}
    cx = TARGETS[manifest.options.target].gate_names[Op.CX]
    counts = manifest.gates | {cx: manifest.gates.get(cx, 0) - count}
    early = replace(manifest, qubits=qubits, gates=counts)
    return replace(listing, registers={"all": first}, body=tuple(body)), early
