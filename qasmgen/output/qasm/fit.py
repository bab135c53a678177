"""Decides whether a target can take a circuit and in which layout, and counts the text's gates."""

from collections import Counter
from typing import NamedTuple

from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.ir.counts import gate_counts
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Circuit, Gates, Measure
from qasmgen.ir.traversal import distinct_nodes
from qasmgen.output.qasm.targets import TARGETS

MOST_FLAT_FOR_PORTABILITY = 1_000_000
"""Few importers read subroutines, so a text that would need them stays flat up to this size."""


class TextPlan(NamedTuple):
    layout: str
    notes: tuple[str, ...]
    can_nest: bool


def plan_text(circuit: Circuit, options: Options, *, repeats_walk: bool) -> TextPlan:
    """Chooses the layout, and refuses a circuit that the target cannot take."""
    target = options.target
    layout = _layout(circuit, target, options.layout, repeats_walk)
    check_target(circuit, target, layout, must_erase=options.uncompute == "measure")
    can_nest = _obstacle_to_nesting(circuit, target) is None
    return TextPlan(layout, _notes(circuit, target, layout), can_nest)


def erases(circuit: Circuit) -> bool:
    """Whether the circuit uncomputes any AND by measurement."""
    tables = (node for node in distinct_nodes(circuit.body) if isinstance(node, Gates))
    return any(node.tally[Op.ERASE] for node in tables)


def _layout(circuit: Circuit, target: str, wanted: str | None, repeats_walk: bool) -> str:
    """The layout that the user wants, unless the target could not run it; or else the default."""
    erasure = TARGETS[target].erasure
    if wanted == "flat" or (wanted and (erasure is None or erasure.runs_nested)):
        return wanted
    if not wanted and (not repeats_walk or _obstacle_to_nesting(circuit, target)):
        return "flat"
    if not _needs_subroutines(circuit, target):
        return "nested"
    return "flat" if gate_counts(circuit.body).total() <= MOST_FLAT_FOR_PORTABILITY else "nested"


def check_target(circuit: Circuit, target: str, layout: str, *, must_erase: bool = False) -> None:
    if TARGETS[target].erasure is None and (must_erase or erases(circuit)):
        raise QasmgenError(
            f"--uncompute measure needs classical control, which --target {target} does not have",
            hint="use --uncompute gates, or --target braket for the local simulator",
        )
    if TARGETS[target].measurement is None and not _measures_only_sys(circuit):
        raise QasmgenError(
            f"this program measures single qubits, which the importer of {target} cannot read",
            hint="use --target generic, or --emit state, which measures nothing",
        )
    if layout == "nested" and (obstacle := _obstacle_to_nesting(circuit, target)):
        raise QasmgenError(f"--target {target} {obstacle}", hint="use --layout flat")


def _notes(circuit: Circuit, target: str, layout: str) -> tuple[str, ...]:
    erasure = TARGETS[target].erasure
    if not (erasure and _needs_subroutines(circuit, target)):
        return ()
    if not erasure.runs_nested:
        outcome = "so the text is flat" if layout == "flat" else "and needs --layout flat"
        return (f"the simulator of {target} runs no subroutine that measures, {outcome}",)
    note = (
        "parts that measure are written as subroutines (`def`), which the QDK reads; "
        "Qiskit and Cirq need --layout flat"
    )
    return (note,) if layout == "nested" else ()


def written_counts(circuit: Circuit, target: str) -> dict[str, int]:
    """Counts the text's gates as if flat. Undoing an AND by measurement takes an H and a CZ."""
    counts = Counter(gate_counts(circuit.body))
    erasures = counts.pop(Op.ERASE, 0)
    counts += Counter({Op.H: erasures, Op.CZ: erasures})
    return {TARGETS[target].gate_names[op]: counts[op] for op in sorted(counts)}


def _measures_only_sys(circuit: Circuit) -> bool:
    whole = "out", list(range(circuit.registers.get("sys", 0)))
    measured = (node for node in distinct_nodes(circuit.body) if isinstance(node, Measure))
    return all((node.register, node.qubits.tolist()) == whole for node in measured)


def _needs_subroutines(circuit: Circuit, target: str) -> bool:
    return TARGETS[target].definition != "def" and erases(circuit)


def _obstacle_to_nesting(circuit: Circuit, target: str) -> str | None:
    dialect = TARGETS[target]
    if dialect.definition is None:
        return "has no gate definitions, which --layout nested needs"
    if dialect.erasure and not dialect.erasure.nests and erases(circuit):
        return "has no subroutines, and a gate definition cannot hold a measurement"
    return None
