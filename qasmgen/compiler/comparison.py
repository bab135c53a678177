"""Every method side by side, each from its narrowest walk step to its cheapest."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from qasmgen import progress
from qasmgen.analysis.spectrum import gaps, has_spectrum
from qasmgen.catalogue import METHODS
from qasmgen.chains.chain import Chain
from qasmgen.compiler.budget import choose, width_wanted
from qasmgen.compiler.choice import Attempt, Chooser
from qasmgen.errors import QasmgenError
from qasmgen.ir import counts
from qasmgen.ir.depth import depth
from qasmgen.methods import selection
from qasmgen.methods.forecast import UNLIMITED
from qasmgen.options import Options
from qasmgen.programs.walk import plan_walk


@dataclass(frozen=True)
class Row:
    """One walk step."""

    method: str
    strategy: str
    option: str
    """What makes `compile` give this circuit."""
    qubits: int
    scale: float
    gates: int
    toffolis: int
    cx: int
    rotations: int
    depth: int
    phase_gap: float | None
    gates_per_phase_gap: float | None


@dataclass(frozen=True)
class Misfit:
    method: str
    reason: str


def compare(chain: Chain, options: Options) -> list[Row | Misfit]:
    rows: list[Row | Misfit] = []
    with progress.task("Comparing", len(METHODS)) as advance:
        for method in METHODS:
            try:
                attempts = list(_attempts(chain, replace(options, method=method)))
            except QasmgenError as refusal:
                rows.append(Misfit(method, refusal.cause))
            else:
                by_width = {
                    attempt.circuit.width: (option, attempt) for option, attempt in attempts[::-1]
                }
                rows += [_row(chain, method, *by_width[width]) for width in sorted(by_width)]
            advance(1)
    return rows


def phase_gaps(chain: Chain) -> dict[str, dict[str, float]]:
    """The `scales` and `phase_gaps` of the methods that fit, if the chain has a spectrum."""
    scales = {}
    for method in METHODS if has_spectrum(chain) else ():
        with suppress(QasmgenError):
            scales[method] = selection.families(method, chain, (), Options.precision, 0)[0][0].scale
    found = {method: gaps(chain).phase_gap(scale) for method, scale in scales.items()}
    return {"scales": scales, "phase_gaps": found}


def _attempts(chain: Chain, options: Options) -> Iterator[tuple[str, Attempt]]:
    walk = plan_walk(chain, options)
    families = selection.families(options.method, chain, (), options.precision, UNLIMITED)
    chooser = Chooser(walk, families, options)
    usual = choose(chooser, chain, width_wanted(chain, walk, options))
    if options.max_qubits is not None:
        yield f"--max-qubits {options.max_qubits}", usual
        return
    yield "", usual
    widest = choose(chooser, chain, None)
    yield "--optimize gates", widest
    least = min(map(chooser.least_width, families))
    between = 2 * usual.circuit.width - least
    widths = [least] * (least < usual.circuit.width)
    widths += [between] * (usual.circuit.width < between < widest.circuit.width)
    for width in widths:
        # If this one has too many gates, the method's other rows still stand.
        with suppress(QasmgenError):
            if attempt := chooser.within(width):
                yield f"--max-qubits {width}", attempt


def _row(chain: Chain, method: str, option: str, attempt: Attempt) -> Row:
    (encoding,), tally = attempt.family, counts.gate_counts(attempt.circuit.body)
    phase_gap = gaps(chain).phase_gap(encoding.scale) if has_spectrum(chain) else None
    return Row(
        method=method,
        strategy=encoding.strategy,
        option=option,
        qubits=attempt.circuit.width,
        scale=encoding.scale,
        gates=tally.total(),
        toffolis=counts.toffolis(tally),
        cx=counts.two_qubit_gates(tally),
        rotations=counts.rotations(tally),
        depth=depth(attempt.circuit),
        phase_gap=phase_gap,
        gates_per_phase_gap=tally.total() / phase_gap if phase_gap else None,
    )
