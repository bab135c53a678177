"""The summary that `compile` prints: the input, the method, the size and the promise."""

from qasmgen.base.catalogue import METHODS, NO_METHOD
from qasmgen.driver.compiler.compiled import Compiled
from qasmgen.driver.compiler.header import describe
from qasmgen.ir import counts
from qasmgen.model.formula import Formula
from qasmgen.output.manifest.record import Manifest


def summary(compiled: Compiled) -> list[tuple[str, str]]:
    """The summary of a compiled circuit, as rows of a label and its text."""
    manifest, options = compiled.manifest, compiled.manifest.options
    chain, qubits = manifest.model, manifest.qubits
    chosen = ", chosen automatically" if compiled.was_automatic else ""
    emit = options.emit if options.steps == 1 else f"walk of {options.steps:,} steps"
    registers = " + ".join(f"{size:,} {name}" for name, size in qubits.items())
    has_walk = manifest.method != NO_METHOD
    method = f"{manifest.method} ({manifest.strategy}){chosen}" if has_walk else "no walk"
    rows = [
        ("method", f"{method}; {emit}"),
        ("qubits", f"{sum(qubits.values()):,} = {registers}"),
        *[("", _extra_qubits(manifest)), ("scale", _scale(manifest))] * has_walk,
        ("gates", _gates(compiled)),
        ("depth", f"{manifest.depth:,}"),
        *(("", line) for line in compiled.notes),
    ]
    if isinstance(chain, Formula):
        return rows
    if manifest.scale > 1 and not METHODS[manifest.method].keeps_gap:
        keepers = "--method coin or heat-bath"
        rows.append(("note", f"at a scale above 1 a walk has no quadratic gap; {keepers} has it"))
    return [("read", f"{chain.origin.name}: {describe(chain, has_walk)}"), *rows]


def _extra_qubits(manifest: Manifest) -> str:
    extra = sum(size for name, size in manifest.qubits.items() if name != "sys")
    text = f"{extra:,} extra qubit{'s' * (extra != 1)}"
    if manifest.method not in METHODS or METHODS[manifest.method].doubles_register:
        return text
    return f"{text} (Szegedy's walk: at least {manifest.qubits['sys']:,})"


def _scale(manifest: Manifest) -> str:
    text = f"{manifest.scale:.6g}"
    if manifest.shift:
        text += f"; the block is (Q − {manifest.shift:g} I) / scale"
    return f"{text}, with error at most {manifest.error:.3g}" if manifest.error else text


def _gates(compiled: Compiled) -> str:
    tally = counts.gate_counts(compiled.circuit.body)
    kinds = {
        "Toffoli": counts.toffolis(tally),
        "two-qubit": counts.two_qubit_gates(tally),
        "rotations": counts.rotations(tally),
        "T": counts.t_gates(tally),
    }
    listed = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
    if compiled.manifest.options.basis == "clifford+t":
        listed = f"T count {kinds['T']:,}, {kinds['two-qubit']:,} CX"
    return f"{tally.total():,}: {listed}" if listed else f"{tally.total():,}"
