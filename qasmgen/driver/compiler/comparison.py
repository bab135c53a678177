"""Counts one walk step by every method, at widths from the fewest qubits to the fewest gates."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from qasmgen.base import progress
from qasmgen.base.catalogue import METHODS
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.methods import selection
from qasmgen.construct.methods.forecast import UNLIMITED
from qasmgen.construct.programs.walk import plan_walk
from qasmgen.driver.compiler.budget import choose, width_wanted
from qasmgen.driver.compiler.choice import Attempt, Chooser, TooDear
from qasmgen.driver.compiler.phase_gaps import gap_within_reach, phase_gap
from qasmgen.ir import counts
from qasmgen.ir.depth import depth
from qasmgen.model.chain import Chain, scan_name

_ALWAYS_BUILT = 1e6
_DEAREST_RIVAL = 30
"""A step is skipped if its forecast exceeds both `_ALWAYS_BUILT` and this times the cheapest."""


@dataclass(frozen=True)
class StepCounts:
    """The size of one walk step, by one method and at one width."""

    method: str
    strategy: str
    option: str
    """The options that make `compile` write this circuit."""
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
    """A method that could not be built or counted for the chain, and why."""

    method: str
    reason: str


def compare(chain: Chain, options: Options) -> list[StepCounts | Misfit]:
    """A few rows for each method that fits the chain, and the reason for each that does not."""
    entrants = list(_entrants(chain, options))
    forecasts = (
        family[0].forecast(UNLIMITED)
        for entrant in entrants
        if not isinstance(entrant, Misfit)
        for family in entrant[1].families
    )
    dearest = max(_ALWAYS_BUILT, _DEAREST_RIVAL * min(forecasts, default=0))
    gaps: dict[str | None, float | None] = {}
    rows: list[StepCounts | Misfit] = []
    with progress.task("Counting gates", len(entrants)) as advance:
        for entrant in entrants:
            if isinstance(entrant, Misfit):
                rows.append(entrant)
                continue
            encoded, chooser = entrant
            if (scan := scan_name(encoded)) not in gaps:
                gaps[scan] = gap_within_reach(encoded, options.seconds, options.seed)
            naming = f"--scan {scan}" if scan and encoded is not chain else ""
            rows += _rows(encoded, replace(chooser, dearest=dearest), naming, gaps[scan])
            advance(1)
    return rows


def _entrants(chain: Chain, options: Options) -> Iterator[tuple[Chain, Chooser] | Misfit]:
    for method in METHODS:
        try:
            for encoded in selection.chains_for(method, chain):
                families = selection.families(method, encoded, (), options.precision, UNLIMITED)
                own = options.but(method=method)
                yield encoded, Chooser(plan_walk(encoded, own), families, own)
        except QasmgenError as refusal:
            yield Misfit(method, refusal.cause)


def _rows(
    chain: Chain, chooser: Chooser, naming: str, gap: float | None
) -> list[StepCounts | Misfit]:
    method = chooser.options.method
    try:
        attempts = list(_attempts(chain, chooser))
    except QasmgenError as refusal:
        return [Misfit(method, f"with {naming}, {refusal.cause}" if naming else refusal.cause)]
    by_width = {attempt.circuit.width: (option, attempt) for option, attempt in attempts[::-1]}
    return [
        _row(method, f"{naming} {by_width[width][0]}".strip(), by_width[width][1], gap)
        for width in sorted(by_width)
    ]


def _attempts(chain: Chain, chooser: Chooser) -> Iterator[tuple[str, Attempt]]:
    options = chooser.options
    if options.max_qubits is not None:
        yield f"--max-qubits {options.max_qubits}", choose(chooser, chain, options.max_qubits)
        return
    widest = choose(chooser, chain, None)
    usual = None
    with suppress(TooDear):
        usual = choose(chooser, chain, width_wanted(chain, chooser.plan, options))
        yield "", usual
    yield "--optimize gates", widest
    middle = (usual or widest).circuit.width
    least = min(map(chooser.least_width, chooser.families))
    for width in (least, 2 * middle - least):
        # If this one has too many gates, the method's other rows still stand.
        with suppress(QasmgenError):
            if width != middle and width < widest.circuit.width and (fit := chooser.within(width)):
                yield f"--max-qubits {width}", fit


def _row(method: str, option: str, attempt: Attempt, gap: float | None) -> StepCounts:
    (encoding,), tally = attempt.family, counts.gate_counts(attempt.circuit.body)
    radians = None if gap is None else phase_gap(gap, encoding.scale, METHODS[method].shift)
    return StepCounts(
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
        phase_gap=radians,
        gates_per_phase_gap=tally.total() / radians if radians else None,
    )
