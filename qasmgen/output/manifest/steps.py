"""The steps of the program that a manifest describes, and what it promises.

Format 3 lists the steps under `algorithm.program`. In formats 1 and 2 they follow from `emit` and
from the other keys of `algorithm`, and a program that those keys can describe is still stored so.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.ir import steps
from qasmgen.ir.steps import Filter, GibbsState, Step
from qasmgen.model.chain import Chain, EnergyChain, MatrixChain, SystematicScan
from qasmgen.output.manifest.fields import Field, Json
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.manifest.step_json import sound_filter, step_from_json, step_to_json

_MOST_BITS = 62
_MOST_PARENTS = 22


@dataclass(frozen=True)
class Outline:
    """A program's steps, with the claims that its manifest makes of them."""

    steps: tuple[Step, ...]
    parts: dict[str, tuple[int, int]] = field(default_factory=dict)
    """For each named part, the number of gates before its first use, and the number in it."""
    error: float = 0.0
    """The promised distance from the target, which `--error` set."""
    success: float = 0.0
    """A lower bound on the share of shots that pass postselection."""
    assumed: tuple[str, ...] = ()
    """The values that the promise rests on, and that were given or estimated."""
    confidence: float = 0.0
    """A lower bound on the probability that an estimate is within the error."""


def algorithm_of(record: Json, planned: tuple[Step, ...], options: Options) -> Json:
    """The manifest's `algorithm`. It lists the steps unless its other keys imply them."""
    is_implied = not (isinstance(planned[0], steps.Reflect) and planned[0].controlled)
    if is_implied and not options.start and not isinstance(planned[0], steps.PrepareDirect):
        return record
    return record | {"program": [step_to_json(step) for step in planned]}


def outline_of(manifest: Manifest) -> Outline:
    """Reads the program of a manifest of any format. Refuses a manifest that contradicts itself."""
    record = Field(manifest.algorithm, "algorithm")
    try:
        if "program" in record.value:
            found = tuple(map(step_from_json, record["program"].items()))
        else:
            found = tuple(_implied_steps(manifest, record))
        _check_model(found, manifest, record)
        return _with_claims(Outline(found), record)
    except QasmgenError as error:
        raise QasmgenError(
            f"not a sound manifest: {error.cause}", hint="compile the program again"
        ) from error


def _with_claims(outline: Outline, record: Field) -> Outline:
    first = outline.steps[0]
    if isinstance(first, steps.Encode | steps.Walk) and "parts" not in record.value:
        return outline
    places = {n: record["parts"][n].indices(2**63 - 1, 2) for n in record["parts"].mapping()}
    outline = replace(outline, parts={name: (int(a), int(b)) for name, (a, b) in places.items()})
    if isinstance(first, steps.Encode | steps.Walk | steps.EstimatePhase):
        return outline
    return replace(
        outline,
        error=record["error"].real(0),
        success=0.0 if isinstance(first, steps.Reflect) else record["success"].real(0),
        assumed=tuple(name.text() for name in record["assumed"].items()),
        confidence=record["confidence"].real(0) if "confidence" in record.value else 0.0,
    )


def _check_model(found: tuple[Step, ...], manifest: Manifest, record: Field) -> None:
    model = manifest.model
    record.require(found, "list at least one step")
    if not isinstance(found[0], steps.Encode | steps.Walk):
        is_chain = isinstance(model, EnergyChain | MatrixChain)
        Field(model, "model").require(is_chain, f"suit --emit {manifest.options.emit}")
    scan = model.proposal if isinstance(model, EnergyChain) and not model.lazy else None
    for step in found:
        if isinstance(step, steps.PrepareDirect):
            _check_turns(step, manifest, record)
        elif isinstance(step, steps.Amplify):
            record.require(0 <= step.overlap <= 1 + 1e-9, "give an overlap from 0 to 1")
        elif isinstance(step, steps.EstimateMean):
            _check_estimate(step, found, manifest, record)
    sieves = [run.filter for step in found for run in step.runs()]
    record.require(len({each.halves for each in sieves}) < 2, "not mix whole and half steps")
    for sieve in sieves:
        Field(manifest.method, "method").require(manifest.options.method != "auto", "have a walk")
        record.require(
            isinstance(scan, SystematicScan) or not sieve.halves,
            "have half steps only for a systematic scan",
        )
        record.require(
            (sieve.beta is None) == isinstance(model, MatrixChain),
            "give a filter a beta if, and only if, the model has an energy",
        )


def _check_turns(step: steps.PrepareDirect, manifest: Manifest, record: Field) -> None:
    width, turned = manifest.qubits["sys"] + step.hidden, set[int]()
    for turn in (*step.turns, *step.unturns):
        is_sound = len(turn.masks) == len(turn.angles) and len(turn.parents) <= _MOST_PARENTS
        is_sound = is_sound and len(set(turn.parents) - {turn.bit}) == len(turn.parents)
        is_sound = is_sound and max(turn.masks, default=0) < 1 << len(turn.parents)
        record.require(is_sound and turned.issuperset(turn.parents), "list sound turns, in order")
        turned.add(turn.bit)
    record.require(sorted(t.bit for t in step.turns) == list(range(width)), "turn each qubit once")
    hidden = list(range(manifest.qubits["sys"], width))
    record.require([t.bit for t in step.unturns] in ([], hidden), "clear each running sum once")
    is_warm = (step.beta is None) == isinstance(manifest.model, MatrixChain)
    record.require(is_warm and (step.beta or 0) >= 0, "give the start a beta that suits the model")


def _check_estimate(
    step: steps.EstimateMean, found: tuple[Step, ...], manifest: Manifest, record: Field
) -> None:
    count, treads = len(step.weights), len(step.window)
    is_series = count in (1, 2, 4, 8, 16) and len(step.phases) == count and min(step.weights) >= 0
    record.require(is_series and abs(sum(step.weights) - 1) < 1e-12 < step.scale, "give a series")
    tread = step.length // max(treads, 1)
    record.require(
        3 <= treads <= 1 << 12
        and step.length % 2 == 0
        and tread.bit_count() == 1
        and tread * treads == step.length <= 1 << step.bits <= 1 << _MOST_BITS
        and abs(sum(a * a for a in step.window) - 1) < 1e-9,
        "hold a valid window for the clock",
    )
    is_direct = isinstance(found[0], steps.PrepareDirect)
    needs_start = step.is_logarithm or isinstance(step.source, steps.StartState)
    record.require(is_direct or not needs_start, "have a direct start for this estimate")
    is_posed = step.lowest > 0 if step.is_logarithm else manifest.observable is not None
    record.require(is_posed and step is found[-1], "end with an estimate of ln Z or a mean")


def _implied_steps(manifest: Manifest, record: Field) -> Iterator[Step]:
    chain, options = manifest.model, manifest.options
    if options.emit == "block":
        yield steps.Encode(options.controlled)
    elif options.emit == "walk":
        yield steps.Walk(options.steps, options.controlled)
    elif options.emit == "phase":
        Field(options, "options").require(0 < (options.bits or 0) <= _MOST_BITS, "give the bits")
        yield steps.EstimatePhase(options.bits or 0)
    elif options.emit == "reflect":
        lowest, highest = (min(max(end, -1.0), 1.0) for end in record["band"].reals(2).tolist())
        beta = chain.beta if isinstance(chain, EnergyChain) else None
        yield steps.Reflect(_filter(record["reflection"], record, beta), (lowest, highest))
    elif options.emit == "anneal" and isinstance(chain, EnergyChain):
        yield from _annealing(chain, record)
        yield steps.ReadOut()
    elif options.emit == "search" and isinstance(chain, EnergyChain | MatrixChain):
        yield from _search(manifest, chain, record)
        yield steps.ReadOut()
    else:
        raise record.refusal(f"list the steps of --emit {options.emit} under 'program'")


def _annealing(chain: EnergyChain, record: Field) -> Iterator[Step]:
    entries = record["filters"].items()
    betas = record["schedule"].reals(len(entries)).tolist()
    record["schedule"].require(betas[-1:] == [chain.beta], "end at the model's beta")
    between = record["amplification"] if "amplification" in record.value else None
    phases = between["filters"].items() if between else entries
    record.require(len(phases) == len(betas), "have one phase filter for each temperature")
    yield steps.PrepareUniform()
    earlier = None
    for stage, (beta, entry, phase) in enumerate(zip(betas, entries, phases, strict=True), 1):
        if between:
            axis = GibbsState(_filter(phase, record, beta, stage, f"phase_filter{stage}"))
            if earlier:
                yield _amplify(axis, earlier, between)
            earlier = axis
        yield steps.Project(_filter(entry, record, beta, stage, f"filter{stage}"))


def _search(manifest: Manifest, chain: Chain, record: Field) -> Iterator[Step]:
    options, sought = manifest.options, None
    if isinstance(chain, EnergyChain):
        yield from _annealing(chain, record)
        comparator = record["comparator"].text() if "comparator" in record.value else None
        sought = None if options.below is None else steps.LowEnergy(options.below, comparator)
        sieve = _filter(record["reflection"], record, chain.beta, len(record["filters"].value))
    else:
        yield steps.PrepareStationary()
        sieve = _filter(record["reflection"], record, None, 1)
    states = sought or marked_states(manifest, chain)
    yield _amplify(states, GibbsState(sieve), record)
    yield steps.Postselect(states)


def marked_states(manifest: Manifest, chain: Chain) -> steps.MarkedStates:
    """The states that `--marked` names."""
    labels = chain.state_labels if isinstance(chain, MatrixChain) else ()
    numbers = {str(label): number for number, label in enumerate(labels)}
    given = manifest.options.marked or ()
    marked = {numbers.get(text, numbers.get(text.strip(), -1)) for text in given}
    Field(given, "options").require(marked and -1 not in marked, "give the states sought")
    return steps.MarkedStates(tuple(sorted(marked)))


def _amplify(target: GibbsState | steps.StateSet, source: GibbsState, entry: Field) -> Step:
    pairs = (each.reals(2).tolist() for each in entry["rounds"].items())
    rounds = tuple((first, second) for first, second in pairs)
    return steps.Amplify(target, source, rounds, min(entry["overlap"].real(0), 1.0))


def _filter(
    entry: Field, record: Field, beta: float | None, stage: int = 0, part: str = "filter"
) -> Filter:
    polynomial = entry["degree"].whole(1), entry["width"].real(), entry["laziness"].real(0)
    return sound_filter(Filter(*polynomial, "half_steps" in record.value, beta, stage, part), entry)
