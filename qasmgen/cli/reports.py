"""What the commands say, as lines of text."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from qasmgen.chains.formula import Formula
from qasmgen.cli.terminal import labelled, table
from qasmgen.compiler.compiled import Compiled
from qasmgen.compiler.header import describe
from qasmgen.ir import counts

if TYPE_CHECKING:
    from qasmgen.compiler.comparison import Misfit, Row


def summary(compiled: Compiled, destination: str, *, was_automatic: bool) -> list[str]:
    manifest, options = compiled.manifest, compiled.manifest.options
    chain, qubits = manifest.model, manifest.qubits
    assert not isinstance(chain, Formula)
    chosen = ", chosen automatically" if was_automatic else ""
    emit = options.emit if options.steps == 1 else f"walk of {options.steps:,} steps"
    registers = " + ".join(f"{size:,} {name}" for name, size in qubits.items())
    extra = qubits.get("anc", 0) + qubits.get("work", 0)
    szegedy = f", where Szegedy's walk needs {qubits['sys']:,} more"
    beside = "" if manifest.method == "szegedy" else szegedy
    scale = f"{manifest.scale:.6g}"
    rows = [
        ("read", f"{chain.origin.name}: {describe(chain)}"),
        ("method", f"{manifest.method} ({manifest.strategy}){chosen}; {emit}"),
        ("qubits", f"{sum(qubits.values()):,} = {registers}"),
        ("", f"{extra:,} in anc and work{beside}"),
        ("scale", f"{scale}, with error at most {manifest.error:.3g}" if manifest.error else scale),
        ("gates", _gates(compiled)),
        ("depth", f"{manifest.depth:,}"),
        *(("", line) for line in compiled.notes),
        ("wrote", destination),
    ]
    if manifest.scale > 1:
        rows.append(("note", "above scale 1 this walk has no quadratic gap; --method coin does"))
    return labelled(rows)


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


def analysis(name: str, facts: dict[str, Any]) -> list[str]:
    states = facts["states"]
    is_short = states is not None and states < 10**15
    rows = [
        ("read", f"{name}: {facts['reading']}"),
        ("states", f"{states:,}" if is_short else f"2^{facts['log2_states']:.6g}"),
    ]
    if "beta" in facts:
        rows.append(("chain", f"{facts['accept']}, beta {facts['beta']:.12g}"))
    if facts.get("ground_states"):
        shown = facts["ground_examples"][:4]
        more = " …" if facts["ground_states"] > len(shown) else ""
        rows.append(("ground energy", f"{facts['ground_energy']:.12g}"))
        rows.append(("ground states", f"{facts['ground_states']:,}: {' '.join(shown)}{more}"))
    numbers = {
        "ln Z": facts.get("log_partition"),
        "one-sided gap": facts["one_sided_gap"],
        "two-sided gap": facts["two_sided_gap"],
    }
    rows += [(label, f"{value:.8g}") for label, value in numbers.items() if value is not None]
    rows.append(("ergodic", {True: "yes", False: "no", None: "not known"}[facts["ergodic"]]))
    for number, (method, gap) in enumerate(facts["phase_gaps"].items()):
        scale = facts["scales"][method]
        rows.append(("" if number else "phase gap", f"{gap:<10.4g} {method}, at scale {scale:.4g}"))
    return labelled(rows) + list(facts["notes"])


def comparison(title: str, rows: Sequence["Row | Misfit"]) -> list[str]:
    from qasmgen.compiler.comparison import Row

    has_gaps = any(isinstance(row, Row) and row.phase_gap is not None for row in rows)

    def cells(row: Row) -> list[str]:
        sizes = row.gates, row.toffolis, row.rotations, row.depth
        gaps = [f"{row.phase_gap or 0:.4g}", f"{row.gates_per_phase_gap or float('inf'):,.0f}"]
        numbers = [f"{row.qubits:,}", f"{row.scale:.4g}", *(f"{size:,}" for size in sizes)]
        return [row.method, row.option, *numbers, *(gaps if has_gaps else [])]

    headings = ["method", "with", "qubits", "scale", "gates", "Toffolis", "rotations", "depth"]
    headings += ["phase gap", "gates / gap"] if has_gaps else []
    body = [
        cells(r) if isinstance(r, Row) else [r.method, f"does not fit: {r.reason}"] for r in rows
    ]
    lines = [title, "Counts are for one walk step.", "", *table(headings, body, words=2)]
    return lines if has_gaps else [*lines, "", "No phase gaps: the spectrum is out of reach."]
